"""Single samples that cannot be real."""

from collections.abc import Sequence

import numpy as np

from har_symbolic.arrays import Bools, Floats
from har_symbolic.preprocessing.faults import Fault, Tally
from har_symbolic.recording import ACCELEROMETER, GRAVITY, GYROSCOPE

# Past the widest ranges of wearable chips: 32 g and 4,000 deg/s.
_LIMITS = dict.fromkeys(ACCELEROMETER, 40 * GRAVITY) | dict.fromkeys(GYROSCOPE, 75.0)
_OTHER_LIMIT = 1e12
_FROZEN_US = 1e6
_FROZEN_ROWS = 10  # So that a chance repeat beside a stray stamp does not count as frozen.


def columns_of(names: Sequence[str], channels: Sequence[str]) -> list[int]:
    """Return where each of ``names`` stands in ``channels``, or nothing if one is missing."""
    return [channels.index(name) for name in names] if set(names) <= set(channels) else []


class OptionalSensor:
    """Fills the rows in which a sensor is absent: with its last reading, and later with zeros."""

    def __init__(self, columns: list[int], max_gap_s: float) -> None:
        self._columns, self._max_gap_s = columns, max_gap_s
        self._last: Floats = np.zeros(1 + len(columns))  # its time and values

    def fill(self, times: Floats, samples: Floats) -> Floats:
        """Return the samples, copied if they had to change."""
        readings = samples[:, self._columns]
        absent = np.isnan(readings).all(axis=1)
        if not absent.any():
            self._last = np.append(times[-1], readings[-1])
            return samples
        rows = np.vstack([self._last, np.column_stack([times, readings])])
        rows = rows[np.maximum.accumulate(np.where(absent, 0, np.arange(1, len(rows))))]
        with np.errstate(invalid="ignore"):
            stale = absent & ~(np.abs(times - rows[:, 0]) <= self._max_gap_s)
        self._last, samples = rows[-1].copy(), samples.copy()
        samples[:, self._columns] = np.where(stale[:, np.newaxis], 0.0, rows[:, 1:])
        return samples


class ValueGuard:
    """Picks out the samples that a working sensor could have given."""

    def __init__(self, channels: Sequence[str], tally: Tally) -> None:
        self._limits = np.array([_LIMITS.get(name, _OTHER_LIMIT) for name in channels])
        self._accelerometer = columns_of(ACCELEROMETER, channels)
        self._gyroscope = columns_of(GYROSCOPE, channels)
        self._tally = tally
        self._last = np.full(3, np.nan)
        self._changed_us, self._repeats = 0.0, 0
        self._excess = 0

    def possible(self, samples: Floats) -> Bools | None:
        """Mark the values that are finite and within range. None means all."""
        within: Bools = np.abs(samples) <= self._limits
        if within.all():
            self._excess = 0
            return None
        bad = ~within.all(axis=1)
        self._tally[Fault.INVALID] += int(bad.sum())
        self._explain(samples[bad], within[bad])
        return within

    def alive(self, stamps_us: Floats, samples: Floats) -> Bools:
        """Mark the rows whose acceleration is not zero and has changed within the last second."""
        if not self._accelerometer:
            return np.ones(len(samples), dtype=bool)
        axes = [samples[:, column] for column in self._accelerometer]
        same, zero = np.ones((2, len(samples)), dtype=bool)
        for axis, last in zip(axes, self._last, strict=True):
            same &= axis == np.concatenate(([last], axis[:-1]))
            zero &= axis == 0
        self._last = samples[-1, self._accelerometer]
        dead: Bools = zero
        if same.any():
            rows = np.arange(len(same))
            latest = np.maximum.accumulate(np.where(same, -1 - self._repeats, rows))
            changed_us = np.where(latest < 0, self._changed_us, stamps_us[np.maximum(latest, 0)])
            repeats = rows - latest
            dead |= (np.abs(stamps_us - changed_us) > _FROZEN_US) & (repeats >= _FROZEN_ROWS)
            self._changed_us, self._repeats = changed_us[-1], int(repeats[-1])
        else:
            self._changed_us, self._repeats = stamps_us[-1], 0
        if dead.any():
            # One row of zeros is a glitch; it takes a second one to mean a dead sensor.
            self._tally[Fault.DEAD if same[dead].any() else Fault.INVALID] += int(dead.sum())
        return ~dead

    def _explain(self, rows: Floats, within: Bools) -> None:
        """Name the likely cause once there are too many bad values for a glitch."""
        self._excess += len(rows)
        if self._excess < 10:
            return
        for columns, fault, largest in (
            (self._accelerometer, Fault.WRONG_SCALE, 2.0**24),
            (self._gyroscope, Fault.IN_DEGREES, 4000.0),
        ):
            plausible = (np.abs(rows[:, columns]) <= largest).all(axis=1)
            if 2 * (plausible & ~within[:, columns].all(axis=1)).sum() > len(rows):
                self._tally[fault] += 1
                return
        absent = self._gyroscope and np.isnan(rows[:, self._gyroscope]).all()
        if absent and within[:, self._accelerometer].all():
            self._tally[Fault.NO_GYROSCOPE] += 1
