"""The branches of a pipeline: from one model's scored windows to labels and events."""

from collections.abc import Iterable
from typing import ClassVar, NamedTuple

from har_symbolic.activity.events import Bouts
from har_symbolic.activity.falls import DIRECTIONS, FALL, Observation
from har_symbolic.activity.results import UNCERTAIN, UNKNOWN, Event, Prediction
from har_symbolic.activity.state import WearerState
from har_symbolic.activity.window import ScoredWindow, StageState
from har_symbolic.model.model import Model, check_roles
from har_symbolic.recording import AUTO

ACTIVITY, FALLS = "activity", "falls"
GRACE_S = 1.4
"""How late a label may be. Phones deliver a second of samples at a time, and a replay at
half speed is one hop late."""
_ALARM = 0.5  # The least probability of a fall that raises the alarm.
_CONFIDENT_DIRECTION = 0.9  # The least share of it that a direction needs, to be named.


class Results(NamedTuple):
    """What one step brought."""

    predictions: list[Prediction]
    events: list[Event]


class Branch:
    """One model's work for one wearer. ``parameter`` is the option that names the model."""

    parameter: ClassVar[str]

    def __init__(self, model: Model, state: WearerState) -> None:
        self.model, self._state = model, state

    def push(self, window: ScoredWindow, results: Results) -> None:
        """Take the next window, and add what it settles to ``results``."""
        raise NotImplementedError

    def close(self, results: Results) -> None:
        """End the unbroken stream."""

    def wait(self, silent_s: float, results: Results) -> None:
        """Note that no window has come for so long."""


class _Activities(Branch):
    parameter = "model"

    def __init__(self, model: Model, state: WearerState) -> None:
        super().__init__(model, state)
        self._bouts = Bouts(model.vote.length, model.vote.centred, model.meaning_of)
        self._stages: list[StageState] = []
        self._resets, self._end = 0, 0.0

    def push(self, window: ScoredWindow, results: Results) -> None:
        if window.span.resets != self._resets:
            self.close(results)
        if not self._stages:
            meanings = list(self.model.meaning_of.values())
            self._stages = [stage.start(meanings, self._state) for stage in self.model.stages]
        _, self._end, self._resets = window.span
        windows = [window]
        for stage in self._stages:
            windows = [settled for each in windows for settled in stage.push(each)]
        self._tell(windows, results)

    def close(self, results: Results) -> None:
        if not self._stages:
            return
        windows: list[ScoredWindow] = []
        for stage in self._stages:
            windows = [settled for each in windows for settled in stage.push(each)] + stage.close()
        self._stages = []
        self._tell(windows, results)
        results.events.extend(self._bouts.close())
        self._state.falls.restart()

    def wait(self, silent_s: float, results: Results) -> None:
        if self._stages and silent_s > self.model.front.period_s + GRACE_S:
            self.close(results)
            results.predictions.append(Prediction(self._end, self._end, UNKNOWN, UNKNOWN, 0.0))

    def _tell(self, windows: Iterable[ScoredWindow], results: Results) -> None:
        labels = self.model.labels
        for window in windows:
            (start, end, _), best = window.span, window.best
            label = UNCERTAIN if window.winner is None else labels[window.winner]
            prediction = Prediction(
                start,
                end,
                label,
                labels[best],
                window.probabilities[best],
                dict(zip(labels, window.probabilities, strict=True)),
                window.value("cadence_hz"),
                window.group,
                0.0 if window.winner is None else window.probabilities[window.winner],
                window.placement if self._state.placement == AUTO else self._state.placement,
            )
            results.predictions.append(prediction)
            results.events.extend(self._bouts.push(prediction))
            if "gravity" in window.symbols:
                gravity, motion = window.vector("gravity"), window.value("motion")
                meaning = self.model.meaning_of.get(label, "")
                if not meaning and window.withheld and window.group == "still":
                    meaning = "sitting"  # A posture that cannot be named is no proof of being up.
                seen = Observation(start, end, gravity, motion, meaning)
                results.events.extend(self._state.falls.observe(seen))


class _Falls(Branch):
    """Takes each impact alone: a vote would erase an event of one second."""

    parameter = "falls"

    def push(self, window: ScoredWindow, results: Results) -> None:
        pairs = zip(self.model.labels, window.probabilities, strict=True)
        shares = {label: share for label, share in pairs if label == FALL or label in DIRECTIONS}
        confidence, best = sum(shares.values()), max(shares, key=shares.__getitem__)
        if not confidence >= _ALARM:
            return
        named = best in DIRECTIONS and shares[best] >= _CONFIDENT_DIRECTION * confidence
        start, end, _ = window.span
        time = start + min(max(window.value("impact_s"), 0.0), end - start)
        direction = DIRECTIONS[best] if named else "unknown"
        fall = Event(time, FALL, FALL, {"confidence": confidence, "direction": direction})
        before, after = window.vector("before"), window.vector("after")
        results.events.extend(self._state.falls.impact(start, fall, before, after))


BRANCHES: dict[str, type[Branch]] = {ACTIVITY: _Activities, FALLS: _Falls}


def by_branch(model: Model, falls: Model | None = None) -> dict[str, Model]:
    """Give each branch its model, out of those that a user chose."""
    check_roles(model, falls)
    return {ACTIVITY: model, FALLS: falls} if falls else {ACTIVITY: model}
