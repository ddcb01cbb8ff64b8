"""The message decoders. An input's first byte picks one; the rest is its message."""

import array
import math
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Image, Imu
from std_msgs.msg import UInt32MultiArray

from har_symbolic.activity.results import Event, Prediction
from har_symbolic.io.rosbag.imu import decode_imu
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.ros import messages

_ODD = (b"nan", b"inf", b"-1e999", b"", b"-1", b"9" * 5000, "é\0".encode())


def _diagnostics(data: bytes) -> DiagnosticArray:
    """Statuses are paragraphs of key=value lines. A byte over 127 makes its value odd."""
    data = re.sub(rb"=.*([\x80-\xff]).*", lambda at: b"=" + _ODD[at[1][0] % len(_ODD)], data)
    paragraphs = data.decode(errors="replace").split("\n\n") if data else []
    values = [dict(line.partition("=")[::2] for line in part.split("\n")) for part in paragraphs]
    raw = messages.encode_statuses(0, [messages.Status("ax", 0, "", pairs) for pairs in values])
    return deserialize_message(raw, DiagnosticArray)


def _text(raw: bytes) -> bytes:
    message = deserialize_message(raw, DiagnosticArray)
    return "\n".join(f"{pair.key}={pair.value}" for pair in message.status[0].values).encode()


def _packet(data: bytes) -> None:
    for values in messages.decode_packet(data).arrays.values():
        assert np.isfinite(values).all()


def _state(data: bytes) -> None:
    state = messages.decode_state(_diagnostics(data))
    numbers = state.start, state.end, state.confidence, *state.probabilities.values()
    assert all(map(math.isfinite, (*numbers, state.cadence_hz))), state


def _event(data: bytes) -> None:
    _, event = messages.decode_event(_diagnostics(data))
    assert math.isfinite(event.time), event


def _icon(data: bytes) -> None:
    height, width = (int.from_bytes(data[at : at + 4], "little") for at in (0, 4))
    image = Image(height=height, width=width, encoding="rgb8", data=array.array("B", data[8:]))
    assert messages.decode_icon(image).shape == (height, width, 3)


_DECODERS: tuple[Callable[[bytes], object], ...] = (
    _packet,
    _state,
    _event,
    lambda data: messages.decode_words(_diagnostics(data)),
    _icon,
    lambda data: messages.decode_progress(UInt32MultiArray(data=array.array("I", list(data)))),
    lambda data: decode_imu([data, data[:-1]]),
    lambda data: decode_imu([data], ros1=True),
)


def seeds(_: Path) -> Iterator[bytes]:
    arrays = {"counts": np.arange(6, dtype=np.uint8), "gravity": np.ones((1, 3))}
    packet = messages.Packet(Span(0.0, 2.56, 0), 1, "0123456789abcdef", 3.0, arrays)
    state = Prediction(0.0, 2.56, "walking", "walking", 0.9, {"walking": 0.9}, 1.8)
    contents = (
        messages.encode_packet(packet),
        _text(messages.encode_state(state)),
        _text(messages.encode_event(Event(1.0, "fall", "lying", {"peak": 3.5}), 1)),
        _text(messages.encode_words(0.0, [messages.Words("ax", "abba", "cd")])),
        bytes([1, 0, 0, 0, 2, 0, 0, 0, *range(6)]),
        bytes(range(5)),
        serialize_message(Imu()),
    )
    yield from (bytes([index]) + content for index, content in enumerate(contents))


def start(_: Path) -> Callable[[bytes], None]:
    _diagnostics(b"")  # Loads rclpy's type support, whose imports warn.
    warnings.simplefilter("error")

    def parse(data: bytes) -> None:
        _DECODERS[sum(data[:1]) % len(_DECODERS)](data[1:])

    return parse
