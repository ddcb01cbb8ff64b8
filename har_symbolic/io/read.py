"""Read one recording from whatever holds it: a table, a bag, or a file of a published dataset."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from har_symbolic.errors import HarError, require
from har_symbolic.io.archive import File, list_files
from har_symbolic.io.datasets import dataset_name, read_member
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.rosbag import find_bags, is_bag, stream_bag
from har_symbolic.recording import Bout, Recording


@dataclass(frozen=True)
class Reading:
    """An open recording. ``facts`` say what was understood and how; ``doubts``, what was not."""

    chunks: Iterator[Recording]
    facts: Mapping[str, str] = field(default_factory=dict)
    doubts: Sequence[str] = ()


def read_recording(
    path: str | Path,
    *,
    rate_hz: float | None = None,
    columns: str | Sequence[str] | Mapping[str, str | int] | None = None,
    accel_unit: str | None = None,
    gyro_unit: str | None = None,
    scale: float | str | Sequence[float] | None = None,
    topic: str | None = None,
) -> Recording:
    """Read a table, a folder or zip with one file a sensor, a bag, or one file of a dataset.

    The keywords override what the reader would work out; see ``ReadOptions``. What it cannot work
    out raises ``HarError``, and what it is unsure of is in the result's ``warnings``.
    """
    options = ReadOptions(rate_hz, columns, accel_unit, gyro_unit, scale, topic)
    chunks = list(stream_recording(path, options))
    if len(chunks) == 1:
        return chunks[0]
    subjects = {chunk.subject for chunk in chunks}
    return replace(
        chunks[0],
        times=np.concatenate([chunk.times for chunk in chunks]),
        samples=np.concatenate([chunk.samples for chunk in chunks]),
        bouts=_joined_bouts(chunks),
        subject=subjects.pop() if len(subjects - {""}) == len(subjects) == 1 else "",
        warnings=tuple(warning for chunk in chunks for warning in chunk.warnings),
    )


def stream_recording(path: str | Path, options: ReadOptions | None = None) -> Iterator[Recording]:
    """Read in chunks of bounded size, each with its own bouts and the warnings that are new."""
    reading = open_recording(path, options or ReadOptions())
    require(not reading.doubts, "; ".join(reading.doubts))
    return reading.chunks


def open_recording(path: str | Path, options: ReadOptions) -> Reading:
    """Open a recording even if its units are in doubt; such values are left as they are."""
    require(
        isinstance(path, str) or hasattr(path, "__fspath__"), f"expected a path, got {path!r:.60}"
    )
    path = Path(path).expanduser()
    if "*" in path.name and not path.exists():
        files = [f for name, f in list_files(path.parent).items() if fnmatchcase(name, path.name)]
        require(files, f"no file matches {path}; check the pattern")
        return _open_tables(path, files, options)
    if is_bag(path):
        require(not options.columns, f"{path} is a bag and has no columns; leave out --columns")
        chunks = _adjusted(stream_bag(path, options.topic), options)
        return Reading(chunks, {"format": "ROS bag of sensor_msgs/Imu, which is defined in SI"})
    files = list(list_files(path).values())
    if [file.path for file in files] != [path]:
        _refuse_collections(path, files)
    elif not (options.columns or options.scale) and (member := read_member(path)):
        if options.accel_unit or options.gyro_unit:
            unused = f"the units of {path.name} are known, so the unit options were not used"
            member = replace(member, warnings=(*member.warnings, unused))
        chunks = _adjusted(iter([member]), ReadOptions(rate_hz=options.rate_hz))
        return Reading(chunks, {"format": f"a file of {dataset_name(path)}, read as documented"})
    return _open_tables(path, files, options)


def _open_tables(path: Path, files: Sequence[File], options: ReadOptions) -> Reading:
    from har_symbolic.io import tables  # It brings pandas, which a bag does not need.

    require(not options.topic, f"{path} is not a bag and has no topics; leave out --topic")
    alone = [file.path for file in files] == [path]
    reader = (
        tables.TableReader(files, options) if alone else tables.open_folder(path, files, options)
    )
    return Reading(tables.stream_table(reader), reader.read_log.facts, reader.read_log.doubts)


def _refuse_collections(path: Path, files: Sequence[File]) -> None:
    if bags := list(find_bags(files)):
        raise HarError(f"{path} holds several recordings; name one, such as {bags[0]}")
    if name := dataset_name(path):
        members = (file.path for file in islice(files, 200) if read_member(file.path))
        member = next(members, None)
        fix = f"name one, such as {member}" if member else "write them out with convert"
        raise HarError(
            f"{path} is the {name} dataset, which holds many recordings; {fix}, "
            "or give it all to train or evaluate"
        )


def _adjusted(chunks: Iterator[Recording], options: ReadOptions) -> Iterator[Recording]:
    """Apply the rate, units and scale to chunks whose reader took them as SI and well timed."""
    count = 0
    for chunk in chunks:
        changes: dict[str, Any] = {}
        factors = np.array([options.factor(channel) for channel in chunk.channels])
        if (factors != 1).any():
            changes["samples"] = chunk.samples * factors
        if rate := options.rate_hz:
            changes["times"] = (count + np.arange(len(chunk.times))) / rate
            rows = np.searchsorted(chunk.times, [(bout.start, bout.end) for bout in chunk.bouts])
            changes["bouts"] = tuple(
                Bout((count + first) / rate, (count + stop) / rate, bout.label)
                for (first, stop), bout in zip(rows.tolist(), chunk.bouts, strict=True)
            )
        count += len(chunk.times)
        yield replace(chunk, **changes)


def _joined_bouts(chunks: Sequence[Recording]) -> tuple[Bout, ...]:
    """Mend the bouts that the ends of chunks have cut in two."""
    bouts: list[Bout] = []
    open_end = False
    for chunk in chunks:
        later = list(chunk.bouts)
        if later and open_end and abs(chunk.times[0] - bouts[-1].end) <= 1:
            bouts[-1] = replace(bouts[-1], end=float(chunk.times[0]))
            if later[0].label == bouts[-1].label and later[0].start <= chunk.times[0]:
                bouts[-1] = replace(bouts[-1], end=later.pop(0).end)
        bouts += later
        open_end = bool(chunk.bouts) and chunk.bouts[-1].end > chunk.times[-1]
    return tuple(bouts)
