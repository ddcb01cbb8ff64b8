"""Movement cycles, found online: strides, strokes, turns of a pedal."""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.stage import Segment, Segmenter

MAX_CYCLE = 10_000
_MIN_CORRELATION = 0.3  # the correlation with the next cycle that counts as a rhythm
_NEAR_BEST = 0.95  # a period repeats at its multiples; the first one this near the best wins
_PHASE_PENALTY = 0.5  # the penalty, in standard deviations, for a peak half a period out of phase


@dataclass(frozen=True, eq=False)
class Cycles(Segmenter):
    """Cuts the stream, with no gaps, into cycles whose period is ``shortest`` to ``limit`` samples.

    A cycle is cut once ``limit`` samples have followed its start (twice that for the first),
    from those samples and the ``limit`` before them. Only the first three channels are looked at.
    Where nothing repeats, pieces of the middle length are cut, so that labels keep coming.
    """

    kind = "cycles"
    shortest: int
    limit: int

    def check(self) -> None:
        require(
            4 <= self.shortest < self.limit <= MAX_CYCLE,
            f"cycles must last 4 to {MAX_CYCLE} samples, got {self.shortest} to {self.limit}; "
            "change window_s or rate_hz",
        )

    @property
    def longest(self) -> int:
        return self.limit

    def start(self) -> "_CycleCutter":
        return _CycleCutter(self.shortest, self.limit)


class _CycleCutter:
    def __init__(self, shortest: int, limit: int) -> None:
        self._shortest, self._limit = shortest, limit
        self._held: Floats = np.empty((0, 0))
        self._first = 0  # the stream's index of the first held sample
        self._start = 0  # and of the next cycle

    @property
    def wanted(self) -> int:
        return 2 * self._limit - len(self._held)

    def push(self, samples: Floats) -> list[Segment]:
        held = np.vstack([self._held, samples]) if self._held.size else samples.copy()
        segments = []
        while len(held) >= 2 * self._limit:
            at = self._start - self._first
            length = self._length(np.ascontiguousarray(held[: 2 * self._limit, :3]), at)
            segments.append(Segment(self._start, held[at : at + length].T))
            self._start += length
            passed = max(0, at + length - self._limit)
            held = held[passed:]
            self._first += passed
        self._held = held.copy()
        return segments

    def _length(self, block: Floats, at: int) -> int:
        period = find_period(block, self._shortest, self._limit)
        if period is None:
            return (self._shortest + self._limit) // 2
        # The two steps of a stride are alike, so one stride's highest peak may be either. Their
        # mean over several strides is steadier, and keeps cycles starting on the same foot.
        phases = (np.arange(len(block)) - at) % period
        magnitude = _smoothed(np.linalg.norm(block, axis=1), self._shortest // 9)
        profile = np.bincount(phases, magnitude) / np.bincount(phases)
        lengths = np.arange(period // 2, min(period + period // 2, self._limit) + 1)
        phase_error = np.abs(lengths - period) / (period / 2)
        heights = profile[lengths % period] - _PHASE_PENALTY * profile.std() * phase_error
        return int(lengths[np.lexsort((phase_error, -heights))[0]])


def find_period(block: Floats, shortest: int, limit: int) -> int | None:
    """Return the lag at which (time, channels) best correlates with itself, if it does at all."""
    centred = block - block.mean(axis=0)
    power = (np.abs(np.fft.rfft(centred, 2 * len(block), axis=0)) ** 2).sum(axis=1)
    energy = np.cumsum((centred * centred).sum(axis=1))
    lags = np.arange(shortest - 1, limit + 2)
    overlaps = energy[-1 - lags] * (energy[-1] - energy[lags - 1])
    correlation = np.fft.irfft(power)[lags] / np.sqrt(overlaps + 1e-12)
    inner = correlation[1:-1]
    peaks = np.where((inner >= correlation[:-2]) & (inner >= correlation[2:]), inner, 0)
    if peaks.max() < _MIN_CORRELATION:
        return None
    return shortest + int(np.argmax(peaks >= _NEAR_BEST * peaks.max()))


def _smoothed(values: Floats, reach: int) -> Floats:
    padded = np.pad(values, reach, mode="symmetric")
    return np.convolve(padded, np.full(2 * reach + 1, 1 / (2 * reach + 1)), mode="valid")
