"""Telling bags from other files, and which files make up one bag."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from har_symbolic.io.archive import File, list_files, names_one_file

METADATA = "metadata.yaml"
CRASH_LOGS = ("-wal", "-journal")
MAGICS = {".bag": b"#ROSBAG V", ".db3": b"SQLite format 3\0", ".mcap": b"\x89MCAP0\r\n"}

_STORAGE = re.compile(r"(.*?)(?:_(\d+))?\.(?:db3|mcap|bag)(?:\.zstd|\.active)?", re.I | re.S)
_COMPANIONS = (".db3-wal", ".db3-shm", ".db3-journal")
# rosbag record --split puts each part's own starting time in its name.
_STARTING_TIME = re.compile(r"\d{4}(-\d\d){5}$")


def is_bag(path: str | Path) -> bool:
    """Tell whether a file is a bag, or a folder or zip holds one bag and no other recording."""
    path = Path(path).expanduser()
    files = list(list_files(path).values())
    if names_one_file(path, files) and storage_format(files[0]):
        return True
    bags = find_bags(files)
    if len(bags) != 1:
        return False
    ((place, members),) = bags.items()
    others = {file.path.suffix.lower() for file in files if file not in members}
    return place == path or not others & {".csv", ".tsv"}


def find_bags(files: Iterable[File]) -> dict[Path, list[File]]:
    """Return the path of each bag among ``files``, with the files that belong to it."""
    folders: dict[Path, list[File]] = defaultdict(list)
    for file in files:
        name = file.path.name
        if _STORAGE.fullmatch(name) or name.endswith(_COMPANIONS) or _is_metadata(file):
            folders[file.path.parent].append(file)
    bags = {}
    for folder, members in folders.items():
        parts = storage_files(members)
        if any(file.path.name == METADATA for file in members) or _is_split(parts):
            bags[folder] = members
        else:
            for part in parts:
                bags[part.path] = [f for f in members if f.path.name.startswith(part.path.name)]
    return bags


def storage_files(files: Iterable[File]) -> list[File]:
    """Return the files that hold messages in the order of recording, where 2 comes before 10."""
    named = {file.path.name: file for file in files if _STORAGE.fullmatch(file.path.name)}
    unique = [file for name, file in named.items() if f"{name}.zstd" not in named]
    return sorted(unique, key=lambda file: (_stem_and_number(file), file.path.name))


def storage_format(file: File) -> str:
    """Return the suffix that a file's first bytes call for; empty if they are not a bag's."""
    start = file.read(16)
    return next((suffix for suffix, magic in MAGICS.items() if start.startswith(magic)), "")


def _is_metadata(file: File) -> bool:
    return file.path.name == METADATA and b"rosbag2_bagfile_information" in file.read(4096)


def _stem_and_number(file: File) -> tuple[str, int]:
    match = _STORAGE.fullmatch(file.path.name)
    assert match
    return _STARTING_TIME.sub("", match[1]), int(match[2] or -1)


def _is_split(parts: list[File]) -> bool:
    """Recorders number a bag's parts from 0; people number their own recordings from 1."""
    keys = [_stem_and_number(part) for part in parts]
    return len(keys) > 1 and keys[0][1] == 0 and len({stem for stem, _ in keys}) == 1
