"""Writing recordings and datasets in another format, never leaving a half-written one behind."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath

from har_symbolic.errors import require
from har_symbolic.io.datasets import Dataset
from har_symbolic.io.rosbag import import_bag_module
from har_symbolic.io.rosbag.locate import METADATA
from har_symbolic.io.write_csv import csv_header, csv_rows, file_name
from har_symbolic.output import check_destination, staging_folder
from har_symbolic.recording import Recording

SUFFIXES = {"csv": ".csv", "bag": ".db3", "mcap": ".mcap"}


def write_recording(
    chunks: Iterable[Recording], path: Path, kind: str, *, labelled: bool, force: bool
) -> None:
    """Write a CSV file, a bag's folder, or a bare .db3 or .mcap if ``path`` ends that way."""
    bare = kind == "csv" or path.suffix.lower() == SUFFIXES[kind]
    check_destination(path, force, folder=not bare)
    _check_is_only_a_bag(path)
    with staging_folder(path) as stage:
        written = stage / file_name(path.resolve().stem)
        _write(chunks, written, kind, labelled)
        if bare and kind != "csv":
            written /= written.name + SUFFIXES[kind]
        check_destination(path, force, folder=not bare)
        _install(written, path, stage)


def write_dataset(
    dataset: Dataset, path: Path, kind: str, *, force: bool, advance: Callable[[float], None]
) -> None:
    """Write ``subject/recording`` for each recording. Other files under ``path`` are kept."""
    require(not path.is_file(), f"{path} is a file, but a dataset needs a folder; choose another")
    with staging_folder(path) as stage:
        tree = stage / "tree"
        places = _places(dataset.recordings, ".csv" if kind == "csv" else "")
        for recording, place in zip(dataset.recordings, places, strict=True):
            (tree / place).parent.mkdir(parents=True, exist_ok=True)
            _write([recording], tree / place, kind, labelled=True)
            advance(1)
        if dataset.credit:
            notice = f"Converted from {dataset.name}.\n\n{dataset.credit}\n\n{dataset.terms}\n"
            (tree / "README.md").write_text(notice, encoding="utf-8")
            places.append(Path("README.md"))
        check_destination(path, force, folder=True)
        if not path.exists():
            tree.rename(path)
            return
        for place in places:
            _check_is_only_a_bag(path / place)
        for place in places:
            (path / place).parent.mkdir(exist_ok=True)
            _install(tree / place, path / place, stage)


def _places(recordings: Iterable[Recording], suffix: str) -> list[Path]:
    places, taken = [], set()
    for recording in recordings:
        folder = Path(file_name(recording.subject) if recording.subject else "")
        name = stem = file_name(str(PurePosixPath(recording.name or "recording").with_suffix("")))
        number = 1
        while str(folder / name).casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(str(folder / name).casefold())
        places.append(folder / f"{name}{suffix}")
    return places


def _write(chunks: Iterable[Recording], path: Path, kind: str, labelled: bool) -> None:
    if kind != "csv":
        import_bag_module("write").write_bag(chunks, path, mcap=kind == "mcap")
        return
    with path.open("xb") as file:
        for index, chunk in enumerate(chunks):
            if not index:
                file.write(csv_header(chunk, labelled))
            file.writelines(csv_rows(chunk, labelled))
        file.flush()
        os.fsync(file.fileno())


def _check_is_only_a_bag(folder: Path) -> None:
    entries = set(folder.iterdir()) if folder.is_dir() else set()
    suffixes = {SUFFIXES["bag"], SUFFIXES["mcap"]}
    parts = {entry for entry in entries if entry.is_file() and suffixes & set(entry.suffixes)}
    require(
        not entries or entries - parts == {folder / METADATA},
        f"{folder} holds other things than a bag, so it is not replaced; choose another path",
    )


def _install(new: Path, path: Path, stage: Path) -> None:
    if not os.path.lexists(path) or not (new.is_dir() or path.is_dir()):
        new.replace(path)
        return
    # A folder cannot be renamed over anything, so the old one is moved away first. It stays
    # outside the staging folder until the new one is in place.
    path = path.resolve() if path.name in ("", "..") else path
    old = path.with_name(f"{path.name[:100]}.replaced{stage.name}")
    try:
        path.rename(old)
        new.rename(path)
    finally:
        if os.path.lexists(old):
            old.rename(new if os.path.lexists(path) else path)
