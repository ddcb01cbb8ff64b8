"""One reader for every table, driven by what its headers and values mean."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path

import numpy as np

from har_symbolic.errors import HarError, require
from har_symbolic.io.archive import File
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.tables.folders import group_files, is_named_for_sensor
from har_symbolic.io.tables.labels import sittings
from har_symbolic.io.tables.read_log import NoSensorError
from har_symbolic.io.tables.reader import TableReader
from har_symbolic.io.tables.tracks import Rows
from har_symbolic.recording import Recording

__all__ = [
    "NoSensorError",
    "TableReader",
    "group_files",
    "open_folder",
    "read_subjects",
    "stream_table",
]


def read_subjects(reader: TableReader) -> list[Recording]:
    """Read one recording for each subject of a table, and another wherever a clock starts again."""
    return [reader.recording(rows, apart=True) for rows in sittings(_all_rows(reader))]


def stream_table(reader: TableReader) -> Iterator[Recording]:
    """Yield a recording in chunks, each with its own bouts and the warnings that are new."""
    source = reader.rows()
    rows = next(source)
    # One chunk behind, so that the last one carries what is learnt at the end of the file.
    for following in source:
        yield reader.recording(rows)
        rows = following
    yield reader.recording(rows)


def open_folder(path: Path, files: Sequence[File], options: ReadOptions) -> TableReader:
    """Open the one recording among the files of a folder or zip."""
    require(
        not any(file.path.name in ("[Content_Types].xml", "content.xml") for file in files),
        f"{path} is a spreadsheet; save it as CSV",
    )
    groups = group_files(files)
    found: list[list[File]] = []
    reader = None
    problem = HarError(f"{path} holds no table (.csv, .tsv, .txt) and no bag; check the path")
    for group in groups:
        try:
            reader = TableReader(group, options)
            found.append(group)
        except NoSensorError as error:
            problem = problem if found else error
        except HarError as error:
            problem = error
            found.append(group)
        if len(found) > 1:
            raise HarError(
                f"{path} holds several recordings; name one, such as {_spelled(found[0])}, "
                "or give them all to train, evaluate or convert"
            )
    if reader is None:
        raise problem
    # A gyroscope's file may have a name that does not show which recording it belongs to.
    strays = [
        group[0]
        for group in groups
        if group not in found and group[0].path.parent == found[0][0].path.parent
        if not is_named_for_sensor(group[0])
    ]
    return TableReader(found[0] + strays, options) if strays else reader


def _spelled(group: Sequence[File]) -> str:
    """A path, or a pattern, that names the files of one recording."""
    names = [file.path.name for file in group if is_named_for_sensor(file)]
    if len(names) < 2:
        return str(group[0].path)
    start, end = _shared_start(names), _shared_start([name[::-1] for name in names])[::-1]
    return f"'{group[0].path.with_name(f'{start}*{end}')}'"


def _shared_start(names: Sequence[str]) -> str:
    same = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in same)


def _all_rows(reader: TableReader) -> Rows:
    require(not reader.read_log.doubts, "; ".join(reader.read_log.doubts))
    parts = list(reader.rows())
    labels, subjects = (
        None if column[0] is None else np.concatenate(column)
        for column in zip(*((part.labels, part.subjects) for part in parts), strict=True)
    )
    times = np.concatenate([part.times for part in parts])
    return Rows(times, np.concatenate([part.values for part in parts]), labels, subjects)
