"""Sitting down, standing up, lying down and getting up, from the acceleration around each moment.

The numbers in this code are part of model format 2. To tune one, make it a field.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from har_symbolic.activity.results import Event
from har_symbolic.activity.transition import BLOCKS
from har_symbolic.activity.window import ScoredWindow
from har_symbolic.arrays import Array, Floats, softmax
from har_symbolic.errors import require
from har_symbolic.stage import Stage

TRANSITIONS = ("sit_down", "stand_up", "lie_down", "get_up")
SHOWN = {"trunk": TRANSITIONS, "thigh": TRANSITIONS[:2], "wrist": (), "ankle": ()}
"""What each placement can show."""
HINTS = ("trunk", "thigh")
"""The placements that the detector is told of."""
REACH = 20
"""Blocks that the detector reads on each side of a moment."""
LENGTHS = (4, 18, 44)
"""Each transition has an output for each of these durations, in blocks."""
FEATURES = 6 * 2 * REACH + len(HINTS)
OUTPUTS = 1 + len(TRANSITIONS) * len(LENGTHS)

_LAGS = np.arange(2 * REACH) - np.arange(2 * REACH)[:, np.newaxis]
_TO_SPEED = (np.sign(_LAGS) * np.exp(-np.abs(_LAGS) / 6)).astype(np.float32)
_SMOOTH = (np.abs(_LAGS) <= 1).astype(np.float32)
_BEFORE, _MIDDLE, _AFTER = slice(5, 11), slice(18, 22), slice(29, 35)
_LIKELY = 0.15  # The probability from which a moment counts toward a transition.
_WRONG_WAY = 0.02  # The odds of a transition whose turn goes against the known vertical.


def features(spans: Array, hints: Array) -> Array:
    """Describe (n, 2 * REACH, 3) blocks by lengths and angles, which no rotation changes."""
    sizes = _lengths(spans)
    lift = np.arcsinh(sizes - sizes.mean(axis=1, keepdims=True))
    ways = _units(_SMOOTH @ spans)
    marks = np.stack([ways[:, part].sum(axis=1) for part in (_BEFORE, _MIDDLE, _AFTER)], axis=1)
    turns = (np.maximum(1 - _units(marks) @ ways.transpose(0, 2, 1), 0) + 1e-4) ** 0.25
    change = np.log(_lengths(np.diff(spans, axis=1, prepend=spans[:, :1])) + 0.1)
    parts = 1.5 * lift, lift @ _TO_SPEED, 4 * turns.reshape(len(spans), -1), 0.7 * change
    return np.concatenate([*parts, 3 * hints], axis=1)


@dataclass(frozen=True, eq=False)
class TransitionDetector(Stage):
    """One hidden layer gives the probability that a moment is the middle of each transition.

    ``outputs`` has the biases last; its columns are no transition, and then each transition at each
    of ``LENGTHS``. The probabilities of neighbouring moments must add up to the transition's
    ``least_evidence``.
    """

    kind = "transition-detector"
    since = 2
    weights: Floats
    biases: Floats
    outputs: Floats
    least_evidence: tuple[float, ...] = (2.7, 2.7, 2.2, 2.2)

    def check(self) -> None:
        arrays, units = (self.weights, self.biases, self.outputs), self.biases.size
        require(
            [array.shape for array in arrays] == [(units, FEATURES), (units,), (units + 1, OUTPUTS)]
            and all((np.abs(array) < 1e4).all() for array in arrays)
            and len(self.least_evidence) == len(TRANSITIONS)
            and all(0.1 <= least <= 100 for least in self.least_evidence),
            "the transition detector has the wrong shape or impossible values",
        )

    def probabilities(self, spans: Floats, placement: str) -> Floats:
        """Return (n, transitions, lengths)."""
        hints = np.tile([float(placement == name) for name in HINTS], (len(spans), 1))
        hidden = np.maximum(features(spans, hints) @ self.weights.T + self.biases, 0)
        shares = softmax(hidden @ self.outputs[:-1] + self.outputs[-1])
        return shares[:, 1:].reshape(len(spans), len(TRANSITIONS), len(LENGTHS))


class Transition(NamedTuple):
    """An event, and the direction of gravity on each side of it."""

    event: Event
    before: list[float]
    after: list[float]


class TransitionFinder:
    """Follows one unbroken stream. It only keeps its windows until one of them is ``eventful``."""

    def __init__(self, detector: TransitionDetector) -> None:
        self._detector = detector
        self._recent: deque[Floats] = deque(maxlen=3 * REACH + BLOCKS)
        self._end, self._block_s, self._until = -math.inf, 0.0, -math.inf
        self._placement, self._vertical = "", list[float]()
        self._sums = np.zeros((len(TRANSITIONS), 9))  # weight, time, length, before and after
        self._last = Event(-math.inf, "", "", {"duration_s": 0.0})

    def push(
        self, window: ScoredWindow, eventful: bool, placement: str, vertical: list[float] | None
    ) -> list[Transition]:
        """Take the next window; return the transitions that are now decided."""
        (start, end, _), blocks = window.span, window.symbols["blocks"][window.row]
        self._block_s, self._placement = (end - start) / BLOCKS, placement
        self._vertical = vertical or []
        new = round(min(max((end - self._end) / self._block_s, 0), BLOCKS))
        if not self._recent:
            self._recent.extend([blocks[0]] * 2 * REACH)
        self._recent.extend(blocks[BLOCKS - new :])
        self._end = end
        if eventful and SHOWN.get(placement, True):
            self._until = end + (REACH + BLOCKS / 4) * self._block_s
        return self._scan(new)

    def close(self) -> list[Transition]:
        """Decide the last moments, as if the wearer had then kept still."""
        if not self._recent:
            return []
        self._recent.extend([self._recent[-1]] * REACH)
        self._end += REACH * self._block_s
        return self._scan(REACH) + self._scan(0)

    def _scan(self, new: int) -> list[Transition]:
        """Judge the moments whose span ends in one of the last ``new`` blocks."""
        if not new or self._end - new * self._block_s > self._until:
            return self._decide(self._sums[:, 0] > 0) if self._sums[:, 0].any() else []
        back = np.arange(1 - new, 1)
        spans = np.array(self._recent)[back[:, np.newaxis] + np.arange(-2 * REACH, 0)]
        joint = self._detector.probabilities(spans, self._placement)
        before, after = (_units(spans[:, part].sum(axis=1)) for part in (_BEFORE, _AFTER))
        if self._placement == "trunk":  # Only a thigh turns so far in sitting down.
            wide = (before * after).sum(axis=1) < 0.35
            joint[wide, 2:] += joint[wide, :2]
            joint[wide, :2] = 0
        shares = joint.sum(axis=2)
        lengths = joint @ LENGTHS / (shares + 1e-12)
        if self._vertical:
            shares = _by_vertical(shares, before @ self._vertical, after @ self._vertical)
        shares = np.where(shares > _LIKELY, shares, 0.0)
        found = []
        for row, time in enumerate(self._end + (back - REACH) * self._block_s):
            if shares[row].any() or self._sums[:, 0].any():
                found += self._decide((shares[row] == 0) & (self._sums[:, 0] > 0))
                self._sums += np.outer(shares[row], [1, time, 0, *before[row], *after[row]])
                self._sums[:, 2] += shares[row] * lengths[row]
        return found

    def _decide(self, ended: Array) -> list[Transition]:
        found = []
        for code in np.flatnonzero(ended):
            weight, label, last = self._sums[code, 0], TRANSITIONS[code], self._last
            _, time, length, *ways = (self._sums[code] / weight).tolist()
            self._sums[code] = 0
            apart_s = float(last.details["duration_s"]) * (1.0 if label == last.label else 0.4)
            if (
                weight >= self._detector.least_evidence[code]
                and time - last.time > apart_s
                and label in SHOWN.get(self._placement, TRANSITIONS)
            ):
                details: dict[str, float | str] = {"duration_s": round(length * self._block_s, 2)}
                details["placement"] = self._placement
                self._last = Event(round(time, 2), "transition", label, details)
                found.append(Transition(self._last, *_units(np.reshape(ways, (2, 3))).tolist()))
        return found


def _by_vertical(shares: Floats, before: Floats, after: Floats) -> Floats:
    """Given the tilt's cosines: no way down turns upright, and lying down ends far from it."""
    up, down = after - before, before - after
    against = np.column_stack(
        [up > 0.5, down > 0.5, (down < 0.25) | (before < 0.4), (up < 0.25) | (after < 0.4)]
    )
    shares, none = np.where(against, _WRONG_WAY, 1) * shares, 1 - shares.sum(axis=1, keepdims=True)
    return np.asarray(shares / (none + shares.sum(axis=1, keepdims=True)))


def _lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


def _units(vectors: Array) -> Array:
    return vectors / (_lengths(vectors)[..., np.newaxis] + 1e-9)
