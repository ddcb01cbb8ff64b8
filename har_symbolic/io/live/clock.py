"""Times for live samples that come with a clock of their own, a rate, or neither."""

import math

import numpy as np

from har_symbolic.arrays import Floats

_MAX_PAUSE_S = 0.5
_MAX_LEAP_S = 5.0


class Clock:
    """Puts samples on the computer's clock, keeping the board's own spacing where it has one."""

    def __init__(self) -> None:
        self._last = -math.inf
        self._arrival = -math.inf
        self.restart()

    def restart(self) -> None:
        """Reset the board's clock, but keep the last time given."""
        self._tick_s = 0.0
        self._step_s = 0.01
        self._offset: float | None = None

    def by_board(self, ticks: Floats, now: float) -> Floats | None:
        """Follow the board's ticks across resets and wraps. None if they do not advance."""
        if not self._tick_s:
            step = float(np.median(np.diff(ticks))) if len(ticks) > 1 else 0.0
            if step <= 0:
                return None
            # From 2 to 2,000 Hz, the step alone tells s, ms, µs and ns apart.
            self._tick_s = next((t for t in (1.0, 1e-3, 1e-6) if step * t < 0.5), 1e-9)
            self._step_s = step * self._tick_s
        times = ticks * self._tick_s
        for index, board in enumerate(times.tolist()):
            leap = math.inf if self._offset is None else board + self._offset - self._last
            if self._offset is None or not -_MAX_PAUSE_S < leap < now - self._arrival + _MAX_LEAP_S:
                self._offset = self._resume(len(times) - index, self._step_s, now) - board
            times[index] = self._last = board + self._offset
            self._arrival = now
        return times

    def by_rate(self, count: int, rate_hz: float, now: float) -> Floats:
        """Space samples evenly, leaving a hole where none arrived."""
        first = self._last + 1 / rate_hz
        if now - self._arrival > _MAX_PAUSE_S + count / rate_hz:
            first = self._resume(count, 1 / rate_hz, now)
        return self._noted(first + np.arange(count) / rate_hz, now)

    def by_arrival(self, count: int, now: float) -> Floats:
        """Spread samples over the time since the last ones arrived."""
        if 0 < now - self._arrival < _MAX_PAUSE_S:
            self._step_s = (now - self._arrival) / count
        return self._noted(now - self._step_s * np.arange(count)[::-1], now)

    def _resume(self, count: int, step_s: float, now: float) -> float:
        """The time of the first of ``count`` samples that arrived now, after a break."""
        age = (count - 1) * step_s
        if self._last == -math.inf:
            return now - age
        return max(now - age, self._last + max(step_s, now - self._arrival - age))

    def _noted(self, times: Floats, now: float) -> Floats:
        self._last, self._arrival = float(times[-1]), now
        return times
