"""Cuts a span around each peak of acceleration: the candidates for a fall."""

import math
from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats
from har_symbolic.errors import require
from har_symbolic.recording import GRAVITY
from har_symbolic.stage import Cutter, Segment, Segmenter

_LONGEST = 10_000


def postures(spans: Floats) -> tuple[Floats, Floats]:
    """Return the direction of gravity as (..., 3, time) spans begin, and as they end."""
    first, last = _ends(spans)
    return direction(first.sum(axis=-1)), direction(last.sum(axis=-1))


def _ends(spans: Floats) -> tuple[Floats, Floats]:
    length = spans.shape[-1]
    return spans[..., : max(1, length // 8)], spans[..., -max(1, length // 4) :]


def direction(vectors: Array) -> Floats:
    """Scale (..., 3) vectors to length 1; a null vector stays null."""
    return vectors / np.maximum(np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True)), 1e-9)


def degrees_between(first: Floats, second: Floats) -> Array:
    """Return the angles between (..., 3) vectors; 90 where one is null."""
    cosine = (direction(first) * direction(second)).sum(axis=-1)
    return np.degrees(np.arccos(np.clip(cosine, -1.0, 1.0)))


def _tilt_change_deg(span: Floats) -> float:
    """Return the change of tilt, or 0 where gravity was removed from the data."""
    # Most footsteps come here, and for three numbers floats cost far less than arrays.
    first, last = (
        [x / end.shape[1] for x in np.add.reduce(end, 1).tolist()] for end in _ends(span)
    )
    if math.hypot(*last) <= GRAVITY / 2:
        return 0.0
    sizes = max(math.hypot(*first) * math.hypot(*last), 1e-9)
    cosine = sum(x * y for x, y in zip(first, last, strict=True)) / sizes
    return math.degrees(math.acos(max(-1.0, min(1.0, cosine))))


@dataclass(frozen=True, eq=False)
class Impacts(Segmenter):
    """Spans of ``before`` samples, a peak, and the rest of ``after`` samples.

    A peak is a magnitude of the first three channels that reaches ``threshold`` (m/s²) and is
    the highest within ``apart`` samples on either side; of equals, the first counts. A span is
    kept if the tilt changes by ``turn_deg`` or more across it, which excludes most footsteps.
    """

    kind = "impacts"
    before: int
    after: int
    apart: int
    threshold: float
    turn_deg: float = 0.0

    def check(self) -> None:
        counts = (self.before, self.after, self.apart)
        require(
            all(isinstance(count, int) for count in counts)
            and 0 < self.apart < min(self.before, self.after)
            and self.longest <= _LONGEST,
            f"impacts need whole numbers with 0 < apart < before, after and at most {_LONGEST} "
            f"samples in all; got before, after, apart = {counts}",
        )
        require(
            isinstance(self.threshold, int | float) and 0 < self.threshold < 1000,
            f"an impact's threshold must be between 0 and 1000 m/s²; got {self.threshold!r}",
        )
        require(
            isinstance(self.turn_deg, int | float) and 0 <= self.turn_deg < 180,
            f"an impact's turn_deg must be from 0 to 180 degrees; got {self.turn_deg!r}",
        )

    @property
    def longest(self) -> int:
        return self.before + self.after

    def start(self) -> Cutter:
        return _ImpactCutter(self)


class _ImpactCutter:
    def __init__(self, impacts: Impacts) -> None:
        self._impacts = impacts
        self._held: Floats | None = None
        self._dropped = 0
        self.wanted = impacts.longest

    def push(self, samples: Floats) -> list[Segment]:
        before, after, longest = self._impacts.before, self._impacts.after, self._impacts.longest
        require(samples.shape[1] >= 3, "impacts are found in ax ay az; give all three channels")
        held = samples if self._held is None else np.concatenate([self._held, samples])
        segments = []
        # A peak that is yet to come needs this many samples, so waiting for them adds no delay.
        self.wanted = max(after, longest - len(held))
        for peak in self._peaks(held):
            if peak + after > len(held):
                self.wanted = peak + after - len(held)
                break
            span = held[peak - before : peak + after].T
            if not self._impacts.turn_deg or _tilt_change_deg(span[:3]) >= self._impacts.turn_deg:
                segments.append(Segment(self._dropped + peak - before, span.copy()))
        surplus = max(0, len(held) - longest + 1)
        self._held = held[surplus:].copy()
        self._dropped += surplus
        return segments

    def _peaks(self, held: Floats) -> list[int]:
        before, apart = self._impacts.before, self._impacts.apart
        x, y, z = held[:, 0], held[:, 1], held[:, 2]
        power = x * x + y * y + z * z
        high = before + np.flatnonzero(power[before:] >= self._impacts.threshold**2)
        if not len(high):
            return []
        following = power[np.minimum(high + 1, len(power) - 1)]
        tops = high[(power[high] > power[high - 1]) & (power[high] >= following)]
        return [
            top for top in tops.tolist() if power[top - apart : top + apart + 1].argmax() == apart
        ]
