"""MiniRocket with a ridge head, on the folds, weights and augmentation of ``everyday``."""

from collections.abc import Mapping

import numpy as np
from scipy.linalg import solve

from har_symbolic.arrays import Array, Floats
from har_symbolic.preprocessing.invariant import invariant_channels
from har_symbolic.training.augment import Augmenter
from har_symbolic.training.examples import Examples
from har_symbolic.training.fit import Plan
from har_symbolic.training.weights import balanced_weights

DRAWS = 12_000
ALPHAS = (0.1, 1.0)


def rocket_labels(
    plan: Plan, examples: Examples, tests: Mapping[str, Floats]
) -> list[dict[str, Array]]:
    """For each ridge strength, label each dataset's windows by a fit on the other datasets.

    It reads the same rotation-invariant signals. Its biases, which use no labels, are fitted once.
    """
    from aeon.transformations.collection.convolution_based import MiniRocket

    random, labels = np.random.default_rng(0), examples.labels.tolist()
    weights = balanced_weights(examples) * [plan.class_weights.get(label, 1) for label in labels]
    rows = random.choice(len(examples), DRAWS, p=weights / weights.sum())
    augment = Augmenter(examples, plan.front, plan.recipe.augment, plan.meaning_of(set(labels)))
    windows = invariant_channels(augment(rows, random))
    rocket = MiniRocket(random_state=0).fit(windows)
    features = rocket.transform(windows).astype(np.float32)
    mean, spread = features.mean(axis=0), (features.std(axis=0) + 1e-3) * features.shape[1] ** 0.5
    features = (features - mean) / spread
    kernel, (classes, codes) = (
        features @ features.T + 1,
        np.unique(examples.labels[rows], return_inverse=True),
    )
    found: list[dict[str, Array]] = [{} for _ in ALPHAS]
    for name, tested in tests.items():
        kept = ~np.char.startswith(examples.subjects[rows], f"{name}/")
        new = (rocket.transform(invariant_channels(tested)).astype(np.float32) - mean) / spread
        likeness, targets = (
            new @ features[kept].T + 1,
            np.eye(len(classes), dtype=np.float32)[codes[kept]],
        )
        for alpha, answers in zip(ALPHAS, found, strict=True):
            gram = kernel[np.ix_(kept, kept)]
            gram[np.diag_indices_from(gram)] += alpha
            dual = solve(gram, targets, assume_a="pos", overwrite_a=True, check_finite=False)
            answers[name] = classes[(likeness @ dual).argmax(axis=1)]
    return found
