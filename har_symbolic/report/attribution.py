"""Which signals, time scales and parts of a window decided a dilated-SFA label."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from har_symbolic.arrays import Array, Floats, as_floats, as_windows
from har_symbolic.classifiers.heads.counts import LEVELS, CountHead
from har_symbolic.errors import HarError, require
from har_symbolic.model.model import Model
from har_symbolic.symbolic.dilated import (
    FRAMES,
    LETTERS,
    POSITIONS,
    SPELLINGS,
    DilatedSFA,
    centres,
    signal_names,
)


@dataclass(frozen=True, eq=False)
class Attribution:
    """``evidence`` for ``label``, shape (signals, scales, times); what is negative speaks against.

    ``scales_s`` are the sub-windows' lengths, and ``times_s`` their middles from the window's
    start. The evidence sums to the label's log-probability less the mean of all labels', measured
    from the same for the mean of the model's prototypes.
    """

    label: str
    signals: tuple[str, ...]
    scales_s: Floats
    times_s: Floats
    evidence: Floats


def attribute(model: Model, window: ArrayLike, label: str | None = None) -> Attribution:
    """Explain a label, by default the best, of a (channels, time) window cut by ``model.front``."""
    encoder, head = _stages(model)
    windows = as_windows(as_floats(window, "window")[np.newaxis], encoder.channels, encoder.length)
    symbols = encoder.encode(windows)
    if label is None:
        label = model.labels[int(head.scores(symbols).argmax())]
    counts = symbols["counts"].reshape(-1, SPELLINGS)
    parts = _evidence(model, head, label, LEVELS[counts.ravel()])
    # A spelling's part goes to the sub-windows that spelt it; that of an absent one, to all.
    spelt = np.take_along_axis(parts / np.maximum(counts, 1), encoder.spell(windows)[0], axis=1)
    absent = np.where(counts == 0, parts, 0).sum(axis=1, keepdims=True) / POSITIONS
    return _by_letter(model, encoder, label, spelt + absent)


def attribute_typical(model: Model, label: str) -> Attribution:
    """Explain the mean of a label's prototypes. They keep no times, so all get the same share."""
    encoder, head = _stages(model)
    own = head.prototypes[head.codes == code_of(model, label)]
    words = _evidence(model, head, label, own.mean(axis=0)).sum(axis=1, keepdims=True)
    return _by_letter(model, encoder, label, words / POSITIONS)


def _by_letter(model: Model, encoder: DilatedSFA, label: str, words: Floats) -> Attribution:
    """Share each word's evidence, (words, times), equally among its letters."""
    names = tuple(signal_names(encoder.signals, model.channels))
    scale, _, _, lane = np.unravel_index(encoder.letters, encoder.thresholds.shape)
    evidence = np.zeros((len(names), len(encoder.dilations), POSITIONS))
    np.add.at(evidence, (lane % len(names), scale), words[:, np.newaxis] / LETTERS)
    scales_s = FRAMES * encoder.dilations / model.rate_hz
    return Attribution(label, names, scales_s, centres(encoder.length) / model.rate_hz, evidence)


def _stages(model: Model) -> tuple[DilatedSFA, CountHead]:
    if not (isinstance(model.encoder, DilatedSFA) and model.head.can_explain):
        raise HarError(f"only dilated-sfa labels can be attributed, and this is {model.method}")
    return model.encoder, cast(CountHead, model.head)


def code_of(model: Model, label: str) -> int:
    """Return a label's place among the model's."""
    require(
        label in model.labels,
        f"the model has no label {label!r}; choose from {', '.join(model.labels)}",
    )
    return model.labels.index(label)


def _evidence(model: Model, head: CountHead, label: str, levels: Array) -> Floats:
    """Return each spelling's part in the label's lead, as (words, spellings)."""
    centre = head.prototypes.mean(axis=0)
    slopes = head.sharpness * head.slopes(centre, levels.astype(np.float64))
    contrast = slopes[code_of(model, label)] - slopes.mean(axis=0)
    return (contrast * (levels - centre)).reshape(-1, SPELLINGS)
