"""From a label a window to ``started`` and ``ended`` events."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

from har_symbolic.activity.meanings import STILL
from har_symbolic.activity.motion import STEPS_HZ
from har_symbolic.activity.results import UNCERTAIN, UNKNOWN, Event, Prediction

BRIDGED_UNCERTAIN_S = 4.0
"""The longest ``uncertain`` stretch that is credited to the activities around it."""


@dataclass
class _Bout:
    """The activity that has started and not ended. A rhythm while ``still`` is not of steps."""

    label: str
    still: bool
    start: float
    windows: int = 0
    rhythmic: int = 0
    cadence_sum: float = 0.0

    def add(self, cadence_hz: float) -> None:
        self.windows += 1
        if 0 < cadence_hz <= STEPS_HZ[-1]:
            self.rhythmic += 1
            self.cadence_sum += cadence_hz

    def ended(self, time: float) -> Event:
        duration_s = time - self.start
        details: dict[str, float | str] = {"duration_s": duration_s}
        if 2 * self.rhythmic > self.windows and not self.still:
            cadence_hz = self.cadence_sum / self.rhythmic
            steps = round(cadence_hz * duration_s)
            details.update(cadence_hz=cadence_hz, steps=steps, cycles=steps // 2)
        return Event(time, "ended", self.label, details)


class Bouts:
    """Follows one wearer's predictions, and says when each activity starts and ends.

    A short ``uncertain`` stretch is shared between its neighbours. A long one ends the activity
    where it began, and its time belongs to no activity.
    """

    def __init__(self, vote_length: int, centred: bool, meaning_of: Mapping[str, str]) -> None:
        self._meaning_of = meaning_of
        self._voters: deque[Prediction] = deque(maxlen=1 if centred else vote_length)
        self._middle = 0.0
        self._bout: _Bout | None = None
        self._uncertain_since: float | None = None

    def push(self, prediction: Prediction) -> list[Event]:
        """Take the next prediction; return the events that it settles."""
        edge = self._advance(prediction)
        if prediction.label in (UNCERTAIN, UNKNOWN):
            return self._uncertain(edge)
        events = []
        if self._bout is None or self._bout.label != prediction.label:
            if self._bout is not None and self._uncertain_since is not None:
                edge = (self._uncertain_since + edge) / 2
            events = [*self._end(edge), Event(edge, "started", prediction.label)]
            self._bout = _Bout(prediction.label, self._meaning_of[prediction.label] in STILL, edge)
        self._uncertain_since = None
        if prediction.raw_label == prediction.label:
            self._bout.add(prediction.cadence_hz)
        return events

    def close(self) -> list[Event]:
        """End the activity, at a gap or the end of the data. Pushing may then begin again."""
        if not self._voters:
            return []
        last = self._voters[-1].end
        self._voters.clear()
        return self._end(last if self._uncertain_since is None else self._uncertain_since)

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
        if edge - self._uncertain_since >= BRIDGED_UNCERTAIN_S:
            return self._end(self._uncertain_since)
        return []

    def _end(self, time: float) -> list[Event]:
        bout, self._bout, self._uncertain_since = self._bout, None, None
        return [] if bout is None else [bout.ended(time)]
