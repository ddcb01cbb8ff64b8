"""The SCRTS features of two activities, side by side."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from har_symbolic.arrays import Array, Floats
from har_symbolic.errors import HarError
from har_symbolic.model.model import Model
from har_symbolic.report.plots.style import add_key, fill, frame, name_rows, plain, portrait_of
from har_symbolic.symbolic.scrts import SCRTSEncoder

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_state_weights(ax: "Axes", model: Model, first: str, second: str) -> None:
    """Draw each state's mean weight: how much of the time the signal is near its middle.

    Parameters
    ax : matplotlib Axes. Where to draw.
    model : Model. An ``scrts`` model.
    first : str. One of the model's labels.
    second : str. The label to compare it with.
    """
    _bars(ax, model, "weights", first, second)
    ax.set_xlabel("mean weight")


def plot_state_probabilities(ax: "Axes", model: Model, first: str, second: str) -> None:
    """Draw the share of the time that the signal's magnitude spends in each state.

    Parameters
    ax : matplotlib Axes. Where to draw.
    model : Model. An ``scrts`` model.
    first : str. One of the model's labels.
    second : str. The label to compare it with.
    """
    _bars(ax, model, "shares", first, second)
    ax.set_xlabel("probability")


def plot_transitions(ax: "Axes", model: Model, first: str, second: str) -> None:
    """Draw the probability of each state (column) given the one before (row).

    Parameters
    ax : matplotlib Axes. Where to draw.
    model : Model. An ``scrts`` model.
    first : str. One of the model's labels.
    second : str. The label to compare it with.
    """
    _, (left, right) = _features(model, "transitions", first, second)
    states = len(left)
    both = np.hstack([left, np.full((states, 1), np.nan), right])
    image = ax.imshow(both, "viridis", vmin=0, vmax=1, interpolation="none")
    shown = np.arange(0, states, -(-states // 8))
    ax.set_yticks(shown, list(map(str, shown + 1)))
    ax.set_xticks([*shown, *shown + states + 1], list(map(str, shown + 1)) * 2)
    for place, label in ((0, first), (states + 1, second)):
        ax.text(place + (states - 1) / 2, -0.5 - states / 25, plain(label, 18), ha="center")
    ax.set(xlabel="next state", ylabel="state")
    add_key(ax, image, "probability")
    frame(ax)


def _bars(ax: "Axes", model: Model, feature: str, first: str, second: str) -> None:
    cuts, pair = _features(model, feature, first, second)
    for label, values, shift in zip((first, second), pair, (-0.2, 0.2), strict=True):
        places = np.arange(len(values)) + shift
        ax.barh(places, values, 0.4, label=plain(label, 18), **fill(label, model.labels))
    ranges = [f"{low:.3g} to {high:.3g}" for low, high in pairwise(cuts)]
    name_rows(ax, (f"{state}: {text}" for state, text in enumerate(ranges, 1)))
    ax.set_ylabel("state: magnitude")
    ax.legend(ncol=2, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)
    frame(ax, "bottom")


def _features(model: Model, feature: str, *labels: str) -> tuple[Floats, Array]:
    """Return the states' bounds, and a field of the class means for each label."""
    if not isinstance(model.encoder, SCRTSEncoder):
        raise HarError(f"only scrts models have states, and this is {model.method}")
    rows = [portrait_of(model, label) for label in labels]
    means, cuts = getattr(model.portraits, feature), model.encoder.cuts
    if means is None or means.shape[1] != len(cuts) - 1:
        raise HarError("the model holds no means of its states; train it again")
    return cuts, means[rows]
