"""From judged impacts to one ``fall`` event a fall, and what becomes of the wearer after it."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from har_symbolic.activity.results import UNKNOWN, Event
from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.preprocessing.impacts import degrees_between
from har_symbolic.stage import Symbols

FALL = "fall"
NO_FALL = "no_fall"
DIRECTIONS = {"fall_forward": "forward", "fall_backward": "backward", "fall_sideways": "sideways"}
ALARM = 0.5
"""The least probability of a fall that raises the alarm."""
CONFIDENT_DIRECTION = 0.9
"""The least share of that probability that one direction needs in order to be named."""
SAME_FALL_S = 5.0
STILL_DOWN_S = 10.0

_GAITS = frozenset({"walking", "upstairs", "downstairs", "jogging"})
_NOT_ON_FOOT = frozenset({"sitting", "lying", UNKNOWN})
_SETTLING_S = 1.0
_STRIDING = 0.5  # m/s² of motion; the slowest walkers of SisFall give 0.6
_SAME_POSTURE_DEG = 35.0
_STANDING_DEG = 25.0


class _Window(NamedTuple):
    start: float
    end: float
    gravity: Floats
    motion: float
    label: str


@dataclass
class _Fall:
    """A fall, with gravity as the wearer last walked, just before it, and after it."""

    time: float
    walked: Floats | None
    before: Floats
    down: Floats
    rising_since: float | None = None
    told_down: bool = False

    def proof_s(self, window: _Window) -> float | None:
        """Return how long such windows must last to show that the wearer is up, if they can."""
        tilt = degrees_between(window.gravity, self.before if self.walked is None else self.walked)
        upright = tilt < _SAME_POSTURE_DEG
        left_floor = degrees_between(window.gravity, self.down) >= _SAME_POSTURE_DEG
        if window.label in _GAITS:
            # Away from the known upright this may be crawling, or a sensor put on anew.
            return 5.0 if upright else 15.0 if left_floor else 30.0
        if window.label == "standing" and tilt < _STANDING_DEG and left_floor:
            return 8.0
        if window.label in _NOT_ON_FOOT or window.motion < _STRIDING:
            return None
        # The model has labels of its own, or does not know this wearer's gait.
        if upright:
            return 15.0
        # The posture just before a fall may be a stoop, so it cannot rule walking out.
        return 45.0 if left_floor and self.walked is None else None


class FallWatch:
    """Follows one wearer. ``labels`` are the falls model's.

    Only times matter, not the order in which impacts and windows interleave.
    """

    def __init__(self, labels: Sequence[str]) -> None:
        self._falls = np.array([label == FALL or label in DIRECTIONS for label in labels])
        require(
            self._falls.any() and not self._falls.all(),
            f"a model with the labels {', '.join(labels)} cannot detect falls; "
            "use the bundled model falls, or train one with --method falls",
        )
        self._directions = [DIRECTIONS.get(label, "unknown") for label in labels]
        self._recent: deque[_Window] = deque(maxlen=32)
        self._walked: Floats | None = None
        self._fall: _Fall | None = None
        self._last_impact = -math.inf
        self._restarted = False

    @property
    def fallen(self) -> bool:
        """True from a fall until the wearer is seen to be up again."""
        return self._fall is not None

    def impact(
        self, start: float, end: float, probabilities: Floats, symbols: Symbols
    ) -> list[Event]:
        """Take one judged segment of the falls model, and its own row of each symbol array."""
        shares = probabilities * self._falls
        confidence = float(shares.sum())
        if not confidence >= ALARM:
            return []
        offset_s, before, after = _impact_values(symbols)
        time = start + min(max(offset_s, 0.0), end - start)
        if 0 < time - self._last_impact < SAME_FALL_S:
            return []
        if self._fall is not None and degrees_between(before, self._fall.down) < _SAME_POSTURE_DEG:
            return []
        self._last_impact, self._restarted = time, False
        if self._fall is None:
            self._fall = _Fall(time, self._last_walked(start), before, after)
        else:
            self._fall = _Fall(time, self._fall.walked, self._fall.before, after)
        best = int(shares.argmax())
        sure = shares[best] >= CONFIDENT_DIRECTION * confidence
        direction = self._directions[best] if sure else "unknown"
        events = [Event(time, FALL, FALL, {"confidence": confidence, "direction": direction})]
        return events + [event for window in self._recent for event in self._follow(window)]

    def window(
        self, start: float, end: float, gravity: Floats, motion: float, label: str
    ) -> list[Event]:
        """Take one window of the activity model."""
        if self._restarted and self._fall is not None and end < self._fall.time:
            self._fall.time = start  # The clock was set back.
        self._restarted = False
        if len(self._recent) == self._recent.maxlen and self._recent[0].label in _GAITS:
            self._walked = self._recent[0].gravity
        self._recent.append(_Window(start, end, np.array(gravity), float(motion), label))
        return self._follow(self._recent[-1])

    def restart(self) -> None:
        """Note a gap in the stream. A wearer who was down stays down."""
        if self._recent:  # The last windows may hold the start of a fall.
            self._walked = self._last_walked(self._recent[-1].start)
        self._recent.clear()
        self._restarted = True
        if self._fall is not None:
            self._fall.rising_since = None

    def _last_walked(self, until: float) -> Floats | None:
        """Return gravity as it was when the wearer last walked."""
        for window in reversed(self._recent):
            if window.end <= until and window.label in _GAITS:
                return window.gravity
        return self._walked

    def _follow(self, window: _Window) -> list[Event]:
        fall = self._fall
        if fall is None or window.start < fall.time + _SETTLING_S:
            return []
        proof_s = fall.proof_s(window)
        if proof_s is None:
            fall.rising_since = None
        elif fall.rising_since is None:
            fall.rising_since = window.start
        down_s = window.end - fall.time
        if proof_s and fall.rising_since is not None and window.end - fall.rising_since >= proof_s:
            self._fall = None
            return [Event(window.end, "recovered", FALL, {"down_s": fall.rising_since - fall.time})]
        if proof_s is None and down_s >= STILL_DOWN_S and not fall.told_down:
            fall.told_down = True
            return [Event(window.end, "still_down", FALL, {"down_s": down_s})]
        return []


def _impact_values(symbols: Symbols) -> tuple[float, Floats, Floats]:
    shapes = {"impact_s": (), "before": (3,), "after": (3,)}
    require(
        all(name in symbols and np.shape(symbols[name]) == shapes[name] for name in shapes)
        and all((np.abs(symbols[name]) < 1e6).all() for name in shapes),
        "these symbols do not describe an impact; use a model trained with --method falls",
    )
    return float(symbols["impact_s"]), np.array(symbols["before"]), np.array(symbols["after"])
