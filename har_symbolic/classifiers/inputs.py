"""What classifiers do to their arguments before any learning: labels, sizes and batches."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.errors import HarError, require
from har_symbolic.symbolic.ranges import check_count

_BATCH = 512
_LARGEST = 1e30  # The variance of a feature such as energy is a sample's fourth power.
_WIDEST_LAYER = 16_384


def as_codes(values: ArrayLike, name: str, cases: int) -> tuple[Array, Ints]:
    """Return the distinct values in order, and each window's index among them."""
    array = np.asarray(values)
    require(
        array.shape == (cases,),
        f"{name} has shape {array.shape}, expected ({cases},): one entry for each window of X",
    )
    try:
        if np.all(array == array):
            return np.unique(array, return_inverse=True)
    except TypeError:
        pass
    raise HarError(
        f"{name} has missing entries, or mixes text and numbers; "
        "give every window one of the same type, or leave that window out"
    )


def check_classes(classes: Array) -> None:
    """Refuse a single class, and labels that are measurements."""
    require(
        len(classes) > 1, f"y holds only the class {classes[0]!s}; give windows of at least two"
    )
    require(
        classes.dtype.kind != "f" or (classes == np.round(classes)).all(),
        "y holds continuous values, expected classes; give names or whole numbers",
    )


def check_scale(windows: Floats | list[Floats]) -> None:
    """Refuse samples so large that training would overflow."""
    largest = max(max(batch.max(), -batch.min()) for batch in batches(windows))
    require(largest < _LARGEST, f"X holds {largest:g}, expected under {_LARGEST:g}; rescale it")


def batches(windows: Floats | list[Floats], size: int = _BATCH) -> Iterator[Floats]:
    """Yield at most ``size`` cases at a time. Those of a list go one by one."""
    if isinstance(windows, list):
        return (window[np.newaxis] for window in windows)
    return (windows[first : first + size] for first in range(0, len(windows), size))


def layer_sizes(hidden: Any) -> tuple[int, ...]:
    """Check the sizes of a network's hidden layers."""
    sizes = tuple(hidden) if isinstance(hidden, list | tuple) else (hidden,)
    for size in sizes:
        check_count(size, "hidden", 1, _WIDEST_LAYER)
    return sizes
