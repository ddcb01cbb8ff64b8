"""The State Changes Representation for Time Series (García-Pavioni and López, 2023)."""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Bools, Floats, as_windows
from har_symbolic.errors import require
from har_symbolic.stage import Encoder, Symbols
from har_symbolic.symbolic.words import histograms

MAX_STATES = 64


def state_features(values: Floats, cuts: Floats) -> tuple[Floats, Floats, Floats]:
    """Describe (cases, time) values by the states that ``cuts`` bound.

    Returns the states' probabilities (cases, states), the transition probabilities
    (cases, from, to) and the states' weights (cases, states): the paper's equations 9, 7 and 17.
    A value beyond the outer cuts belongs to the outer state, with no weight.

    >>> state_features(np.array([[1.0, 1.0, 3.0, 2.0]]), np.array([0.0, 2.0, 4.0]))[2]
    array([[0.5 , 0.25]])
    """
    cases, length = values.shape
    count = len(cuts) - 1
    states = np.searchsorted(cuts[1:-1], values, side="right")
    low, high = cuts[states], cuts[states + 1]
    closeness = np.maximum(2 * np.minimum(values - low, high - values), 0) / (high - low)

    cells = states + count * np.arange(cases)[:, np.newaxis]
    weights = np.bincount(cells.ravel(), closeness.ravel(), cases * count).reshape(cases, count)
    moves = histograms(states[:, :-1] * count + states[:, 1:], count**2).reshape(-1, count, count)
    transitions = moves / np.maximum(moves.sum(axis=2, keepdims=True), 1)
    return histograms(states, count) / length, transitions, weights / length


@dataclass(frozen=True, eq=False)
class SCRTSEncoder(Encoder):
    """Gives ``features``: the ``kept`` ones of ``state_features`` of the channels' magnitude."""

    kind = "scrts"
    cuts: Floats
    kept: Bools

    def check(self) -> None:
        cuts = self.cuts
        require(
            cuts.ndim == 1
            and cuts.dtype.kind == "f"
            and 3 <= len(cuts) <= MAX_STATES + 1
            and np.isfinite(cuts).all()
            and (np.diff(cuts) > 0).all(),
            f"cuts must be 3 to {MAX_STATES + 1} finite, rising values that bound the states",
        )
        columns = len(cuts) ** 2 - 1
        require(
            self.kept.shape == (columns,) and self.kept.dtype == bool and self.kept.any(),
            f"kept must mark at least one of {columns} features",
        )

    def encode(self, windows: Floats) -> Symbols:
        magnitudes = np.linalg.norm(as_windows(windows), axis=1)
        parts = [part.reshape(len(windows), -1) for part in state_features(magnitudes, self.cuts)]
        return {"features": np.hstack(parts)[:, self.kept]}
