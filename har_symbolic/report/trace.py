"""A signal of any length in bounded memory, on a clock that only moves forward."""

from collections.abc import Sequence

import numpy as np

from har_symbolic.preprocessing.frontend import Frontend
from har_symbolic.preprocessing.order import Run
from har_symbolic.preprocessing.values import columns_of
from har_symbolic.recording import ACCELEROMETER

_BINS = 2048
_WILDEST = 1e15


class Trace:
    """The lowest and highest value in each of ``_BINS`` slices, which widen as time passes.

    Where the clock starts again, the trace carries on: a stamp plus ``offset_s`` is the time
    since the first sample.
    """

    def __init__(self, channels: Sequence[str], front: Frontend) -> None:
        self._axes = columns_of(ACCELEROMETER, channels)
        self.name = "|a| (m/s²)" if self._axes else channels[0]
        self.slice_s = 1.25 / front.slowest_hz
        self.low, self.high = np.full(_BINS, np.nan), np.full(_BINS, np.nan)
        self.offset_s = self.duration_s = 0.0
        self._period_s, self._last_s = 1 / front.rate_hz, np.inf

    def push(self, run: Run) -> None:
        """Take the next samples of the cleaned stream."""
        rows = np.where(np.abs(run.samples) < _WILDEST, run.samples, np.nan)
        values = np.linalg.norm(rows[:, self._axes], axis=1) if self._axes else rows[:, 0]
        stamps = run.stamps_us / 1e6
        if stamps[0] <= self._last_s:
            self.offset_s = self.duration_s - float(stamps[0])
        self._last_s = float(stamps[-1])
        self.duration_s = self._last_s + self.offset_s + self._period_s
        while self.duration_s >= _BINS * self.slice_s:
            empty = np.full(_BINS // 2, np.nan)
            self.low = np.append(np.fmin(self.low[::2], self.low[1::2]), empty)
            self.high = np.append(np.fmax(self.high[::2], self.high[1::2]), empty)
            self.slice_s *= 2
        bins = ((stamps + self.offset_s) / self.slice_s).astype(np.int64)
        firsts = np.flatnonzero(np.diff(bins, prepend=-1))
        at = bins[firsts]
        self.low[at] = np.fmin(self.low[at], np.fmin.reduceat(values, firsts))
        self.high[at] = np.fmax(self.high[at], np.fmax.reduceat(values, firsts))
