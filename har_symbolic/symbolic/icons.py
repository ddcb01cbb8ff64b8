"""Intelligent icons (Pappa et al.): how often each three-letter SAX word occurs."""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats, as_windows
from har_symbolic.errors import require
from har_symbolic.stage import Encoder, Symbols
from har_symbolic.symbolic.normalise import FLAT
from har_symbolic.symbolic.paa import paa
from har_symbolic.symbolic.ranges import check_count
from har_symbolic.symbolic.sax import breakpoints, sax
from har_symbolic.symbolic.words import histograms, pack, quantise

_MAX_ALPHABET = 10


def count_icons(letters: Array, alphabet: int, multichannel: bool) -> Array:
    """Count words in letters (cases, channels, frames), giving (cases, icons, alphabet³).

    First comes an icon for each channel, of words along time. ``multichannel`` adds one for each
    whole triple of channels, of words that take a letter from each at the same time.
    """
    cases, channels, frames = letters.shape
    along = np.stack([letters[..., :-2], letters[..., 1:-1], letters[..., 2:]], axis=-1)
    triples = channels // 3 if multichannel else 0
    across = letters[:, : 3 * triples].reshape(cases, triples, 3, frames).swapaxes(2, 3)
    counts = [histograms(pack(words, alphabet), alphabet**3) for words in (along, across)]
    return np.concatenate(counts, axis=1).astype(np.min_scalar_type(frames))


def icon_cells(counts: Array) -> Array:
    """Lay out (..., 64) counts as (..., 8, 8), as the paper does: down each column in turn."""
    require(counts.shape[-1:] == (64,), f"counts has shape {counts.shape}, expected (..., 64)")
    return counts.reshape(*counts.shape[:-1], 8, 8).swapaxes(-1, -2)


@dataclass(frozen=True, eq=False)
class IconEncoder(Encoder):
    """Emits ``icons``, (cases, icons, alphabet³).

    Channels are normalised by the training set's ``mean`` and ``deviation``, which keeps posture
    and amplitude, or else ``per_window``.
    """

    kind = "icon-encoder"
    mean: Floats
    deviation: Floats
    frames: int
    alphabet: int
    multichannel: bool
    per_window: bool

    def check(self) -> None:
        check_count(self.frames, "frames", 3)
        check_count(self.alphabet, "alphabet", 2, _MAX_ALPHABET)
        require(
            self.mean.ndim == 1
            and self.mean.size
            and self.mean.shape == self.deviation.shape
            and np.isfinite([self.mean, self.deviation]).all()
            and (self.deviation > 0).all(),
            "icons need a finite mean and a positive deviation for each channel",
        )

    def encode(self, windows: Floats) -> Symbols:
        windows = as_windows(windows, len(self.mean))
        if self.per_window:
            letters = sax(windows, self.frames, self.alphabet)
        else:
            scores = (windows - self.mean[:, np.newaxis]) / self.deviation[:, np.newaxis]
            letters = quantise(paa(scores, self.frames), breakpoints(self.alphabet))
        return {"icons": count_icons(letters, self.alphabet, self.multichannel)}


def fit_icons(
    signal: Floats, frames: int, alphabet: int, multichannel: bool, per_window: bool
) -> IconEncoder:
    """Learn each channel's mean and deviation from (cases, channels, time)."""
    level = signal[0, :, 0]
    shifted = signal - level[:, np.newaxis]
    deviation = shifted.std(axis=(0, 2))
    return IconEncoder(
        level + shifted.mean(axis=(0, 2)),
        np.where(deviation > FLAT, deviation, 1.0),
        frames,
        alphabet,
        bool(multichannel),
        bool(per_window),
    )
