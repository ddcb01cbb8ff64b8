"""A cheap guess at whether a fall may be under way. It decides when to look, never what is seen."""

import math
from collections import deque

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.preprocessing.fall_spans import FallSpans
from har_symbolic.preprocessing.holes import HOLE_US

_REMEMBERED = 4
_LONGEST_US = 2.5e6  # The mean of more could hide a turn.


class Glances:
    """Takes about a second of acceleration at a time, and asks far less than ``spans`` does."""

    def __init__(self, spans: FallSpans) -> None:
        self._spans, self._cosine = spans, math.cos(math.radians(spans.turn_deg / 2))
        self._ups: deque[list[float]] = deque(maxlen=_REMEMBERED)
        self._peaks: deque[float] = deque(maxlen=_REMEMBERED)
        self.until_us = -math.inf

    def stirred(self, stamps_us: Floats, samples: Floats) -> bool:
        """Whether these samples, or those just before, may hold a candidate."""
        before_us, self.until_us = self.until_us, float(stamps_us[-1])
        peak = math.sqrt(np.maximum.reduce(np.einsum("nc,nc->n", samples, samples)))
        steps_us = stamps_us[1:] - stamps_us[:-1]
        if np.maximum.reduce(steps_us, initial=stamps_us[0] - before_us) > HOLE_US:
            peak = max(peak, self._spans.threshold)
        total = np.add.reduce(samples).tolist()
        size = math.hypot(*total) + 1e-9
        x, y, z = up = [part / size for part in total]
        self._ups.append(up)
        self._peaks.append(peak)
        if len(self._ups) < _REMEMBERED or self.until_us - before_us > _LONGEST_US:
            return True
        highest = max(self._peaks)
        return highest >= self._spans.threshold and (
            any(x * a + y * b + z * c < self._cosine for a, b, c in self._ups)
            or highest >= max(self._spans.hard, 1.4 * min(self._peaks))
        )
