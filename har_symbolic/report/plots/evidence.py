"""What speaks for a label: words of a bag, or signals, time scales and moments of a window."""

from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from har_symbolic.classifiers.heads.bag_of_words import BagHead
from har_symbolic.errors import HarError, require
from har_symbolic.model.model import Model
from har_symbolic.report.attribution import attribute, attribute_typical, code_of
from har_symbolic.report.plots.style import FAINT, add_key, fill, frame, name_rows, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SLICES = 16


def plot_telling_words(ax: "Axes", model: Model, label: str, count: int = 8) -> None:
    """Draw the words of a bag model that most favour ``label`` over every other.

    Parameters
    ax : Axes. Where to draw.
    model : Model. Of the method sax-vsm, boss or weasel.
    label : str. One of its labels.
    count : int, default=8. How many words.
    """
    if not isinstance(model.head, BagHead):
        raise HarError(
            f"only sax-vsm, boss and weasel models have bags of words, and this is {model.method}"
        )
    leads = model.head.word_leads(count)[code_of(model, label)]
    ax.barh(range(len(leads)), [lead for _, lead in leads], 0.7, **fill(label, model.labels))
    name_rows(ax, (word for word, _ in leads))
    ax.tick_params(axis="y", length=0)
    for name in ax.get_yticklabels():
        name.set_fontfamily("monospace")
    if not leads:
        ax.text(0.5, 0.5, "no word favours it", ha="center", transform=ax.transAxes)
    ax.locator_params(axis="x", nbins=4)
    ax.set_xlabel("lead over the next activity")
    frame(ax, "bottom")


def plot_evidence(ax: "Axes", model: Model, label: str) -> None:
    """Draw what a ``dilated-sfa`` model finds in a typical ``label``, by signal and time scale.

    Parameters
    ax : Axes. Where to draw.
    model : Model. Of the method dilated-sfa.
    label : str. One of its labels.
    """
    typical = attribute_typical(model, label)
    evidence = typical.evidence.sum(axis=2)
    reach = float(np.abs(evidence).max()) or 1.0
    image = ax.imshow(evidence, "PuOr", vmin=-reach, vmax=reach, interpolation="none")
    name_rows(ax, typical.signals)
    ax.set_xticks(range(len(typical.scales_s)), [f"{scale:.2g}" for scale in typical.scales_s])
    ax.tick_params(axis="x", labelrotation=90)
    ax.set(aspect="auto", xlabel="time scale (s)")
    add_key(ax, image, "log-odds", 0.05).ax.locator_params(nbins=4)
    frame(ax)


def plot_attribution(
    ax: "Axes",
    model: Model,
    window: ArrayLike,
    label: str | None = None,
    by: Literal["signal", "scale", "time"] = "signal",
) -> None:
    """Draw why a window gets a label. The bars add up to its log-odds; grey ones count against it.

    Parameters
    ax : Axes. Where to draw.
    model : Model. Of the method dilated-sfa.
    window : array, shape (channels, time). At the model's rate and length.
    label : str, default=None. The label to explain, in place of the most probable.
    by : str, default="signal". A bar for each ``signal``, ``scale`` or ``time``.
    """
    require(by in ("signal", "scale", "time"), f"by must be signal, scale or time, got {by!r}")
    found = attribute(model, window, label)
    measure = f"log-odds for {plain(found.label, 18)}"
    if by == "time":
        edges = np.linspace(0, model.front.window_s, _SLICES + 1)
        parts, _ = np.histogram(found.times_s, edges, weights=found.evidence.sum(axis=(0, 1)))
        bars = ax.bar((edges[1:] + edges[:-1]) / 2, parts, 0.9 * edges[1])
        ax.axhline(0, color=FAINT, linewidth=0.8)
        ax.set(xlim=edges[[0, -1]], xlabel="time in the window (s)", ylabel=measure)
        frame(ax, "left", "bottom")
    else:
        parts = found.evidence.sum(axis=(1, 2) if by == "signal" else (0, 2))
        bars = ax.barh(range(len(parts)), parts, 0.7)
        ax.axvline(0, color=FAINT, linewidth=0.8)
        name_rows(ax, found.signals if by == "signal" else (f"{s:.2g} s" for s in found.scales_s))
        ax.locator_params(axis="x", nbins=4)
        ax.set_xlabel(measure)
        frame(ax, "bottom")
    own = fill(found.label, model.labels)
    for bar, part in zip(bars, parts, strict=True):
        bar.set(**own if part >= 0 else {"facecolor": FAINT})
