"""From a label a window to ``started`` and ``ended`` events."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

from har_symbolic.activity.counts import KEPT_S, Counter, Finder
from har_symbolic.activity.meanings import GAITS, GROUPS, STILL
from har_symbolic.activity.motion import STEPS_HZ
from har_symbolic.activity.results import UNCERTAIN, UNKNOWN, Event, Prediction
from har_symbolic.activity.rhythm import find_repetitions, find_steps
from har_symbolic.arrays import Array

BRIDGED_UNCERTAIN_S = 4.0
"""The longest ``uncertain`` stretch that is credited to the activities around it."""
_CONTEXT_S = 15.0  # How much of the trace a count looks at, beside its own part.
_BRIEF_S = 10.0  # A shorter bout may be the next one's beginning, under a wrong label.
_LONGEST_RUN_S = 30.0  # How long a rhythm keeps an activity going, with no label and no gait.


@dataclass
class _Bout:
    """The activity that has started and not ended.

    ``beats`` were counted before ``tallied``, and the next count reads the trace from ``since``.
    """

    label: str
    meaning: str
    start: float
    tallied: float
    since: float
    beats: int = 0
    windows: int = 0
    rhythmic: int = 0
    cadence_sum: float = 0.0

    @property
    def finder(self) -> Finder | None:
        if self.meaning in STILL:
            return None
        return find_steps if self.meaning in GAITS else find_repetitions

    def add(self, cadence_hz: float) -> None:
        self.windows += 1
        if 0 < cadence_hz <= STEPS_HZ[-1]:
            self.rhythmic += 1
            self.cadence_sum += cadence_hz

    def ended(self, time: float) -> Event:
        details: dict[str, float | str] = {"duration_s": time - self.start}
        if 2 * self.rhythmic > self.windows and self.meaning not in STILL:
            details["cadence_hz"] = self.cadence_sum / self.rhythmic
        if self.beats and self.meaning in GAITS:
            details.update(steps=self.beats, cycles=self.beats // 2)
        elif self.beats:
            details["cycles"] = self.beats
        return Event(time, "ended", self.label, details)


class Bouts:
    """Follows one wearer's predictions, and says when each activity starts and ends.

    A short ``uncertain`` stretch is shared between its neighbours. A long one ends the activity
    where it began, and its time belongs to no activity, unless the activity's rhythm goes on.
    """

    def __init__(self, vote_length: int, centred: bool, meaning_of: Mapping[str, str]) -> None:
        self._meaning_of = meaning_of
        self._voters: deque[Prediction] = deque(maxlen=1 if centred else vote_length)
        self._middle = 0.0
        self._bout: _Bout | None = None
        self._uncertain_since: float | None = None
        self._counter, self._settled, self._named = Counter(), -math.inf, 0.0

    def push(self, prediction: Prediction, trace: Array | None = None) -> list[Event]:
        """Take the next prediction, and its window's trace; return the events that it settles."""
        edge = self._advance(prediction)
        if trace is not None:
            self._counter.add(prediction.start, prediction.end, trace)
        if self._bout and edge - self._bout.tallied > KEPT_S - 3 * _CONTEXT_S:
            self._tally(self._bout, edge - _CONTEXT_S, onward=False)
        if prediction.group in map(GROUPS.get, GAITS):
            self._named = edge
        if prediction.label in (UNCERTAIN, UNKNOWN):
            return self._uncertain(edge)
        events = []
        if self._bout is None or self._bout.label != prediction.label:
            if self._bout is not None and self._uncertain_since is not None:
                edge = (self._uncertain_since + edge) / 2
            meaning = self._meaning_of[prediction.label]
            events = self._end(edge, onward=meaning not in GAITS)
            events.append(Event(edge, "started", prediction.label))
            # Repetitions have one period, which an earlier activity would blur.
            since = max(edge - 3 * _CONTEXT_S, -math.inf if meaning in GAITS else self._settled)
            self._bout = _Bout(prediction.label, meaning, edge, edge, since)
        self._uncertain_since, self._named = None, edge
        if prediction.raw_label == prediction.label:
            self._bout.add(prediction.cadence_hz)
        return events

    def close(self) -> list[Event]:
        """End the activity, at a gap or the end of the data. Pushing may then begin again."""
        if not self._voters:
            return []
        last = self._voters[-1].end
        self._voters.clear()
        events = self._end(last if self._uncertain_since is None else self._uncertain_since)
        self._counter, self._settled = Counter(), -math.inf
        return events

    def _advance(self, prediction: Prediction) -> float:
        """Return where the time begins that this label speaks for.

        A vote speaks for the middle of its windows, not for their end: that undoes its delay.
        """
        previous = self._middle if self._voters else None
        self._voters.append(prediction)
        self._middle = (self._voters[0].start + prediction.end) / 2
        return prediction.start if previous is None else (previous + self._middle) / 2

    def _uncertain(self, edge: float) -> list[Event]:
        if self._uncertain_since is None:
            self._uncertain_since = edge
        if edge - self._uncertain_since < BRIDGED_UNCERTAIN_S:
            return []
        if self._bout and (find := self._bout.finder) and edge - self._named < _LONGEST_RUN_S:
            until = self._counter.lasts_until(find, edge - _CONTEXT_S, self._uncertain_since)
            if edge - until < BRIDGED_UNCERTAIN_S / 2:
                self._uncertain_since = min(until, edge)
                return []
        return self._end(self._uncertain_since)

    def _tally(self, bout: _Bout, until: float, onward: bool) -> None:
        if find := bout.finder:
            since = min(bout.since - 2.0, until - _CONTEXT_S)
            bout.beats += self._counter.take(find, since, bout.tallied, until, onward)
        bout.tallied, bout.since = until, until - _CONTEXT_S

    def _end(self, time: float, onward: bool = True) -> list[Event]:
        bout, self._bout, self._uncertain_since = self._bout, None, None
        if bout is None:
            return []
        self._tally(bout, time, onward)
        if time - bout.start > _BRIEF_S:
            self._settled = time
        return [bout.ended(time)]
