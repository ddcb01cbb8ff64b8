"""A median filter that replaces only outliers, so it keeps tremor and ignores the mounting."""

from collections.abc import Sequence

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.preprocessing.values import columns_of
from har_symbolic.recording import ACCELEROMETER, GYROSCOPE

# These are part of model format 2, and must not be tuned.
_LEAST_SPIKES = {ACCELEROMETER: 0.5, GYROSCOPE: 0.25}  # m/s² and rad/s
_TIMES_USUAL = 3.0


class Despiker:
    """Works on one unbroken run at the sensor's own rate, where a spike is one sample wide.

    A spike lies far from both its neighbours, compared with their distance from each other and
    with the step before. It is replaced by the median of those neighbours: their midpoint.
    Only a sample that may be a spike waits for the next one.
    """

    def __init__(self, channels: Sequence[str]) -> None:
        found = [(columns_of(names, channels), least) for names, least in _LEAST_SPIKES.items()]
        self._sensors = np.zeros((len(channels), len(found)))
        for sensor, (columns, _) in enumerate(found):
            self._sensors[columns, sensor] = 1
        self._least = np.array([least for _, least in found])
        self._before: Floats | None = None
        self._held_us: Floats = np.empty(0)

    def push(self, stamps_us: Floats, samples: Floats) -> tuple[Floats, Floats]:
        """Return the samples that are settled. Without a spike they are the very same arrays."""
        before = samples[[0, 0]] if self._before is None else self._before
        rows, held = np.concatenate([before, samples]), len(self._held_us)
        steps = self._sizes(rows[1:] - rows[:-1])
        jumps = steps[1:] > self._least + _TIMES_USUAL * steps[:-1]
        if not jumps.any():
            self._before = rows[-2:]
            return stamps_us, samples
        at, sensor = np.nonzero(jumps[:-1])
        arrive, leave = steps[at + 1, sensor], steps[at + 2, sensor]
        across = self._sizes(rows[at + 3] - rows[at + 1])[np.arange(len(at)), sensor]
        spike = np.minimum(arrive, leave) > self._least[sensor] + _TIMES_USUAL * across
        waits = int(jumps[-1].any())
        self._before = rows[-2 - waits :]
        if not (held or waits or spike.any()):
            return stamps_us, samples
        settled = rows[2:].copy()
        pair, column = np.nonzero(self._sensors.T[sensor] * spike[:, np.newaxis])
        settled[at[pair], column] = (rows[at[pair] + 1, column] + rows[at[pair] + 3, column]) / 2
        stamps_us, stop = np.concatenate([self._held_us, stamps_us]), len(settled) - waits
        self._held_us = stamps_us[stop:]
        return stamps_us[:stop], settled[:stop]

    def _sizes(self, vectors: Floats) -> Floats:
        return np.sqrt((vectors * vectors) @ self._sensors)
