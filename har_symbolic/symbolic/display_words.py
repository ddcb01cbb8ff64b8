"""Words and icons for people to read. Every model has them; no label depends on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats, as_windows
from har_symbolic.errors import require
from har_symbolic.stage import Stage
from har_symbolic.symbolic.binning import fit_edges
from har_symbolic.symbolic.icons import IconEncoder, fit_icons, icon_cells
from har_symbolic.symbolic.sax import sax
from har_symbolic.symbolic.sfa import fourier_values
from har_symbolic.symbolic.words import quantise, spell

_FRAMES = 32
_ALPHABET = 4
_PICKS = np.arange(1, 9)
_MOST_WINDOWS = 2_000

# Dark blue through green to yellow: lightness only rises, so any colour vision reads the order.
_COLOURS = np.array([(40, 20, 85), (55, 85, 140), (35, 145, 140), (100, 200, 95), (250, 230, 40)])
_CELL_PX = 6
_GAP_PX = 2
_PITCH_PX = 8 * _CELL_PX + _GAP_PX


@dataclass(frozen=True, eq=False)
class DisplayWords(Stage):
    """Describes one window, (channels, time), of any length."""

    kind = "glossary"
    icon_encoder: IconEncoder
    sfa_edges: Floats

    def check(self) -> None:
        icons = self.icon_encoder
        require(
            isinstance(icons, IconEncoder)
            and (icons.frames, icons.alphabet, icons.multichannel) == (_FRAMES, _ALPHABET, True),
            f"display words need multichannel icons of {_FRAMES} frames and {_ALPHABET} letters",
        )
        expected = (len(icons.mean), len(_PICKS), _ALPHABET - 1)
        require(
            self.sfa_edges.shape == expected and np.isfinite(self.sfa_edges).all(),
            f"display words need finite bin edges of shape {expected}, got {self.sfa_edges.shape}",
        )

    def sax_words(self, window: Floats) -> list[str]:
        """Return each channel's shape over time, in 32 letters from ``a`` (low) to ``d``."""
        return [spell(word) for word in sax(self._checked(window), _FRAMES, _ALPHABET)]

    def sfa_words(self, window: Floats) -> list[str]:
        """Return each channel's first four harmonics, in 8 letters."""
        values = fourier_values(self._checked(window), _PICKS, scale=True)
        return [spell(word) for word in quantise(values, self.sfa_edges)]

    def icons(self, window: Floats) -> Array:
        """Return counts, (icons, 8, 8): one icon a channel, then one a whole triple of channels."""
        return icon_cells(self.icon_encoder.encode(self._checked(window)[np.newaxis])["icons"][0])

    def image(self, window: Floats) -> Array:
        """Draw the icons as RGB bytes. A row holds three channels, then their joint icon."""
        # The logarithm keeps a word that occurs once visible beside one that fills the window.
        levels = np.log1p(self.icons(window), dtype=float) / np.log1p(_FRAMES)
        stops = np.linspace(0, 1, len(_COLOURS))
        cells = np.stack([np.interp(levels, stops, part) for part in _COLOURS.T], axis=-1)
        tiles = cells.round().astype(np.uint8).repeat(_CELL_PX, axis=1).repeat(_CELL_PX, axis=2)
        channels = len(self.sfa_edges)
        places = [divmod(channel, 3) for channel in range(channels)]
        places += [(triple, 3) for triple in range(channels // 3)]
        height, width = (np.max(places, axis=0) + 1) * _PITCH_PX + _GAP_PX
        image = np.full((height, width, 3), 255, dtype=np.uint8)
        for tile, (row, column) in zip(tiles, places, strict=True):
            top, left = row * _PITCH_PX + _GAP_PX, column * _PITCH_PX + _GAP_PX
            image[top : top + len(tile), left : left + len(tile)] = tile
        return image

    def _checked(self, window: Floats) -> Floats:
        return _stretched(window, len(self.sfa_edges))


def cell_places(size_px: int) -> list[int]:
    """List, along a side of ``DisplayWords.image``, a pixel in each cell and one between icons."""
    starts = range(_GAP_PX, size_px, _PITCH_PX)
    return [start + cell * _CELL_PX for start in starts for cell in range(9)][:-1]


def fit_display_words(windows: Sequence[Floats] | Floats) -> DisplayWords:
    """Learn from training windows, each (channels, time); their lengths may differ."""
    require(len(windows), "display words need at least one training window")
    chosen = np.random.default_rng(0).permutation(len(windows))[:_MOST_WINDOWS]
    sample = [_stretched(windows[index], len(windows[0])) for index in chosen]
    values = np.array([fourier_values(window, _PICKS, scale=True) for window in sample])
    edges = fit_edges(values.reshape(len(sample), -1), _ALPHABET, "equal-depth")
    signal = np.hstack(sample)[np.newaxis]
    return DisplayWords(
        fit_icons(signal, _FRAMES, _ALPHABET, multichannel=True, per_window=False),
        edges.reshape(*values.shape[1:], -1),
    )


def _stretched(window: Floats, channels: int) -> Floats:
    """Check a window, and repeat its samples until every frame gets one."""
    samples = as_windows([window], channels)[0]
    return samples.repeat(-(-_FRAMES // samples.shape[1]), axis=1)
