"""One reader for every table, driven by what its headers and values mean."""

from collections.abc import Sequence
from os.path import commonprefix
from pathlib import Path
from typing import Any

import numpy as np

from har_symbolic.errors import HarError, require
from har_symbolic.io.archive import File
from har_symbolic.io.base import NoSensorError
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.tables.folders import group_files, is_named_for_sensor
from har_symbolic.io.tables.labels import split_sessions
from har_symbolic.io.tables.reader import TableReader
from har_symbolic.io.tables.tracks import Rows
from har_symbolic.recording import Recording

__all__ = ["TableReader", "group_files", "open_folder", "read_subjects"]


def read_subjects(reader: TableReader) -> list[Recording]:
    """Read one recording for each subject of a table, and another wherever a clock starts again."""
    require(not reader.read_log.ambiguities, "; ".join(reader.read_log.ambiguities))
    parts = zip(*(vars(rows).values() for rows in reader.rows()), strict=True)
    columns: list[Any] = [None if part[0] is None else np.concatenate(part) for part in parts]
    return [reader.recording(rows, apart=True) for rows in split_sessions(Rows(*columns))]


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
    if any(file.path.suffix.lower() == ".zip" for file in files):
        problem = HarError(
            f"{path} holds zips; give it to train, evaluate or convert, or unpack it"
        )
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
                f"{path} holds several recordings; name one, such as {_path_or_pattern(found[0])}, "
                "or give them all to train, evaluate or convert"
            )
    if reader is None:
        raise problem
    # A gyroscope's file may have a name that does not show which recording it belongs to.
    unnamed = [
        group[0]
        for group in groups
        if group not in found and group[0].path.parent == found[0][0].path.parent
        if not is_named_for_sensor(group[0])
    ]
    return TableReader(found[0] + unnamed, options) if unnamed else reader


def _path_or_pattern(group: Sequence[File]) -> str:
    """A path, or a pattern, that names the files of one recording."""
    names = [file.path.name for file in group if is_named_for_sensor(file)]
    if len(names) < 2:
        return str(group[0].path)
    start = commonprefix(names)  # noqa: RUF071  These are names, not paths.
    end = commonprefix([name[::-1] for name in names])[::-1]  # noqa: RUF071
    return f"'{group[0].path.with_name(f'{start}*{end}')}'"
