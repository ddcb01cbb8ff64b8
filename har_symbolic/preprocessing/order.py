"""Stamps that are late, that jump, or that come in bursts."""

from collections import deque
from copy import deepcopy
from dataclasses import dataclass, field
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.preprocessing.faults import Fault, Tally

_SHORTEST_PAUSE_US = 30e3
_LONGEST_BURST_US = 2e6
_MOST_LATE_US = 250e3
_MOST_HELD = 4096


class Run(NamedTuple):
    """Samples with rising stamps and no gap. ``fresh`` means that they follow a break."""

    stamps_us: Floats
    samples: Floats
    fresh: bool


@dataclass
class _Group:
    """Samples after a pause or a jump, held until the next stamps show what they are."""

    pause_us: float
    stamps: list[float] = field(default_factory=list)
    rows: list[Floats] = field(default_factory=list)


class Orderer:
    """Makes unbroken runs out of any stamps. The result does not depend on the chunking.

    Steady samples pass in slices. After a pause or a jump they are taken one at a time, until it
    is clear whether that was a stray stamp, a burst, or a real hole.
    """

    def __init__(self, max_gap_us: float, tally: Tally) -> None:
        self._max_gap, self._tally = max_gap_us, tally
        self._last = -np.inf
        self._step = 0.0
        self._burst_steps: deque[float] = deque(maxlen=5)
        self._group: _Group | None = None
        self._parts: list[Run] = []

    def push(self, stamps: Floats, samples: Floats) -> list[Run]:
        """Take stamps in microseconds and their samples; return what is settled."""
        steps = stamps[1:] - stamps[:-1]
        odd = np.flatnonzero((steps[1:] <= 0) | self._is_pause(steps[1:], steps[:-1])) + 2
        index = taken = 0
        while index < len(stamps):
            if taken < 2:
                # Two plain samples in a row bring the state in line with `odd`.
                taken = taken + 1 if self._take(stamps[index], samples[index]) else 0
                index += 1
                continue
            following = odd[np.searchsorted(odd, index) :]
            stop = int(following[0]) if len(following) else len(stamps)
            if stop > index:
                self._parts.append(Run(stamps[index:stop], samples[index:stop], False))
                self._last, self._step = stamps[stop - 1], steps[stop - 2]
            index, taken = stop, 0
        parts, self._parts = self._parts, []
        return _joined(parts)

    @property
    def holding(self) -> bool:
        """Whether a burst waits for the next stamp."""
        return self._group is not None and len(self._group.stamps) > 1

    def held(self, stamps: Floats, samples: Floats) -> list[Run]:
        """Return what still waits, were the stream to end with these samples. Nothing changes."""
        if not (self.holding or len(stamps)):
            return []
        twin = deepcopy(self)
        runs, group = twin.push(stamps, samples), twin._group
        if group and twin.holding and group.pause_us > 0:  # Judge it as if one more pause came.
            pause_us = min(group.pause_us, _LONGEST_BURST_US)
            twin._joins(group, group.stamps[-1] + pause_us, group.rows[-1])
        return runs + _joined(twin._parts)

    def interrupt(self) -> None:
        """Drop what is held, and make the next sample begin a new run."""
        self._last, self._group = -np.inf, None

    def _is_pause(self, step: Any, before: Any) -> Any:
        return (step > self._max_gap) | ((step > _SHORTEST_PAUSE_US) & (step > 3 * before))

    def _take(self, stamp: float, row: Floats) -> bool:
        """Handle one sample; return whether it passed as it was."""
        if self._group is not None and self._joins(self._group, stamp, row):
            return False
        step = stamp - self._last
        if -_MOST_LATE_US <= step <= 0:
            self._tally[Fault.LATE if step else Fault.REPEATED] += 1
            if not step:
                self._step = 0.0  # It may be a burst that slipped by: hold the next one.
        elif step < 0 or self._is_pause(step, self._step):
            self._group = _Group(step, [stamp], [row.copy()])
        else:
            self._emit(stamp, row)
            return True
        return False

    def _joins(self, group: _Group, stamp: float, row: Floats) -> bool:
        """Add the sample to the held group, or else settle the group."""
        step, span = stamp - group.stamps[-1], group.stamps[-1] - group.stamps[0]
        period = group.pause_us if 0 < group.pause_us <= _LONGEST_BURST_US else _LONGEST_BURST_US
        paused = step > max(_SHORTEST_PAUSE_US, 2 * span)
        if step >= 0 and not paused and span + step <= min(period / 2, _MOST_LATE_US / 2):
            group.stamps.append(stamp)
            group.rows.append(row.copy())
            if len(group.rows) >= _MOST_HELD:
                self._release(group, group.stamps)
            return True
        if len(group.stamps) == 1 and self._strays(group.stamps[0], stamp):
            self._tally[Fault.STRAY] += 1
            self._group = None
        elif paused and len(group.stamps) > 1 and span < min(period, step) / 3:
            self._spread(group, step)
        else:
            self._release(group, group.stamps)
        return False

    def _strays(self, held: float, stamp: float) -> bool:
        """Whether ``stamp`` carries on from before ``held``, as if that had never come."""
        return 0 < stamp - self._last <= self._max_gap and not self._last < held < stamp

    def _spread(self, group: _Group, next_pause_us: float) -> None:
        """Stamp a burst over the time before it arrived, which is when it was measured."""
        count, end = len(group.stamps), group.stamps[-1]
        known = 0 < group.pause_us <= _LONGEST_BURST_US
        step = (end - self._last if known else next_pause_us + end - group.stamps[0]) / count
        self._burst_steps.append(step)
        usual = median_low(self._burst_steps)
        if step > 1.75 * usual:
            step = usual  # A burst was lost: leave its hole, and do not stretch time.
        if step > self._max_gap:
            self._release(group, group.stamps)
            return
        if count > 2:
            self._tally[Fault.SPREAD] += count
        self._release(group, np.rint(end - step * np.arange(count)[::-1]).tolist())
        self._step = 0.0  # So that the next burst is held too, however short its pause.

    def _release(self, group: _Group, stamps: list[float]) -> None:
        self._group = None
        for index, (stamp, row) in enumerate(zip(stamps, group.rows, strict=True)):
            if index and stamp <= self._last:
                self._tally[Fault.REPEATED] += 1
            else:
                self._emit(stamp, row)

    def _emit(self, stamp: float, row: Floats) -> None:
        step = stamp - self._last
        fresh = not 0 < step <= self._max_gap
        self._parts.append(Run(np.array([stamp]), row[np.newaxis], fresh))
        self._last, self._step = stamp, 0.0 if fresh else step


def _joined(parts: list[Run]) -> list[Run]:
    starts = [index for index, part in enumerate(parts) if part.fresh or not index]
    return [
        Run(
            np.concatenate([part.stamps_us for part in parts[start:stop]]),
            np.concatenate([part.samples for part in parts[start:stop]]),
            parts[start].fresh,
        )
        for start, stop in zip(starts, [*starts[1:], len(parts)], strict=False)
    ]
