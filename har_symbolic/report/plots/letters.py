"""SAX letters: of a signal, of a class's cycle, and counted into icons."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from har_symbolic.arrays import Array
from har_symbolic.classifiers.heads.templates import TemplateHead
from har_symbolic.errors import HarError, require
from har_symbolic.model.model import Model
from har_symbolic.report.attribution import code_of
from har_symbolic.report.plots.style import FAINT, INK, add_key, fill, frame, plain, portrait_of
from har_symbolic.symbolic.cycle_words import CycleWords
from har_symbolic.symbolic.normalise import as_series, znormalise
from har_symbolic.symbolic.paa import paa
from har_symbolic.symbolic.sax import breakpoints, sax
from har_symbolic.symbolic.words import spell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ACROSS, _DOWN = 9, 11
"""From one icon to the next, in cells; the room above each holds its name."""
_COUNT_TICKS = (0, 1, 10, 30)


def plot_sax(ax: "Axes", series: ArrayLike, word_length: int = 32, alphabet: int = 4) -> None:
    """Draw one channel, z-normalised, with its PAA, the breakpoints and the letters.

    Parameters
    ax : matplotlib Axes. Where to draw.
    series : array, (time,). The samples of one channel.
    word_length : int, default=32. Letters in the word.
    alphabet : int, default=4. Number of different letters.
    """
    values = as_series(series)
    require(
        values.ndim == 1,
        f"series has shape {values.shape}, expected (time,); pass one channel, such as window[0]",
    )
    word = spell(sax(values, word_length, alphabet))
    scores, cuts = znormalise(values), breakpoints(alphabet)
    means = paa(scores, word_length)
    edges = np.linspace(-0.5, len(values) - 0.5, word_length + 1)
    low, high = min(scores.min(), cuts[0] - 0.7), max(scores.max(), cuts[-1] + 0.7)
    room = (high - low) / 12
    ax.hlines(cuts, edges[0], edges[-1], FAINT, "dashed", linewidth=0.8, label="breakpoints")
    ax.plot(scores, color="#6b737c", linewidth=1, label="signal")
    ax.stairs(means, edges, baseline=None, color=INK, linewidth=1.8, label="PAA", zorder=3)
    for middle, letter in zip((edges[1:] + edges[:-1]) / 2, word, strict=True):
        ax.text(middle, high + room, letter, ha="center", va="center", weight="bold")
    bands = np.convolve([cuts[0] - 0.8, *cuts, cuts[-1] + 0.8], [0.5, 0.5], "valid")
    side = ax.secondary_yaxis("right")
    side.set_ticks(bands, list(spell(np.arange(alphabet))))
    side.spines["right"].set_visible(False)
    side.tick_params(right=False)
    ax.set(xlim=edges[[0, -1]], ylim=(low - room / 2, high + 2 * room))
    ax.set(xlabel="sample", ylabel="z-score")
    ax.legend(ncol=3, frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), borderpad=0)
    frame(ax, "left", "bottom")


def plot_icons(ax: "Axes", model: Model, label: str) -> None:
    """Draw a label's mean icons. A row holds three channels, then their multichannel icon.

    Parameters
    ax : matplotlib Axes. Where to draw.
    model : Model. A model of any method.
    label : str. One of the model's labels.
    """
    row = portrait_of(model, label)
    assert model.portraits
    channels = model.channels
    places = [(*divmod(at, 3), plain(name, 10)) for at, name in enumerate(channels)]
    places += [(triple, 3, "together") for triple in range(len(channels) // 3)]
    rows, columns = np.max([place[:2] for place in places], axis=0) + 1
    mosaic = np.full((rows * _DOWN - 3, columns * _ACROSS - 1), np.nan)
    for icon, (down, across, name) in zip(model.portraits.icons[row], places, strict=True):
        top, left = down * _DOWN, across * _ACROSS
        mosaic[top : top + 8, left : left + 8] = icon
        ax.text(left + 3.5, top - 0.9, name, ha="center", va="bottom")
    # The cube root keeps a rare word visible beside one that fills the window.
    top_level = np.cbrt(model.glossary.icon_encoder.frames)
    image = ax.imshow(np.cbrt(mosaic), "viridis", vmin=0, vmax=top_level, interpolation="none")
    ax.set(ylim=(len(mosaic) - 0.5, -3), xticks=[], yticks=[])
    key = add_key(ax, image, "count")
    key.set_ticks(np.cbrt(_COUNT_TICKS).tolist(), labels=list(map(str, _COUNT_TICKS)))
    frame(ax)


def plot_template(ax: "Axes", model: Model, label: str) -> None:
    """Draw the word that represents one cycle of an activity.

    Parameters
    ax : matplotlib Axes. Where to draw.
    model : Model. A ``cycle-templates`` model.
    label : str. One of the model's labels.
    """
    encoder, head = model.encoder, model.head
    if not (isinstance(encoder, CycleWords) and isinstance(head, TemplateHead)):
        raise HarError(f"only cycle-templates models hold templates, and this is {model.method}")
    words: Array = head.templates[code_of(model, label)].astype(np.int64)
    pitch = head.alphabet + 2
    for row, word in enumerate(words):
        floor = -row * pitch
        ax.bar(range(len(word)), word + 1, 0.9, floor, **fill(label, model.labels))
        for at, (level, letter) in enumerate(zip(word, spell(word), strict=True)):
            ax.text(at, floor + level + 1.1, letter, ha="center", va="bottom")
    middles = head.alphabet / 2 - pitch * np.arange(len(words))
    ax.set_yticks(middles, [plain(model.channels[axis], 12) for axis in encoder.axes])
    ax.set(ylim=(pitch - pitch * len(words), pitch), xticks=[], xlabel="one cycle, left to right")
    frame(ax, "bottom")
