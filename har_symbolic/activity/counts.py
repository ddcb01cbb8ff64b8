"""Counts one bout's steps or repetitions, from the traces that travel beside the symbols."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from har_symbolic.activity.rhythm import NO_BEATS, TRACE_HZ, Beats
from har_symbolic.arrays import Array, Floats

Finder = Callable[[Floats], Beats]
KEPT_S = 120.0
"""How much of the trace is remembered."""
_EDGE_S = 2.0  # So near a bout, a beat counts even without a clear rhythm: first and last steps.
_BREAK = 1.7  # The pause, in periods, that ends a run.
_LARGEST = 1000.0  # m/s²; no sensor gives more, so only a damaged message does


class Counter:
    """One unbroken stream's recent trace, and how far its beats have been counted."""

    def __init__(self) -> None:
        self._windows: deque[tuple[float, float, Array]] = deque(maxlen=2048)
        self._counted = -math.inf

    def add(self, start: float, end: float, trace: Array) -> None:
        """Take a window's trace, and keep the part that is new."""
        windows, step = self._windows, (end - start) / len(trace)
        known_s = max(0.0, windows[-1][1] - start) if windows else 0.0
        if 0 < step < math.inf and known_s < end - start - 0.6 * step:
            seen = round(known_s / step)
            windows.append((start + seen * step, end, trace[seen:].copy()))
            while windows[0][1] < end - KEPT_S:
                windows.popleft()

    def take(self, find: Finder, since: float, start: float, end: float, onward: bool) -> int:
        """Count the beats from ``start`` to ``end`` that are not counted yet.

        The trace is read from ``since``. The vote dates a bout only roughly, so beats in an
        unbroken run with these count too: the earlier ones, and the later ones if ``onward``.
        """
        times, periods_s, _ = beats = self._beats(find, since)
        first, last = _run(beats, start, end)
        last = last if onward else min(last, int(np.searchsorted(times, end)))
        count = int((times[first:last] > self._counted).sum())
        if count:
            self._counted = times[last - 1] + periods_s[last - 1] / 2
        return count

    def lasts_until(self, find: Finder, since: float, time: float) -> float:
        """Return the end of the run of beats that goes on at ``time``, or else ``time``."""
        times, periods_s, _ = beats = self._beats(find, since)
        first, last = _run(beats, time - 3.0, time)
        return max(time, float(times[last - 1] + periods_s[last - 1] / 2)) if last > first else time

    def _beats(self, find: Finder, since: float) -> Beats:
        windows = [window for window in self._windows if window[1] > since]
        if not windows:
            return NO_BEATS
        times = np.concatenate(
            [a + (np.arange(len(part)) + 0.5) * (b - a) / len(part) for a, b, part in windows]
        )
        rows = np.nan_to_num(np.concatenate([part for _, _, part in windows]))
        grid = np.arange(max(times[0], times[-1] - KEPT_S), times[-1], 1 / TRACE_HZ)
        if len(grid) < TRACE_HZ:
            return NO_BEATS
        columns = rows.clip(-_LARGEST, _LARGEST).T
        beats = find(np.column_stack([np.interp(grid, times, column) for column in columns]))
        return beats._replace(times=beats.times + grid[0])


def _run(beats: Beats, start: float, end: float) -> tuple[int, int]:
    """Return the range of the beats between two times, widened while the rhythm is unbroken."""
    times, periods_s, clear = beats
    inside = np.flatnonzero((times + periods_s / 2 > start) & (times - periods_s / 2 < end))
    if not len(inside):
        return 0, 0
    first, last = int(inside[0]), int(inside[-1]) + 1
    usable = clear | ((times > start - _EDGE_S) & (times < end + _EDGE_S))
    joined = np.diff(times) < _BREAK * periods_s[1:]
    while first and joined[first - 1] and usable[first - 1]:
        first -= 1
    while last < len(times) and joined[last - 1] and usable[last]:
        last += 1
    return first, last
