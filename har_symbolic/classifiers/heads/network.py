"""The head of dilated SFA with one hidden layer, which also tells where the sensor is worn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from har_symbolic.arrays import Array, Floats, softmax
from har_symbolic.classifiers.heads.counts import CountHead
from har_symbolic.classifiers.heads.scoring import shaped
from har_symbolic.errors import require
from har_symbolic.recording import PLACEMENTS
from har_symbolic.stage import HeadOutput, Symbols

SHARPNESS = 4.0
_LEAST = float(np.exp(-2 * SHARPNESS))  # This probability has the score -1, and 1 has the score 1.
_PATH_STEPS = 256


@dataclass(frozen=True, eq=False)
class NetworkHead(CountHead):
    """Rectified units read the levels, and give a probability to each placement and class.

    Those add to the linear scores, which are zero until the model is adapted. ``outputs`` is
    (units + 1, placements, classes), with the biases last. Classes that adaptation added have none.
    """

    kind = "dilated-sfa-network"
    since = 2
    new_bias = 0.0
    unit_weights: Array
    unit_scales: Floats
    unit_biases: Floats
    outputs: Floats

    def check(self) -> None:
        super().check()
        units, _ = shaped(self.unit_weights, "unit_weights", None, self.weights.shape[1], kinds="i")
        shaped(self.unit_scales, "unit_scales", units)
        shaped(self.unit_biases, "unit_biases", units)
        *_, classes = shaped(self.outputs, "outputs", units + 1, len(PLACEMENTS), None)
        largest = max(np.abs(x).max() for x in (self.unit_scales, self.unit_biases, self.outputs))
        require(
            self.unit_weights.dtype == np.int8 and classes <= len(self.weights) and largest < 1e30,
            "the hidden layer does not fit the classes, or is not that of a fitted head",
        )

    def scores(self, symbols: Symbols) -> Floats:
        return self._scores(self._measure(symbols, np.inf)[:, :-1])[0]

    def predict(self, symbols: Symbols) -> HeadOutput:
        measures = self._measure(symbols, self._farthest)
        scores, placements = self._scores(measures[:, :-1])
        familiar = measures[:, -1] <= self._farthest
        return HeadOutput(softmax(self.sharpness * scores), familiar, placements)

    def slopes(self, start: Floats, end: Floats) -> Floats:
        """Average the gradient along the line (integrated gradients; Sundararajan et al., 2017)."""
        weights, scales, biases = self._rows
        weights = weights * scales[:, np.newaxis]
        path = np.linspace(weights @ start, weights @ end, 2 * _PATH_STEPS + 1)[1::2] + biases
        step = 1e-4 * np.eye(len(biases))
        moved = self._scores((path[:, np.newaxis] + step).reshape(-1, len(biases)))[0]
        change = moved.reshape(len(path), len(biases), -1) - self._scores(path)[0][:, np.newaxis]
        return change.mean(axis=0).T / 1e-4 @ weights

    def _scores(self, sums: Floats) -> tuple[Floats, Floats]:
        """Return the scores, and p(placement | class) of shape (cases, placements, classes)."""
        units, classes = len(self.unit_weights), len(self.weights)
        outputs = self._outputs
        logits = np.einsum("nu,uo->no", np.maximum(sums[:, :units], 0), outputs[:-1]) + outputs[-1]
        joint = softmax(logits).reshape(len(sums), -1, classes) + _LEAST / len(PLACEMENTS)
        shares = np.add.reduce(joint, axis=1)
        scores = 1 + np.log(shares) / SHARPNESS
        if self.weights.shape[0] + units == sums.shape[1]:
            scores += sums[:, units:]
        return scores, joint / shares[:, np.newaxis]

    @cached_property
    def _outputs(self) -> Floats:
        added = len(self.weights) - self.outputs.shape[2]
        outputs = np.pad(self.outputs.astype(np.float64), ((0, 0), (0, 0), (0, added)))
        outputs[-1, :, self.outputs.shape[2] :] = -1e30
        return outputs.reshape(len(outputs), -1)

    @property
    def _rows(self) -> tuple[Array, Floats, Floats]:
        units = self.unit_weights, self.unit_scales, self.unit_biases
        if not (self.weights.any() or self.biases.any()):
            return units
        linear = self.weights, self.scales, self.biases
        weights, scales, biases = map(np.concatenate, zip(units, linear, strict=True))
        return weights, scales, biases
