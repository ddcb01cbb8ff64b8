"""What earlier windows say about this one: the placement, the posture, and whether it is worn.

The numbers in this code are part of model format 2. To tune one, make it a field.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from har_symbolic.activity.meanings import GAITS, NOT_WORN, POSTURES, STILL
from har_symbolic.activity.posture_filter import PostureFilter, PostureModel, is_steady
from har_symbolic.activity.results import Event
from har_symbolic.activity.state import Mounting, WearerState
from har_symbolic.activity.transition import block_means
from har_symbolic.activity.transition_detector import TransitionDetector, TransitionFinder
from har_symbolic.activity.window import ScoredWindow, StageState, WindowStage
from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.recording import AUTO, PLACEMENTS
from har_symbolic.stage import Symbols

_TINY = 1e-9
# For standing, sitting and lying: the placements at which it looks like another posture.
_AMBIGUOUS = np.array([[0.0, 0, 0, 1], [0, 1, 1, 1], [0, 1, 1, 0]])


@dataclass(frozen=True, eq=False)
class Context(WindowStage):
    """Refines the probabilities, and withholds the postures that the evidence cannot show.

    A window of a gait adds ``placement_rate`` times its log-odds to the evidence for a placement,
    up to ``most_evidence``. At rest, the head's opinion of the placement is mostly about the
    device, and gets the exponent ``rest_weight``. ``persistence`` is the chance that a movement
    goes on in the next window, and ``fidget_odds`` weighs a movement that leaves the tilt as it
    was. With no known vertical, a posture needs the share ``least_unaided``. About
    ``unworn_windows`` must agree that a device is not worn. All survives a gap of ``memory_s``.
    Postures that this very wearer ``taught`` the model are not withheld. ``transitions``
    gives events, which also inform the posture.
    """

    kind = "context"
    since = 2
    postures: PostureModel = field(default_factory=PostureModel)
    placement_rate: float = 0.2
    most_evidence: float = 3.0
    rest_weight: float = 0.3
    persistence: float = 0.7
    fidget_odds: float = 0.1
    least_unaided: float = 0.9
    unworn_windows: float = 12.0
    memory_s: float = 60.0
    taught: tuple[str, ...] = ()
    transitions: TransitionDetector | None = field(default=None, metadata={"since": 2})

    def check(self) -> None:
        shares = self.placement_rate, self.rest_weight, self.persistence, self.fidget_odds
        require(
            all(0.001 <= share <= 0.999 for share in shares)
            and 0 <= self.most_evidence <= 20
            and 1 <= self.unworn_windows <= 400,
            "the context stage has impossible settings",
        )

    def describe(self, acceleration: Floats) -> Symbols:
        return {"blocks": block_means(acceleration)}

    def start(self, meanings: Sequence[str], wearer: WearerState) -> StageState:
        return _ContextState(self, meanings, wearer)


class _ContextState(StageState):
    """``joint`` is always p(placement, class). Sets of classes are vectors of ones and zeros."""

    def __init__(self, stage: Context, meanings: Sequence[str], wearer: WearerState) -> None:
        def marks(*wanted: str) -> Floats:
            return np.array([float(meaning in wanted) for meaning in meanings])

        self._stage, self._wearer = stage, wearer
        self._postures = np.column_stack([marks(name) for name in POSTURES])
        self._untaught = np.array([name not in stage.taught for name in POSTURES])
        self._gait, self._still, self._unworn = marks(*GAITS), marks(*STILL), marks(NOT_WORN)
        self._moving = 1 - self._still - self._unworn
        self._any_movement = (1 - stage.persistence) / max(1.0, self._moving.sum())
        self._before, self._rested = 0 * self._gait, False
        self._filter: PostureFilter | None = None
        self._finder = TransitionFinder(stage.transitions) if stage.transitions else None

    def push(self, window: ScoredWindow) -> list[ScoredWindow]:
        until, end = self._wearer.mounting.until, window.span.end
        if self._filter is None:
            if until is not None and not until < end < until + self._stage.memory_s:
                self._wearer.mounting = Mounting()
            self._filter = PostureFilter(self._stage.postures, self._wearer.mounting)
        joint = self._persist(self._place(window))
        if "blocks" in window.symbols and math.hypot(*window.vector("gravity")) > _TINY:
            gait = (joint @ self._gait).sum() > 0.7 and window.value("motion") > 0.3
            if self._finder:
                self._find(window, gait, self._finder, self._filter)
            if gait:
                self._filter.see_gait(window)
                self._wearer.mounting.unworn = 0.0
            else:
                joint = self._rest(window, joint, self._filter)
        shares = joint.sum(axis=0)
        shares /= shares.sum()
        self._rested, window.probabilities = shares @ self._moving < 0.5, shares.tolist()
        self._wearer.mounting.until = end
        return [window]

    def last_events(self) -> Sequence[Event]:
        return [found.event for found in self._finder.close()] if self._finder else ()

    def _find(
        self, window: ScoredWindow, gait: bool, finder: TransitionFinder, postures: PostureFilter
    ) -> None:
        blocks, chosen = window.symbols["blocks"][window.row], self._wearer.placement
        eventful = postures.turn_deg(window) > 8 if gait else not is_steady(blocks)
        placement = window.placement if chosen == AUTO else chosen
        for found in finder.push(window, eventful, placement, self._wearer.mounting.vertical):
            window.events = [*window.events, found.event]
            postures.see_transition(window, found)

    def _place(self, window: ScoredWindow) -> Floats:
        """Weigh the placements by the user's choice, or by what earlier windows showed."""
        stage, mounting, chosen = self._stage, self._wearer.mounting, self._wearer.placement
        shares = np.array(window.probabilities)
        given = np.full((len(PLACEMENTS), 1), 0.25) if window.places is None else window.places
        joint = shares * (given + (0.25 - given) * self._unworn) + _TINY  # A table is no placement.
        if chosen != AUTO:
            # On a new device the head may give that placement nothing; its classes still count.
            joint = (joint + 0.02 * shares) * np.array([[name == chosen] for name in PLACEMENTS])
            return joint / joint.sum() + _TINY
        rest = joint @ self._still + _TINY
        flatter = rest**stage.rest_weight
        joint *= 1 + np.outer(flatter * (rest.sum() / flatter.sum()) / rest - 1, self._still)
        before = np.array(mounting.evidence)
        rate = stage.placement_rate * float(shares @ (0.25 * self._moving + 0.75 * self._gait))
        evidence = (1 - rate / 4) * before + rate * np.log(joint.sum(axis=1) + 0.02)
        mounting.evidence = np.maximum(evidence - evidence.max(), -stage.most_evidence).tolist()
        if sum(map(math.exp, mounting.evidence)) < 1 / 0.6:
            window.placement = PLACEMENTS[mounting.evidence.index(0.0)]
        joint *= np.exp(before - before.max())[:, np.newaxis]
        return joint / joint.sum()

    def _persist(self, joint: Floats) -> Floats:
        """Favour the movement of the window before. The share of all movement stays."""
        shares = joint.sum(axis=0) * self._moving
        odds = self._any_movement + self._stage.persistence * self._before
        odds *= shares.sum() / (shares @ odds + _TINY**2)
        self._before = shares * odds
        return joint * (1 + (odds - 1) * self._moving)

    def _rest(self, window: ScoredWindow, joint: Floats, postures: PostureFilter) -> Floats:
        if self._rested and postures.turn_deg(window) < 15:
            joint *= 1 + (self._stage.fidget_odds - 1) * self._moving
        resting = joint @ self._postures + _TINY
        found = postures.see_rest(window, resting) * resting.sum(axis=1, keepdims=True)
        joint *= 1 + (found / resting - 1) @ self._postures.T
        shares, places = joint.sum(axis=0), joint @ self._still
        ambiguous = _AMBIGUOUS @ places > 0.5 * places.sum()
        if self._wearer.mounting.vertical is None:
            each = shares @ self._postures
            ambiguous |= each < self._stage.least_unaided * each.sum()
        ambiguous &= self._untaught
        still, unworn = float(shares @ self._still), float(shares @ self._unworn)
        withheld = self._still if unworn > still else self._postures @ ambiguous
        window.withheld = np.flatnonzero(withheld).tolist()
        if not (still and unworn):
            return joint
        share, both = self._unworn_share(unworn), still + unworn
        to_still, to_unworn = (1 - share) * both / still, share * both / unworn
        return joint * (self._moving + to_still * self._still + to_unworn * self._unworn)

    def _unworn_share(self, unworn: float) -> float:
        """A very still wearer looks like a table for a moment, so only a long run counts."""
        mounting, needed = self._wearer.mounting, self._stage.unworn_windows
        lead = math.log((unworn + 1e-3) / (1 - unworn + 1e-3))
        mounting.unworn = min(max(mounting.unworn + min(lead, 1.0), 0.0), 2 * needed)
        if mounting.unworn > needed:  # It may be put on again in any place, and any way up.
            mounting.evidence, mounting.support = [0.0] * len(PLACEMENTS), 0.0
            mounting.vertical = mounting.postures = None
        return 1 / (1 + math.exp(0.7 * (needed - mounting.unworn)))
