"""The user's own labelled data: tables, bags, and trees of person/activity/recording."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from har_symbolic.errors import HarError, HarWarning, require
from har_symbolic.io.archive import File
from har_symbolic.io.base import Format, NoSensorError
from har_symbolic.io.datasets.selection import included
from har_symbolic.io.datasets.tree import Found, completed, place_of
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.registry import find_recordings
from har_symbolic.recording import Recording


class _Source(NamedTuple):
    """The files of one recording, and what they hold. ``gyro_guess`` is as in ``ReadLog``."""

    format: Format
    path: Path
    files: list[File]
    recordings: list[Recording]
    gyro_guess: str | None


def read_own(
    files: Mapping[str, File], include: Sequence[str], options: ReadOptions
) -> list[Recording]:
    """Read every recording. Folder names supply a label or person that the files lack."""
    names = {file.path: name for name, file in files.items()}
    chosen = set(included(list(files), include))
    sources, skipped = [], []
    for form, path, group in find_recordings(list(files.values())):
        if chosen.isdisjoint(names[file.path] for file in group):
            continue
        try:
            sources.append(_Source(form, path, group, *form.load(path, group, options)))
        except HarError as error:
            problem = str(error) if path.name in str(error) else f"{path}: {error}"
            if group[0].size and not isinstance(error, NoSensorError):
                raise HarError(problem) from error
            skipped.append(problem)
    if skipped:
        require(sources, skipped[0])
        count = f"{len(skipped)} files with no samples, such as this" if skipped[1:] else "one file"
        warnings.warn(f"left out {count}: {skipped[0]}", HarWarning, stacklevel=2)
    _share_gyro_unit(sources, options)
    found = []
    for _, path, group, recordings, _ in sources:
        place = place_of([names[file.path] for file in group], path == group[0].path.parent)
        for part, recording in enumerate(recordings, 1):
            name = f"{place}#{part}" if len(recordings) > 1 else str(place)
            found.append(Found(replace(recording, name=name), place.parent.parts))
    return completed(found)


def _share_gyro_unit(sources: list[_Source], options: ReadOptions) -> None:
    """A recording of sitting still does not show its gyroscope's unit, but the others may."""
    guesses = {source.gyro_guess for source in sources}
    if {"deg/s", "rad/s"} <= guesses:
        mixed = "some files seem to have rotation in deg/s and others in rad/s"
        warnings.warn(f"{mixed}; if all have one unit, give --gyro-unit", HarWarning, stacklevel=2)
    elif "deg/s" in guesses:
        degrees = replace(options, gyro_unit="deg/s")
        for one in sources:
            if one.gyro_guess == "":
                one.recordings[:] = one.format.load(one.path, one.files, degrees)[0]
