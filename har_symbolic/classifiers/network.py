"""Trains one hidden layer with Adam (Kingma and Ba, 2015), a batch at a time."""

from collections.abc import Callable

import numpy as np

from har_symbolic.arrays import Array, Bools, Floats, Ints, softmax
from har_symbolic.recording import PLACEMENTS

BATCH = 512
_RATES = (8e-4, 5e-3, 5e-3)  # of the units' weights, their biases, and the outputs
_DECAY = 0.1
_DROPOUT = 0.1
_WARM_UP = 50

Draw = Callable[[int], tuple[Array, Bools]]
"""Gives so many cases' features as a new float32 array, and marks the outputs that are right."""


def right_outputs(placements: Array, codes: Ints, classes: int) -> Bools:
    """Mark each case's pairs of placement and class.

    Where the placement is not known, any is right. Where none is, one stands for all.
    """
    known = np.isin(placements, PLACEMENTS)[:, np.newaxis]
    places = (placements[:, np.newaxis] == PLACEMENTS) | ~known if known.any() else ~known
    right = places[:, :, np.newaxis] & np.eye(classes, dtype=bool)[codes, np.newaxis]
    return np.asarray(right.reshape(len(codes), -1))


def fit_network(
    draw: Draw, units: int, steps: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Return the units' weights, their biases, and the outputs with biases last."""
    features, right = draw(4 * BATCH)
    mean = features.mean(axis=0)
    weights = rng.standard_normal((len(mean), units), np.float32) / np.float32(2 * len(mean) ** 0.5)
    outputs = rng.standard_normal((units + 1, right.shape[1]), np.float32) / np.float32(units**0.5)
    biases = np.zeros(units, np.float32)
    optimisers = [_Adam(each) for each in (weights, biases, outputs)]
    for step in range(1, steps + 1):
        features, right = draw(BATCH)
        features -= mean
        sums = features @ weights + biases
        gates = ((sums > 0) & (rng.random(sums.shape) > _DROPOUT)) / np.float32(1 - _DROPOUT)
        hidden = np.column_stack([sums * gates, np.ones(BATCH)]).astype(np.float32)
        logits = hidden @ outputs
        errors = (softmax(logits) - softmax(np.where(right, logits, -np.inf))).astype(np.float32)
        back = (errors @ outputs[:-1].T * gates).astype(np.float32)
        gradients = features.T @ back, back.sum(axis=0), hidden.T @ errors
        share = min(step / _WARM_UP, 1 - (step - 1) / steps)
        for optimiser, gradient, rate in zip(optimisers, gradients, _RATES, strict=True):
            optimiser.step(gradient, share * rate, step)
    biases = biases - mean @ weights
    return weights.T.astype(np.float64), biases.astype(np.float64), outputs.astype(np.float64)


class _Adam:
    """Updates ``values`` in place, with decoupled weight decay."""

    def __init__(self, values: Array) -> None:
        self._values, self._mean, self._square = values, 0 * values, 0 * values

    def step(self, gradient: Array, rate: float, step: int) -> None:
        self._mean *= 0.9
        self._mean += gradient
        self._square *= 0.99
        self._square += np.square(gradient, out=gradient)
        update = np.sqrt(self._square, out=gradient)
        update += 1e-6
        np.divide(self._mean, update, out=update)
        update *= rate * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        self._values *= 1 - rate * _DECAY
        self._values -= update
