"""Imu messages that wait, since many at once cost little more than one."""

import math

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.io.rosbag.imu import decode_imu
from har_symbolic.ros.stage_node import TICK_S

_MOST_BUFFERED = 128


class ImuBuffer:
    """Holds undecoded messages until the stamp that completes a window comes."""

    def __init__(self) -> None:
        self.raw: list[bytes] = []
        self.arrivals: list[float] = []
        self.due_s = self.newest_s = -math.inf

    def add(self, raw: bytes, stamp: float, now: float) -> bool:
        """Keep a message, and say whether the buffer should be emptied now."""
        self.raw.append(raw)
        self.arrivals.append(now)
        if self.newest_s <= stamp < self.due_s:
            return len(self.raw) >= _MOST_BUFFERED
        if self.newest_s < self.due_s <= stamp:
            return True
        # After a reset, or while samples are dropped, the stamps do not say what is due.
        return now - self.arrivals[0] > TICK_S or len(self.raw) >= _MOST_BUFFERED

    def is_stalled(self, now: float) -> bool:
        """Whether messages wait, and no more come."""
        return bool(self.raw) and now - self.arrivals[-1] > TICK_S

    def take(self) -> tuple[Floats, Floats, Floats]:
        """Decode and forget the messages. A broken one has no time."""
        raw, arrivals, self.raw, self.arrivals = self.raw, self.arrivals, [], []
        times, samples, whole = decode_imu(raw)
        times[~whole] = np.nan
        self.newest_s = float(times[-1])
        return times, samples, np.array(arrivals)
