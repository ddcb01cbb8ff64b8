"""The head of dilated SFA: linear scores, and the distance to what it was trained on.

Sums are over small integers, so they are exact, whatever the path, the order or the batch.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from har_symbolic.arrays import Array, Floats, softmax
from har_symbolic.classifiers.heads.scoring import ScoringHead, shaped
from har_symbolic.errors import HarError, require
from har_symbolic.stage import HeadOutput, Symbols
from har_symbolic.symbolic.dilated import MOST_WORDS, POSITIONS, SPELLINGS
from har_symbolic.symbolic.kernel import REFERENCE, extension, kernel_path

TOP_LEVEL = 120
LEVELS = np.rint(TOP_LEVEL * np.sqrt(np.arange(POSITIONS + 1) / POSITIONS)).astype(np.int8)
"""The square root of each possible count, in one byte."""
_SQUARE_A_COUNT = 2 * TOP_LEVEL**2 / SPELLINGS  # between windows that share no spelling


@dataclass(frozen=True, eq=False)
class CountHead(ScoringHead):
    """Scores are ``scales * (weights @ LEVELS[counts]) + biases``: near 1 for the class, else -1.

    ``prototypes`` are the mean levels of clusters of training windows, and ``codes`` their
    classes. A window is out of distribution where ``ood_distance`` exceeds ``max_strangeness``.
    """

    kind = "dilated-sfa-head"
    can_adapt = can_explain = True
    new_bias: ClassVar[float] = -1.0  # It gives a class that has no weights yet the score -1.
    weights: Array
    scales: Floats
    biases: Floats
    prototypes: Array
    codes: Array
    max_strangeness: float

    def check(self) -> None:
        super().check()
        classes, width = shaped(self.weights, "weights", None, None, kinds="i")
        count, _ = shaped(self.prototypes, "prototypes", None, width, kinds="i")
        shaped(self.scales, "scales", classes)
        shaped(self.biases, "biases", classes)
        shaped(self.codes, "codes", count, kinds="i")
        require(
            self.weights.dtype == self.prototypes.dtype == np.int8
            and width % SPELLINGS == 0
            and width <= MOST_WORDS * SPELLINGS,
            f"weights and prototypes must be int8, {SPELLINGS} for each of at most "
            f"{MOST_WORDS} words",
        )
        require(
            np.array_equal(np.unique(self.codes), np.arange(classes)),
            f"the prototypes must cover the {classes} classes and no others",
        )
        require(
            max(np.abs(self.scales).max(), np.abs(self.biases).max(), self.sharpness) < 1e30,
            "the scales, biases or sharpness are too large to be those of a fitted head",
        )
        require(
            0 <= self.max_strangeness <= 1,
            f"max_strangeness must be from 0 to 1, got {self.max_strangeness}",
        )

    def scores(self, symbols: Symbols) -> Floats:
        return self._measure(symbols, np.inf)[:, :-1]

    def ood_distance(self, symbols: Symbols) -> Floats:
        """Return the Hellinger distance to the nearest prototype, RMS over words: 0 to 1."""
        return hellinger(self._measure(symbols, 0.0)[:, -1], self.weights.shape[1])

    def predict(self, symbols: Symbols) -> HeadOutput:
        measures = self._measure(symbols, self._farthest)
        familiar = measures[:, -1] <= self._farthest
        return HeadOutput(softmax(self.sharpness * measures[:, :-1]), familiar)

    def slopes(self, start: Floats, end: Floats) -> Floats:
        """Return each score's change with each level, on the way from ``start`` to ``end``."""
        return self.weights * self.scales[:, np.newaxis]

    @property
    def _farthest(self) -> float:
        return self.max_strangeness**2 * _SQUARE_A_COUNT * self.weights.shape[1]

    @property
    def _rows(self) -> tuple[Array, Floats, Floats]:
        """The weights, scales and biases of the sums over the levels."""
        return self.weights, self.scales, self.biases

    def _measure(self, symbols: Symbols, enough: float) -> Floats:
        """Return each window's sums, and last its squared distance to the nearest prototype.

        The search may stop at any distance up to ``enough``.
        """
        counts = symbols.get("counts")
        if counts is None or counts.dtype != np.uint8 or counts.shape[1:] != self.weights.shape[1:]:
            raise HarError(
                f"the symbols must hold 'counts', {self.weights.shape[1]} bytes a window; "
                "use the same model in every node"
            )
        measures = np.zeros((len(counts), len(self._arrays[0]) + 1))
        path = kernel_path()
        if path == REFERENCE:
            highest = counts.max(initial=0)
            weights, scales, biases, prototypes, squares = self._arrays
            levels = LEVELS.astype(np.float64).take(counts, mode="clip")
            measures[:, :-1] = levels @ weights.T.astype(np.float64) * scales + biases
            if enough < np.inf:
                nearest = (squares - 2 * (levels @ prototypes.T.astype(np.float64))).min(axis=1)
                measures[:, -1] = nearest + np.einsum("ij,ij->i", levels, levels)
        else:
            counts = np.ascontiguousarray(counts)
            highest = extension.score(path, LEVELS, counts, *self._arrays, enough, measures)
        if highest > POSITIONS:
            raise HarError(
                f"a count is {highest}, over the {POSITIONS} possible; the symbols are damaged"
            )
        return measures

    @cached_property
    def _arrays(self) -> tuple[Array, ...]:
        """The fields as the kernel takes them, with each prototype's squared norm."""
        squares = np.einsum("ij,ij->i", self.prototypes, self.prototypes, dtype=np.float64)
        weights, scales, biases = self._rows
        floats = scales.astype(np.float64), biases.astype(np.float64)
        return weights, *floats, self.prototypes, squares


def hellinger(squares: Floats, width: int) -> Floats:
    """Turn squared distances between rows of ``width`` levels into Hellinger distances."""
    return np.sqrt(np.minimum(squares / (_SQUARE_A_COUNT * width), 1.0))


def quantised(coefficients: Floats) -> tuple[Array, Floats]:
    """Return one-byte weights, and the scale of each row."""
    largest = np.abs(coefficients).max(axis=1)
    scales = np.where(largest > 0, largest / 127, 1.0)
    return np.rint(coefficients / scales[:, np.newaxis]).astype(np.int8), scales
