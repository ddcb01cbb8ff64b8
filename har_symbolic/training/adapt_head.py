"""Teaching a fitted dilated-SFA head a wearer or an activity, without its training data."""

from dataclasses import replace

import numpy as np

from har_symbolic.arrays import Array, Ints
from har_symbolic.classifiers.heads.counts import LEVELS, CountHead, quantised
from har_symbolic.classifiers.prototypes import fit_prototypes
from har_symbolic.classifiers.sampling import balanced_sample, inner_folds, ranks

_ALPHA = 0.5
_ANCHOR = 5.0
"""A prototype weighs as much as this many new windows."""
_CLASS_WEIGHT = 50.0
"""The most that one class's new windows weigh, so that an hour forgets no more than a minute."""
_MOST_WINDOWS = 2000
_NEW_PROTOTYPES, _FIRST_PROTOTYPES = 3, 9


def adapt_head(head: CountHead, counts: Array, codes: Ints) -> CountHead:
    """Make the smallest change that scores the new windows right and the prototypes as before.

    Codes from ``len(head.weights)`` up, with no gap, are new classes; they start at a score of -1.
    """
    rows = balanced_sample(codes, _MOST_WINDOWS, np.random.default_rng(0))
    counts, codes = counts[rows], codes[rows]
    added = max(int(codes.max()) + 1 - len(head.weights), 0)
    coefficients = np.pad(head.weights * head.scales[:, np.newaxis], ((0, added), (0, 0)))
    biases = np.pad(head.biases, (0, added), constant_values=head.new_bias)

    levels, centre = LEVELS[counts].astype(np.float64), head.prototypes.mean(axis=0)
    scores = np.pad(head.scores({"counts": counts}), ((0, 0), (0, added)), constant_values=-1.0)
    errors = 2 * np.eye(len(biases))[codes] - 1 - scores
    errors = np.pad(errors, ((0, len(head.prototypes)), (0, 0)))
    weights = np.minimum(1, _CLASS_WEIGHT / np.bincount(codes)[codes])
    weights = np.pad(weights, (0, len(head.prototypes)), constant_values=_ANCHOR)
    spread = max(float(head.prototypes.var(axis=0).sum()), 1.0)
    points = np.vstack([levels, head.prototypes]) - centre
    dual = np.linalg.solve(points @ points.T / spread + 1 + np.diag(_ALPHA / weights), errors)

    small, scales = quantised(coefficients + dual.T @ points / spread)
    biases = biases + coefficients @ centre + dual.sum(axis=0) - scales * (small @ centre)
    prototypes, classes, limit = _widened(head, counts, codes)
    linear = {"weights": small, "scales": scales, "biases": biases}
    return replace(head, **linear, prototypes=prototypes, codes=classes, max_strangeness=limit)


def _widened(head: CountHead, counts: Array, codes: Ints) -> tuple[Array, Ints, float]:
    """Add prototypes of the new windows, and raise the limit only if they would not be familiar."""
    folds = inner_folds(codes, np.zeros_like(codes))
    new, new_classes, ood_distance = fit_prototypes(counts, codes, folds, _NEW_PROTOTYPES)
    ood_distance = np.minimum(ood_distance, head.ood_distance({"counts": counts}))
    needs = [float(np.quantile(ood_distance[codes == code], 0.8)) for code in np.unique(codes)]
    # Adapting again and again replaces the latest prototypes, so a model does not grow for ever.
    kept = (ranks(head.codes) < _FIRST_PROTOTYPES) | ~np.isin(head.codes, codes)
    return (
        np.concatenate([head.prototypes[kept], new]),
        np.concatenate([head.codes[kept], new_classes]),
        max(head.max_strangeness, *needs),
    )
