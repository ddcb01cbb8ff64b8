"""Trains one hidden layer on word counts with Adam (Kingma and Ba, 2015), a batch at a time."""

from collections.abc import Callable

import numpy as np

from har_symbolic.arrays import Array, Bools, Floats, softmax
from har_symbolic.classifiers.heads.counts import TOP_LEVEL
from har_symbolic.symbolic.dilated import POSITIONS

BATCH = 512
_RATES = (8e-4, 5e-3, 5e-3)  # of the units' weights, their biases, and the outputs
_DECAY = 0.1
_DROPOUT = 0.1
_WARM_UP = 50

Draw = Callable[[int], tuple[Array, Bools]]
"""Gives so many windows' counts, and marks for each the outputs that would be right."""


def fit_network(
    draw: Draw, units: int, steps: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Return the units' weights on the levels, their biases, and the outputs with biases last."""
    counts, right = draw(4 * BATCH)
    mean = _roots(counts).mean(axis=0)
    weights = rng.standard_normal((len(mean), units), np.float32) / np.float32(2 * len(mean) ** 0.5)
    outputs = rng.standard_normal((units + 1, right.shape[1]), np.float32) / np.float32(units**0.5)
    biases = np.zeros(units, np.float32)
    optimisers = [_Adam(each) for each in (weights, biases, outputs)]
    for step in range(1, steps + 1):
        counts, right = draw(BATCH)
        roots = _roots(counts)
        roots -= mean
        sums = roots @ weights + biases
        gates = ((sums > 0) & (rng.random(sums.shape) > _DROPOUT)) / np.float32(1 - _DROPOUT)
        hidden = np.column_stack([sums * gates, np.ones(BATCH)]).astype(np.float32)
        logits = hidden @ outputs
        errors = (softmax(logits) - softmax(np.where(right, logits, -np.inf))).astype(np.float32)
        back = (errors @ outputs[:-1].T * gates).astype(np.float32)
        gradients = roots.T @ back, back.sum(axis=0), hidden.T @ errors
        share = min(step / _WARM_UP, 1 - (step - 1) / steps)
        for optimiser, gradient, rate in zip(optimisers, gradients, _RATES, strict=True):
            optimiser.step(gradient, share * rate, step)
    on_levels = weights.T.astype(np.float64) * POSITIONS**0.5 / TOP_LEVEL
    return on_levels, (biases - mean @ weights).astype(np.float64), outputs.astype(np.float64)


def _roots(counts: Array) -> Array:
    roots = counts.astype(np.float32)
    return np.sqrt(roots, out=roots)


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
