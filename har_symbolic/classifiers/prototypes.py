"""Prototypes of the training windows, and how far from them a new person's windows lie."""

import warnings

import numpy as np
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.heads.counts import LEVELS, hellinger

REFUSED = 0.015
"""The share of held-out windows that count as out of distribution."""
_WINDOWS_A_PROTOTYPE = 4


def fit_prototypes(
    counts: Array, codes: Ints, folds: Ints, per_class: int
) -> tuple[Array, Ints, Floats]:
    """Cluster each class; return the prototypes, their classes, and each window's distance.

    The distance is to the nearest cluster mean, computed without the window's own fold.
    """
    levels = LEVELS.astype(np.float32)[counts]
    clusters = np.empty(len(codes), np.int64)
    for code in np.unique(codes):
        members = codes == code
        clusters[members] = code * per_class + _cluster(levels[members], per_class)
    names = np.unique(clusters)
    membership = (clusters == names[:, np.newaxis]).astype(np.float32)
    sums, sizes = membership @ levels, membership.sum(axis=1, keepdims=True)
    squares = np.zeros(len(codes))
    for fold in np.unique(folds):
        held = folds == fold
        own, others = levels[held], sizes - membership[:, held].sum(axis=1, keepdims=True)
        kept = others[:, 0] > 0
        means = (sums - membership[:, held] @ own)[kept] / others[kept]
        nearest = ((means * means).sum(axis=1) - 2 * own @ means.T).min(axis=1, initial=np.inf)
        squares[held] = np.maximum(nearest + (own * own).sum(axis=1), 0)
    prototypes = np.rint(sums / sizes).astype(np.int8)
    return prototypes, names // per_class, hellinger(squares, counts.shape[1])


def _cluster(levels: Array, most: int) -> Ints:
    clusters = int(np.clip(len(levels) // _WINDOWS_A_PROTOTYPE, 1, most))
    with warnings.catch_warnings():  # identical windows give fewer clusters, which is harmless
        warnings.simplefilter("ignore", ConvergenceWarning)
        return KMeans(clusters, n_init=1, max_iter=20, random_state=0).fit_predict(levels)
