"""Drawing the words of a dilated-SFA encoder from training windows."""

import numpy as np

from har_symbolic.arrays import Array, Floats
from har_symbolic.errors import require
from har_symbolic.symbolic.dilated import (
    FRAMES,
    LETTERS,
    DilatedSFA,
    derive_signals,
    fourier_values,
    lane_count,
)

_CUTS = 3
_QUANTILES = (0.03, 0.97)
_ODDS = np.array([3, 3, 3, 2, 2, 1.5, 1.5, 1])  # of each Fourier value: low harmonics come first
_MIXED = 0.6
"""The share of words whose last two letters read a second signal."""
_LARGEST = 1e12


def draw_encoder(
    windows: Floats, signals: str, words: int, rng: np.random.Generator, scales: int = 6
) -> DilatedSFA:
    """Draw words at random, with thresholds at random quantiles of the training values."""
    cases, channels, length = windows.shape
    lanes = lane_count(signals, channels)
    sample = windows[rng.permutation(cases)[: int(np.clip(2e6 / windows[0].size, 16, 256))]]
    largest = np.abs(sample).max()
    require(largest < _LARGEST, f"X holds {largest:g}, expected under {_LARGEST:g}; rescale it")
    series = derive_signals(sample, signals)
    # The widest sub-window is as long as the window.
    widest = max(1, length / FRAMES)
    dilations = np.unique(np.rint(np.geomspace(1, widest, scales))).astype(np.int32)
    thresholds = np.stack([_thresholds(series, int(d), lanes, rng) for d in dilations])
    letters = _letters(thresholds.shape, series.shape[1], words, rng)
    return DilatedSFA(channels, length, signals, dilations, thresholds, letters)


def _thresholds(series: Floats, dilation: int, lanes: int, rng: np.random.Generator) -> Array:
    """Return (FRAMES, cuts, lanes); each cut falls in its own share of the quantiles."""
    values = fourier_values(series, dilation)[..., 1::4].transpose(0, 2, 1, 3)
    ordered = np.sort(values.reshape(FRAMES, series.shape[1], -1))
    shares = (np.arange(_CUTS)[:, np.newaxis] + rng.random((FRAMES, _CUTS, lanes))) / _CUTS
    ranks = (np.interp(shares, (0, 1), _QUANTILES) * (ordered.shape[-1] - 1)).astype(int)
    value, signal = np.arange(FRAMES).reshape(-1, 1, 1), np.arange(lanes) % series.shape[1]
    return (ordered[value, signal, ranks] + ordered[value, signal, ranks + 1]) / 2


def _letters(shape: tuple[int, ...], signals: int, words: int, rng: np.random.Generator) -> Array:
    """Give each word one dilation, four different Fourier values, and one signal or two."""
    scales, _, cuts, lanes = shape
    signal = np.repeat(np.arange(words)[:, np.newaxis] % signals, LETTERS, axis=1)
    mixed = rng.random(words) < _MIXED
    signal[mixed, LETTERS // 2 :] = rng.integers(signals, size=(mixed.sum(), 1))
    lane = signal + signals * rng.integers((lanes - 1 - signal) // signals + 1)
    # Sorting exponential variables gives a weighted draw without replacement.
    value = np.argsort(rng.exponential(1 / _ODDS, (words, FRAMES)))[:, :LETTERS]
    scale, cut = rng.integers(scales, size=(words, 1)), rng.integers(cuts, size=value.shape)
    return np.ravel_multi_index((scale, value, cut, lane), shape).astype(np.int32)
