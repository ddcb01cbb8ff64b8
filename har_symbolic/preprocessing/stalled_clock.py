"""Stamps that do not advance."""

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.preprocessing.faults import Fault, Tally

_TIMEOUT_US = 1.5e6
# With no rate to go by: under one default window for an unset stamp, and otherwise more than
# the largest burst that is likely to share one.
_LIMIT_AT_ZERO, _LIMIT_ELSEWHERE = 120, 260
_RATE_AFTER = 100
_MOST_REPEATS = 100  # A driver that sends one message more often than this has hung.


class StalledClock:
    """Drops exact repeats, and assigns new timestamps once the clock has clearly stopped.

    Samples that share a stamp are held until it is known whether they are a burst, which
    passes unchanged, or a stopped clock. New stamps come from the nominal rate, else from the
    times of arrival, else from the rate so far, else from ``fallback_hz``.
    """

    def __init__(self, nominal_hz: float | None, fallback_hz: float, tally: Tally) -> None:
        self._nominal_hz, self._fallback_hz, self._tally = nominal_hz, fallback_hz, tally
        self.substitute = ""
        self.stalled = False
        self._stamp, self._arrival = np.nan, 0.0
        self._row: Floats = np.empty(0)
        self._held: list[tuple[float, Floats]] = []
        self._shared = self._repeats = 0
        self._steps, self._stepped_us = 0, 0.0

    def push(
        self, stamps: Floats, samples: Floats, arrivals: Floats | None
    ) -> tuple[Floats, Floats]:
        """Take stamps and arrival times in microseconds; return the stamps and samples to use."""
        steps = stamps - np.concatenate(([self._stamp], stamps[:-1]))
        shared = np.flatnonzero(steps == 0).tolist()
        if not shared and not self._held:
            self._advance(stamps, samples, arrivals, steps, len(stamps))
            return stamps, samples
        parts: list[tuple[Floats, Floats]] = []
        done = 0
        for index in [*shared, len(stamps)]:
            if index > done:
                parts += [(np.array([self._stamp]), row[np.newaxis]) for _, row in self._held]
                parts.append((stamps[done:index], samples[done:index]))
                self._advance(stamps, samples, arrivals, steps[done:index], index)
            if index < len(stamps):
                parts += self._share(
                    samples[index], np.nan if arrivals is None else arrivals[index]
                )
            done = index + 1
        if not parts:
            return stamps[:0], samples[:0]
        return np.concatenate([part[0] for part in parts]), np.vstack([part[1] for part in parts])

    def held(self) -> tuple[Floats, Floats]:
        """Return the stamps and samples that wait for the next stamp."""
        return np.full(len(self._held), self._stamp), np.array([row for _, row in self._held])

    def drop_held(self) -> bool:
        """Forget the samples that wait for the next stamp; return whether there were any."""
        held, self._held = self._held, []
        self._shared -= len(held)
        return bool(held)

    def _advance(
        self, stamps: Floats, samples: Floats, arrivals: Floats | None, steps: Floats, stop: int
    ) -> None:
        self._stamp, self._row = stamps[stop - 1], samples[stop - 1].copy()
        self._arrival = np.nan if arrivals is None else arrivals[stop - 1]
        ordinary = (steps > 0) & (steps < _TIMEOUT_US)
        self._steps += int(ordinary.sum()) + (0 if self.stalled else self._shared)
        self._stepped_us += float(steps[ordinary].sum())
        self._held, self._shared, self._repeats, self.stalled = [], 0, 0, False

    def _share(self, row: Floats, arrival: float) -> list[tuple[Floats, Floats]]:
        if not self._held and not self.stalled and np.array_equal(row, self._row, True):
            self._repeats += 1
            self._tally[Fault.DEAD if self._repeats > _MOST_REPEATS else Fault.REPEATED] += 1
            return []
        waited_us = arrival - self._arrival
        self._held.append((waited_us, row.copy()))
        self._shared += 1
        by_arrival = not self._nominal_hz and not np.isnan(waited_us)
        rate_hz = self._nominal_hz or self._measured_hz()
        if by_arrival:
            self.stalled |= bool(waited_us > _TIMEOUT_US)
        elif rate_hz:
            self.stalled |= self._shared > rate_hz * _TIMEOUT_US / 1e6
        else:
            self.stalled |= self._shared > (_LIMIT_ELSEWHERE if self._stamp else _LIMIT_AT_ZERO)
        return [self._restamp(by_arrival, rate_hz or self._fallback_hz)] if self.stalled else []

    def _restamp(self, by_arrival: bool, rate_hz: float) -> tuple[Floats, Floats]:
        waits, rows = zip(*self._held, strict=True)
        self._held = []
        self._tally[Fault.RESTAMPED] += len(rows)
        self.substitute = "the time of arrival" if by_arrival else f"a rate of {rate_hz:.3g} Hz"
        counted = (np.arange(self._shared - len(rows), self._shared) + 1) * 1e6 / rate_hz
        return self._stamp + np.rint(waits if by_arrival else counted), np.array(rows)

    def _measured_hz(self) -> float | None:
        known = self._steps >= _RATE_AFTER and self._stepped_us > 0
        return self._steps * 1e6 / self._stepped_us if known else None
