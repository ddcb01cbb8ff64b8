"""How much each training window counts."""

from collections import Counter, defaultdict

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.training.examples import Examples

_FULL_CELL = 600
"""Windows from which a dataset's share of one label and placement has its whole weight."""


def balanced_weights(examples: Examples) -> Floats:
    """Share the weight among labels, each label's among placements, and those among datasets.

    The shares are equal, except that very little data counts for less. A subject that is named
    ``dataset/person`` belongs to that dataset, and all others to one.
    """
    datasets = (subject.rpartition("/")[0] for subject in examples.subjects.tolist())
    keys = list(zip(examples.labels.tolist(), examples.placements.tolist(), datasets, strict=True))
    sizes = Counter(keys)
    shares = {key: min(1.0, size / _FULL_CELL) ** 0.5 for key, size in sizes.items()}
    places: dict[tuple[str, str], float] = defaultdict(float)
    for key, share in shares.items():
        places[key[:2]] += share
    labels: dict[str, float] = defaultdict(float)
    for (label, _), total in places.items():
        labels[label] += min(1.0, total)
    weights = {
        key: share / labels[key[0]] / max(1.0, places[key[:2]]) for key, share in shares.items()
    }
    return np.array([weights[key] / sizes[key] for key in keys])
