"""One wearer's raw stream, cleaned once and cut for each model that listens to it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import HarError, require
from har_symbolic.preprocessing.faults import Fault, Tally
from har_symbolic.preprocessing.frontend import SLOWEST_SHARE, Frontend, FrontendState, Windows
from har_symbolic.preprocessing.order import Orderer, Run
from har_symbolic.preprocessing.resample import Resampler
from har_symbolic.preprocessing.stalled_clock import StalledClock
from har_symbolic.preprocessing.values import ValueGuard, columns_of
from har_symbolic.recording import ACCELEROMETER, GYROSCOPE

_BLOCK = 16_384
"""Samples handled at once: enough to hide Python's overhead, and few enough to stay in cache."""
LATEST_S = 2.0**33
"""Stamps are whole microseconds in a float64, which holds them exactly up to here."""
_RATE_STAMPS = 128


@dataclass(frozen=True)
class Timing:
    """``max_gap_s`` is the longest hole to bridge; the nominal rate stands in for stuck stamps."""

    max_gap_s: float = 0.25
    nominal_rate_hz: float | None = None

    def __post_init__(self) -> None:
        require(0 < self.max_gap_s <= 10, f"max_gap_s must be in (0, 10], got {self.max_gap_s}")
        require(
            self.nominal_rate_hz is None or 0.1 <= self.nominal_rate_hz <= 10_000,
            f"nominal_rate_hz must be 0.1 to 10000, got {self.nominal_rate_hz}",
        )


