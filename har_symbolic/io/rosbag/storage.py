"""What every kind of bag file offers, and the bounded reading that they share."""

import bz2
import io
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import lz4.frame

from har_symbolic.io.archive import check_expansion

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_RECORD_BYTES = 256 << 20
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_DECOMPRESSORS: dict[str, Any] = {"zstd": zstd, "lz4": lz4.frame, "bz2": bz2}
_PIECE_BYTES = 1 << 16


class DamageError(Exception):
    """From this point on, a file is not what its format promises."""


@dataclass(frozen=True)
class Topic:
    """Equal by name and type. ``definition`` is .msg or IDL text; old ROS 2 bags have none."""

    name: str
    type: str
    definition: str = field(compare=False)
    count: int = field(compare=False)


class Storage:
    """One file of a bag. ``damaged`` may become true while it is read."""

    topics: list[Topic]
    damaged = False

    def messages(self, topic: Topic) -> Iterator[tuple[int, bytes]]:
        """Yield each message's time of recording, in nanoseconds, and its bytes."""
        raise NotImplementedError

    def close(self) -> None:
        """Release the file, if it stays open between reads."""


def read_exactly(stream: IO[bytes], size: int) -> bytes:
    """Read a length that came from the file, and so cannot be trusted."""
    if not 0 <= size <= MAX_RECORD_BYTES or len(data := stream.read(size)) != size:
        raise DamageError
    return data


def expand(stream: IO[bytes], compression: str, packed: int, path: Path) -> Iterator[bytes]:
    """Decompress piece by piece, as far as the data is whole and within the limits."""
    if compression not in _DECOMPRESSORS:
        raise DamageError
    size = 0
    with _DECOMPRESSORS[compression].open(stream, "rb") as source:
        try:
            while piece := source.read1(_PIECE_BYTES):
                size += len(piece)
                check_expansion(path, packed, size)
                yield piece
        except (EOFError, OSError, RuntimeError, zstd.ZstdError) as error:
            raise DamageError from error


def expand_block(data: bytes, compression: str, path: Path) -> io.BytesIO:
    """Open a chunk or a message. Of one that is cut short, this is the part that is there."""
    if compression in ("", "none"):
        return io.BytesIO(data)
    block = io.BytesIO()
    with suppress(DamageError):  # the reader of the block finds that it ends early
        for piece in expand(io.BytesIO(data), compression, len(data), path):
            block.write(piece)
            if block.tell() > MAX_RECORD_BYTES:
                break
    block.seek(0)
    return block
