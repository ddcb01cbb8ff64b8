"""Temperature scaling (Guo et al., 2017): probabilities are ``softmax(sharpness * scores)``."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax

from har_symbolic.arrays import Array, Ints


def fit_sharpness(scores: Array, codes: Ints) -> float:
    """Find the factor that best explains the true classes, from scores of held-out windows.

    Targets are softened as in Platt scaling, so that a small set without one mistake does not
    give infinite confidence.
    """
    cases, classes = scores.shape
    spread = float(np.ptp(scores, axis=1).mean())
    if spread == 0:
        return 1.0
    smoothing = 1 / (cases + 2)
    targets = np.full(scores.shape, smoothing / (classes - 1))
    targets[np.arange(cases), codes] = 1 - smoothing

    def loss(log_factor: float) -> float:
        return -float((targets * log_softmax(scores * (np.exp(log_factor) / spread), axis=1)).sum())

    return float(np.exp(minimize_scalar(loss, bounds=(-5, 8), method="bounded").x) / spread)
