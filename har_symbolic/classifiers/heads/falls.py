"""The heads of falls models: was it a fall, and if so, of which kind?"""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats, softmax
from har_symbolic.classifiers.heads.scoring import shaped, symbol
from har_symbolic.errors import require
from har_symbolic.recording import PLACEMENTS
from har_symbolic.stage import Head, HeadOutput, Symbols
from har_symbolic.symbolic.dilated import POSITIONS
from har_symbolic.symbolic.impact import VALUES


def fall_features(counts: Array, values: Array) -> Array:
    """Join the square roots of the words' shares to the impact's other features."""
    shares = np.clip(counts, 0, POSITIONS).astype(np.float32) / POSITIONS
    return np.hstack([np.sqrt(shares), np.clip(values, -1e3, 1e3).astype(np.float32)])


def features_of(symbols: Symbols) -> Array:
    """Return the features of symbols that may hold no words."""
    values = symbol(symbols, "values", None)
    counts = symbol(symbols, "counts", None) if "counts" in symbols else values[:, :0]
    require(len(counts) == len(values), "the symbols' counts and values differ in length")
    return fall_features(counts, values)


@dataclass(frozen=True, eq=False)
class FallNetworkHead(Head):
    """Rectified units give a probability to each placement and class.

    ``outputs`` is (units + 1, placements, classes), with the biases last.
    """

    kind = "fall-network"
    since = 2
    weights: Array
    biases: Array
    outputs: Array

    def check(self) -> None:
        units, _ = shaped(self.weights, "the units' weights", None, None)
        shaped(self.biases, "the units' biases", units)
        shaped(self.outputs, "the outputs", units + 1, len(PLACEMENTS), None)

    def probabilities(self, symbols: Symbols) -> Floats:
        return self.predict(symbols).probabilities

    def predict(self, symbols: Symbols) -> HeadOutput:
        features = features_of(symbols).astype(np.float64)
        shaped(features, "the features", None, self.weights.shape[1])
        # Unlike a matrix product, einsum gives the same sums however many cases come together.
        units = np.maximum(np.einsum("nf,uf->nu", features, self.weights) + self.biases, 0)
        outputs = self.outputs.reshape(len(self.outputs), -1)
        joint = softmax(np.einsum("nu,uo->no", units, outputs[:-1]) + outputs[-1]) + 1e-12
        joint = joint.reshape(len(units), len(PLACEMENTS), -1)
        shares = joint.sum(axis=1)
        return HeadOutput(shares, np.ones(len(units), dtype=bool), joint / shares[:, np.newaxis])


@dataclass(frozen=True, eq=False)
class FallHead(Head):
    """The head of model format 1: one linear score a class.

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
