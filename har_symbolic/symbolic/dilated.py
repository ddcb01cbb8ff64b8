"""Dilated SFA: many short SFA words at several time scales, counted over a window.

The NumPy code here is the reference. The C kernel in ``csrc/`` repeats its arithmetic, in the same
precision and order, so a change to one needs the same change to the other.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats, Ints, as_windows, check_finite
from har_symbolic.errors import require
from har_symbolic.preprocessing.invariant import (
    ACCELEROMETER_INVARIANTS,
    INVARIANTS,
    invariant_channels,
)
from har_symbolic.stage import Encoder, Symbols
from har_symbolic.symbolic.kernel import REFERENCE, extension, kernel_path
from har_symbolic.symbolic.words import histograms

POSITIONS = 64
"""Sub-windows a window: a letter is one bit for each."""
FRAMES = 8
"""Frames a sub-window, and Fourier values of it."""
LETTERS = 4
SPELLINGS = 2**LETTERS
LANE_GROUP = 8
"""Signals that the kernel reads at once."""
SIGNALS = ("axes", "invariant", "both")
MOST_WORDS = 8192
MOST_SAMPLES = 1 << 22
MOST_THRESHOLDS = 1 << 20


def signal_names(signals: str, channels: Sequence[str]) -> list[str]:
    """Name what ``derive_signals`` makes of these channels."""
    require(signals in SIGNALS, f"signals must be one of {', '.join(SIGNALS)}; got {signals!r}")
    if signals == "axes":
        firsts = () if len(channels) % 3 else range(0, len(channels), 3)
        return [*channels, *(f"norm of {' '.join(channels[i : i + 3])}" for i in firsts)]
    require(
        len(channels) in (3, 6),
        f"signals={signals!r} needs the channels ax ay az, or ax ay az gx gy gz; "
        f"got {len(channels)} channels, so use signals='axes'",
    )
    invariants = INVARIANTS if len(channels) == 6 else ACCELEROMETER_INVARIANTS
    return [*(channels if signals == "both" else ()), *invariants]


def derive_signals(windows: Floats, signals: str) -> Floats:
    """Return what words are read from. Axes that come in threes are joined by their norms."""
    if signals == "invariant":
        return invariant_channels(windows)
    if signals == "both":
        return np.concatenate([windows, invariant_channels(windows)], axis=1)
    if windows.shape[1] % 3:
        return windows
    x, y, z = (windows[:, axis::3] for axis in range(3))
    return np.concatenate([windows, np.sqrt(x * x + y * y + z * z)], axis=1)


def centres(length: int) -> Ints:
    """Return the sample at the middle of each sub-window."""
    return (2 * np.arange(POSITIONS) + 1) * length // (2 * POSITIONS)


def fourier_values(series: Floats, dilation: int) -> Array:
    """Transform each sub-window of (..., time) series; float32 of shape (FRAMES, ..., POSITIONS).

    A sub-window is 8 frames, each the sum of ``dilation`` samples. Beyond the window, a series
    keeps its end values. The values are the sum, the cosine and sine of harmonics 1 to 3, and the
    cosine of harmonic 4.
    """
    length, margin = series.shape[-1], FRAMES // 2 * dilation
    # Running sums in float32 keep faint tremor only if gravity is taken out first.
    steps = (series - series[..., :1]).astype(np.float32)
    padded = steps[..., np.clip(np.arange(-margin - 1, length + margin), 0, length - 1)]
    sums = np.cumsum(padded, axis=-1)
    edges = np.stack([sums[..., centres(length) + i * dilation] for i in range(FRAMES + 1)])
    frames = edges[1:] - edges[:-1]
    even, odd = frames[:4] + frames[4:], frames[:4] - frames[4:]
    half = np.float32(0.5**0.5)
    minus, plus = (odd[1] - odd[3]) * half, (odd[1] + odd[3]) * half
    left, right = even[0] + even[2], even[1] + even[3]
    level = series[..., :1].astype(np.float32) * np.float32(FRAMES * dilation)
    return np.stack(
        [
            left + right + level,
            odd[0] + minus,
            plus + odd[2],
            even[0] - even[2],
            even[1] - even[3],
            odd[0] - minus,
            plus - odd[2],
            left - right,
        ]
    )


@dataclass(frozen=True, eq=False)
class DilatedSFA(Encoder):
    """Counts the 16 spellings of each word over 64 sub-windows, into the uint8 symbol ``counts``.

    A letter says whether one Fourier value of one signal at one dilation is above a threshold.
    ``thresholds`` is (dilations, Fourier values, cuts, lanes), where lane ``i`` reads signal
    ``i % signals``. ``letters`` is (words, 4) and indexes the flattened thresholds; a word's first
    letter is the lowest bit of its spelling.
    """

    kind = "dilated-sfa"
    channels: int
    length: int
    signals: str
    dilations: Array
    thresholds: Array
    letters: Array

    def check(self) -> None:
        require(
            min(self.channels, self.length) > 0 and self.channels * self.length <= MOST_SAMPLES,
            f"a window must hold from 1 to {MOST_SAMPLES} values, "
            f"got {self.channels} channels of {self.length}",
        )
        dilations, thresholds, letters = self.dilations, self.thresholds, self.letters
        require(
            (dilations.dtype, dilations.ndim) == (np.int32, 1)
            and 0 < len(dilations) <= 32
            and 1 <= dilations.min() <= dilations.max() <= self.length,
            f"dilations must be at most 32 int32 values from 1 to {self.length}",
        )
        require(
            (thresholds.dtype, thresholds.ndim) == (np.float32, 4)
            and thresholds.shape[:2] == (len(dilations), FRAMES)
            and 0 < thresholds.size <= MOST_THRESHOLDS
            and self.channels <= thresholds.shape[3]
            and thresholds.shape[3] == lane_count(self.signals, self.channels)
            and np.isfinite(thresholds).all(),
            f"the thresholds, {thresholds.dtype} of shape {thresholds.shape}, are not finite "
            "or do not fit the dilations and signals",
        )
        require(
            (letters.dtype, letters.shape[1:]) == (np.int32, (LETTERS,))
            and 0 < len(letters) <= MOST_WORDS
            and 0 <= letters.min() <= letters.max() < thresholds.size,
            f"letters must be at most {MOST_WORDS} rows of {LETTERS} int32 indices of thresholds",
        )

    def encode(self, windows: Floats) -> Symbols:
        windows = as_windows(windows, self.channels, self.length, finite=False)
        counts = np.empty((len(windows), len(self.letters) * SPELLINGS), np.uint8)
        path = kernel_path()
        if path == REFERENCE:
            check_finite(windows, "X")
            # A few windows at a time, so that the intermediate arrays stay small.
            step = 1 + 400_000 // (8 * self.thresholds.size + counts.shape[1] + windows[0].size)
            for first in range(0, len(windows), step):
                block = histograms(self.spell(windows[first : first + step]), SPELLINGS)
                counts[first : first + step] = block.reshape(len(block), -1)
        else:
            if not (windows.flags.c_contiguous and windows.flags.aligned):
                windows = windows.copy()
            fields = self.dilations, self.thresholds, self.letters
            if not extension.count(path, SIGNALS.index(self.signals), windows, *fields, counts):
                check_finite(windows, "X")
        return {"counts": counts}

    def spell(self, windows: Floats) -> Array:
        """Return each word's spelling, 0 to 15, in each sub-window: (cases, words, POSITIONS)."""
        with np.errstate(all="ignore"):  # what overflows is above no threshold, or above all
            series = derive_signals(windows, self.signals)
            lanes = series[:, np.arange(self.thresholds.shape[3]) % series.shape[1]]
            values = np.stack([fourier_values(lanes, int(d)) for d in self.dilations])
        values = np.moveaxis(values, 2, 0)[:, :, :, np.newaxis]
        bits = (values > self.thresholds[..., np.newaxis]).view(np.uint8)
        bits = bits.reshape(len(windows), -1, POSITIONS)
        first, second, third, fourth = (bits[:, letter] for letter in self.letters.T)
        return first + 2 * second + 4 * third + 8 * fourth


def lane_count(signals: str, channels: int) -> int:
    """Round the number of signals up to whole groups. Spare lanes add thresholds at no cost."""
    return -(-len(signal_names(signals, [""] * channels)) // LANE_GROUP) * LANE_GROUP
