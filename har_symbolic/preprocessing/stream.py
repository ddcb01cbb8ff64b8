"""One wearer's raw stream, cleaned once and cut for each branch."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import HarError, require
from har_symbolic.preprocessing.coverage import NO_DATA, Coverage
from har_symbolic.preprocessing.fall_spans import FallSpans
from har_symbolic.preprocessing.falls_feed import FallsFeed, Format1FallsFeed
from har_symbolic.preprocessing.faults import Fault, Tally
from har_symbolic.preprocessing.feed import Feed, Resampled
from har_symbolic.preprocessing.frontend import Frontend, Windows
from har_symbolic.preprocessing.impacts import Impacts
from har_symbolic.preprocessing.order import Orderer, Run
from har_symbolic.preprocessing.stalled_clock import StalledClock
from har_symbolic.preprocessing.values import OptionalSensor, ValueGuard
from har_symbolic.recording import ACCELEROMETER, GYROSCOPE

SILENCE_S = 1.875
"""A sensor that sends nothing for this long has stopped."""
LATE_S = 0.5
"""How long after its time a span's last sample may come, before the span is judged without it."""
_FEEDS: dict[type, type[Feed]] = {FallSpans: FallsFeed, Impacts: Format1FallsFeed}
_BLOCK = 16_384
"""Samples handled at once: enough to hide Python's overhead, and few enough to stay in cache."""
_LATEST_S = 2.0**33
"""Stamps are whole microseconds in a float64, which holds them exactly up to here."""
_RATE_STAMPS = 128


@dataclass(frozen=True)
class Timing:
    """``max_gap_s`` is the longest hole to bridge; the nominal rate replaces stalled stamps."""

    max_gap_s: float = 0.25
    nominal_rate_hz: float | None = None

    def __post_init__(self) -> None:
        require(0 < self.max_gap_s <= 10, f"max_gap_s must be in (0, 10], got {self.max_gap_s}")
        require(
            self.nominal_rate_hz is None or 0.1 <= self.nominal_rate_hz <= 10_000,
            f"nominal_rate_hz must be 0.1 to 10000, got {self.nominal_rate_hz}",
        )


class Piece(NamedTuple):
    """An unbroken run of the stream's ``channels``, and the windows that it gave each branch.

    There is no run where the windows come from the end of the one before. After a ``last`` piece
    the clock starts again.
    """

    run: Run | None
    windows: dict[str, list[Windows]]
    last: bool = False