class Stream:
    """Turns stamped samples into windows. The result does not depend on the chunking.

    The first frontend is the main one: ``tally`` holds the faults of the stream and of its windows.
    """

    def __init__(
        self, fronts: Sequence[Frontend], channels: Sequence[str], timing: Timing | None = None
    ) -> None:
        timing = timing or Timing()
        used = list(dict.fromkeys(name for front in fronts for name in front.channels))
        self._columns = _select(used, channels)
        self._fronts = fronts
        self._front_columns = [columns_of(front.channels, used) for front in fronts]
        self._rate_hz = fronts[0].rate_hz
        # A slow model's own sample period is not a hole.
        self._max_gap_s = max(timing.max_gap_s, 1.25 / (SLOWEST_SHARE * self._rate_hz))
        self.tallies: list[Tally] = [Counter() for _ in fronts]
        self.tally = self.tallies[0]
        self.received = 0
        self.windows = 0
        self._values = ValueGuard(used, self.tally)
        self._clock = StalledClock(timing.nominal_rate_hz, self._rate_hz, self.tally)
        self._order = Orderer(self._max_gap_s * 1e6, self.tally)
        self._resamplers: dict[float, Resampler] = {}
        self._states = [FrontendState(*pair) for pair in zip(fronts, self.tallies, strict=True)]
        self._recent_us: Floats = np.empty(0)

    @property
    def due_s(self) -> float:
        """The stamp from which a push can give a window; before it, samples may as well wait."""
        if not self._resamplers or self._clock.stuck:
            return -np.inf
        pairs = zip(self._fronts, self._states, strict=True)
        return min(self._resamplers[f.rate_hz].due_us(state.wanted) for f, state in pairs) / 1e6

    @property
    def input_hz(self) -> float:
        """The rate of the latest samples by their stamps, or 0 while there are too few to tell."""
        steps = np.sort(np.diff(self._recent_us))
        steps = steps[steps > 0]
        if len(steps) < 5:
            return 0.0
        return 1e6 / float(steps[steps <= 5 * steps[len(steps) // 2]].mean())

    def push(
        self, times: Floats, samples: Floats, arrivals: Floats | None = None
    ) -> list[list[list[Windows]]]:
        """Take checked arrays, with their times of arrival if live.

        Returns the new windows by unbroken piece of the stream, and within that by frontend.
        """
        self.received += len(times)
        pieces = []
        for first in range(0, len(times), _BLOCK):
            block = slice(first, first + _BLOCK)
            arrived = None if arrivals is None else arrivals[block]
            pieces += [self._cut(run) for run in self._clean(times[block], samples[block], arrived)]
        self.windows += sum(len(batch.spans) for piece in pieces for batch in piece[0])
        return pieces

    def note_silence(self) -> None:
        """Note that live input has stopped, where later stamps would show it too late or never.

        A held burst would complete a window of long ago, and stamps of our own have no holes.
        """
        if self._clock.drop_held() or self._clock.stuck or self._order.holding:
            self._order.interrupt()

    def advice(self, fault: Fault, branch: int = 0) -> str:
        """Say what is wrong and what to do, with this stream's own figures."""
        rate_hz = self._fronts[branch].rate_hz
        return fault.advice.format(
            input_hz=self._states[branch].slow_hz,
            rate_hz=rate_hz,
            slowest_hz=SLOWEST_SHARE * rate_hz,
            max_gap_s=self._max_gap_s,
            substitute=self._clock.substitute,
        )

    def check_rate(self) -> None:
        """Raise if the input has been too slow for the main model ever since it began."""
        if not self.windows and self.tally[Fault.TOO_SLOW]:
            raise HarError(self.advice(Fault.TOO_SLOW))

    def problems(self) -> dict[str, str]:
        """Return a sentence on each kind of fault met so far."""
        found = {fault.key: self.advice(fault) for fault in Fault if self.tally[fault]}
        if not self.tally[Fault.TOO_SLOW] and self.tallies[-1][Fault.TOO_SLOW]:
            found["falls"] = f"falls are not detected: {self.advice(Fault.TOO_SLOW, -1)}"
        return found

    def closing_remarks(self) -> list[str]:
        """Return what a user should know once a recording has ended."""
        remarks = list(self.problems().values())
        if not self.windows and not any(fault.blocks for fault in +self.tally):
            needed_s = self._fronts[0].segmenter.longest / self._rate_hz
            remarks.append(
                f"no labels: the {self.received} samples hold no whole window; this model needs "
                f"up to {needed_s:.3g} s of rising stamps with no gap"
            )
        return remarks

    def _clean(self, times: Floats, samples: Floats, arrivals: Floats | None) -> list[Run]:
        if self._columns != list(range(samples.shape[1])):
            samples = samples.take(self._columns, axis=1)
        timed = np.abs(times) < LATEST_S
        good = self._values.possible(samples)
        if not timed.all():
            self.tally[Fault.INVALID] += int((good & ~timed).sum())
            good &= timed
        if not good.all():
            times, samples = times[good], samples[good]
            arrivals = None if arrivals is None else arrivals[good]
        if not len(times):
            return []
        arrivals_us = None if arrivals is None else arrivals * 1e6
        stamps, samples = self._clock.push(np.rint(times * 1e6), samples, arrivals_us)
        if not len(stamps):
            return []
        alive = self._values.alive(stamps, samples)
        if not alive.all():
            stamps, samples = stamps[alive], samples[alive]
        return self._order.push(stamps, samples)

    def _cut(self, run: Run) -> list[list[Windows]]:
        self._recent_us = np.concatenate([self._recent_us, run.stamps_us[-_RATE_STAMPS:]])
        self._recent_us = self._recent_us[-_RATE_STAMPS:]
        if run.fresh:
            origin_us = float(run.stamps_us[0])
            self._resamplers = {f.rate_hz: Resampler(f.rate_hz, origin_us) for f in self._fronts}
            for state in self._states:
                state.restart(origin_us)
            # Input so slow that every step is a gap never fills a window that could say so.
            if 0 < (input_hz := self.input_hz) < 1.1 / self._max_gap_s:
                self.tally[Fault.TOO_SLOW] += 1
                self._states[0].slow_hz = input_hz
        even = {
            rate_hz: resampler.push(run.stamps_us, run.samples)
            for rate_hz, resampler in self._resamplers.items()
        }
        branches = zip(self._fronts, self._states, self._front_columns, strict=True)
        return [
            list(state.push(even[front.rate_hz].take(columns, axis=1), run.stamps_us))
            for front, state, columns in branches
        ]


def _select(needed: Sequence[str], channels: Sequence[str]) -> list[int]:
    missing = [name for name in needed if name not in channels]
    if not missing:
        return columns_of(needed, channels)
    if set(missing) <= set(GYROSCOPE) and set(ACCELEROMETER) <= set(channels):
        raise HarError(
            "the input has no gyroscope, and this model needs one; use the model everyday-accel"
        )
    raise HarError(
        f"the model needs the channels {' '.join(needed)}, but the input has "
        f"{' '.join(channels)}; use a model that was trained on those"
    )
