"""One ``fall`` event a fall, and what becomes of the wearer after it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from har_symbolic.activity.meanings import GAITS
from har_symbolic.activity.results import Event
from har_symbolic.preprocessing.impacts import degrees_between

FALL = "fall"
NO_FALL = "no_fall"
DIRECTIONS = {"fall_forward": "forward", "fall_backward": "backward", "fall_sideways": "sideways"}
SAME_FALL_S = 5.0
STILL_DOWN_S = 10.0

Vector = Sequence[float]
_REMEMBERED = 32
_SETTLING_S = 1.0
_STRIDING = 0.5  # m/s² of motion; the slowest walkers of SisFall give 0.6
_SAME_POSTURE_DEG = 35.0
_STANDING_DEG = 25.0


class Observation(NamedTuple):
    """How the wearer was during one window, and the meaning of its label."""

    start: float
    end: float
    gravity: Vector
    motion: float
    meaning: str


@dataclass
class _Fall:
    """A fall, with gravity as the wearer last walked, just before it, and after it."""

    time: float
    walked: Vector | None
    before: Vector
    down: Vector
    rising_since: float | None = None
    told_down: bool = False

    def proof_s(self, window: Observation) -> float | None:
        """Return how long such windows must last to show that the wearer is up, if they can."""
        tilt = _degrees(window.gravity, self.before if self.walked is None else self.walked)
        upright = tilt < _SAME_POSTURE_DEG
        left_floor = _degrees(window.gravity, self.down) >= _SAME_POSTURE_DEG
        if window.meaning in GAITS:
            # Away from the known upright this may be crawling, or a sensor put on again.
            return 5.0 if upright else 15.0 if left_floor else 30.0
        if window.meaning == "standing" and tilt < _STANDING_DEG and left_floor:
            return 8.0
        if window.meaning in ("sitting", "lying") or window.motion < _STRIDING:
            return None
        # The model has labels of its own, or does not know this wearer's gait.
        if upright:
            return 15.0
        # The posture just before a fall may be a stoop, so it cannot rule walking out.
        return 45.0 if left_floor and self.walked is None else None


@dataclass
class FallWatch:
    """Follows one wearer. Only times matter, not the order in which falls and windows come."""

    fall: _Fall | None = None
    walked: Vector | None = None
    recent: list[Observation] = field(default_factory=list)
    last_impact: float | None = None
    restarted: bool = False

    def impact(self, start: float, event: Event, before: Vector, after: Vector) -> list[Event]:
        """Take a fall that was seen from ``start`` on, with gravity before and after it."""
        time = event.time
        if self.last_impact is not None and 0 < time - self.last_impact < SAME_FALL_S:
            return []
        if self.fall is None:
            self.fall = _Fall(time, self._last_walked(start), before, after)
        elif _degrees(before, self.fall.down) < _SAME_POSTURE_DEG:
            return []
        else:
            self.fall = _Fall(time, self.fall.walked, self.fall.before, after)
        self.last_impact, self.restarted = time, False
        return [event, *(later for window in self.recent for later in self._follow(window))]

    def observe(self, window: Observation) -> list[Event]:
        """Take the next window."""
        if self.restarted and self.fall is not None and window.end < self.fall.time:
            self.fall.time = window.start  # The clock was set back.
        self.restarted = False
        if len(self.recent) == _REMEMBERED and (oldest := self.recent.pop(0)).meaning in GAITS:
            self.walked = oldest.gravity
        self.recent.append(window)
        return self._follow(window)

    def restart(self) -> None:
        """Note a gap in the stream. A wearer who was down stays down."""
        if self.recent:  # The last windows may hold the start of a fall.
            self.walked = self._last_walked(self.recent[-1].start)
        self.recent, self.restarted = [], True
        if self.fall is not None:
            self.fall.rising_since = None

    def _last_walked(self, until: float) -> Vector | None:
        """Return gravity as it was when the wearer last walked."""
        for window in reversed(self.recent):
            if window.end <= until and window.meaning in GAITS:
                return window.gravity
        return self.walked

    def _follow(self, window: Observation) -> list[Event]:
        fall = self.fall
        if fall is None or window.start < fall.time + _SETTLING_S:
            return []
        proof_s = fall.proof_s(window)
        if proof_s is None:
            fall.rising_since = None
        elif fall.rising_since is None:
            fall.rising_since = window.start
        down_s = window.end - fall.time
        if proof_s and fall.rising_since is not None and window.end - fall.rising_since >= proof_s:
            self.fall = None
            return [Event(window.end, "recovered", FALL, {"down_s": fall.rising_since - fall.time})]
        if proof_s is None and down_s >= STILL_DOWN_S and not fall.told_down:
            fall.told_down = True
            return [Event(window.end, "still_down", FALL, {"down_s": down_s})]
        return []


def _degrees(first: Vector, second: Vector) -> float:
    return float(degrees_between(np.array(first), np.array(second)))
