"""The head of the falls model: was it a fall, and if so, of which kind?"""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats, softmax
from har_symbolic.classifiers.heads.scoring import shaped, symbol
from har_symbolic.errors import require
from har_symbolic.stage import Head, Symbols
from har_symbolic.symbolic.dilated import POSITIONS
from har_symbolic.symbolic.impact import VALUES


def fall_features(counts: Array, values: Array) -> Array:
    """Join the square roots of the words' shares to the impact's other features."""
    shares = np.clip(counts, 0, POSITIONS).astype(np.float32) / POSITIONS
    return np.hstack([np.sqrt(shares), np.clip(values, -1e3, 1e3).astype(np.float32)])


@dataclass(frozen=True, eq=False)
class FallHead(Head):
    """One linear score a class.

    The score of class ``no_fall`` is its log-odds against all falls together. The other scores
    divide the rest, so uncertainty about the direction never weakens an alarm.
    """

    kind = "fall-head"
    weights: Array
    biases: Floats
    no_fall: int

    def check(self) -> None:
        classes, width = shaped(self.weights, "the fall weights", None, None)
        shaped(self.biases, "the fall biases", classes)
        require(
            isinstance(self.no_fall, int) and 0 <= self.no_fall < classes,
            f"no_fall must be one of the {classes} classes, got {self.no_fall!r}",
        )
        require(classes > 1 and width > VALUES, "a fall head needs words, and a class of fall")

    def probabilities(self, symbols: Symbols) -> Floats:
        counts = symbol(symbols, "counts", self.weights.shape[1] - VALUES)
        values = symbol(symbols, "values", VALUES)
        require(len(counts) == len(values), "the symbols' counts and values differ in length")
        scores = fall_features(counts, values).astype(np.float64) @ self.weights.T + self.biases
        harmless = (1 + np.tanh(scores[:, self.no_fall] / 2)) / 2
        kinds = softmax(np.delete(scores, self.no_fall, axis=1)) * (1 - harmless[:, np.newaxis])
        return np.insert(kinds, self.no_fall, harmless, axis=1)
