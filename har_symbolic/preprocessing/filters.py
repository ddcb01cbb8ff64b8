"""A causal median and a Butterworth low-pass (Pappa et al.), both started in steady state."""

import math
import warnings
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import HarWarning, require
from har_symbolic.stage import Stage

try:
    _biquads: Any = import_module("har_symbolic.preprocessing._biquads")
except ImportError:  # installed where there was no compiler
    _biquads = None


@dataclass(frozen=True, eq=False)
class Filters(Stage):
    """A median over ``median`` samples, then a low-pass. 1 and 0 turn them off."""

    kind = "filters"
    median: int = 5
    lowpass_hz: float = 20.0
    order: int = 5

    def check(self) -> None:
        require(
            self.median in range(1, 26, 2), f"median must be odd, from 1 to 25; got {self.median}"
        )
        require(
            self.lowpass_hz == 0 or 0.01 <= self.lowpass_hz < np.inf,
            f"lowpass_hz must be 0 (off) or at least 0.01, got {self.lowpass_hz}",
        )
        require(1 <= self.order <= 10, f"the filter's order must be 1 to 10, got {self.order}")

    def start(self, rate_hz: float) -> "FilterState":
        """Begin a stream."""
        return FilterState(self, rate_hz)


def usable_cutoff(lowpass_hz: float, rate_hz: float) -> float:
    """Lower a cut-off that is at or above the Nyquist frequency, with a warning."""
    if lowpass_hz < rate_hz / 2:
        return lowpass_hz
    warnings.warn(
        f"the {lowpass_hz:g} Hz low-pass is too high for {rate_hz:g} Hz data, so it is lowered to "
        f"{0.4 * rate_hz:g} Hz; set lowpass_hz to choose another",
        HarWarning,
        stacklevel=2,
    )
    return 0.4 * rate_hz


@lru_cache(maxsize=16)
def _butterworth(order: int, cutoff_hz: float, rate_hz: float) -> Floats:
    """Return second-order sections, each with a DC gain of 1, by the bilinear transform."""
    k = math.tan(math.pi * cutoff_hz / rate_hz)
    sections = [[k, k, 0, k + 1, k - 1, 0]] * (order % 2)
    for pair in reversed(range(order // 2)):
        damping = 2 * k * math.sin((2 * pair + 1) * math.pi / (2 * order))
        poles = [k * k + damping + 1, 2 * k * k - 2, k * k - damping + 1]
        sections.append([k * k, 2 * k * k, k * k, *poles])
    return np.array([[value / section[3] for value in section] for section in sections])


def _steady_state(sections: Floats, level: Floats) -> Floats:
    """Return the delays, (sections, 2, channels), after an endless constant input."""
    second = sections[:, 2] - sections[:, 5]
    first = sections[:, 1] - sections[:, 4] + second
    return np.column_stack([first, second])[:, :, np.newaxis] * level


class FilterState:
    """The filters' memory of one unbroken stream."""

    def __init__(self, filters: Filters, rate_hz: float) -> None:
        self._median = filters.median
        cutoff_hz = usable_cutoff(filters.lowpass_hz, rate_hz)
        self._sections = _butterworth(filters.order, cutoff_hz, rate_hz) if cutoff_hz else None
        self._tail: Floats | None = None
        self._delays: Floats | None = None

    def push(self, samples: Floats) -> Floats:
        """Filter (n, channels) samples."""
        return self._low_pass(self._despike(samples)) if len(samples) else samples

    def _despike(self, samples: Floats) -> Floats:
        if self._median == 1:
            return samples
        tail = (
            np.repeat(samples[:1], self._median - 1, axis=0) if self._tail is None else self._tail
        )
        padded = np.concatenate([tail, samples])
        self._tail = padded[len(samples) :].copy()
        # A partial bubble sort of the shifted copies: several times faster than np.median.
        shifted = [padded[shift : shift + len(samples)] for shift in range(self._median)]
        for _ in range(self._median // 2):
            largest = shifted.pop()
            for index, other in enumerate(shifted):
                shifted[index], largest = np.minimum(largest, other), np.maximum(largest, other)
        median: Floats = np.maximum.reduce(shifted)
        return median

    def _low_pass(self, samples: Floats) -> Floats:
        if self._sections is None:
            return samples
        if self._delays is None:
            self._delays = _steady_state(self._sections, samples[0])
        if _biquads is None:
            from scipy.signal import sosfilt

            filtered, self._delays = sosfilt(self._sections, samples, axis=0, zi=self._delays)
            return np.asarray(filtered)
        filtered = np.array(samples, dtype=np.float64, order="C")
        _biquads.filter(self._sections, self._delays, filtered)
        return filtered
