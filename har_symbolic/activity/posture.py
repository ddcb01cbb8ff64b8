"""Tilt from "up", which is learned from the wearer, as evidence about the posture.

Rotation-invariant symbols tell standing, sitting and lying apart by faint movement alone. Walking
shows which way is up, and whether the sensor is on the trunk or swings with the thigh. Standing
shows the first of these, less surely. Bayes' rule then weighs each posture by its usual tilt.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from har_symbolic.arrays import Array
from har_symbolic.errors import require
from har_symbolic.stage import Stage

_POSTURES = ("standing", "sitting", "lying")
_GAITS = ("walking", "upstairs", "downstairs", "jogging")
# The mean and deviation of each posture's tilt, in degrees. A thigh is level in bed and on a chair.
_ON_TRUNK = ((0, 9), (24, 17), (96, 13))
_ON_THIGH = ((0, 18), (72, 22), (72, 22))
_THIGH_SWING = 0.28  # rad; a walking thigh swings more, and a waist less unless the walk is brisk
_STEPPING = 0.6  # m/s² of motion, which the slowest walk exceeds
_SAME_DEG, _MOVED_DEG = 12, 30
_STRAY = 0.06  # The share of windows whose tilt says nothing, because the sensor has slipped.
_OVERCONFIDENT = (
    0.01  # Added to each posture's probability, which a strange device makes too extreme.
)
# Evidence for "up" is counted in windows of walking.
_FULL_TRUST, _MOST_EVIDENCE = 3.0, 15.0
_GAIT_AGAINST, _STANDING_AGAINST = 5.0, 3.0
_LIKELY, _CONFIDENT = 0.65, 0.95


def _densities(usual: Sequence[tuple[int, int]]) -> list[list[float]]:
    """Tabulate p(tilt | posture) by whole degrees, as a multiple of an even spread."""
    mean, deviation = np.transpose(usual)
    density = np.exp(-0.5 * ((np.arange(181)[:, np.newaxis] - mean) / deviation) ** 2)
    table: list[list[float]] = (density / density.mean(axis=0)).tolist()
    return table


_TRUNK, _THIGH = _densities(_ON_TRUNK), _densities(_ON_THIGH)


@dataclass(frozen=True, eq=False)
class Posture(Stage):
    """Refines standing, sitting and lying among ``labels``, which are those of the model."""

    kind: ClassVar[str] = "posture"
    labels: tuple[str, ...]

    def check(self) -> None:
        require(
            {"walking", "standing"} <= set(self.labels),
            "refining postures needs a model with the labels walking and standing",
        )

    def start(self) -> "PostureTracker":
        """Begin an unbroken stream, with no idea of where up is."""
        return PostureTracker(self.labels)


class PostureTracker:
    """What one unbroken stream has shown about how the sensor is worn."""

    _up: Sequence[float]
    _evidence: float
    _on_thigh: float
    _walked: bool

    def __init__(self, labels: Sequence[str]) -> None:
        self._walking, self._standing = labels.index("walking"), labels.index("standing")
        self._gaits = [labels.index(gait) for gait in _GAITS if gait in labels]
        self._postures = [(row, labels.index(x)) for row, x in enumerate(_POSTURES) if x in labels]
        self._begin((1.0, 0.0, 0.0))

    def refine(self, probabilities: Array, gravity: Array, motion: float, swing: float) -> Array:
        """Take the next window's class probabilities, and return them in the light of its tilt.

        The other arguments are those of ``describe_motion``. Only the postures' shares change.
        """
        x, y, z = gravity.tolist()
        size = math.hypot(x, y, z)
        if not (0 < size < math.inf and math.isfinite(swing)):
            return probabilities
        direction = (x / size, y / size, z / size)
        chord = math.dist(direction, self._up)
        tilt = round(math.degrees(2 * math.asin(min(1.0, chord / 2))))
        shares = probabilities.tolist()
        at_rest = sum(shares[column] for _, column in self._postures)
        if at_rest < 0.5:
            if motion > _STEPPING and sum(shares[gait] for gait in self._gaits) > 0.8:
                self._see_gait(direction, tilt, swing, shares[self._walking])
            return probabilities
        # Learning from the unrefined share keeps a wrong "up" from confirming itself.
        standing = shares[self._standing]
        refined = self._weighed(shares, at_rest, tilt) if self._evidence else probabilities
        self._see_rest(direction, tilt, standing)
        return refined

    def _weighed(self, shares: list[float], at_rest: float, tilt: int) -> Array:
        trust = min(1.0, self._evidence / _FULL_TRUST) * (1 - _STRAY)
        trunk, thigh, total = _TRUNK[tilt], _THIGH[tilt], 0.0
        for row, column in self._postures:
            density = trunk[row] + self._on_thigh * (thigh[row] - trunk[row])
            shares[column] = (shares[column] + trust * _OVERCONFIDENT) * (1 + trust * (density - 1))
            total += shares[column]
        for _, column in self._postures:
            shares[column] *= at_rest / total
        return np.array(shares)

    def _see_gait(
        self, direction: Sequence[float], tilt: int, swing: float, walking: float
    ) -> None:
        if tilt > _MOVED_DEG:
            self._evidence = max(0.0, self._evidence - _GAIT_AGAINST)
        if not self._evidence:
            self._begin(direction)
        elif tilt > _MOVED_DEG:
            return
        self._follow(direction, 0.3, 1.0)
        if walking > 0.5:  # A jogging waist swings as much as a walking thigh.
            self._on_thigh += 0.3 * ((swing > _THIGH_SWING) - self._on_thigh)
            self._walked = True

    def _see_rest(self, direction: Sequence[float], tilt: int, standing: float) -> None:
        support = (standing - _LIKELY) / (1 - _LIKELY)
        if not self._evidence:
            if support > 0:
                self._begin(direction)
                self._evidence = support
        elif tilt > _MOVED_DEG and standing > _CONFIDENT:
            self._evidence = max(0.0, self._evidence - _STANDING_AGAINST)
        elif tilt < _SAME_DEG and (support > 0 or not self._walked):
            self._follow(direction, 0.2 * max(support, 0.0), support)

    def _begin(self, up: Sequence[float]) -> None:
        self._up, self._evidence, self._on_thigh, self._walked = up, 0.0, 0.5, False

    def _follow(self, direction: Sequence[float], rate: float, support: float) -> None:
        x, y, z = (old + rate * (new - old) for old, new in zip(self._up, direction, strict=True))
        size = math.hypot(x, y, z)
        self._up = (x / size, y / size, z / size)
        self._evidence = min(max(self._evidence + support, 0.0), _MOST_EVIDENCE)
