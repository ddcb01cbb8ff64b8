"""Ridge regression from word counts to one score a class.

Counts stay one byte each and become floats a block at a time, so memory is that of one Gram
matrix, over the windows or over the counts, whichever are fewer.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.blas import ssyrk
from scipy.linalg.lapack import spotri
from sklearn.utils import gen_batches

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.heads.counts import LEVELS

_BLOCK = 2048
_ALL = slice(None)
_STANDARDISING = 0.7
"""1 would give every count the same variance, and 0 would give rare spellings almost no weight."""


class Ridge:
    """One weighted problem, with targets of 1 for a window's class and -1 for the others.

    Features are centred and scaled to a mean squared norm of 1, so that ``alpha`` means the same
    for any number of words. A further feature, always 1, carries the intercept.
    """

    def __init__(self, counts: Array, codes: Ints, weights: Floats) -> None:
        self._counts = counts
        self._roots = np.sqrt(weights / weights.mean()).astype(np.float32)[:, np.newaxis]
        self._targets = (2 * np.eye(codes.max() + 1, dtype=np.float32)[codes] - 1) * self._roots
        some = np.linspace(0, len(counts) - 1, min(len(counts), _BLOCK)).astype(int)
        moments = [
            (levels.mean(axis=0), levels.std(axis=0))
            for columns in gen_batches(counts.shape[1], _BLOCK)
            for levels in [_levels(counts[some, columns])]
        ]
        self.mean, spread = np.concatenate(moments, axis=1)
        gain = (spread + 0.1 * spread.mean() + np.float32(1e-3)) ** -_STANDARDISING
        self.gain = gain / (np.linalg.norm(gain * spread) or np.float32(1))
        self._kernel: Array | None = None

    def fit(self, alpha: float) -> tuple[Floats, Floats]:
        """Return each class's coefficients on the levels, and its score at ``mean``."""
        solution, intercepts = self.solve(alpha)
        return (solution.T * self.gain).astype(np.float64), intercepts.astype(np.float64)

    def solve(self, alpha: float) -> tuple[Array, Array]:
        """Return (counts, classes) coefficients on the scaled features, and the intercepts."""
        cases, width = self._counts.shape
        if cases <= width or self._kernel is not None:
            dual = cho_solve(self._factor(alpha), self._targets, check_finite=False)
            parts = [self._features(_ALL, part).T @ dual for part in gen_batches(width, _BLOCK)]
            return np.concatenate(parts), self._roots[:, 0] @ dual
        gram = np.zeros((width + 1, width + 1), np.float32, order="F")
        moments = np.zeros((width + 1, self._targets.shape[1]), np.float32)
        for rows in gen_batches(cases, _BLOCK):
            block = np.hstack([self._features(rows, _ALL), self._roots[rows]])
            gram = ssyrk(1.0, block.T, 1.0, gram, overwrite_c=True)
            moments += block.T @ self._targets[rows]
        solution = cho_solve(_cholesky(gram, alpha), moments, check_finite=False)
        return solution[:-1], solution[-1]

    def held_out(self, alpha: float, folds: Ints) -> Floats:
        """Score each fold as a fit on the other folds would, from one inverse (An et al., 2007)."""
        inverse = spotri(self._factor(alpha)[0], overwrite_c=True)[0]
        inverse = np.triu(inverse) + np.triu(inverse, 1).T
        dual = inverse @ self._targets
        scores = self._targets.astype(np.float64)
        for fold in np.unique(folds):
            rows = np.flatnonzero(folds == fold)
            scores[rows] -= np.linalg.solve(inverse[np.ix_(rows, rows)], dual[rows])
        return scores / self._roots

    def _factor(self, alpha: float) -> tuple[Array, bool]:
        if self._kernel is None:
            self._kernel = ssyrk(1.0, self._roots)
            for columns in gen_batches(self._counts.shape[1], _BLOCK):
                block = self._features(_ALL, columns)
                self._kernel = ssyrk(1.0, block.T, 1.0, self._kernel, trans=1, overwrite_c=True)
        return _cholesky(self._kernel.copy("F"), alpha)

    def _features(self, rows: slice, columns: slice) -> Array:
        block = _levels(self._counts[rows, columns])
        block -= self.mean[columns]
        block *= self.gain[columns]
        block *= self._roots[rows]
        return block


def _levels(counts: Array) -> Array:
    return LEVELS.astype(np.float32)[counts]


def _cholesky(gram: Array, alpha: float) -> tuple[Array, bool]:
    """Factor in place. A penalty below float32's rounding is raised to it."""
    gram[np.diag_indices_from(gram)] += max(alpha, 5e-7 * float(np.trace(gram)))
    return cho_factor(gram, overwrite_a=True, check_finite=False)
