"""Writing a recording as a ROS 2 bag."""

import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from har_symbolic.arrays import Floats, Ints
from har_symbolic.errors import require
from har_symbolic.io.rosbag.imu import IMU_TYPE, encode_imu
from har_symbolic.io.rosbag.labels import LABEL_TOPIC, STRING_TYPE, SUBJECT_TOPIC
from har_symbolic.io.write_csv import sample_labels
from har_symbolic.recording import ACCELEROMETER, CHANNELS, Recording

IMU_TOPIC = "/imu/data_raw"
# From version 9 on, Humble cannot parse the metadata's QoS.
_METADATA_VERSION: Final = 8
_SECOND_NS = 10**9
_BATCH = 16_384


def write_bag(chunks: Iterable[Recording], folder: Path, mcap: bool = False) -> None:
    """Create ``folder`` as a bag. Its name must be safe in a URI, as SQLite is given one."""
    plugin = StoragePlugin.MCAP if mcap else StoragePlugin.SQLITE3
    with TemporaryDirectory(prefix="har-bag-") as scratch:
        parent = Path(scratch, "parent")  # and the parents' names may be anything
        parent.symlink_to(folder.parent.resolve())
        writer = Writer(parent / folder.name, version=_METADATA_VERSION, storage_plugin=plugin)
        writer.set_custom_data("written_by", "har_symbolic")  # Jazzy expects a map here
        try:
            with writer:
                _write_messages(writer, chunks)
        except sqlite3.Error as error:
            raise OSError(0, str(error)) from error


def _write_messages(writer: Writer, chunks: Iterable[Recording]) -> None:
    types = get_typestore(Stores.ROS2_HUMBLE)
    imu = writer.add_connection(IMU_TOPIC, IMU_TYPE, typestore=types)
    links = {}
    last_sent: dict[str, tuple[str, int]] = {}
    for recorded_ns, message, texts in _entries(chunks):
        for topic, text in texts:
            if topic not in links and text:
                links[topic] = writer.add_connection(f"/{topic}", STRING_TYPE, typestore=types)
            # Repeated each second, for subscribers that join a replay late.
            state = text, recorded_ns // _SECOND_NS
            if topic in links and last_sent.get(topic) != state:
                last_sent[topic] = state
                data = types.serialize_cdr(types.types[STRING_TYPE](text), STRING_TYPE)
                writer.write(links[topic], recorded_ns, data)
        writer.write(imu, recorded_ns, message)


def _entries(
    chunks: Iterable[Recording],
) -> Iterator[tuple[int, bytes, tuple[tuple[str, str], ...]]]:
    clock = _BagClock()
    for chunk in chunks:
        present = CHANNELS if set(CHANNELS) <= set(chunk.channels) else ACCELEROMETER
        require(
            set(present) <= set(chunk.channels),
            f"an Imu message cannot hold the channels {' '.join(chunk.channels)}; convert to CSV",
        )
        columns = [chunk.channels.index(name) for name in present]
        labels = sample_labels(chunk)
        timed = np.flatnonzero(np.isfinite(chunk.times))
        for start in range(0, len(timed), _BATCH):
            rows = timed[start : start + _BATCH]
            stamps_ns, recorded_ns = clock.place(chunk.times[rows])
            messages = encode_imu(stamps_ns, chunk.samples[rows][:, columns])
            entries = zip(recorded_ns.tolist(), messages, labels[rows], strict=True)
            for time, message, label in entries:
                yield time, message, ((SUBJECT_TOPIC, chunk.subject), (LABEL_TOPIC, label))


class _BagClock:
    """Stamps keep the recording's times. The bag's own times follow them but always advance,
    since readers and players go in that order."""

    def __init__(self) -> None:
        self._shift_s: float | None = None
        self._lead_ns = 0
        self._last_ns = -1

    def place(self, times: Floats) -> tuple[Ints, Ints]:
        if self._shift_s is None:
            self._shift_s = max(0.0, -float(times.min()))
        fractions, seconds = np.modf(times + self._shift_s)
        require(
            seconds.min() >= 0 and seconds.max() < 2**31,
            f"a ROS stamp cannot hold times from {times.min():g} to {times.max():g} s; "
            "replace them with --rate",
        )
        stamps = seconds.astype(np.int64) * _SECOND_NS + np.rint(fractions * 1e9).astype(np.int64)
        recorded = []
        for stamp in stamps.tolist():
            if stamp + self._lead_ns < self._last_ns - _SECOND_NS:  # the sensor's clock restarted
                self._lead_ns = self._last_ns - stamp
            self._last_ns = max(stamp + self._lead_ns, self._last_ns + 1)
            recorded.append(self._last_ns)
        return stamps, np.array(recorded, dtype=np.int64)
