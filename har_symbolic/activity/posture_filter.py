"""Standing, sitting or lying, from the tilt and from the movement that led into the stillness.

It is a hidden Markov model with one step for each movement, kept for each placement. The numbers
in this code are part of model format 2. To tune one, make it a field.
"""

import math
from dataclasses import dataclass

import numpy as np

from har_symbolic.activity.state import Mounting
from har_symbolic.activity.transition import BLOCKS, rise_m
from har_symbolic.activity.transition_detector import Transition
from har_symbolic.activity.window import ScoredWindow
from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.recording import PLACEMENTS
from har_symbolic.stage import Stage

_SHAPE = len(PLACEMENTS), 3
_LONGEST_BLOCKS = 6 * BLOCKS
_TRUSTED = 2.0  # the support at which the vertical counts fully
_FOLLOWS = {  # The odds of standing, sitting and lying after each transition.
    "sit_down": (0.05, 1.0, 0.3),
    "stand_up": (1.0, 0.05, 0.05),
    "lie_down": (0.05, 0.05, 1.0),
    "get_up": (1.0, 1.0, 0.05),
}
Table = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, eq=False)
class PostureModel(Stage):
    """Tables have a row for trunk, thigh, wrist and ankle; columns are standing, sitting, lying.

    Tilts are in degrees from the vertical, and heights in metres from standing. The spread of a
    measured rise grows by ``turn_spread`` for a turn through a right angle. ``usual`` is the prior,
    ``stay`` the chance that a movement keeps the posture, and ``stray`` the density of measurements
    that fit none. The weights are exponents: of the head's mean opinion, which is partly about the
    device, and of what a change of posture says about the placement.
    """

    kind = "posture-model"
    since = 2
    tilts: Table = ((0.0, 24.0, 92.0), (0.0, 70.0, 84.0), (0.0, 65.0, 85.0), (0.0, 10.0, 85.0))
    spreads: Table = ((8.0, 16.0, 16.0), (16.0, 19.0, 22.0), (30.0, 30.0, 40.0), (12.0, 20.0, 22.0))
    heights: Table = ((0.0, -0.28, -0.3), (0.0, -0.15, -0.15), (0.0, -0.1, -0.1), (0.0, 0.0, 0.3))
    rise_spreads: tuple[float, ...] = (0.12, 0.2, 1.0, 0.4)
    turn_spread: float = 0.4
    usual: tuple[float, ...] = (0.4, 0.42, 0.18)
    stay: float = 0.5
    stray: float = 0.01
    head_weight: float = 0.7
    placement_weight: float = 1.3

    def check(self) -> None:
        tables = self.tilts, self.spreads, self.heights
        sizes = *self.rise_spreads, *self.usual, self.turn_spread, self.head_weight
        require(
            all(tuple(map(len, table)) == (3,) * len(PLACEMENTS) for table in tables)
            and (len(self.rise_spreads), len(self.usual)) == _SHAPE
            and np.abs(tables).max() <= 180
            and np.min(self.spreads) >= 1
            and all(0.01 <= size <= 10 for size in (*sizes, self.placement_weight))
            and all(0.001 <= share <= 0.999 for share in (self.stay, self.stray)),
            "the posture model's tables have the wrong shape or impossible values",
        )


