"""A ROS 1 bag, read from front to back (http://wiki.ros.org/Bags/Format/2.0).

rosbags refuses a bag whose recorder was killed, and holds an index entry for every message of one
that it accepts. Walking the records needs neither the index nor the memory.
"""

import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO

from rosbags.typesys.msg import normalize_msgtype

from har_symbolic.errors import require
from har_symbolic.io.rosbag.storage import (
    MAX_RECORD_BYTES,
    DamageError,
    Storage,
    Topic,
    expand_block,
    read_exactly,
)

_MESSAGE, _CHUNK, _CHUNK_INFO, _CONNECTION = b"\2", b"\5", b"\6", b"\7"
_VERSION = b"#ROSBAG V2.0\n"
_DAMAGE = (DamageError, KeyError, struct.error, UnicodeDecodeError)

Fields = dict[bytes, bytes]


class Ros1Storage(Storage):
    """Lists topics from the index if it is there, and otherwise by reading everything."""

    def __init__(self, path: Path, shown: Path) -> None:
        self._path, self._shown = path, shown
        self._connections: dict[bytes, Topic] = {}
        with path.open("rb") as file:
            require(
                not file.read(len(_VERSION)).startswith(b"#ROSBAG V1"),
                f"{shown} is not in ROS 1's bag format 2.0; update it with: rosbag fix",
            )
        header = next(self._records(len(_VERSION)), ({}, b""))[0]
        require(
            not header.get(b"encryptor"), f"{shown} is encrypted; first run: rosbag decrypt on it"
        )
        index = int.from_bytes(header.get(b"index_pos", b""), "little")
        self.damaged = not 0 < index <= path.stat().st_size
        self.topics = [] if self.damaged else self._survey(index)
        if self.damaged or not any(topic.count for topic in self.topics):
            self.topics = self._survey(len(_VERSION))

    def messages(self, topic: Topic) -> Iterator[tuple[int, bytes]]:
        wanted = {number for number, other in self._connections.items() if other == topic}
        for fields, data in self._records(len(_VERSION)):
            if fields[b"op"] == _MESSAGE and fields.get(b"conn") in wanted:
                time = int.from_bytes(fields.get(b"time", b"")[:8], "little")
                yield (time & 0xFFFFFFFF) * 10**9 + (time >> 32), data

    def _survey(self, start: int) -> list[Topic]:
        seen: Counter[bytes] = Counter()
        indexed: Counter[bytes] = Counter()
        try:
            for fields, data in self._records(start):
                if fields[b"op"] == _MESSAGE:
                    seen[fields[b"conn"]] += 1
                elif fields[b"op"] == _CHUNK_INFO:
                    indexed.update(dict(struct.iter_unpack("<4sI", data)))
                elif fields[b"op"] == _CONNECTION:
                    about = _fields(data)
                    self._connections[fields[b"conn"]] = Topic(
                        fields[b"topic"].decode(),
                        normalize_msgtype(about[b"type"].decode()),
                        about[b"message_definition"].decode(errors="replace"),
                        0,
                    )
        except _DAMAGE:
            self.damaged = True
        counts = seen or indexed
        return [replace(topic, count=counts[key]) for key, topic in self._connections.items()]

    def _records(self, start: int) -> Iterator[tuple[Fields, bytes]]:
        with self._path.open("rb") as file:
            file.seek(start)
            try:
                yield from self._walk(file, inside=False)
            except _DAMAGE:
                self.damaged = True

    def _walk(self, stream: IO[bytes], inside: bool) -> Iterator[tuple[Fields, bytes]]:
        while length := stream.read(4):
            header = read_exactly(stream, struct.unpack("<I", length)[0] + 4)
            fields, (size,) = _fields(header[:-4]), struct.unpack("<I", header[-4:])
            if fields[b"op"] != _CHUNK or inside:
                yield fields, read_exactly(stream, size)
                continue
            # A chunk's size is filled in when it is closed, so the last one may claim to be empty.
            data = stream.read(min(size or MAX_RECORD_BYTES, MAX_RECORD_BYTES))
            block = expand_block(data, fields[b"compression"].decode(), self._shown)
            yield from self._walk(block, inside=True)
            if len(data) < size or block.tell() != int.from_bytes(fields[b"size"], "little"):
                raise DamageError


def _fields(header: bytes) -> Fields:
    fields, at = {}, 0
    while at < len(header):
        end = at + 4 + struct.unpack_from("<I", header, at)[0]
        name, _, fields[name] = header[at + 4 : end].partition(b"=")
        at = end
    return fields
