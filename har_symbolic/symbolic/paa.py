"""Piecewise aggregate approximation (Keogh et al., 2001): the means of equal frames."""

from functools import lru_cache
from math import gcd

import numpy as np
from numpy.typing import ArrayLike

from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.symbolic.normalise import as_series
from har_symbolic.symbolic.ranges import check_count

_LARGEST_MATRIX = 1 << 16


def paa(series: ArrayLike, frames: int) -> Floats:
    """Reduce (..., time) to (..., frames).

    A sample that straddles two frames is shared between them, which keeps MINDIST a lower bound.

    >>> paa([3, 6, 9], 2)
    array([4., 8.])
    """
    values = as_series(series)
    check_frames(values.shape, frames)
    rows = values.reshape(-1, values.shape[-1])
    return frame_means(rows, frames).reshape(*values.shape[:-1], frames)


def check_frames(shape: tuple[int, ...], frames: int) -> None:
    """Refuse more frames than the last axis has samples."""
    check_count(frames, "the number of frames")
    require(
        frames <= shape[-1],
        f"cannot cut {shape[-1]} samples (shape {shape}) into {frames} frames; expected time on "
        f"the last axis, with at least {frames} samples",
    )


def frame_means(rows: Floats, frames: int) -> Floats:
    """Do the work of ``paa`` on checked (rows, time)."""
    length = rows.shape[1]
    # The frames' pattern repeats wherever a frame ends with a sample, so one small matrix serves.
    repeats = gcd(length, frames)
    samples, means = length // repeats, frames // repeats
    if samples * means <= _LARGEST_MATRIX:
        return (rows.reshape(-1, samples) @ _shares(samples, means)).reshape(-1, frames)
    whole, part = np.divmod(np.arange(frames) * length, frames)
    sums = np.add.reduceat(rows, whole, axis=1)
    carried = rows[:, whole] * (part / frames)
    return (sums - carried + np.roll(carried, -1, axis=1)) * (frames / length)


@lru_cache(maxsize=256)
def _shares(length: int, frames: int) -> Floats:
    """Each sample's weight in each frame: their overlap, on a line of length × frames steps."""
    sample = np.arange(length)[:, np.newaxis] * frames
    frame = np.arange(frames) * length
    overlap = np.minimum(sample + frames, frame + length) - np.maximum(sample, frame)
    return np.maximum(overlap, 0) / length
