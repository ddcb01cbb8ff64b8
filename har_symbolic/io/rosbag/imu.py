"""``sensor_msgs/Imu`` as bytes, without building a message object for each sample.

After its header, an Imu is 37 doubles: orientation (4), angular velocity (3) and linear
acceleration (3), each followed by its covariance (9). ROS 2's CDR puts four bytes of encoding
first and aligns numbers; ROS 1 puts a sequence number there and aligns nothing.
"""

import struct
from collections.abc import Sequence

import numpy as np

from har_symbolic.arrays import Bools, Floats, Ints

IMU_TYPE = "sensor_msgs/msg/Imu"
DOUBLES = 37
ROTATION, ACCELERATION = 13, 25
_BODY_BYTES = 8 * DOUBLES
_HEADERS = (struct.Struct(">iII"), struct.Struct("<iII"))
_ROS1_HEADER = struct.Struct("<III")
_NO_BODY = bytes(_BODY_BYTES)


def decode_imu(messages: Sequence[bytes], ros1: bool = False) -> tuple[Floats, Floats, Bools]:
    """Return stamps in seconds, samples (n, 6), and which messages were whole.

    A field that is marked absent is NaN.
    """
    stamps, bodies, whole = split_imu(messages, ros1)
    return stamps, samples_of(bodies), whole


def split_imu(
    messages: Sequence[bytes], ros1: bool = False, wrapped: bool = False
) -> tuple[Floats, Floats, Bools]:
    """Return stamps, the 37 doubles of each message, and which messages were whole.

    ``wrapped`` passes over one more header in front, as a custom CDR message may have.
    """
    if not ros1 and not wrapped and (alike := _split_alike(messages)):
        return alike
    stamps, bodies = [], []
    for message in messages:
        try:
            stamp, body = _split_ros1(message) if ros1 else _split_cdr(message, wrapped)
        except (struct.error, IndexError):
            body = b""
        whole = len(body) == _BODY_BYTES
        stamps.append(stamp if whole else np.nan)
        bodies.append(body if whole else _NO_BODY)
    times = np.array(stamps, dtype=np.float64)
    doubles = np.frombuffer(b"".join(bodies), "<f8").reshape(-1, DOUBLES)
    return times, doubles, ~np.isnan(times)


def samples_of(bodies: Floats) -> Floats:
    """Pick ``ax ay az gx gy gz``. REP-145 marks an absent field by a covariance of -1."""
    fields = (bodies[:, at : at + 4] for at in (ACCELERATION, ROTATION))
    return np.hstack([np.where(field[:, 3:] == -1, np.nan, field[:, :3]) for field in fields])


def encode_imu(stamps_ns: Ints, samples: Floats, frame_id: str = "imu_link") -> list[bytes]:
    """Serialise samples of three or six channels as little-endian CDR, with no orientation."""
    frame = frame_id.encode() + b"\0"
    frame_field = struct.pack("<I", len(frame)) + frame + bytes(-(12 + len(frame)) % 8)
    bodies = np.zeros((len(samples), DOUBLES), "<f8")
    bodies[:, 3:5] = 1, -1
    bodies[:, ACCELERATION : ACCELERATION + 3] = samples[:, :3]
    if samples.shape[1] == 6:
        bodies[:, ROTATION : ROTATION + 3] = samples[:, 3:]
    else:
        bodies[:, ROTATION + 3] = -1
    return [
        struct.pack("<4siI", b"\0\1\0\0", *divmod(stamp, 10**9)) + frame_field + body.tobytes()
        for stamp, body in zip(stamps_ns.tolist(), bodies, strict=True)
    ]


def _split_alike(messages: Sequence[bytes]) -> tuple[Floats, Floats, Bools] | None:
    """Split at once what a driver usually sends: little-endian, whole, and with one frame."""
    sizes = set(map(len, messages))
    if len(sizes) != 1 or (size := sizes.pop()) < 20 + _BODY_BYTES or size % 4:
        return None
    joined = b"".join(messages)
    words = np.frombuffer(joined, "<i4").reshape(len(messages), -1)
    frames = set(words[:, 3].tolist())
    at = 16 + max(frames) + (4 - 16 - max(frames)) % 8
    little_endian = set(words[:, 0].tolist()) == {0x100}
    if len(frames) > 1 or not little_endian or not 20 <= at <= size - _BODY_BYTES:
        return None
    doubles = np.ndarray((len(messages), DOUBLES), "<f8", joined, at, (size, 8))
    return words[:, 1] + words[:, 2].view("<u4") * 1e-9, doubles, np.ones(len(messages), dtype=bool)


def _split_ros1(message: bytes) -> tuple[float, bytes]:
    seconds, nanoseconds, length = _ROS1_HEADER.unpack_from(message, 4)
    return seconds + nanoseconds * 1e-9, message[16 + length :]


def _split_cdr(message: bytes, wrapped: bool) -> tuple[float, bytes]:
    if message[0] or message[1] > 1:
        return 0.0, b""
    header, at = _HEADERS[message[1]], 4
    seconds, nanoseconds, length = header.unpack_from(message, at)
    stamp = seconds + nanoseconds * 1e-9
    if wrapped:
        at += 12 + length + -length % 4
        seconds, nanoseconds, length = header.unpack_from(message, at)
        stamp = seconds + nanoseconds * 1e-9 or stamp
    at += 12 + length
    at += (4 - at) % 8
    body = message[at : at + _BODY_BYTES]
    if not message[1] and len(body) == _BODY_BYTES:
        body = np.frombuffer(body, ">f8").astype("<f8").tobytes()
    return stamp, body
