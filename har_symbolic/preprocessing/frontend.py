"""One model's way from an evenly sampled stream to its windows."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from har_symbolic.arrays import Bools, Floats
from har_symbolic.errors import require
from har_symbolic.preprocessing.faults import Fault, Tally
from har_symbolic.preprocessing.filters import Filters
from har_symbolic.preprocessing.physics import CHECKS, failed_checks
from har_symbolic.recording import CHANNELS, GYROSCOPE, as_channels
from har_symbolic.stage import Segment, Segmenter, Stage

SLOWEST_SHARE = 0.4
"""The slowest input that a model takes, as a share of its own rate."""


@dataclass(frozen=True, eq=False)
class Frontend(Stage):
    """A model's rate, channels, filters and segmenter, and the checks its windows must pass.

    ``despike`` replaces one-sample spikes first. ``min_rate_hz`` is the slowest input, if that is
    not ``SLOWEST_SHARE`` of the rate. With ``optional_gyroscope``, zeros stand for a missing one.
    """

    kind = "frontend"
    rate_hz: float
    channels: tuple[str, ...]
    filters: Filters
    segmenter: Segmenter
    checks: tuple[str, ...] = CHECKS
    despike: bool = field(default=False, metadata={"since": 2})
    min_rate_hz: float | None = field(default=None, metadata={"since": 2})
    optional_gyroscope: bool = field(default=False, metadata={"since": 2})

    def check(self) -> None:
        require(0.1 <= self.rate_hz <= 2000, f"rate_hz must be 0.1 to 2000, got {self.rate_hz}")
        require(len(as_channels(self.channels)) <= 256, "a model takes at most 256 channels")
        require(
            self.filters.lowpass_hz < self.rate_hz / 2,
            f"lowpass_hz must be under half of {self.rate_hz:g} Hz, got {self.filters.lowpass_hz}",
        )
        require(set(self.checks) <= set(CHECKS), f"checks must be among {', '.join(CHECKS)}")
        require(
            self.rate_hz / 20 <= self.slowest_hz <= self.rate_hz,
            f"min_rate_hz must be {self.rate_hz / 20:g} to {self.rate_hz:g}, got {self.slowest_hz}",
        )
        require(
            self.channels == CHANNELS or not self.optional_gyroscope,
            f"an optional gyroscope needs the channels {' '.join(CHANNELS)}",
        )

    @property
    def slowest_hz(self) -> float:
        """The slowest input that the model takes."""
        return SLOWEST_SHARE * self.rate_hz if self.min_rate_hz is None else self.min_rate_hz

    @property
    def needed(self) -> tuple[str, ...]:
        """The channels without which there is no window."""
        return tuple(c for c in self.channels if not (self.optional_gyroscope and c in GYROSCOPE))

    @property
    def window_s(self) -> float:
        """The length of the longest window."""
        return self.segmenter.longest / self.rate_hz

    @property
    def period_s(self) -> float:
        """The longest wait from one window to the next, while the wearer gives any."""
        return (self.segmenter.period or self.segmenter.longest) / self.rate_hz


class Span(NamedTuple):
    """Where a window lies, in seconds, and how many breaks in the stream came before it."""

    start: float
    end: float
    resets: int


class Windows(NamedTuple):
    """Consecutive windows of one length: ``samples`` is (len(spans), channels, time)."""

    spans: list[Span]
    samples: Floats


class FrontendState:
    """Filters and cuts one wearer's stream, and holds back windows that cannot be trusted."""

    def __init__(self, front: Frontend, tally: Tally) -> None:
        self._front, self._tally = front, tally
        self._resets, self._used = 0, False
        self.expects_gyroscope = True
        self.slow_hz = 0.0
        """The rate of the input when it was last too slow."""
        self.restart(0.0)

    @property
    def wanted(self) -> int:
        """How many more samples the next window takes."""
        return max(1, self._cutter.wanted)

    def restart(self, origin_us: float) -> None:
        """Begin again after a break, with the first sample at ``origin_us``."""
        self._filters = self._front.filters.start(self._front.rate_hz)
        self._cutter = self._front.segmenter.start()
        self._origin_us = origin_us
        self._inputs_us: Floats = np.empty(0)
        self._resets += self._used
        self._used = False

    def push(self, samples: Floats, inputs_us: Floats) -> Iterator[Windows]:
        """Take resampled (n, channels) samples, and the stamps that they were made from."""
        self._inputs_us = np.concatenate([self._inputs_us, inputs_us - self._origin_us])
        segments = self._cutter.push(self._filters.push(samples)) if len(samples) else []
        for _, alike in groupby(segments, key=lambda segment: segment.samples.shape[1]):
            windows = self._trusted(list(alike))
            if windows.spans:
                yield windows
        # A segmenter may hand over a segment some time after its end.
        memory_us = 1e6 * (3 * self._front.window_s + 5)
        stale = np.searchsorted(self._inputs_us, self._inputs_us[-1] - memory_us)
        self._inputs_us = self._inputs_us[stale:]

    def _trusted(self, segments: list[Segment]) -> Windows:
        front = self._front
        samples = np.stack([segment.samples for segment in segments])
        length = samples.shape[2]
        firsts = np.array([segment.start for segment in segments])
        edges_us = np.rint(
            np.array([firsts, firsts + length - 1, firsts + length]) * 1e6 / front.rate_hz
        )
        found = failed_checks(samples, front.channels, front.rate_hz)
        if front.optional_gyroscope:
            # After the low-pass, a constant signal may still differ in its last bits.
            frozen = found.pop(Fault.NO_GYROSCOPE) | (np.ptp(samples[:, 3:], axis=2) < 1e-6).all(1)
            samples[frozen, 3:] = 0
            found[Fault.IN_DEGREES] &= ~frozen
            self._tally[Fault.WITHOUT_GYROSCOPE] += int(frozen.sum()) * self.expects_gyroscope
        failed = {Fault.TOO_SLOW: self._too_slow(edges_us[0], edges_us[1], length)}
        failed |= {fault: marks for fault, marks in found.items() if fault.key in front.checks}
        marks = np.array(list(failed.values()))
        bad = np.asarray(marks.any(axis=0))
        starts, _, ends = ((edges_us + self._origin_us) / 1e6).tolist()
        spans = []
        for index, is_bad in enumerate(bad.tolist()):
            if is_bad:
                self._tally[list(failed)[marks[:, index].argmax()]] += 1
                self._resets += self._used
            else:
                spans.append(Span(starts[index], ends[index], self._resets))
            self._used = not is_bad
        return Windows(spans, samples[~bad] if bad.any() else samples)

    def _too_slow(self, firsts_us: Floats, lasts_us: Floats, length: int) -> Bools:
        lows = np.searchsorted(self._inputs_us, firsts_us)
        highs = np.searchsorted(self._inputs_us, lasts_us, side="right")
        share = self._front.slowest_hz / self._front.rate_hz
        slow: Bools = highs - lows + 2 < 0.98 * share * length  # Jitter moves the edges.
        if slow.any():
            inside = self._inputs_us[max(0, lows[slow][-1] - 1) : highs[slow][-1] + 1]
            self.slow_hz = 1e6 * (len(inside) - 1) / max(float(np.ptp(inside)), 1.0)
        return slow
