"""The page about what a model has learned."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.classifiers.heads.bag_of_words import BagHead
from har_symbolic.io.simulated import DEMO_SCRIPT, RATE_HZ, simulate
from har_symbolic.model.file import model_id
from har_symbolic.model.model import Model
from har_symbolic.recording import CHANNELS, Recording
from har_symbolic.report.attribution import attribute, attribute_typical
from har_symbolic.report.page import NARROW_IN, WIDE_IN, picture, write_page
from har_symbolic.report.plots.evidence import plot_attribution, plot_evidence, plot_telling_words
from har_symbolic.report.plots.letters import plot_icons, plot_sax, plot_template
from har_symbolic.report.plots.states import (
    plot_state_probabilities,
    plot_state_weights,
    plot_transitions,
)
from har_symbolic.symbolic.cycle_words import CycleWords
from har_symbolic.symbolic.icons import icon_cells
from har_symbolic.symbolic.scrts import SCRTSEncoder
from har_symbolic.symbolic.words import spell, unpack
from har_symbolic.training.examples import cut_recording
from har_symbolic.training.methods import find_method

_MOST_LABELS = 60
_LONGEST_EXAMPLE_S = 300


@dataclass(frozen=True)
class _Example:
    """Why a simulated window of ``acted`` gets ``label``: a picture for each view."""

    acted: str
    label: str
    familiar: bool
    pictures: dict[str, str]


def write_model_page(model: Model, name: str, path: Path, force: bool = False) -> None:
    """Write the model's card, its mean icons, and the plots that its method has."""
    labels = model.labels[:_MOST_LABELS]
    drawn = [label for label in labels if model.portraits and label in model.portraits.labels]
    write_page(
        "model.html",
        path,
        force,
        model.labels,
        name=model.card.name or name,
        model=model,
        model_id=model_id(model),
        method=find_method(model.method),
        shown=len(labels),
        sax=_sax_example(),
        icons=_gallery(plot_icons, model, drawn, 0.25 + 0.95 * -(-len(model.channels) // 3)),
        icon_words=[[spell(w) for w in unpack(row, 3, 4)] for row in icon_cells(np.arange(64))],
        learned=dict(_learned(model, list(labels), drawn)),
    )


@cache
def _sax_example() -> tuple[str, ...]:
    strides = simulate([("walking", 2.56)]).samples[:, 0]
    return tuple(
        picture(plot_sax, strides, letters, height_in=2.7, width_in=width_in)
        for letters, width_in in ((16, NARROW_IN), (32, WIDE_IN))
    )


def _learned(model: Model, labels: list[str], drawn: list[str]) -> Iterator[tuple[str, object]]:
    """Yield the sections that this model's stages allow, by their names in the template."""
    if isinstance(model.head, BagHead):
        yield "words", _gallery(plot_telling_words, model, labels, 2.3)
    if isinstance(model.encoder, CycleWords):
        height_in = 0.5 + 1.3 * len(model.encoder.axes)
        yield "templates", _gallery(plot_template, model, labels, height_in)
    if isinstance(model.encoder, SCRTSEncoder) and drawn:
        height_in = 0.9 + 0.26 * len(model.encoder.cuts)
        # Pair the labels off; one that is left over meets the first.
        pairs = zip(drawn[::2], [*drawn[1::2], drawn[0]], strict=False)
        yield "states", [_states(model, *pair, height_in) for pair in pairs]
    if model.head.can_explain:
        height_in = 0.8 + 0.19 * max(6, len(attribute_typical(model, labels[0]).signals))
        yield "evidence", _gallery(plot_evidence, model, labels, height_in)
        yield "example", _example(model, height_in)


def _gallery(
    plot: Callable[..., None], model: Model, labels: list[str], height_in: float
) -> list[tuple[str, str]]:
    return [(label, picture(plot, model, label, height_in=height_in)) for label in labels]


def _states(model: Model, first: str, second: str, height_in: float) -> tuple[str, ...]:
    plots = (plot_state_weights, plot_state_probabilities, plot_transitions)
    return first, second, *(picture(p, model, first, second, height_in=height_in) for p in plots)


def _example(model: Model, height_in: float) -> _Example | None:
    """A model file holds no recording, so the simulated wearer supplies a window if it can."""
    scripted = [label for label, _ in DEMO_SCRIPT if label in model.labels and label != "fall"]
    acted = "walking" if "walking" in scripted or not scripted else scripted[0]
    window = _simulated_window(model, acted)
    if window is None:
        return None
    pictures = {
        by: picture(plot_attribution, model, window, None, by, height_in=height_in)
        for by in ("signal", "scale", "time")
    }
    (familiar,) = model.head.predict(model.encode(window[np.newaxis])).familiar
    return _Example(acted, attribute(model, window).label, bool(familiar), pictures)


def _simulated_window(model: Model, activity: str) -> Floats | None:
    window_s = model.front.window_s
    if not set(model.channels) <= set(CHANNELS) or window_s > _LONGEST_EXAMPLE_S:
        return None
    acted = simulate([(activity, 2 * window_s + 2)])
    times = np.arange(0, acted.times[-1], 1 / max(model.rate_hz, RATE_HZ))
    samples = np.column_stack([np.interp(times, acted.times, axis) for axis in acted.samples.T])
    _, batches = cut_recording(replace(model.front, checks=()), Recording(times, samples))
    return next((batch.samples[-1] for batch in reversed(batches) if batch.spans), None)
