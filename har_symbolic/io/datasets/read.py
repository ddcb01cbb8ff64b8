"""Read labelled data from whatever holds it."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from har_symbolic.errors import HarWarning, require
from har_symbolic.io.archive import File, find_file, list_files
from har_symbolic.io.datasets.dataset import Dataset
from har_symbolic.io.datasets.own import read_own
from har_symbolic.io.datasets.selection import included
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.published.dataset_format import DatasetFormat
from har_symbolic.io.registry import find_dataset, unzipped
from har_symbolic.recording import Recording

_MOST_WARNINGS = 5
_PLACES = {
    "trunk": "waist|belt|chest",
    "thigh": "pocket|thigh|knee",
    "wrist": "wrist|forearm",
    "ankle": "ankle|shin",
}


def read_dataset(
    path: str | Path,
    *,
    include: str | Sequence[str] | None = None,
    transitions: bool = False,
    options: ReadOptions | None = None,
) -> Dataset:
    """Read a published dataset, recognised by its layout, or the user's own labelled files.

    Parameters
    ----------
    path : str or Path. A file, folder or zip. Zips inside it are read too.
    include : str or list of str, default=None. Globs that pick files, or a body position.
    transitions : bool, default=False. Whether to label HAPT's six changes of posture too.
    options : ReadOptions, default=None. Override what is detected in the user's own files.
    """
    globs = [include] if isinstance(include, str) else list(include or ())
    options = options or ReadOptions()
    files = unzipped(list_files(path))
    published = find_dataset(files.values())
    if published:
        require(
            options == ReadOptions(),
            f"{path} is {published.name}, whose rate, columns and units are known; leave out those "
            "options (--set rate_hz=HZ trains at another rate)",
        )
        dataset = _read_published(published, files, globs)
    else:
        name = Path(path).expanduser().resolve().name.removesuffix(".zip")
        dataset = _numbers_merged(Dataset(name, tuple(read_own(files, globs, options))))
    optional = published.transitions if published else ()
    if optional and not transitions:
        dataset = dataset.relabelled({x: x for x in dataset.labels if x not in optional})
    elif transitions and not optional:
        _warn(f"only HAPT has transitions as an option; {dataset.name} is read as it is")
    _repeat_warnings(dataset.recordings)
    require(dataset.recordings, f"{path} holds no recording: no table, no bag, no known dataset")
    require(
        dataset.labels,
        f"{path} holds no labels; add a label column, or sort the files into folders as "
        "person/activity/recording.csv (a published dataset needs its own label files and folders)",
    )
    return dataset


def dataset_name(path: str | Path) -> str | None:
    """Name the published dataset that a path holds; None if it holds none.

    Parameters
    ----------
    path : str or Path. A file, folder or zip.
    """
    published = find_dataset(unzipped(list_files(path)).values())
    return published.name if published else None


def read_member(path: str | Path) -> Recording | None:
    """Read one file of a published dataset, with its labels; None if it is no such file.

    Parameters
    ----------
    path : str or Path. For HAPT, an ``acc_`` file; ``gyro_`` and ``labels.txt`` are read with it.
    """
    file = find_file(path)
    return published.read_alone(file) if file and (published := find_dataset([file])) else None


def _read_published(
    published: DatasetFormat, files: Mapping[str, File], include: Sequence[str]
) -> Dataset:
    """Read the files that ``include`` picks. It may also name one of the dataset's positions."""
    asked = [glob.strip("*") for glob in include if glob.strip("*") in published.positions]
    require(len(asked) < 2, f"--include names the positions {' and '.join(asked)}; choose one")
    position = next(iter([*asked, *published.positions]), "")
    globs = [glob for glob in include if glob.strip("*") != position or not position]
    listed = {file.path: file for file in files.values()} if len(files) > 1 else None
    members = sorted((name for name in files if published.match(files[name])), key=_natural_order)
    recordings = [
        recording
        for name in included(members, globs)
        for recording in published.read_file(files[name], name, listed, position)
    ]
    placement = published.placement or position.replace("_", " ")
    place = next((name for name, words in _PLACES.items() if re.search(words, placement)), "")
    selected = tuple(replace(one, placement=place) for one in published.select(recordings))
    return Dataset(published.name, selected, published.credit, published.terms, placement)


def _natural_order(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _numbers_merged(dataset: Dataset) -> Dataset:
    """Pandas writes the label 1 as 1.0, but only in the files that also have unlabelled rows."""
    labels = dataset.labels
    twins = {f"{label}.0": label for label in labels if label.lstrip("-").isdecimal()}
    return dataset.relabelled({label: twins.get(label, label) for label in labels})


def _repeat_warnings(recordings: Sequence[Recording]) -> None:
    """Give one example of each kind of warning, however many files share it."""
    kinds: dict[str, list[str]] = {}
    for recording in recordings:
        for text in recording.warnings:
            kinds.setdefault(re.sub(r"\S*[\d./]\S*", "", text), []).append(text)
    for texts in list(kinds.values())[:_MOST_WARNINGS]:
        others = len(set(texts)) - 1
        _warn(f"{texts[0]} (and {others} more like it)" if others else texts[0])
    if len(kinds) > _MOST_WARNINGS:
        _warn(f"{len(kinds) - _MOST_WARNINGS} more kinds of warning; inspect shows a file's own")


def _warn(message: str) -> None:
    warnings.warn(message, HarWarning, stacklevel=3)
