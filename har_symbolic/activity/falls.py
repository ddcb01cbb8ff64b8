"""One ``fall`` event a fall, and what becomes of the wearer after it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from har_symbolic.activity.meanings import GAITS
from har_symbolic.activity.results import Event
from har_symbolic.errors import require
from har_symbolic.preprocessing.falls_feed import CALM_S
from har_symbolic.preprocessing.impacts import degrees_between

FALL = "fall"
NO_FALL = "no_fall"
DIRECTIONS = {"fall_forward": "forward", "fall_backward": "backward", "fall_sideways": "sideways"}
SAME_FALL_S = 5.0
STILL_DOWN_S = 10.0
QUIET_S = CALM_S + 4
"""A falls branch that has had no window for this long is not watching."""
SENSITIVITY = 0.5
"""An alarm needs a probability of 1 minus the sensitivity."""

Vector = Sequence[float]
_OWN, _HINTS, _LABELS = "own", "hints", "labels"  # The sources of windows; see FallWatch.
_REMEMBERED, _SAVED = 32, 6
_STRUGGLE_S = 60.0  # Later, an impact from the landing posture may be a fall out of bed.
_SETTLING_S = 1.0
STRIDING = 0.5  # m/s² of motion; the slowest walkers of SisFall give 0.6
_SAME_POSTURE_DEG = 35.0
_STANDING_DEG = 25.0
_STEPS_S = -6.0, 60.0  # From one window to the next; anything else is a jump of the clock.


def check_sensitivity(sensitivity: float) -> None:
    """Refuse a sensitivity that is off the curve."""
    require(
        isinstance(sensitivity, Real) and 0.01 <= sensitivity <= 0.99,
        f"sensitivity must be from 0.01 to 0.99, and is {SENSITIVITY} by default; "
        f"got {sensitivity!r}",
    )


class Observation(NamedTuple):
    """How the wearer was during one window, and the meaning of its label."""

    start: float
    end: float
    gravity: Vector
    motion: float
    meaning: str


@dataclass
class _Fall:
    """A fall, with gravity as the wearer last walked, just before it, and after it.

    ``rising_since`` holds, for each source of windows, since when it has shown the wearer up.
    Where data was missing, the landing posture is not seen until the next window.
    """

    time: float
    walked: Vector | None
    before: Vector
    down: Vector
    rising_since: dict[str, float] = field(default_factory=dict)
    told_down: bool = False
    landing_seen: bool = True

    def proof_s(self, window: Observation, source: str) -> float | None:
        """Return how long such windows must last to show that the wearer is up, if they can."""
        tilt = _degrees(window.gravity, self.before if self.walked is None else self.walked)
        upright, gait = tilt < _SAME_POSTURE_DEG, window.meaning in GAITS
        left_floor = _degrees(window.gravity, self.down) >= _SAME_POSTURE_DEG
        if source == _OWN and not self.landing_seen:
            self.landing_seen = True
            if not upright:
                self.down, left_floor = window.gravity, False
        if source == _OWN and not left_floor:  # A steady rhythm alone may be a seizure.
            return 30.0 if gait and upright else None
        if source == _OWN and gait and not upright:
            return 45.0 if self.walked is None else 120.0
        plain = upright and left_floor and window.motion >= 2 * STRIDING
        if source == _HINTS and (plain or not (gait or window.meaning == "standing")):
            return None  # Our own windows show that, whichever topic is ahead.
        if gait:
            # Away from the known upright this may be crawling, or a sensor put on again.
            return 5.0 if upright else 15.0 if left_floor else 30.0
        if window.meaning == "standing" and tilt < _STANDING_DEG and left_floor:
            return 8.0
        if window.meaning in ("sitting", "lying") or window.motion < STRIDING:
            return None
        # The model has labels of its own, or does not know this wearer's gait.
        if upright:
            return 15.0
        # The posture just before a fall may be a stoop, so it cannot rule walking out.
        return 45.0 if left_floor and self.walked is None else None


@dataclass
class FallWatch:
    """Follows one wearer. Only times matter, not the order in which falls and windows come.

    A falls branch that stands ``alone`` has windows of its own, and activity labels only add ways
    to recover. One with a model of format 1 has nothing but the labels.
    """

    fall: _Fall | None = None
    walked: Vector | None = None
    recent: list[Observation] = field(default_factory=list)
    last_impact: float | None = None
    restarted: bool = False
    alone: bool = False
    until: float | None = None
    impacts: list[float] = field(default_factory=list)

    def impact(self, start: float, event: Event, before: Vector, after: Vector) -> list[Event]:
        """Take a fall that was seen from ``start`` on, with gravity before and after it."""
        time, earliest_s = event.time, -SAME_FALL_S * self.alone  # A span may be judged twice.
        since_s = math.inf if self.last_impact is None else time - self.last_impact
        if earliest_s < since_s < SAME_FALL_S:
            return []
        if self.fall is None:
            self.fall = _Fall(time, self._last_walked(start), before, after)
        elif 0 < since_s < _STRUGGLE_S and _degrees(before, self.fall.down) < _SAME_POSTURE_DEG:
            return []
        else:
            self.fall = _Fall(time, self.fall.walked, self.fall.before, after)
        self.fall.landing_seen = not event.details.get("partial")
        self.last_impact, self.restarted = time, False
        self.impacts = [*self.impacts[-_SAVED:], time]
        overtaken = () if self.alone else self.recent
        return [event, *(later for one in overtaken for later in self._follow(one, _LABELS))]

    def late_impact(self, event: Event, before: Vector, after: Vector) -> list[Event]:
        """Take a fall whose span came after later ones. The wearer is down until seen up anew."""
        if any(abs(event.time - time) < SAME_FALL_S for time in self.impacts):
            return []
        self.impacts = [*self.impacts[-_SAVED:], event.time]
        time = event.time if self.until is None else min(event.time, self.until)
        self.fall = self.fall or _Fall(time, self.walked, before, after)
        return [event]

    def assume_down(self) -> None:
        """Take it that the wearer fell, and that nothing else is known."""
        self.fall = _Fall(0.0, None, (0, 0, 1), (0, 0, 1), told_down=True, landing_seen=False)

    def advance(self, start: float, end: float) -> list[Event]:
        """Take the times of the branch's next window. Timers count the data, and not a jump."""
        step_s = 0.0 if self.until is None else start - self.until
        if not _STEPS_S[0] < step_s < _STEPS_S[1]:
            self._forget()
            self.until, self.last_impact = end, None
            if fall := self.fall:
                latest = start - STILL_DOWN_S * fall.told_down
                fall.time, fall.rising_since = min(fall.time + step_s, latest), {}
            return []
        events = self.wait(step_s)
        self.until = end if self.until is None else max(end, self.until)
        return events

    def watch(self, window: Observation) -> list[Event]:
        """Take the branch's own next window."""
        step_s = window.start - self.recent[-1].end if self.recent else 0.0
        if self.fall and abs(step_s) > 0.01:
            self.fall.rising_since.pop(_OWN, None)
        if self.last_impact is not None and step_s < window.start - window.end:
            self.last_impact += step_s  # The clock was set back, by too little to be a jump.
        self._remember(window)
        return self._follow(window, _OWN)

    def observe(self, window: Observation) -> list[Event]:
        """Take the next activity window."""
        if self.alone:
            return self._follow(window, _HINTS)
        if self.restarted and self.fall is not None and window.end < self.fall.time:
            self.fall.time = window.start  # The clock was set back.
        self.restarted = False
        self._remember(window)
        return self._follow(window, _LABELS)

    def restart(self) -> None:
        """Note a gap in the activity windows. A wearer who was down stays down."""
        if not self.alone:
            self._forget()
            self.restarted = True
        if self.fall is not None:
            self.fall.rising_since.pop(_HINTS if self.alone else _LABELS, None)

    def wait(self, silent_s: float) -> list[Event]:
        """Take a silence after the branch's last window. It is never recovery."""
        if self.fall is None or self.until is None:
            return []
        # Windows come promptly until still_down is due. Later they may be on their way.
        patience_s = QUIET_S if self.fall.rising_since else 4.0
        due = max(self.until + patience_s, self.fall.time + STILL_DOWN_S + 1e-6)
        return self._still_down(due) if self.until + silent_s >= due else []

    def reach(self, newest: float, silent_s: float) -> list[Event]:
        """Take the stamp of the last good sample, and the time since."""
        step_s = 0.0 if self.until is None else newest - self.until
        return self.wait(step_s + silent_s) if _STEPS_S[0] < step_s < _STEPS_S[1] else []

    def plain(self) -> dict[str, Any]:
        """Return what is worth keeping through a restart, for JSON."""
        recent = self.recent[-_SAVED:]
        walked = self._last_walked(recent[0].start) if recent else self.walked
        return vars(replace(self, recent=recent, walked=walked)) | {
            "fall": self.fall and vars(self.fall)
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "FallWatch":
        """Undo ``plain``."""
        fall = _Fall(**plain["fall"]) if plain["fall"] else None
        return replace(cls(**plain), fall=fall, recent=[Observation(*r) for r in plain["recent"]])

    def _remember(self, window: Observation) -> None:
        if len(self.recent) == _REMEMBERED and (oldest := self.recent.pop(0)).meaning in GAITS:
            self.walked = oldest.gravity
        self.recent.append(window)

    def _forget(self) -> None:
        if self.recent:  # The last windows may hold the start of a fall.
            self.walked = self._last_walked(self.recent[-1].start)
        self.recent = []

    def _last_walked(self, until: float) -> Vector | None:
        """Return gravity as it was when the wearer last walked."""
        for window in reversed(self.recent):
            if window.end <= until and window.meaning in GAITS:
                return window.gravity
        return self.walked

    def _follow(self, window: Observation, source: str) -> list[Event]:
        fall = self.fall
        if fall is None or window.start < fall.time + _SETTLING_S:
            return []
        proof_s = fall.proof_s(window, source)
        if proof_s is None:
            fall.rising_since.pop(source, None)
            hinted = window.end - fall.rising_since.get(_HINTS, -math.inf) <= QUIET_S
            return [] if source == _HINTS or hinted else self._still_down(window.end)
        since = fall.rising_since.setdefault(source, window.start)
        if window.end - since < proof_s:
            return []
        self.fall = None
        return [Event(window.end, "recovered", FALL, {"down_s": since - fall.time})]

    def _still_down(self, now: float) -> list[Event]:
        fall = self.fall
        if fall is None or fall.told_down or now - fall.time < STILL_DOWN_S:
            return []
        fall.told_down = True
        return [Event(now, "still_down", FALL, {"down_s": now - fall.time})]


def _degrees(first: Vector, second: Vector) -> float:
    return float(degrees_between(np.array(first), np.array(second)))
