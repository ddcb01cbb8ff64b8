"""What the falls branch looks at: a span around each candidate, and plain windows in between.

The numbers in this code are part of model format 2. To tune one, make it a field.
"""

import math
from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Bools, Floats, Ints
from har_symbolic.errors import require
from har_symbolic.recording import GRAVITY
from har_symbolic.stage import Segment, Segmenter

RATE_HZ = 50.0
PEAK = 100
"""The impact's place in a span, which holds 2 s on either side."""
SPAN = 2 * PEAK
PLAIN = 100
"""The length of a plain window, which shows the posture and that the branch is watching."""
_APART = 40  # A lesser peak 0.8 s before the impact gives way to it.
_LONGEST_HOLE = 125
_NEAR = np.arange(-_APART, _APART + 1)
_FIRST, _LAST = slice(SPAN // 8), slice(-SPAN // 4, None)


@dataclass(frozen=True, eq=False)
class FallSpans(Segmenter):
    """Cuts acceleration at 50 Hz in which missing rows are zeros.

    A candidate is a peak of ``threshold`` (m/s²) that is the highest within 0.8 s, or the middle
    of a hole of up to 2.5 s. It is kept if the tilt changes by ``turn_deg`` across its span, or if
    the peak reaches ``hard`` and stands out from what follows. That excludes most footsteps.
    """

    kind = "fall-spans"
    since = 2
    threshold: float = 1.4 * GRAVITY
    turn_deg: float = 20.0
    hard: float = 2.2 * GRAVITY

    def check(self) -> None:
        require(
            0 < self.threshold <= self.hard < 1000 and 0 <= self.turn_deg < 180,
            "fall spans need 0 < threshold <= hard < 1000 m/s², and a turn of 0 to 180 degrees",
        )

    @property
    def longest(self) -> int:
        return SPAN

    def start(self) -> "FallCutter":
        return FallCutter(self)


class FallCutter:
    """Time before the first row counts as missing. Push ``PEAK`` rows of zeros to end."""

    def __init__(self, spans: FallSpans) -> None:
        self._spans = spans
        self._held: Floats = np.zeros((3, PEAK))
        self._first, self._plain = -PEAK, 0
        self.wanted = PLAIN

    def push(self, samples: Floats) -> list[Segment]:
        """Return the candidates' spans, and then the plain windows."""
        require(samples.shape[1] == 3, "falls are found in ax ay az; give those three channels")
        held, first = np.concatenate([self._held, samples.T], axis=1), self._first
        length = held.shape[1]
        power = np.einsum("cn,cn->n", held, held)
        centres, segments = self._centres(power), []
        ready = centres[centres <= length - PEAK] if len(centres) else centres
        if len(ready):
            rows = ready[:, np.newaxis] + np.arange(-PEAK, PEAK)
            spans = held[:, rows].transpose(1, 0, 2)
            kept = self._kept(spans, power[rows])
            segments = list(map(Segment, (first + ready[kept] - PEAK).tolist(), spans[kept]))
        starts = range(self._plain - first, length - PLAIN + 1, PLAIN)
        segments += [Segment(first + at, held[:, at : at + PLAIN]) for at in starts]
        self._plain += PLAIN * len(starts)
        self.wanted = self._plain - first + PLAIN - length
        if len(ready) < len(centres):
            self.wanted = min(self.wanted, int(centres[len(ready)]) + PEAK - length)
        surplus = max(0, length - SPAN + 1)
        self._held, self._first = held[:, surplus:].copy(), first + surplus
        return segments

    def _centres(self, power: Floats) -> Ints:
        """Return the candidates that have ``PEAK`` rows before them, in order."""
        centres = PEAK + np.flatnonzero(power[PEAK:] >= self._spans.threshold**2)
        if len(centres):
            padded = np.append(power, np.zeros(_APART))
            tops = (power[centres] > power[centres - 1]) & (power[centres] >= padded[centres + 1])
            centres = centres[tops]
            centres = centres[padded[centres[:, np.newaxis] + _NEAR].argmax(axis=1) == _APART]
        if power.all():
            return centres
        edges = 1 + np.flatnonzero(np.diff(power > 0))[int(power[0] == 0) :]
        starts, ends = edges[: len(edges) // 2 * 2].reshape(-1, 2).T
        middles = (starts + ends)[ends - starts <= _LONGEST_HOLE] // 2
        return np.union1d(centres, middles[middles >= PEAK])

    def _kept(self, spans: Floats, power: Floats) -> Bools:
        sums = np.array([np.add.reduce(spans[:, :, end], axis=2) for end in (_FIRST, _LAST)])
        counts = np.array([np.add.reduce(power[:, end] > 0, axis=1) for end in (_FIRST, _LAST)])
        sizes = np.sqrt(np.add.reduce(sums * sums, axis=2))
        # An end with no gravity, or far too much, has been filtered or has another unit.
        sound = ((sizes >= 0.4 * GRAVITY * counts) & (sizes <= 3 * GRAVITY * counts)).all(axis=0)
        cosine = math.cos(math.radians(self._spans.turn_deg))
        turned = np.add.reduce(sums[0] * sums[1], axis=1) <= cosine * sizes[0] * sizes[1]
        peak, later = np.sqrt(power[:, PEAK]), np.sqrt(power[:, _LAST].max(axis=1))
        hard = (peak >= self._spans.hard) & (peak - GRAVITY > 2.5 * (later - GRAVITY))
        return np.asarray(sound & counts.any(axis=0) & (turned | hard))
