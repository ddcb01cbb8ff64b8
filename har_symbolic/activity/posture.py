"""Tilt from the vertical, which is learned from the wearer, as evidence about the posture.

Rotation-invariant symbols tell standing, sitting and lying apart by faint movement alone. Walking
reveals which direction is vertical, and whether the sensor is on the trunk or swings with the
thigh. Standing reveals the vertical too, less reliably. Bayes' rule then weighs each posture by
its usual tilt. The constants here are part of model format 1, and must not be tuned.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from har_symbolic.activity.meanings import GAITS, POSTURES
from har_symbolic.activity.state import WearerState
from har_symbolic.activity.window import ScoredWindow, StageState, WindowStage

# The mean and deviation of each posture's tilt, in degrees. A thigh is level in bed and on a chair.
_ON_TRUNK = ((0, 9), (24, 17), (96, 13))
_ON_THIGH = ((0, 18), (72, 22), (72, 22))
_THIGH_SWING = 0.28  # rad; a walking thigh swings more, and a waist less unless the walk is brisk
_STEPPING = 0.6  # m/s² of motion, which the slowest walk exceeds
_SAME_DEG, _MOVED_DEG = 12, 30
_STRAY = 0.06  # The share of windows whose tilt says nothing, because the sensor has slipped.
_OVERCONFIDENT = 0.01  # Added to each posture's probability, which a new device makes too extreme.
# Evidence for the vertical is counted in windows of walking.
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
class Posture(WindowStage):
    """Refines standing, sitting and lying. ``labels`` is stored by format 1, and not used."""

    kind: ClassVar[str] = "posture"
    labels: tuple[str, ...] = ()

    def start(self, meanings: Sequence[str], wearer: WearerState) -> StageState:
        return _PostureState(meanings)


class _PostureState(StageState):
    """What one unbroken stream has shown about how the sensor is worn."""

    _up: Sequence[float]
    _evidence: float
    _on_thigh: float
    _walked: bool

    def __init__(self, meanings: Sequence[str]) -> None:
        def columns(*wanted: str) -> list[int]:
            return [at for name in wanted for at, meaning in enumerate(meanings) if meaning == name]

        self._walking, self._standing = columns("walking"), columns("standing")
        self._gaits = columns(*GAITS)
        self._postures = [(row, at) for row, name in enumerate(POSTURES) for at in columns(name)]
        self._begin((1.0, 0.0, 0.0))

    def push(self, window: ScoredWindow) -> list[ScoredWindow]:
        """Only the postures' shares change."""
        x, y, z = window.vector("gravity")
        size, swing, shares = math.hypot(x, y, z), window.value("swing"), window.probabilities
        if not (0 < size < math.inf and math.isfinite(swing)):
            return [window]
        direction = (x / size, y / size, z / size)
        chord = math.dist(direction, self._up)
        tilt = round(math.degrees(2 * math.asin(min(1.0, chord / 2))))
        at_rest = sum(shares[column] for _, column in self._postures)
        if at_rest >= 0.5:
            # Learning from the unrefined share keeps a wrong vertical from confirming itself.
            standing = window.share(self._standing)
            if self._evidence:
                self._weigh(shares, at_rest, tilt)
            self._see_rest(direction, tilt, standing)
        elif window.value("motion") > _STEPPING and window.share(self._gaits) > 0.8:
            self._see_gait(direction, tilt, swing, window.share(self._walking))
        return [window]

    def _weigh(self, shares: list[float], at_rest: float, tilt: int) -> None:
        trust = min(1.0, self._evidence / _FULL_TRUST) * (1 - _STRAY)
        trunk, thigh, total = _TRUNK[tilt], _THIGH[tilt], 0.0
        for row, column in self._postures:
            density = trunk[row] + self._on_thigh * (thigh[row] - trunk[row])
            shares[column] = (shares[column] + trust * _OVERCONFIDENT) * (1 + trust * (density - 1))
            total += shares[column]
        for _, column in self._postures:
            shares[column] *= at_rest / total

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
