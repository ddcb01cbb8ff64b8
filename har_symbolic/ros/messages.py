"""What the nodes put in their messages, and typed decoders for whoever subscribes.

Each decoder raises ``HarError`` for a message that is not what its topic promises. Most
encoders return serialised bytes, which rclpy publishes as they are.
"""

import array
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Image, PointCloud2
from std_msgs.msg import Header, UInt32MultiArray
from visualization_msgs.msg import Marker

from har_symbolic.activity.results import UNCERTAIN, UNKNOWN, Event, Prediction
from har_symbolic.arrays import Array
from har_symbolic.errors import HarError, require
from har_symbolic.preprocessing.frontend import Frontend, Span
from har_symbolic.ros import cdr
from har_symbolic.ros.array_message import read_arrays, write_arrays
from har_symbolic.runtime.branches import BRANCHES

__all__ = [
    "OpenAlarm",
    "Packet",
    "Words",
    "decode_alarms",
    "decode_event",
    "decode_icon",
    "decode_packet",
    "decode_state",
    "decode_words",
]

OK, WARN, ERROR, STALE = range(4)
FRAME = "imu_link"
NO_MODEL = "0" * 16
_ENVELOPE = {
    "start": "f",
    "end": "f",
    "received": "f",
    "sequence": "u",
    "resets": "u",
    "model_id": "u",
    "falls_id": "u",
}
_LARGEST = 1e15


class Status(NamedTuple):
    """One status of a ``DiagnosticArray``."""

    name: str
    level: int
    message: str
    values: Mapping[str, object]
    hardware_id: str = ""


def encode_statuses(time_s: float, statuses: Sequence[Status]) -> bytes:
    """Serialise a ``DiagnosticArray``."""
    done, last = [cdr.header(time_s, FRAME)], cdr.word(len(statuses))
    for name, level, message, values, hardware_id in statuses:
        # The level is one byte, so it follows the part before it with no padding between.
        parts = [last + bytes([level]), *map(cdr.string, (name, message, hardware_id))]
        parts += cdr.word(len(values)), *(_pair(key, str(value)) for key, value in values.items())
        last = parts.pop()
        done += map(cdr.padded, parts)
    return b"".join([*done, last])


@lru_cache(maxsize=1024)  # Most counters stand still from one report to the next.
def _pair(key: str, value: str) -> bytes:
    return cdr.padded(cdr.string(key)) + cdr.string(value)


def values_of(part: DiagnosticStatus) -> dict[str, str]:
    """Return a status's keys and values."""
    return {pair.key: pair.value for pair in part.values}


@contextmanager
def _decoding(what: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, ValueError) as error:
        raise HarError(f"this is no {what} message ({error!r}); check the topic") from error


@dataclass(frozen=True, eq=False)
class Packet:
    """One window, or its symbols.

    The falls branch sends several plain windows at once. Then each array has a row for each, the
    array ``spans`` holds their starts and ends, and ``span`` is that of the last.

    Parameters
    span : Span. The window's ``start`` and ``end``, and the ``resets`` of the stream before it.
    sequence : int. Counts the messages of this topic.
    model_id : str. The model that made it.
    received : float. The wall time at which its last sample came.
    arrays : mapping. The samples, or the symbols, by name.
    falls_id : str, default=zeros. The falls model, so that a mismatch shows before any fall.
    source : int, default=0. On the falls topics, the sender that ``sequence`` counts for. A packet
        with the same two numbers is the same packet, sent again.
    after : int, default=0. The sequence after that of the last packet that must come first.
    """

    span: Span
    sequence: int
    model_id: str
    received: float
    arrays: Mapping[str, Array]
    falls_id: str = NO_MODEL
    source: int = 0
    after: int = 0


def encode_packet(packet: Packet) -> bytes:
    """For ``har/window`` and ``har/symbols``."""
    envelope = {
        "_start": np.array(packet.span.start),
        "_end": np.array(packet.span.end),
        "_received": np.array(packet.received),
        "_sequence": np.array(packet.sequence % 2**32, dtype=np.uint32),
        "_resets": np.array(packet.span.resets % 2**32, dtype=np.uint32),
        "_model_id": np.array(int(packet.model_id, 16), dtype=np.uint64),
        "_falls_id": np.array(int(packet.falls_id, 16), dtype=np.uint64),
    }
    if packet.source:
        envelope["_source"] = np.array([packet.source, packet.after], dtype=np.uint32)
    return write_arrays(cdr.header(packet.span.end, FRAME), {**envelope, **packet.arrays})


