"""What each activity looked like in training. Pages show it, and no label depends on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats
from har_symbolic.classifiers.heads.scoring import shaped
from har_symbolic.errors import require
from har_symbolic.stage import Encoder, Stage
from har_symbolic.symbolic.display_words import DisplayWords
from har_symbolic.symbolic.scrts import SCRTSEncoder, state_features

_MOST_WINDOWS = 300


@dataclass(frozen=True, eq=False)
class ClassMeans(Stage):
    """Means over each label's training windows, with one leading row for each of ``labels``.

    ``icons`` are counts, (labels, icons, 8, 8). A SCRTS model also has its states' ``shares`` and
    ``weights``, (labels, states), and ``transitions``, (labels, from, to).
    """

    kind = "portraits"
    labels: tuple[str, ...]
    icons: Array
    shares: Array | None = None
    transitions: Array | None = None
    weights: Array | None = None

    def check(self) -> None:
        count = len(self.labels)
        shaped(self.icons, "the mean icons", count, None, 8, 8)
        parts = [part for part in (self.shares, self.transitions, self.weights) if part is not None]
        require(len(parts) in (0, 3), "the mean state features are incomplete")
        if parts:
            _, states = shaped(parts[0], "the states' shares", count, None)
            shaped(parts[1], "the mean transitions", count, states, states)
            shaped(parts[2], "the states' weights", count, states)
        require(all(part.min() >= 0 for part in (self.icons, *parts)), "a mean count is negative")


def fit_class_means(
    glossary: DisplayWords, encoder: Encoder, windows: Sequence[Floats] | Floats, labels: Array
) -> ClassMeans:
    """Average up to 300 of each label's windows, which are each (channels, time)."""
    names = np.unique(labels)
    random = np.random.default_rng(0)
    rows = []
    for name in names:
        chosen = random.permutation(np.flatnonzero(labels == name))[:_MOST_WINDOWS]
        own = [windows[index] for index in chosen]
        icons = np.mean([glossary.icons(window) for window in own], axis=0)
        rows.append((icons, *(_states(encoder, own) if isinstance(encoder, SCRTSEncoder) else ())))
    parts = (np.array(part, dtype=np.float32) for part in zip(*rows, strict=True))
    return ClassMeans(tuple(map(str, names)), *parts)


def add_class_means(old: ClassMeans | None, new: ClassMeans) -> ClassMeans:
    """Join two sets of mean icons; a label in both gets the new ones."""
    icons = dict(zip(old.labels, old.icons, strict=True)) if old else {}
    icons.update(zip(new.labels, new.icons, strict=True))
    return ClassMeans(tuple(icons), np.array(list(icons.values())))


def _states(encoder: SCRTSEncoder, windows: list[Floats]) -> tuple[Floats, Floats, Floats]:
    magnitudes = np.linalg.norm(windows, axis=1)
    shares, transitions, weights = state_features(magnitudes, encoder.cuts)
    # A window counts in a state's row as much as it stayed there, so that the row still sums to 1.
    moves = np.einsum("cf,cft->ft", shares, transitions)
    totals = moves.sum(axis=1, keepdims=True)
    return shares.mean(axis=0), moves / np.where(totals > 0, totals, 1), weights.mean(axis=0)
