"""Plain CDR, as DDS carries it: after four bytes of preamble, a value is aligned to its size.

Building and converting a message object costs several times what its bytes do, and a damaged
message's lengths must be checked before anything is allocated for them.
"""

import struct

from har_symbolic.errors import HarError, require

_WORDS = struct.Struct(">I"), struct.Struct("<I")
_STAMP = struct.Struct("<4siI")
word = _WORDS[1].pack
"""Write an unsigned number. A byte between two words is written the same way."""


def header(time_s: float, frame_id: str) -> bytes:
    """Begin a little-endian message with a ``std_msgs/Header``, stamped to the microsecond."""
    seconds, microseconds = divmod(round(time_s * 1e6), 10**6)
    stamp = _STAMP.pack(b"\0\1\0\0", (seconds + 2**31) % 2**32 - 2**31, microseconds * 1000)
    return padded(stamp + string(frame_id))


def string(text: str) -> bytes:
    """Write text."""
    data = text.replace("\0", "").encode(errors="replace")
    return word(len(data) + 1) + data + b"\0"


def padded(part: bytes) -> bytes:
    """Fill up a part that began on a word, so that a word or a string can follow it."""
    return part + bytes(-len(part) % 4)


class Reader:
    """Reads either byte order, and raises ``HarError`` at the message's end."""

    def __init__(self, raw: bytes) -> None:
        require(raw[:2] in (b"\0\0", b"\0\1"), "the message is not CDR")
        self._raw, self.at, self._word = raw, 4, _WORDS[raw[1]]

    def word(self) -> int:
        """Read an unsigned number."""
        self.at = (self.at + 3) & ~3
        return int(self._word.unpack(self.take(4))[0])

    def take(self, count: int) -> bytes:
        """Read bytes."""
        self.at += count
        if self.at > len(self._raw):
            raise HarError("the message is cut short")
        return self._raw[self.at - count : self.at]