def decode_packet(message: PointCloud2 | bytes) -> Packet:
    """Decode a window or its symbols.

    Parameters
    message : PointCloud2 or bytes. From ``har/window`` or ``har/symbols``, plain or raw.
    """
    arrays = read_arrays(message if isinstance(message, bytes) else serialize_message(message))
    envelope = []
    for name, kind in _ENVELOPE.items():
        value = arrays.pop(f"_{name}", None)
        if value is None or value.shape or value.dtype.kind != kind:
            raise HarError(f"the message has no {name}")
        envelope.append(value.item())
    start, end, received, sequence, resets, model_id, falls_id = envelope
    sane = -(2.0**34) < start < end < 2.0**34 and math.isfinite(received)
    require(sane, "the message's times are impossible")
    for name, value in arrays.items():
        if value.dtype.kind == "f" and not float(np.abs(value).max(initial=0)) < _LARGEST:
            raise HarError(f"the message's {name} is not finite")
    source = after = 0
    if (pair := arrays.pop("_source", None)) is not None:
        sane = pair.shape == (2,) and pair.dtype == np.uint32 and pair[1] <= sequence
        require(sane, "the message's source is impossible")
        source, after = pair.tolist()
    span = Span(start, end, resets)
    return Packet(
        span, sequence, f"{model_id:016x}", received, arrays, f"{falls_id:016x}", source, after
    )


def is_plain(packet: Packet) -> bool:
    """Whether a packet holds the falls branch's plain windows, and not a single window."""
    return "spans" in packet.arrays


def cases_of(packet: Packet) -> tuple[list[Span], dict[str, Array]]:
    """Return a packet's spans, and its arrays with a row for each."""
    arrays = dict(packet.arrays)
    if (times := arrays.pop("spans", None)) is None:
        return [packet.span], {name: value[np.newaxis] for name, value in arrays.items()}
    sane = times.shape[1:] == (2,) and len(times) and (np.diff(times) > 0).all()
    require(sane and {len(a) for a in arrays.values()} == {len(times)}, "its spans are impossible")
    return [Span(start, end, packet.span.resets) for start, end in times.tolist()], arrays


def windows_of(packet: Packet, front: Frontend) -> Array:
    """Return a packet's samples as (cases, channels, time), if they suit the model."""
    windows, segmenter = cases_of(packet)[1].get("samples", np.empty((1, 0))), front.segmenter
    shape = windows.shape[1:]
    shortest = segmenter.longest if segmenter.period else 2
    if not (shape[:-1] == (len(front.channels),) and shortest <= shape[1] <= segmenter.longest):
        raise HarError(f"its samples have the shape {shape}, which the model does not take")
    return windows.astype(np.float64, copy=False)


def encode_state(prediction: Prediction) -> bytes:
    """For ``activity/state``."""
    names: tuple[str, ...] = ("label", "raw_label", "confidence", "start", "end", "cadence_hz")
    names += "group", "label_confidence", "placement"
    values = {name: getattr(prediction, name) for name in names}
    values.update((f"p/{label}", share) for label, share in prediction.probabilities.items())
    level = {UNKNOWN: STALE, UNCERTAIN: WARN}.get(prediction.label, OK)
    return encode_statuses(prediction.end, [Status("activity", level, prediction.label, values)])


def decode_state(message: DiagnosticArray) -> Prediction:
    """Decode a prediction. Its label may be ``unknown``.

    Parameters
    message : DiagnosticArray. From ``activity/state``.
    """
    with _decoding("activity/state"):
        values = values_of(message.status[0])
        return Prediction(
            _finite(values["start"]),
            _finite(values["end"]),
            values["label"],
            values["raw_label"],
            _finite(values["confidence"]),
            {key[2:]: _finite(value) for key, value in values.items() if key.startswith("p/")},
            _finite(values["cadence_hz"]),
            values.get("group", UNCERTAIN),  # Bags of an earlier release lack these three.
            _finite(values.get("label_confidence", "0")),
            values.get("placement", UNCERTAIN),
        )


def encode_event(event: Event, identity: int) -> bytes:
    """For ``activity/events``."""
    values = {"id": identity, "kind": event.kind, "label": event.label, "time": event.time}
    level = ERROR if event.kind in ("fall", "still_down") else OK
    part = Status("event", level, event.kind, {**values, **event.details})
    return encode_statuses(event.time, [part])


def decode_event(message: DiagnosticArray) -> tuple[int, Event]:
    """Return an event's id, which only rises, and the event.

    Parameters
    message : DiagnosticArray. From ``activity/events``.
    """
    with _decoding("activity/events"):
        values = values_of(message.status[0])
        identity, time, kind, label = (values.pop(key) for key in ("id", "time", "kind", "label"))
        details = {key: _number_or_text(value) for key, value in values.items()}
        return int(identity), Event(_finite(time), kind, label, details)


