"""The user's own labelled data: tables, bags, and trees of person/activity/recording."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from har_symbolic.errors import HarError, HarWarning, require
from har_symbolic.io.archive import File
from har_symbolic.io.datasets.selection import included
from har_symbolic.io.datasets.tree import Found, completed, place_of
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.rosbag import find_bags
from har_symbolic.recording import Recording


class _Source(NamedTuple):
    """The files of one bag or table, and what they hold. ``gyro_guess`` is as in ``ReadLog``."""

    bag: Path | None
    files: list[File]
    recordings: list[Recording]
    gyro_guess: str | None = None


def read_own(
    files: Mapping[str, File], include: Sequence[str], options: ReadOptions
) -> list[Recording]:
    """Read every recording. What the files do not say of label and person, their folders may."""
    from har_symbolic.io.tables import NoSensorError  # It brings pandas; a node need not load it.

    names = {file.path: name for name, file in files.items()}
    chosen = set(included(list(files), include))
    sources, strays = [], []
    for bag, group in _groups(list(files.values())):
        if chosen.isdisjoint(names[file.path] for file in group):
            continue
        try:
            sources.append(_read(bag, group, options))
        except HarError as error:
            where = bag or group[0].path
            problem = str(error) if where.name in str(error) else f"{where}: {error}"
            if group[0].size and not isinstance(error, NoSensorError):
                raise HarError(problem) from error
            strays.append(problem)
    if strays:
        require(sources, strays[0])
        count = f"{len(strays)} files with no samples, such as this" if strays[1:] else "one file"
        warnings.warn(f"left out {count}: {strays[0]}", HarWarning, stacklevel=2)
    found = []
    for bag, group, recordings, _ in _in_one_gyro_unit(sources, options):
        place = place_of([names[file.path] for file in group], bag == group[0].path.parent)
        for part, recording in enumerate(recordings, 1):
            name = f"{place}#{part}" if len(recordings) > 1 else str(place)
            found.append(Found(replace(recording, name=name), place.parent.parts))
    return completed(found)


def _groups(files: list[File]) -> Iterator[tuple[Path | None, list[File]]]:
    """Yield the files of each recording, with the bag's path if they are a bag."""
    from har_symbolic.io.tables import group_files

    yield from find_bags(files).items()
    for group in group_files(files):
        yield None, group


def _read(bag: Path | None, group: list[File], options: ReadOptions) -> _Source:
    from har_symbolic.io.read import read_recording  # That module imports this package.
    from har_symbolic.io.tables import TableReader, read_subjects

    if bag:
        return _Source(bag, group, [read_recording(bag, **{**vars(options), "columns": None})])
    reader = TableReader(group, options)
    return _Source(bag, group, read_subjects(reader), reader.read_log.gyro_guess)


def _in_one_gyro_unit(sources: list[_Source], options: ReadOptions) -> list[_Source]:
    """A take of sitting still does not show its gyroscope's unit, but the other takes may."""
    guesses = {source.gyro_guess for source in sources}
    if {"deg/s", "rad/s"} <= guesses:
        message = "some files seem to have rotation in deg/s and others in rad/s"
        warnings.warn(
            f"{message}; if all have one unit, give --gyro-unit", HarWarning, stacklevel=2
        )
    elif "deg/s" in guesses:
        degrees = replace(options, gyro_unit="deg/s")
        return [_read(None, one.files, degrees) if one.gyro_guess == "" else one for one in sources]
    return sources
