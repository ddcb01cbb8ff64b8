"""Plain values that travel beside a window's symbols: posture, vigour, cadence and the trace."""

import math
from functools import lru_cache

import numpy as np

from har_symbolic.activity.rhythm import TRACE_HZ
from har_symbolic.arrays import Array, Floats

STEPS_HZ = np.arange(20, 91) / 25
"""The cadences that can be told, from a slow walk to a run."""
_MOVING = 0.4  # m/s²: the least motion that can be gait
# A prior around 1.7 Hz tells the step from the stride (strong on the thigh) and from its harmonics.
_USUAL = np.exp(-0.5 * (np.log(STEPS_HZ / 1.7) / 0.4) ** 2)
_RHYTHMIC = 0.1  # the least share of the variance
_LONGEST = 1024


def describe_motion(acceleration: Floats, rate_hz: float) -> dict[str, Array]:
    """Describe (cases, 3, time) windows of acceleration in m/s².

    ``gravity`` (cases, 3) is the mean, ``motion`` the standard deviation of the magnitude,
    ``swing`` the typical angle from the mean in radians, and ``cadence_hz`` steps a second, or 0
    where there is no rhythm.
    """
    cases, _, length = acceleration.shape
    gravity = np.add.reduce(acceleration, axis=2) / length
    bounce = np.sqrt(np.add.reduce(acceleration * acceleration, axis=1))
    levels = np.add.reduce(bounce, axis=1, keepdims=True) / length
    bounce -= levels
    # The nodes pass one window at a time, and then floats cost far less than arrays.
    motion, swing, cadence_hz = np.zeros((3, cases))
    for row, (mean, (level,)) in enumerate(zip(gravity.tolist(), levels.tolist(), strict=True)):
        signal = bounce[row]
        variance = float(signal.dot(signal)) / length
        motion[row] = math.sqrt(variance)
        swing[row] = math.acos(min(1.0, (math.hypot(*mean) + 1e-12) / (level + 1e-12)))
        if variance >= _MOVING**2:
            cadence_hz[row] = _cadence(signal[-_LONGEST:], variance, rate_hz)
    return {"gravity": gravity, "motion": motion, "swing": swing, "cadence_hz": cadence_hz}


def trace_of(acceleration: Floats, rate_hz: float) -> Array:
    """Shorten (cases, 3, time) to (cases, n, 4) means of the axes and of the magnitude."""
    magnitude = np.sqrt(np.add.reduce(acceleration * acceleration, axis=1, keepdims=True))
    edges, sizes = _blocks(acceleration.shape[2], rate_hz)
    sums = np.add.reduceat(np.concatenate([acceleration, magnitude], axis=1), edges, axis=2)
    return (sums / sizes).astype(np.float32).transpose(0, 2, 1)


@lru_cache(maxsize=256)
def _blocks(length: int, rate_hz: float) -> tuple[Array, Array]:
    count = min(length, math.ceil(length * TRACE_HZ / rate_hz))
    edges = np.arange(count + 1) * length // count
    return edges[:-1], np.diff(edges)


def _cadence(bounce: Floats, variance: float, rate_hz: float) -> float:
    """Find the strongest rhythm: every step jolts the body, wherever the sensor sits."""
    parts = bounce.dot(_waves(len(bounce), rate_hz))
    parts *= parts
    power = parts[: len(STEPS_HZ)] + parts[len(STEPS_HZ) :]
    best = int((power * _USUAL).argmax())
    # A maximum at the lowest rate is the flank of something slower, such as sitting down.
    return float(STEPS_HZ[best]) if best and power[best] >= _RHYTHMIC * variance else 0.0


@lru_cache(maxsize=64)
def _waves(length: int, rate_hz: float) -> Floats:
    """Cosines and sines, scaled so that a pure tone's power equals its variance."""
    phase = 2 * np.pi * np.outer(np.arange(length) / rate_hz, STEPS_HZ)
    audible = np.tile(rate_hz / 2 > STEPS_HZ, 2)
    return np.hstack([np.cos(phase), np.sin(phase)]) * audible * np.sqrt(2) / length
