"""The branches of a pipeline: from one model's scored windows to labels and events."""

import math
from collections import deque
from collections.abc import Iterable
from copy import copy
from typing import ClassVar, NamedTuple

from har_symbolic.activity.events import Bouts
from har_symbolic.activity.falls import DIRECTIONS, FALL, QUIET_S, STRIDING, Observation
from har_symbolic.activity.results import UNCERTAIN, UNKNOWN, Event, Prediction
from har_symbolic.activity.state import WearerState
from har_symbolic.activity.window import ScoredWindow, StageState
from har_symbolic.model.model import Model, check_roles
from har_symbolic.preprocessing.coverage import NO_DATA, CoverageLog
from har_symbolic.recording import AUTO, PLACEMENTS

ACTIVITY, FALLS = "activity", "falls"
GRACE_S = 1.4
"""How late a label may be. Phones deliver a second of samples at a time, and a replay at
half speed is one hop late."""
_CONFIDENT_DIRECTION = 0.9  # The least share of it that a direction needs, to be named.
_SAME_PACE = 1.2  # The widest ratio between the cadences of a steady gait.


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
        results.events.extend(event for stage in self._stages for event in stage.last_events())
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
            results.events.extend(window.events)
            trace = window.symbols["trace"][window.row] if "trace" in window.symbols else None
            results.events.extend(self._bouts.push(prediction, trace))
            if "gravity" in window.symbols:
                gravity, motion = window.vector("gravity"), window.value("motion")
                meaning = self.model.meaning_of.get(label, "")
                if not meaning and window.withheld and window.group == "still":
                    meaning = "sitting"  # A posture that cannot be named is no proof of being up.
                seen = Observation(start, end, gravity, motion, meaning)
                results.events.extend(self._state.falls.observe(seen))


class Falls(Branch):
    """Takes each impact alone: a vote would erase an event of one second."""

    parameter = "falls"

    def __init__(self, model: Model, state: WearerState) -> None:
        super().__init__(model, state)
        self.log, self.alarms = CoverageLog(), 0
        """The time whose plain windows came this far, and the falls in it."""
        self._cadences: deque[float] = deque([0.0] * 3, maxlen=3)
        self._end = math.inf

    def push(self, window: ScoredWindow, results: Results) -> None:
        if window.late and not window.probabilities:
            return
        if self.model.stands_alone and not window.late:
            results.events.extend(self._state.falls.advance(*window.span[:2]))
        results.events.extend(self._judge(window) if window.probabilities else self._watch(window))

    def wait(self, silent_s: float, results: Results) -> None:
        if self.model.stands_alone and silent_s < math.inf:
            results.events.extend(self._state.falls.wait(silent_s))

    def carry_on(self, earlier: "Falls") -> None:
        """Go on with another pipeline's account."""
        self.log, self.alarms, self._end = earlier.log, earlier.alarms, earlier._end

    def summary(self, silent_s: float) -> str:
        """Say how many falls there were in how much time, up to a silence that still lasts."""
        log = copy(self.log)
        log.add(silent_s if silent_s > QUIET_S else 0.0, NO_DATA)
        return log.coverage().sentence(self.alarms)

    def _watch(self, window: ScoredWindow) -> list[Event]:
        (start, end, _), motion, paces = window.span, window.value("motion"), self._cadences
        self.log.add(round(start - self._end, 3), NO_DATA)
        lost_s = (end - start) * missing if (missing := window.value("missing")) > 0.3 else 0.0
        self.log.add(end - start - lost_s)
        self.log.add(lost_s, NO_DATA)
        self._end = end
        paces.append(window.value("cadence_hz") * (motion >= STRIDING))
        meaning = "walking" if 0 < max(paces) <= _SAME_PACE * min(paces) else ""
        seen = Observation(start, end, window.vector("gravity"), motion, meaning)
        return self._state.falls.watch(seen)

    def _judge(self, window: ScoredWindow) -> list[Event]:
        shares = fall_shares(self.model, window, self._state.placement)
        confidence, best = sum(shares.values()), max(shares, key=shares.__getitem__)
        if not confidence >= 1 - self._state.sensitivity:
            return []
        named = best in DIRECTIONS and shares[best] >= _CONFIDENT_DIRECTION * confidence
        details: dict[str, float | str] = {"confidence": confidence}
        details["direction"] = DIRECTIONS[best] if named else "unknown"
        if self.model.stands_alone:
            details["partial"] = window.value("missing") > 0
        start, end, _ = window.span
        time = start + min(max(window.value("impact_s"), 0.0), end - start)
        before, after = window.vector("before"), window.vector("after")
        watch, fall = self._state.falls, (Event(time, FALL, FALL, details), before, after)
        events = watch.late_impact(*fall) if window.late else watch.impact(start, *fall)
        self.alarms += bool(events)
        return events


def fall_shares(model: Model, window: ScoredWindow, placement: str) -> dict[str, float]:
    """Return the probability of each kind of fall, at a placement."""
    odds = window.probabilities
    if window.places is not None and placement != AUTO:
        # On a new device the head may give that placement nothing; its classes still count.
        joint = odds * (window.places[PLACEMENTS.index(placement)] + 0.02)
        odds = (joint / joint.sum()).tolist()
    pairs = zip(model.labels, odds, strict=True)
    return {label: share for label, share in pairs if label == FALL or label in DIRECTIONS}


BRANCHES: dict[str, type[Branch]] = {ACTIVITY: _Activities, FALLS: Falls}


def by_branch(model: Model, falls: Model | None = None) -> dict[str, Model]:
    """Give each branch its model, out of those that a user chose."""
    check_roles(model, falls)
    return {ACTIVITY: model, FALLS: falls} if falls else {ACTIVITY: model}
