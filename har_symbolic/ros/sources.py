"""What the sensor node reads: a recording on its own schedule, or a live sensor."""

from collections.abc import Callable, Iterator

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.io.rosbag.imu import encode_imu
from har_symbolic.preprocessing.values import columns_of
from har_symbolic.recording import ACCELEROMETER, GYROSCOPE, Recording

_LONGEST_WAIT_S = 5.0
_USUAL_STEP_S = 0.02


def imu_messages(recording: Recording, rows: slice, frame_id: str) -> list[bytes]:
    """Serialise samples, stamped with their own times. A row with no time cannot be sent."""
    channels = recording.channels
    columns = columns_of(ACCELEROMETER, channels) + columns_of(GYROSCOPE, channels)
    times, samples = recording.times[rows], recording.samples[rows].take(columns, axis=1)
    timed = np.abs(times) < 2.0**31
    # Whole microseconds, as the stream cleaner rounds them, so that both see the same stamps.
    stamps_ns = np.rint(times[timed] * 1e6).astype(np.int64) * 1000
    return encode_imu(stamps_ns, samples[timed], frame_id)


class Replay:
    """Hands out a recording's samples as they fall due, reading it a chunk at a time."""

    def __init__(
        self,
        open_chunks: Callable[[], Iterator[Recording]],
        loop: bool,
        warn: Callable[[str], None],
    ) -> None:
        self._open, self._loop, self._warn = open_chunks, loop, warn
        self._chunks = open_chunks()
        self._first_pass = True
        self._due: Floats = np.zeros(1)
        self._last_time = np.nan
        self._at = 0
        self.finished = False
        self._advance()
        require(not self.finished, "the recording holds no samples; check it with inspect")
        self.channels = self._chunk.channels
        require(
            columns_of(ACCELEROMETER, self.channels),
            f"an Imu message needs ax, ay and az, but the recording has {' '.join(self.channels)}; "
            "use classify for such data",
        )

    def take(self, position_s: float, most: int, frame_id: str) -> list[bytes]:
        """Return up to ``most`` messages that are due ``position_s`` into the replay."""
        stop = min(int(np.searchsorted(self._due, position_s, side="right")), self._at + most)
        if self.finished or stop <= self._at:
            return []
        messages = imu_messages(self._chunk, slice(self._at, stop), frame_id)
        self._at = stop
        if stop == len(self._due):
            self._advance()
        return messages

    def _advance(self) -> None:
        chunk = self._next_chunk()
        if chunk is None and self._loop and self._at:
            self._chunks, self._first_pass = self._open(), False
            chunk = self._next_chunk()
        if chunk is None:
            self.finished = True
            return
        steps = np.diff(chunk.times, prepend=self._last_time)
        moving = (steps > 0).mean() > 0.01
        # Bad stamps are passed on for the next node to deal with, but must not stall the replay.
        waits = np.where(
            steps >= 0 if moving else False, np.minimum(steps, _LONGEST_WAIT_S), _USUAL_STEP_S
        )
        self._chunk, self._at, self._last_time = chunk, 0, chunk.times[-1]
        self._due = self._due[-1] + np.cumsum(waits)

    def _next_chunk(self) -> Recording | None:
        for chunk in self._chunks:
            for warning in chunk.warnings if self._first_pass else ():
                self._warn(warning)
            if len(chunk.times):
                return chunk
        return None
