"""A whole ROS 2 storage file, sqlite3 or MCAP, read by rosbags."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from rosbags.rosbag2 import Reader

from har_symbolic.errors import HarError
from har_symbolic.io.archive import check_expansion
from har_symbolic.io.rosbag.storage import DamageError, Storage, Topic


class Ros2Storage(Storage):
    """Raises ``DamageError`` for a file that rosbags cannot read in full.

    On damaged input rosbags lets through whatever its parsers and decompressors raise, which is
    why every exception counts as damage here.
    """

    def __init__(self, path: Path, shown: Path) -> None:
        try:
            self._reader = Reader(path)
            self._reader.open()
        except Exception as error:
            raise DamageError from error
        self.topics = [
            Topic(link.topic, link.msgtype, link.msgdef.data, link.msgcount)
            for link in self._reader.connections
        ]
        try:
            if path.suffix == ".mcap":
                # rosbags has no public view of the index. If this private one goes, the file
                # falls to the slower salvage reader, which has the same limits, and a test fails.
                _check_chunks(getattr(getattr(self._reader, "storage", None), "chunks", ()), shown)
        except (HarError, DamageError):
            self.close()
            raise

    def messages(self, topic: Topic) -> Iterator[tuple[int, bytes]]:
        pairs = zip(self._reader.connections, self.topics, strict=True)
        links = [link for link, other in pairs if other == topic]
        try:
            for _, time, data in self._reader.messages(links) if links else ():
                yield int(time), bytes(memoryview(data))
        except Exception:
            self.damaged = True

    def close(self) -> None:
        self._reader.close()


def _check_chunks(chunks: Sequence[Any], shown: Path) -> None:
    for chunk in chunks:
        check_expansion(shown, chunk.compressed_size, chunk.uncompressed_size)
    # Indexes are optional in MCAP, but without them rosbags finds nothing or stops early.
    if not any(chunk.message_index_offsets for chunk in chunks):
        raise DamageError
