"""Acceleration on an even grid that goes on through holes. A row of zeros is a missing one.

No working sensor gives such a row. The numbers in this code are part of model format 2.
"""

import numpy as np

from har_symbolic.arrays import Floats, Ints
from har_symbolic.recording import GRAVITY

HOLE_US = 150e3  # A longer step is a hole, and a shorter one is a slow or uneven clock.
_ON_GRID_US = 1.0
_HIGH = (3 * GRAVITY) ** 2
_LEAST_SPIKE, _TIMES_USUAL = 2 * GRAVITY, 4.0
_CONTEXT = 2
_STEPS_US = (
    20e3,
    80e3,
)  # At a slow rate a whole impact may be one sample, so a spike must be higher.


class HoleResampler:
    """Each row is the mean of the signal at its time and half a period before, less spikes.

    Impacts are sharp too, so a spike must be far sharper than ``Despiker`` asks.
    """

    def __init__(self, rate_hz: float, origin_us: float) -> None:
        self.origin_us, self.period_us = origin_us, 1e6 / rate_hz
        self.rows = 0
        self._stamps: Floats = np.empty(0)
        self._samples: Floats = np.empty((0, 3))

    def push(self, stamps_us: Floats, samples: Floats, last: bool = False) -> Floats:
        """Return the rows now known. A possible spike waits for two more samples, or ``last``."""
        stamps = np.concatenate([self._stamps, stamps_us - self.origin_us])
        raw = clean = np.concatenate([self._samples, samples])
        settled = len(raw)
        high = np.flatnonzero(np.einsum("nc,nc->n", raw, raw) > _HIGH)
        if len(high):
            clean = _despiked(stamps, raw, high)
            if not last:
                settled = int(high[high >= len(raw) - _CONTEXT].min(initial=settled))
        stop = int((stamps[settled - 1] + _ON_GRID_US) / self.period_us) + 1 if settled else 0
        points = np.arange(2 * self.rows - 1, 2 * stop - 1) * (self.period_us / 2)
        self.rows = max(self.rows, stop)
        rows = np.empty((3, len(points) // 2))
        for row, axis in zip(rows, clean.T, strict=True):
            values = np.interp(points, stamps, axis)
            np.add(values[::2], values[1::2], out=row)
        rows *= 0.5
        holes = stamps[1:] - stamps[:-1] > HOLE_US
        if holes.any():
            after = np.searchsorted(stamps, points[1::2] - _ON_GRID_US)
            inside = np.append(False, holes)[after] & (stamps[after] - points[1::2] > _ON_GRID_US)
            rows[:, inside] = 0
        needed = int(np.searchsorted(stamps, (self.rows - 0.5) * self.period_us))
        keep = max(0, min(needed, settled) - 1 - _CONTEXT)
        self._stamps, self._samples = stamps[keep:].copy(), raw[keep:].copy()
        return rows.T


def _despiked(stamps_us: Floats, raw: Floats, high: Ints) -> Floats:
    """Replace each sample that is far from both neighbours, compared with the steps around it."""
    last = len(raw) - 1
    back, on = np.where(high > 0, -1, 1), np.where(high < last, 1, -1)
    places = np.clip(high + np.array([2 * back, back, 0 * on, on, 2 * on]), 0, last)
    rows, apart_us = raw[places], np.abs(stamps_us[places[[1, 3]]] - stamps_us[high]).mean(axis=0)
    least = _LEAST_SPIKE * np.clip(apart_us, *_STEPS_US) / _STEPS_US[0]
    steps = np.linalg.norm(rows[[1, 2, 0, 3, 1]] - rows[[2, 3, 1, 4, 3]], axis=2)
    spike = steps[:2].min(axis=0) > least + _TIMES_USUAL * steps[2:].max(axis=0)
    if not spike.any():
        return raw
    clean = raw.copy()
    clean[high[spike]] = (rows[1, spike] + rows[3, spike]) / 2
    return clean
