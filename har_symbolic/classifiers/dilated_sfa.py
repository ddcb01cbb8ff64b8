"""The default classifier."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_softmax

from har_symbolic.arrays import Floats, Ints, as_floats
from har_symbolic.classifiers.base import Cases, StageClassifier
from har_symbolic.classifiers.calibration import fit_sharpness
from har_symbolic.classifiers.heads.counts import CountHead, quantised
from har_symbolic.classifiers.prototypes import REFUSED, fit_prototypes
from har_symbolic.classifiers.ridge import Ridge
from har_symbolic.classifiers.sampling import balanced_sample, inner_folds
from har_symbolic.errors import require
from har_symbolic.symbolic.dilated import MOST_WORDS, DilatedSFA
from har_symbolic.symbolic.dilated_words import draw_encoder
from har_symbolic.symbolic.ranges import as_seed, check_count, check_positive

_ALPHAS = (0.03, 0.1, 0.3, 1.0, 3.0)
_MOST_ALPHA = 1e20  # The ridge is solved in float32.
_CANDIDATES = 3
"""Words drawn for each that is kept."""
_TRIAL_WINDOWS = 2500
_PROTOTYPES = 64


@dataclass(eq=False, repr=False)
class DilatedSFAClassifier(StageClassifier):
    """Ridge regression on the counts of many short SFA words, at several time scales.

    It follows WEASEL 2.0 (Schäfer and Leser, 2023), and takes any number of channels and any
    window length. A trial fit on up to 2,500 windows picks the words and the ridge strength,
    and calibrates the probabilities; the final fit uses every window.

    Parameters
    signals : str, default="axes". The channels, with the norm of each three; or "invariant",
        signals that do not change when the sensor is rotated; or "both". The last two need
        ``ax ay az``, or ``ax ay az gx gy gz``.
    words : int, default=512. Number of words, at most 2048. Each gives 16 one-byte counts.
    alpha : float or None, default=None. Ridge strength. None chooses it, from 0.03 to 3.
    random_state : int, RandomState or None, default=0. Seeds the choice of words.

    >>> time = np.arange(64) / 50
    >>> X = [[np.sin(2 * np.pi * hz * time + phase)] for hz in (1, 3) for phase in range(6)]
    >>> classifier = DilatedSFAClassifier().fit(X, ["slow"] * 6 + ["fast"] * 6)
    >>> classifier.predict([[np.cos(2 * np.pi * 3 * time)]]).tolist()
    ['fast']
    """

    signals: str = "axes"
    words: int = 512
    alpha: float | None = None
    random_state: int | None = 0

    def fit(
        self,
        X: Cases,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
    ) -> "DilatedSFAClassifier":
        """Learn from windows ``X`` and labels ``y``.

        ``groups`` names each window's person, so that probabilities hold for new people. Without
        it, stretches of each class are held out in turn, so keep the windows in order of time.
        ``sample_weight`` is relative, and a window of weight 0 is left out.
        """
        check_count(self.words, "words", 1, MOST_WORDS // 4)
        if self.alpha is not None:
            check_positive(self.alpha, "alpha", _MOST_ALPHA)
        windows, codes, people = self._training_set(X, y, groups)
        weights = _checked_weights(sample_weight, codes)
        people = np.zeros_like(codes) if people is None else people
        if not weights.all():
            kept = weights > 0
            windows, codes = windows[kept], codes[kept]
            people, weights = people[kept], weights[kept]
        self.encoder_, self.head_ = self._fit_weighted(windows, codes, people, weights)
        return self

    def _fit_weighted(
        self, windows: Floats, codes: Ints, people: Ints, weights: Floats
    ) -> tuple[DilatedSFA, CountHead]:
        rng = np.random.default_rng(as_seed(self.random_state))
        rows = balanced_sample(codes, _TRIAL_WINDOWS, rng)
        folds = inner_folds(codes[rows], people[rows])
        encoder, sharpness = self._try_words(windows[rows], codes[rows], weights[rows], folds, rng)
        counts = encoder.encode(windows)["counts"]
        ridge = Ridge(counts, codes, weights)
        coefficients, intercepts = ridge.fit(self.alpha_)
        small, scales = quantised(coefficients)
        per_class = int(np.clip(_PROTOTYPES // len(self.classes_), 1, 8))
        prototypes, classes, ood_distance = fit_prototypes(
            counts[rows], codes[rows], folds, per_class
        )
        biases = intercepts - scales * (small @ ridge.mean.astype(np.float64))
        limit = float(np.quantile(ood_distance, 1 - REFUSED))
        return encoder, CountHead(
            small, scales, biases, prototypes, classes, limit, sharpness=sharpness
        )

    def _try_words(
        self, windows: Floats, codes: Ints, weights: Floats, folds: Ints, rng: np.random.Generator
    ) -> tuple[DilatedSFA, float]:
        """Set ``alpha_``; return the words with the largest coefficients, and the sharpness.

        Held-out scores come from all candidates, since the choice among them has seen every label.
        """
        drawn = draw_encoder(windows, self.signals, _CANDIDATES * self.words, rng)
        ridge = Ridge(drawn.encode(windows)["counts"], codes, weights)
        trials = []
        for alpha in _ALPHAS if self.alpha is None else (self.alpha,):
            scores = ridge.held_out(alpha, folds)
            sharpness = _sharpness(scores, codes)
            loss = -weights @ log_softmax(sharpness * scores, axis=1)[np.arange(len(codes)), codes]
            trials.append((loss, alpha, sharpness))
        _, self.alpha_, sharpness = min(trials)
        squares = np.square(ridge.solve(self.alpha_)[0])
        usefulness = squares.reshape(len(drawn.letters), -1).sum(axis=1)
        kept = np.argsort(-usefulness, kind="stable")[: self.words]
        return replace(drawn, letters=drawn.letters[kept]), sharpness


def _sharpness(scores: Floats, codes: Ints) -> float:
    """Ridge scores have a scale, so differences that are mere rounding must not be magnified."""
    if np.ptp(scores, axis=1).mean() < 0.01:
        return 0.1
    return min(fit_sharpness(scores, codes), 20.0)


def _checked_weights(sample_weight: ArrayLike | None, codes: Ints) -> Floats:
    if sample_weight is None:
        return np.ones(len(codes))
    weights = as_floats(sample_weight, "sample_weight")
    require(
        weights.shape == codes.shape and np.isfinite(weights).all() and weights.min() >= 0,
        f"sample_weight must be {len(codes)} finite numbers, none negative: one for each window",
    )
    require(
        np.bincount(codes, weights).all(),
        "sample_weight is 0 for every window of one class; leave that class out of X and y",
    )
    return np.where(weights > 0, np.maximum(weights / weights.max(), 1e-12), 0)