class Stream:
    """Turns stamped samples into windows. The result does not depend on the chunking.

    The first branch is the main one: ``tally`` holds the faults of the stream and of its windows.
    """

    def __init__(
        self, fronts: Mapping[str, Frontend], channels: Sequence[str], timing: Timing | None = None
    ) -> None:
        timing = timing or Timing()
        self.channels = channels_of(fronts)
        needed = list(dict.fromkeys(name for front in fronts.values() for name in front.needed))
        _require_channels(needed, channels)
        self._columns = [channels.index(name) if name in channels else 0 for name in self.channels]
        self._absent = [at for at, name in enumerate(self.channels) if name not in channels]
        optional = [at for at, name in enumerate(self.channels) if name not in needed]
        self._optional = OptionalSensor(optional, timing.max_gap_s) if optional else None
        self.tally: Tally = Counter()
        self.feeds: dict[str, Feed] = {}
        gap_s = timing.max_gap_s
        for name, front in fronts.items():
            # A slow model's own sample period is not a hole.
            gap_s = max(gap_s, 1.25 / front.slowest_hz)
            tally = Counter() if self.feeds else self.tally
            self.feeds[name] = _FEEDS.get(type(front.segmenter), Feed)(
                front, self.channels, gap_s, tally
            )
        self.main = next(iter(self.feeds.values()))
        self.main.state.expects_gyroscope = not self._absent
        self.watchers = {key: one for key, one in self.feeds.items() if isinstance(one, FallsFeed)}
        self.notes: dict[str, str] = {}
        """Other things that the user should be told once."""
        self.lead_s = 0.0
        """The time at the start in which every sample was dropped."""
        self._first_s = self._last_s = math.nan
        self._overdue: list[tuple[float, str, Windows]] | None = None
        self._received = 0
        self._values = ValueGuard(self.channels, self.tally)
        self._clock = StalledClock(timing.nominal_rate_hz, self.main.front.rate_hz, self.tally)
        self._order = Orderer(self.main.max_gap_s * 1e6, self.tally)
        self._recent_us: Floats = np.empty(0)

    @property
    def due_s(self) -> float:
        """The stamp from which a push can give a window; before it, samples may as well wait."""
        due_us = min(feed.due_us for feed in self.feeds.values())
        return -np.inf if self._clock.stalled else due_us / 1e6

    @property
    def input_hz(self) -> float:
        """The rate of the latest samples by their stamps, or 0 while there are too few to tell."""
        steps = np.sort(np.diff(self._recent_us))
        steps = steps[steps > 0]
        if len(steps) < 5:
            return 0.0
        return 1e6 / float(steps[steps <= 5 * steps[len(steps) // 2]].mean())

    def cut(
        self, times: Floats, samples: Floats, arrivals: Floats | None = None
    ) -> Iterator[Piece]:
        """Take checked arrays of any length, with their times of arrival if live."""
        self._received += len(times)
        for first in range(0, len(times), _BLOCK):
            block = slice(first, first + _BLOCK)
            arrived = None if arrivals is None else arrivals[block]
            for run in self._clean(times[block], samples[block], arrived):
                if run.fresh and len(self._recent_us) and run.stamps_us[0] <= self._recent_us[-1]:
                    yield Piece(None, {key: feed.close() for key, feed in self.feeds.items()}, True)
                yield self._cut(run)
            if (
                self.watchers and self.trail_s > self.main.max_gap_s
            ):  # A dead sensor may go on sending.
                yield Piece(None, self._due(self.trail_s))

    def settle(self) -> dict[str, list[Windows]]:
        """Return the windows that still wait for samples, as they are. They may come again."""
        held = self._order.held(*self._clock.held())
        return {name: feed.flush() + feed.settled(held)[0] for name, feed in self.watchers.items()}

    def wait(self, silent_s: float) -> dict[str, list[Windows]]:
        """Take the time since the last sample came. Return the windows that are now overdue."""
        if silent_s < LATE_S:
            return {}
        due = self._due(self.trail_s + silent_s - LATE_S)
        # A held burst would complete a window of long ago, and stamps of our own have no holes.
        if silent_s > SILENCE_S and (
            self._clock.drop_held() or self._clock.stalled or self._order.holding
        ):
            due = {name: due[name] + rest for name, rest in self._due(math.inf).items()}
            self._order.interrupt()
            for feed in self.feeds.values():
                feed.interrupt()
        return due

    def _due(self, seconds: float) -> dict[str, list[Windows]]:
        """Return the windows that end within so long of the last good sample, each only once."""
        due = {name: feed.flush() for name, feed in self.watchers.items()}
        if self._overdue is None:
            held = self._order.held(*self._clock.held())
            newest_s = held[-1].stamps_us[-1] / 1e6 if held else self.newest_s
            self._overdue = [
                (span.end - newest_s, name, Windows([span], samples[row : row + 1]))
                for name, feed in self.watchers.items()
                for spans, samples in feed.settled(held)[0]
                for row, span in enumerate(spans)
            ]
        for _, name, batch in (one for one in self._overdue if one[0] <= seconds):
            due[name].append(batch)
        self._overdue = [one for one in self._overdue if one[0] > seconds]
        return due

    @property
    def newest_s(self) -> float:
        """The stamp of the last good sample, or of the first bad one before there is any."""
        return float(self._recent_us[-1]) / 1e6 if len(self._recent_us) else self._first_s

    @property
    def trail_s(self) -> float:
        """The time at the end in which every sample was dropped."""
        return self._dropped_s(self._last_s - self.newest_s)

    def coverage(self, silent_s: float | None = None) -> Coverage | None:
        """Account for the falls branch: to the last sample, or more cheaply while live."""
        for feed in self.watchers.values():
            ended = silent_s is None
            log = (
                feed.settled(self._order.held(*self._clock.held()))[1] if ended else copy(feed.log)
            )
            log.add(self.trail_s + (silent_s or 0.0), NO_DATA)
            return log.coverage()
        return None

    def advice(self, fault: Fault, branch: str = "") -> str:
        """Say what is wrong and what to do, with this stream's own figures."""
        feed = self.feeds[branch] if branch else self.main
        lead = "" if feed is self.main else f"{branch} may be missed: "
        return lead + fault.advice.format(
            input_hz=feed.state.slow_hz,
            rate_hz=feed.front.rate_hz,
            slowest_hz=feed.front.slowest_hz,
            max_gap_s=feed.max_gap_s,
            substitute=self._clock.substitute,
        )

    def check_rate(self) -> None:
        """Raise if the input has been too slow for the main model ever since it began."""
        if not self.main.windows and self.tally[Fault.TOO_SLOW]:
            raise HarError(self.advice(Fault.TOO_SLOW))

    def problems(self) -> dict[str, str]:
        """Return a sentence on each kind of fault so far, and on each branch that is starved."""
        found = {fault.key: self.advice(fault) for fault in Fault if self.tally[fault]}
        for name, feed in self.feeds.items():
            if feed.tally[Fault.TOO_SLOW] and not self.tally[Fault.TOO_SLOW]:
                found[name] = self.advice(Fault.TOO_SLOW, name)
        return found | self.notes

    def closing_remarks(self) -> list[str]:
        """Return what a user should know once a recording has ended."""
        remarks = list(self.problems().values())
        if not self.main.windows and not any(fault.blocks for fault in +self.tally):
            remarks.append(
                f"no labels: the {self._received} samples hold no whole window; this model needs "
                f"up to {self.main.front.window_s:.3g} s of rising stamps with no gap"
            )
        return remarks

    def _dropped_s(self, seconds: float) -> float:
        """Accept a time with no good sample if enough bad ones came; else a stamp strayed."""
        dropped = self.tally[Fault.INVALID] + self.tally[Fault.DEAD]
        return float(seconds) if 0 < seconds <= dropped * self.main.max_gap_s else 0.0

    def _clean(self, times: Floats, samples: Floats, arrivals: Floats | None) -> list[Run]:
        if self._columns != list(range(samples.shape[1])):
            samples = samples.take(self._columns, axis=1)
            samples[:, self._absent] = 0
        if self._optional:
            samples = self._optional.fill(times, samples)
        good = np.abs(times) < _LATEST_S
        if len(stamped := times if good[0] and good[-1] else times[good]):
            self._first_s = float(stamped[0]) if math.isnan(self._first_s) else self._first_s
            self._last_s = float(stamped[-1])
        if (usable := self._values.possible(samples)) is not None:
            # A row stays if some branch can use it, unless a fuller one has the same stamp.
            users = np.sum([usable[:, each.needed].all(axis=1) for each in self.feeds.values()], 0)
            outdone = np.append((times[1:] == times[:-1]) & (users[1:] > users[:-1]), False)
            self.tally[Fault.INVALID] += int((~good & usable.all(axis=1)).sum())
            samples, good = np.where(usable, samples, np.nan), good & (users > 0) & ~outdone
        elif not good.all():
            self.tally[Fault.INVALID] += int((~good).sum())
        if not good.all():
            times, samples = times[good], samples[good]
            arrivals = None if arrivals is None else arrivals[good]
        if not len(times):
            return []
        arrivals_us = None if arrivals is None else arrivals * 1e6
        stamps, samples = self._clock.push(np.rint(times * 1e6), samples, arrivals_us)
        if len(stamps) and not (alive := self._values.alive(stamps, samples)).all():
            stamps, samples = stamps[alive], samples[alive]
        if len(stamps) or self._clock.held()[0].size:
            self._overdue = None
        return self._order.push(stamps, samples)

    def _cut(self, run: Run) -> Piece:
        stamps_us, samples, fresh = run
        if not len(self._recent_us):
            self.lead_s = self._dropped_s(stamps_us[0] / 1e6 - self._first_s)
            for watcher in self.watchers.values():
                watcher.log.add(self.lead_s, NO_DATA)
        self._recent_us = np.concatenate([self._recent_us, stamps_us[-_RATE_STAMPS:]])
        self._recent_us = self._recent_us[-_RATE_STAMPS:]
        # Input so slow that every step is a gap never fills a window that could say so.
        if fresh and 0 < (input_hz := self.input_hz) < 1.1 / self.main.max_gap_s:
            self.tally[Fault.TOO_SLOW] += 1
            self.main.state.slow_hz = input_hz
        usable = ~np.isnan(samples) if math.isnan(samples.sum()) else None
        shared: Resampled = {}
        feeds = self.feeds.items()
        return Piece(
            run, {key: feed.push(stamps_us, samples, usable, shared) for key, feed in feeds}
        )


def channels_of(fronts: Mapping[str, Frontend]) -> list[str]:
    """Return every channel that some branch reads."""
    return list(dict.fromkeys(name for front in fronts.values() for name in front.channels))


def _require_channels(needed: Sequence[str], channels: Sequence[str]) -> None:
    missing = [name for name in needed if name not in channels]
    if not missing:
        return
    if set(missing) <= set(GYROSCOPE) and set(ACCELEROMETER) <= set(channels):
        raise HarError(
            "the input has no gyroscope, and this model needs one; use the model everyday-accel"
        )
    raise HarError(
        f"the model needs the channels {' '.join(needed)}, but the input has "
        f"{' '.join(channels)}; use a model that was trained on those"
    )
