"""z-normalisation along the last axis, and the one rule for what is flat."""

import numpy as np
from numpy.typing import ArrayLike

from har_symbolic.arrays import Floats, as_floats, check_finite
from har_symbolic.errors import HarError

FLAT = 1e-8
"""A series whose standard deviation is no larger than this is centred, but not scaled."""


def as_series(values: ArrayLike, finite: bool = True) -> Floats:
    """Check series of shape (..., time)."""
    series = as_floats(values, "series")
    if not series.ndim or not series.shape[-1]:
        raise HarError(f"series has shape {series.shape}, expected (..., time) with some samples")
    if finite:
        check_finite(series, "series")
    return series


def moments(rows: Floats) -> tuple[Floats, Floats]:
    """Return the mean of each row of (rows, time), and the deviation to divide it by."""
    length = rows.shape[1]
    with np.errstate(over="ignore", invalid="ignore"):
        power = np.einsum("ij,ij->i", rows, rows) / length
    if not np.isfinite(power).all():
        raise HarError("the samples must be finite and below 1e150 in size; check their scale")
    mean = rows @ np.full(length, 1 / length)
    variance = power - mean * mean
    # The one-pass variance cancels badly where a large offset hides a small signal.
    inexact = np.flatnonzero(variance <= 1e-8 * power)
    if inexact.size:
        first = rows[inexact, 0]
        shifted = rows[inexact] - first[:, np.newaxis]
        mean[inexact] = first + shifted.mean(axis=1)
        variance[inexact] = shifted.var(axis=1)
    deviation = np.sqrt(variance)
    flat = deviation <= FLAT
    # Rounding in a flat row is proportional to its level, and must not be taken for a signal.
    deviation[flat] = np.maximum(1.0, 1e-3 * np.abs(mean[flat]))
    return mean, deviation


def znormalise(series: ArrayLike) -> Floats:
    """Give each series of (..., time) mean 0 and deviation 1. A flat one becomes zeros."""
    values = as_series(series)
    rows = values.reshape(-1, values.shape[-1])
    mean, deviation = moments(rows)
    return ((rows - mean[:, np.newaxis]) / deviation[:, np.newaxis]).reshape(values.shape)