class PostureFilter:
    """Follows one unbroken stream, and keeps in ``mounting`` what should survive a gap."""

    def __init__(self, model: PostureModel, mounting: Mounting) -> None:
        self._model, self._mounting = model, mounting
        tilts, spreads, heights = map(np.array, (model.tilts, model.spreads, model.heights))
        self._tilts, same = (tilts, spreads), np.eye(3, dtype=bool)
        # By placement, old posture and new posture. A lying wearer may roll right over.
        turn_spreads = np.hypot(spreads[:, :, np.newaxis], spreads[:, np.newaxis])
        turn_spreads[:, same] = spreads * [1, 1, 4]
        self._turns = np.abs(tilts[:, np.newaxis] - tilts[:, :, np.newaxis]), turn_spreads
        self._rises = heights[:, np.newaxis] - heights[:, :, np.newaxis]
        self._rise_spreads = np.reshape(model.rise_spreads, (-1, 1, 1)) * np.where(same, 0.7, 1)
        self._changes = np.where(same, model.stay, (1 - model.stay) / 2)
        self._blocks: Floats | None = None  # Since gravity was last steady; None after a gap.
        self._prior, self._opinions, self._count = np.ones(_SHAPE), np.zeros(_SHAPE), 0

    def see_gait(self, window: ScoredWindow) -> None:
        """Walking reveals the vertical, and ends in standing."""
        mounting, direction = self._mounting, _unit(window.vector("gravity"))
        if mounting.vertical and _degrees(direction, mounting.vertical) < 30:
            pairs = zip(mounting.vertical, direction, strict=True)
            mounting.vertical = _unit([0.7 * old + 0.3 * new for old, new in pairs])
            mounting.support = min(mounting.support + 1, 9.0)
        elif mounting.support > 3:  # The sensor may have been put on another way.
            mounting.support -= 3
        else:
            mounting.vertical, mounting.support = direction, 1.0
        mounting.direction, mounting.postures = direction, [[0.96, 0.02, 0.02]] * len(PLACEMENTS)
        self._blocks, self._count = window.symbols["blocks"][window.row], 0

    def see_transition(self, window: ScoredWindow, transition: Transition) -> None:
        """A transition is known some seconds late, so it counts only if the tilt has stayed."""
        mounting, (event, before, after) = self._mounting, transition
        upright = {"sit_down": before, "stand_up": after}.get(event.label)
        if upright and not mounting.vertical:
            mounting.vertical, mounting.support = upright, _TRUSTED
        if mounting.postures and _degrees(_unit(window.vector("gravity")), after) < 15:
            odds = _FOLLOWS[event.label]
            mounting.postures = _rows((np.array(mounting.postures) + 0.1) * odds).tolist()
            self._prior = _rows((_rows(self._prior) + 0.1) * odds)

    def turn_deg(self, window: ScoredWindow) -> float:
        """Return the angle from where gravity was last steady."""
        direction = _unit(window.vector("gravity"))
        return _degrees(direction, self._mounting.direction or direction)

    def see_rest(self, window: ScoredWindow, resting: Floats) -> Floats:
        """Return p(posture | placement), given the head's p(placement, posture)."""
        model, mounting = self._model, self._mounting
        direction, blocks = _unit(window.vector("gravity")), window.symbols["blocks"][window.row]
        turn, trust = self.turn_deg(window), min(1.0, mounting.support / _TRUSTED)
        steady, moves = is_steady(blocks), None
        if not (steady and self._count and turn < 8):
            moves = self._moves(window, turn, 1 - trust)
            self._prior, self._opinions, self._count = moves.sum(axis=1), np.zeros(_SHAPE), 0
        opinion = (_rows(resting) + resting.sum(axis=0) / resting.sum()) / 2 + 0.01
        count, opinions = self._count + 1, self._opinions + np.log(opinion)
        # The windows of one rest share their errors, so many count for only twice as much as one.
        postures = _rows(self._prior * np.exp(opinions * (2 * model.head_weight / (count + 1))))
        by_tilt: Floats | float = 1.0
        if mounting.vertical:
            tilt = _degrees(direction, mounting.vertical)
            by_tilt = self._density(tilt, *self._tilts, 60) ** trust
        if steady and moves is not None:
            if turn > 8:  # Placements differ in the changes that they can show.
                fits = np.log((self._prior * by_tilt).sum(axis=1))
                mounting.evidence = (model.placement_weight * fits + mounting.evidence).tolist()
            moves *= (postures / self._prior)[:, np.newaxis]
            self._find_vertical(np.tensordot(resting.sum(axis=1), moves, 1), direction)
            mounting.direction = direction
        if steady:
            mounting.postures = postures.tolist()
            self._blocks, self._opinions, self._count = blocks, opinions, count
        return _rows(postures * by_tilt)

    def _moves(self, window: ScoredWindow, turn: float, turn_weight: float) -> Floats:
        """Return the odds of each placement's old and new posture."""
        model, mounting, (start, end, _) = self._model, self._mounting, window.span
        if mounting.postures is None:
            return np.tile(np.diag(model.usual), (len(PLACEMENTS), 1, 1))
        odds = self._changes * self._density(turn, *self._turns, 60) ** turn_weight
        if self._blocks is not None and len(self._blocks) < _LONGEST_BLOCKS:
            block_s = (end - start) / BLOCKS
            seen = round(min(max(((mounting.until or start) - start) / block_s, 0), BLOCKS))
            self._blocks = np.vstack([self._blocks, window.symbols["blocks"][window.row, seen:]])
            spreads = self._rise_spreads + model.turn_spread * (turn / 90) ** 2
            odds = odds * self._density(rise_m(self._blocks, block_s), self._rises, spreads, 0.5)
        return np.array(mounting.postures)[..., np.newaxis] * odds

    def _find_vertical(self, move: Floats, direction: list[float]) -> None:
        """Until the wearer walks, a clear sitting down or standing up reveals the vertical."""
        down, up, mounting = move[0, 1:].sum(), move[1, 0], self._mounting
        if mounting.support <= _TRUSTED and max(down, up) > 0.6 * move.sum():
            mounting.vertical = mounting.direction if down > up else direction
            mounting.support = _TRUSTED

    def _density(self, value: float, mean: Floats, spread: Floats, wide: float) -> Floats:
        """A normal density, as a multiple of that of a stray measurement with a ``wide`` spread."""
        return np.exp(-0.5 * ((value - mean) / spread) ** 2) * (wide / spread) + self._model.stray


def is_steady(blocks: Floats) -> bool:
    """Whether a window's blocks show neither a turn nor much movement."""
    first, second = (np.add.reduce(blocks.reshape(2, -1, 3), axis=1) * (2 / BLOCKS)).tolist()
    level = sum((a + b) ** 2 for a, b in zip(first, second, strict=True)) / 4
    return math.dist(first, second) < 0.35 and np.vdot(blocks, blocks) / BLOCKS - level < 0.7**2


def _unit(vector: list[float]) -> list[float]:
    size = math.hypot(*vector)
    return [part / size for part in vector]


def _degrees(first: list[float], second: list[float]) -> float:
    return math.degrees(2 * math.asin(min(1.0, math.dist(first, second) / 2)))


def _rows(table: Floats) -> Floats:
    return table / np.add.reduce(table, axis=1, keepdims=True)
