"""Checks that a window is plausible for a body-worn sensor that reports in SI units."""

from collections.abc import Sequence

import numpy as np

from har_symbolic.arrays import Bools, Floats
from har_symbolic.preprocessing.faults import Fault
from har_symbolic.preprocessing.values import columns_of
from har_symbolic.recording import ACCELEROMETER, GRAVITY, GYROSCOPE

CHECKS = ("in_g", "no_gravity", "wrong_scale", "dead", "no_gyroscope", "in_degrees")
"""The keys of the faults that a model can check for: it picks those its training data passes."""

_MOVING = 0.5  # m/s² of deviation, at which no working axis stays constant
_CONSTANT = 1e-6
_FASTEST_SPIN = 12.0  # rad/s, root mean square; a thigh reaches about 5 when jogging


def failed_checks(windows: Floats, channels: Sequence[str], rate_hz: float) -> dict[Fault, Bools]:
    """For each check, the most specific first, mark the (cases, channels, time) that fail it."""
    accelerometer, gyroscope = columns_of(ACCELEROMETER, channels), columns_of(GYROSCOPE, channels)
    if not accelerometer:
        return {}
    length = windows.shape[2]
    means = windows.sum(axis=2) / length
    powers = np.einsum("nct,nct->nc", windows, windows) / length
    variances = np.maximum(powers - means**2, 0)
    gravity = np.sqrt((means[:, accelerometer] ** 2).sum(axis=1))
    size = np.sqrt(powers[:, accelerometer].sum(axis=1))
    shake = np.sqrt(variances[:, accelerometer].sum(axis=1))
    frozen = (variances < _CONSTANT**2 + 1e-13 * powers) & (shake > _MOVING)[:, np.newaxis]
    failed = {
        Fault.IN_G: (np.abs(gravity - 1) < 0.3) & (gravity > 0.55 * size),
        Fault.NO_GRAVITY: gravity < GRAVITY / 4,
        Fault.WRONG_SCALE: (size < 0.6 * GRAVITY) | (gravity > 1.8 * GRAVITY),
        Fault.DEAD: frozen[:, accelerometer].any(axis=1),
    }
    if gyroscope:
        spin = np.sqrt(powers[:, gyroscope].sum(axis=1))
        degrees = spin > _FASTEST_SPIN
        # Rotation about a horizontal axis tilts gravity. Data in deg/s implies 57 times the tilt.
        suspect = np.flatnonzero(~degrees & (spin * length / rate_hz > np.maximum(1.0, 2 * shake)))
        if len(suspect):
            up = means[suspect][:, accelerometer] / np.maximum(gravity[suspect, np.newaxis], 1e-9)
            tilt = _tilt(windows[suspect][:, gyroscope], up, rate_hz)
            degrees[suspect] = (tilt > 0.25) & (GRAVITY * tilt > 12 * shake[suspect])
        failed[Fault.NO_GYROSCOPE] = frozen[:, gyroscope].any(axis=1)
        failed[Fault.IN_DEGREES] = degrees
    return failed


def _tilt(rotation: Floats, up: Floats, rate_hz: float) -> Floats:
    """Return the deviation, in radians, of the rotation angle about the horizontal axes."""
    angles = np.cumsum(rotation, axis=2) / rate_hz
    about_up = np.einsum("nct,nc->nt", angles, up)
    return np.sqrt(np.maximum(angles.var(axis=2).sum(axis=1) - about_up.var(axis=1), 0))
