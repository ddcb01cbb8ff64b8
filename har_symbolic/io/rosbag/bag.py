"""A bag as one sequence of messages, however its files are split, compressed or packed."""

import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ruamel.yaml import YAML, YAMLError

from har_symbolic.errors import require
from har_symbolic.io.archive import File, list_files, names_one_file
from har_symbolic.io.rosbag.locate import (
    CRASH_LOGS,
    METADATA,
    find_bags,
    storage_files,
    storage_format,
)
from har_symbolic.io.rosbag.ros1 import Ros1Storage
from har_symbolic.io.rosbag.ros2 import Ros2Storage
from har_symbolic.io.rosbag.salvage import McapSalvage, SqliteSalvage
from har_symbolic.io.rosbag.storage import (
    ZSTD_MAGIC,
    DamageError,
    Storage,
    Topic,
    expand,
    expand_block,
)

_MAX_METADATA_BYTES = 4 << 20


@dataclass
class Bag:
    """The open files of one bag, by name. ``ros1`` tells how its messages are serialised."""

    path: Path
    storages: dict[str, Storage] = field(default_factory=dict)
    ros1: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def topics(self) -> list[Topic]:
        """Every topic once, with its messages counted over all files."""
        counts: Counter[Topic] = Counter()
        for storage in self.storages.values():
            for topic in storage.topics:
                counts[topic] += topic.count
        return sorted((replace(t, count=n) for t, n in counts.items()), key=lambda t: t.name)

    @property
    def damaged(self) -> list[str]:
        """The files in which damage has been found so far."""
        return [name for name, storage in self.storages.items() if storage.damaged]

    def messages(self, topic: Topic) -> Iterator[tuple[int, bytes]]:
        """Yield each message's time of recording, in nanoseconds, and its bytes."""
        for storage in self.storages.values():
            for time, data in storage.messages(topic):
                # CDR starts with a zero, so this needs no metadata to say that it is compressed.
                if data.startswith(ZSTD_MAGIC) and not self.ros1:
                    data = expand_block(data, "zstd", self.path).getvalue()
                yield time, data


@contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    """Open a bag's folder, its ``metadata.yaml``, or one storage file."""
    if path.name == METADATA:
        path = path.parent
    files = list(list_files(path).values())
    bag = Bag(path)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="har-bag-")))
        for index, part in enumerate(_parts(bag, files)):
            storage = _open_part(bag, part, files, scratch / str(index))
            if storage:
                stack.callback(storage.close)
                bag.storages[part.path.name] = storage
        require(
            bag.storages,
            f"{path} is empty or is not a bag; give a .bag, .db3 or .mcap file, or a bag's folder",
        )
        yield bag


def _parts(bag: Bag, files: list[File]) -> list[File]:
    if names_one_file(bag.path, files):
        return files
    bags = find_bags(files)
    require(len(bags) == 1, f"{bag.path} holds {len(bags)} bags; give the path of one")
    (members,) = bags.values()
    parts = storage_files(members)
    require(parts, f"{bag.path} has a {METADATA} but no .db3 or .mcap file; copy the whole bag")
    metadata = [file for file in members if file.path.name == METADATA]
    listed = _listed_files(metadata[0]) if metadata else []
    present = {part.path.name for part in parts}
    if missing := [name for name in listed if name not in present]:
        bag.notes.append(f"{METADATA} lists {', '.join(missing)}, which is missing")
    if not listed and ".bag" not in parts[0].path.suffixes:
        bag.notes.append(
            f"the bag has no readable {METADATA}, as when its recorder is killed; "
            "its files were read without it"
        )
    return parts


def _listed_files(metadata: File) -> list[str]:
    try:
        content = YAML(typ="safe").load(metadata.read(_MAX_METADATA_BYTES))
        names = content["rosbag2_bagfile_information"]["relative_file_paths"]
        return [Path(name).name for name in names]
    except (YAMLError, KeyError, TypeError, ValueError, RecursionError):
        return []


def _open_part(bag: Bag, part: File, files: list[File], stem: Path) -> Storage | None:
    # rosbags wants a real file with the usual suffix, and a name that is safe inside a URI.
    whole = _place(part, stem)
    suffix = storage_format(File(stem, 0))
    if not suffix:
        bag.notes.append(f"{part.path.name} is empty or is not a bag's file, and was left out")
        return None
    path = stem.rename(stem.with_suffix(suffix))
    storage: Storage
    if suffix == ".bag":
        storage, bag.ros1 = Ros1Storage(path, part.path), True
    elif suffix == ".db3" and (logs := _crash_logs(part, files, stem)):
        storage = SqliteSalvage(path, logs)
    else:
        try:
            storage = Ros2Storage(path, part.path)
        except DamageError:
            storage = SqliteSalvage(path, {}) if suffix == ".db3" else McapSalvage(path, part.path)
            bag.ros1 = isinstance(storage, McapSalvage) and storage.ros1
    storage.damaged |= not whole
    return storage


def _crash_logs(part: File, files: list[File], stem: Path) -> dict[str, Path]:
    """Find SQLite's write-ahead log or journal, which holds a killed recorder's last changes."""
    logs = {}
    for ending in CRASH_LOGS:
        path = Path(f"{part.path}{ending}")
        found = [file for file in files if file.path == path]
        if path.is_file():
            found = [File(path, path.stat().st_size)]
        if found and found[0].size:
            logs[ending] = stem.with_suffix(f".log{ending}")
            _place(found[0], logs[ending])
    return logs


def _place(file: File, target: Path) -> bool:
    """Make a file's plain content available at ``target``. Returns whether it was whole."""
    compressed = file.read(4) == ZSTD_MAGIC
    if file.path.is_file() and not compressed:
        target.symlink_to(file.path.resolve())
        return True
    with file.open() as source, target.open("wb") as copy:
        try:
            if compressed:
                copy.writelines(expand(source, "zstd", file.size, file.path))
            else:
                shutil.copyfileobj(source, copy)
        except DamageError:
            return False
    return True
