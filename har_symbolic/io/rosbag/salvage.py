"""What is whole in a ROS 2 storage file that rosbags refuses, as after a crash or a cut copy."""

import io
import os
import shutil
import sqlite3
import struct
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from rosbags.typesys.msg import normalize_msgtype

from har_symbolic.io.rosbag.locate import MAGICS
from har_symbolic.io.rosbag.storage import (
    MAX_RECORD_BYTES,
    DamageError,
    Storage,
    Topic,
    expand_block,
    read_exactly,
)

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 2, 3, 4, 5, 6
_MESSAGE_HEADER = struct.Struct("<HIQQ")
_DAMAGE = (DamageError, struct.error, UnicodeDecodeError)


class McapSalvage(Storage):
    """Walks the records from the front, needing no index (https://mcap.dev/spec)."""

    def __init__(self, path: Path, shown: Path) -> None:
        self._path, self._shown = path, shown
        self._channels: dict[int, Topic] = {}
        self.ros1 = False
        schemas: dict[int, tuple[str, str]] = {}
        counts: Counter[int] = Counter()
        for kind, data in self._records():
            number = int.from_bytes(data[:2], "little")
            if kind == _MESSAGE:
                counts[number] += 1
            elif kind == _SCHEMA:
                name, _, definition = _strings(data, 2, 3)
                schemas[number] = normalize_msgtype(name or "?/?"), definition
            elif kind == _CHANNEL:
                name, encoding = _strings(data, 4, 2)
                self.ros1 |= encoding == "ros1"
                schema = schemas.get(int.from_bytes(data[2:4], "little"), (encoding, ""))
                self._channels[number] = Topic(name, *schema, 0)
        self.topics = [replace(topic, count=counts[key]) for key, topic in self._channels.items()]

    def messages(self, topic: Topic) -> Iterator[tuple[int, bytes]]:
        wanted = {number for number, other in self._channels.items() if other == topic}
        for kind, data in self._records():
            if kind == _MESSAGE and len(data) >= _MESSAGE_HEADER.size:
                channel, _, time, _ = _MESSAGE_HEADER.unpack_from(data)
                if channel in wanted:
                    yield time, data[_MESSAGE_HEADER.size :]

    def _records(self) -> Iterator[tuple[int, bytes]]:
        with self._path.open("rb") as file:
            file.seek(len(MAGICS[".mcap"]))
            try:
                while (start := struct.unpack("<BQ", file.read(9)))[0] != _FOOTER:
                    kind, size = start
                    if kind == _CHUNK:
                        yield from self._chunk(file, size)
                    elif kind:
                        yield kind, read_exactly(file, size)
                    else:
                        raise DamageError
            except _DAMAGE:
                self.damaged = True

    def _chunk(self, file: IO[bytes], size: int) -> Iterator[tuple[int, bytes]]:
        record = io.BytesIO(file.read(min(size, MAX_RECORD_BYTES)))
        _, _, expanded, checksum, length = struct.unpack("<QQQII", record.read(32))
        compression = read_exactly(record, length).decode()
        (packed,) = struct.unpack("<Q", record.read(8))
        block = expand_block(record.read(min(packed, MAX_RECORD_BYTES)), compression, self._shown)
        content = block.getvalue()
        if len(content) == expanded and checksum not in (0, zlib.crc32(content)):
            raise DamageError
        while block.tell() < expanded:
            kind, size = struct.unpack("<BQ", block.read(9))
            yield kind, read_exactly(block, size)


def _strings(data: bytes, at: int, count: int) -> Iterator[str]:
    for _ in range(count):
        end = at + 4 + int.from_bytes(data[at : at + 4], "little")
        yield data[at + 4 : end].decode(errors="replace")
        at = end


class SqliteSalvage(Storage):
    """Reads rows in the order written, from a copy, so that SQLite may replay a crash's log."""

    def __init__(self, path: Path, logs: dict[str, Path]) -> None:
        copy = path.with_suffix(".copy")
        for ending, source in {"": path, **logs}.items():
            shutil.copyfile(source, f"{copy}{ending}")
        with copy.open("rb") as file:
            page = int.from_bytes(file.read(18)[16:], "big")
        # SQLite would fill a partial page with zeros, which would read as samples.
        spare = copy.stat().st_size % (page if page > 1 else 65536)
        os.truncate(copy, copy.stat().st_size - spare)
        self.damaged = spare > 0
        self._database = sqlite3.connect(copy, check_same_thread=False)
        # This makes SQLite open a file that is shorter than its header says.
        self._database.execute("PRAGMA writable_schema = ON")
        tables = {name for (name,) in self._rows("SELECT name FROM sqlite_master")}
        definitions = {}
        if "message_definitions" in tables:
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(self._rows(query))
        counts = Counter(key for (key,) in self._rows("SELECT topic_id FROM messages NOT INDEXED"))
        self._topics = {
            key: Topic(str(name), str(kind), str(definitions.get(kind, "")), counts[key])
            for key, name, kind in self._rows("SELECT id, name, type FROM topics")
        }
        self.topics = list(self._topics.values())

    def messages(self, topic: Topic) -> Iterator[tuple[int, bytes]]:
        query = "SELECT timestamp, data FROM messages NOT INDEXED WHERE topic_id = ?"
        for key, other in self._topics.items():
            if other == topic:
                for time, data in self._rows(query, key):
                    if isinstance(time, int) and isinstance(data, bytes):
                        yield time, data

    def close(self) -> None:
        self._database.close()

    def _rows(self, query: str, *values: Any) -> Iterator[Any]:
        try:
            yield from self._database.execute(query, values)
        except (sqlite3.Error, UnicodeDecodeError):
            self.damaged = True
