"""Named arrays in a ``sensor_msgs/PointCloud2``: one point, whose fields are the arrays.

A field is called ``name:type:shape``, such as ``samples:f8:6x128``, with NumPy's type codes. Values
are little-endian.
"""

import math
import re
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from har_symbolic.arrays import Array
from har_symbolic.errors import HarError, require
from har_symbolic.ros import cdr

_POINT_TYPES = {"i1": 1, "u1": 2, "i2": 3, "u2": 4, "i4": 5, "u4": 6, "f4": 7, "f8": 8}
_NAME = re.compile(rb"(\w{1,64}):(b1|[iu][1248]|f[248]):((?:\d{1,8}x){0,5}\d{1,8}|)\0")
_MOST_FIELDS = 256
_FOREIGN = "the message is a foreign point cloud"
_MOST_KNOWN = 8

_Field = tuple[str, "np.dtype[np.generic]", tuple[int, ...]]
_known: dict[bytes, tuple[list[tuple[_Field, int]], int]] = {}
"""Where each array lies, by the bytes that said so. A stream repeats them in every message."""


def write_arrays(header: bytes, arrays: Mapping[str, Array]) -> bytes:
    """Serialise arrays, after a ``cdr.header``."""
    values = [each.astype(each.dtype.newbyteorder("<"), copy=False) for each in arrays.values()]
    fields = tuple(
        (name, each.dtype, each.shape) for name, each in zip(arrays, values, strict=True)
    )
    return b"".join([header, _layout(fields), *(each.tobytes() for each in values), b"\1"])


@lru_cache(maxsize=256)
def _layout(fields: tuple[_Field, ...]) -> bytes:
    """Return everything between the header and the data."""
    parts, offset = [cdr.word(1), cdr.word(1), cdr.word(len(fields))], 0
    for name, dtype, shape in fields:
        code, size = dtype.str[1:], math.prod(shape) * dtype.itemsize
        # PointField has no 64-bit integers or booleans: other tools see those as bytes.
        datatype, count = (
            (_POINT_TYPES[code], math.prod(shape)) if code in _POINT_TYPES else (2, size)
        )
        parts.append(cdr.padded(cdr.string(f"{name}:{code}:{'x'.join(map(str, shape))}")))
        parts += map(cdr.word, (offset, datatype, count))
        offset += size
    # is_bigendian, point_step, row_step, and the length of the data
    return b"".join([*parts, *map(cdr.word, (0, offset, offset, offset))])


def read_arrays(raw: bytes) -> dict[str, Array]:
    """Unpack the arrays of a serialised message, or raise ``HarError``."""
    unstamped = raw[:2] + raw[12:]
    found = next((_known[each] for each in _known if unstamped.startswith(each)), None)
    places, end = found or _learn(raw)
    require(end <= len(raw), "the message is cut short")
    # The copy is aligned, as well as native.
    return {
        name: np.ndarray(shape, dtype, raw, offset).astype(dtype.newbyteorder("="))
        for (name, dtype, shape), offset in places
    }


def _learn(raw: bytes) -> tuple[list[tuple[_Field, int]], int]:
    reader = cdr.Reader(raw)
    reader.take(8)  # stamp
    reader.take(reader.word())  # frame_id
    one_point, count = (reader.word(), reader.word()) == (1, 1), reader.word()
    require(one_point and count <= _MOST_FIELDS, _FOREIGN)
    fields = []
    for _ in range(count):
        fields.append((_parse_name(reader.take(reader.word())), reader.word()))
        reader.take(1), reader.word()  # datatype and count, which the name repeats
    require(reader.take(1) == b"\0", _FOREIGN)  # is_bigendian
    reader.word(), reader.word()  # point_step and row_step
    spare = size = reader.word()
    for (name, dtype, shape), offset in fields:
        needed = math.prod(shape) * dtype.itemsize
        spare -= needed
        require(spare >= 0 and offset + needed <= size, f"the message is cut short in {name}")
    if len(_known) == _MOST_KNOWN:
        del _known[next(iter(_known))]
    layout = [(field, reader.at + offset) for field, offset in fields], reader.at + size
    _known[raw[:2] + raw[12 : reader.at]] = layout
    return layout


def _parse_name(name: bytes) -> _Field:
    match = _NAME.fullmatch(name)
    if match is None:
        raise HarError(_FOREIGN)
    shape = tuple(int(size) for size in match[3].split(b"x") if size)
    require(math.prod(size or 1 for size in shape) < 2**32, "the message claims a huge array")
    return match[1].decode(), np.dtype(f"<{match[2].decode()}"), shape