class OpenAlarm(NamedTuple):
    """An alarm that nobody has acknowledged, and how the wearer is now.

    Parameters
    id : int. What to send on ``activity/acknowledge``.
    time : float. The sensor's time of the impact.
    occurred : float. The wall time of the impact, in Unix seconds.
    state : str. ``down``, ``up`` or ``unmonitored``.
    details : mapping. The status's other values, as text.
    """

    id: int
    time: float
    occurred: float
    state: str
    details: Mapping[str, str]


def decode_alarms(message: DiagnosticArray) -> list[OpenAlarm]:
    """Decode a wearer's open alarms, oldest first.

    Parameters
    message : DiagnosticArray. From ``activity/alarms``.
    """
    with _decoding("activity/alarms"):
        return [
            OpenAlarm(
                int(values.pop("id")),
                _finite(values.pop("time")),
                _finite(values.pop("occurred")),
                values.pop("state"),
                values,
            )
            for values in map(values_of, message.status)
        ]


def _finite(text: str) -> float:
    number = float(text)
    require(math.isfinite(number), f"{text} is no finite number")
    return number


def _number_or_text(text: str) -> float | str:
    if text in ("True", "False"):
        return text == "True"
    try:
        return int(text) if text.isdecimal() else _finite(text)
    except ValueError:
        return text


class Words(NamedTuple):
    """One channel of one window, as letters.

    Parameters
    channel : str. Its name, such as ``ax``.
    sax : str. Its shape over time.
    sfa : str. Its first harmonics.
    """

    channel: str
    sax: str
    sfa: str


def encode_words(time_s: float, words: Sequence[Words]) -> bytes:
    """For ``har/words``."""
    parts = [Status(channel, OK, sax, {"sax": sax, "sfa": sfa}) for channel, sax, sfa in words]
    return encode_statuses(time_s, parts)


def decode_words(message: DiagnosticArray) -> list[Words]:
    """Decode each channel's words.

    Parameters
    message : DiagnosticArray. From ``har/words``.
    """
    with _decoding("har/words"):
        pairs = [(part.name, values_of(part)) for part in message.status]
        return [Words(channel, values["sax"], values["sfa"]) for channel, values in pairs]


def encode_icon(time_s: float, pixels: Array) -> bytes:
    """For ``har/icon``."""
    height, width, _ = pixels.shape
    size = cdr.word(height) + cdr.word(width)
    encoding = cdr.padded(cdr.string("rgb8") + b"\0")  # and is_bigendian
    data = cdr.word(3 * width) + cdr.word(pixels.size) + pixels.tobytes()
    return cdr.header(time_s, FRAME) + size + encoding + data


def decode_icon(message: Image) -> Array:
    """Return the pixels, as bytes of shape (height, width, 3).

    Parameters
    message : Image. From ``har/icon``.
    """
    with _decoding("har/icon"):
        require(message.encoding == "rgb8", f"its encoding is {message.encoding}")
        return np.frombuffer(message.data, np.uint8).reshape(message.height, message.width, 3)


def encode_marker(text: str, alarming: bool, frame_id: str) -> Marker:
    """For ``activity/marker``. A zero stamp makes RViz use the latest transform."""
    marker = Marker(header=Header(frame_id=frame_id), ns="activity", type=Marker.TEXT_VIEW_FACING)
    marker.text, marker.frame_locked = text, True
    marker.pose.position.z, marker.scale.z = 0.5, 0.3
    colour = marker.color
    colour.r, colour.g, colour.b, colour.a = (1.0, 0.4, 0.0, 1.0) if alarming else (1.0,) * 4
    marker.lifetime.sec = 3  # So that it vanishes with its node.
    return marker


class Progress(NamedTuple):
    """How far node ``stage`` (0 to 2) has come, so that a replay can wait for it.

    ``samples`` counts the Imu messages handled, and ``packets`` is each branch's next sequence
    number. A node is ``ready`` once its inputs and outputs are connected.
    """

    stage: int
    ready: bool
    samples: int
    packets: tuple[int, ...]


def encode_progress(progress: Progress) -> UInt32MultiArray:
    """For ``har/progress``."""
    numbers = (*progress[:3], *progress.packets)
    return UInt32MultiArray(data=array.array("I", (number % 2**32 for number in numbers)))


def decode_progress(message: UInt32MultiArray) -> Progress:
    """Decode ``har/progress``."""
    with _decoding("har/progress"):
        stage, ready, samples, *packets = message.data
        require(stage < 3 and len(packets) == len(BRANCHES), "this is no har/progress message")
        return Progress(stage, bool(ready), samples, tuple(packets))
