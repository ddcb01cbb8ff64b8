"""The default classifier."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_softmax

from har_symbolic.arrays import Array, Bools, Floats, Ints, as_floats
from har_symbolic.classifiers.base import Cases, StageClassifier
from har_symbolic.classifiers.calibration import fit_sharpness
from har_symbolic.classifiers.heads.counts import TOP_LEVEL, CountHead, quantised
from har_symbolic.classifiers.heads.network import SHARPNESS, NetworkHead
from har_symbolic.classifiers.network import BATCH, fit_network, right_outputs
from har_symbolic.classifiers.prototypes import REFUSED, fit_prototypes
from har_symbolic.classifiers.ridge import Ridge
from har_symbolic.classifiers.sampling import balanced_sample, inner_folds
from har_symbolic.errors import require
from har_symbolic.recording import PLACEMENTS
from har_symbolic.symbolic.dilated import MOST_WORDS, POSITIONS, DilatedSFA
from har_symbolic.symbolic.dilated_words import draw_encoder
from har_symbolic.symbolic.ranges import as_seed, check_count, check_positive

_ALPHAS = (0.03, 0.1, 0.3, 1.0, 3.0)
_MOST_ALPHA = 1e20  # The ridge is solved in float32.
_CANDIDATES = 3
"""Words drawn for each that is kept."""
_TRIAL_WINDOWS = 2500
_PROTOTYPES = 64
_NETWORK_REFUSED = 0.002  # A network has learned more kinds of movement than prototypes can hold.

Augment = Callable[[Ints, np.random.Generator], Floats]
"""Gives a varied copy of each of the training windows that these rows name."""


@dataclass(eq=False, repr=False)
class DilatedSFAClassifier(StageClassifier):
    """Ridge regression, or a small network, on the counts of many short SFA words.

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
    scales : int, default=6. Time scales, from 8 samples to the whole window. Fewer cost less.
    hidden : int, default=0. Units of a hidden layer, at most 512. 0 gives the ridge.
    draws : int, default=200000. Windows that a hidden layer is trained on, drawn by their weight.
    temperature : float, default=1.0. Above 1, a hidden layer's probabilities are less extreme.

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
    scales: int = 6
    hidden: int = 0
    draws: int = 200_000
    temperature: float = 1.0

    def fit(
        self,
        X: Cases,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
        placements: ArrayLike | None = None,
        augment: Augment | None = None,
    ) -> "DilatedSFAClassifier":
        """Learn from windows ``X`` and labels ``y``.

        ``groups`` names each window's person, so that probabilities hold for new people. Without
        it, stretches of each class are held out in turn, so keep the windows in order of time.
        ``sample_weight`` is relative, and a window of weight 0 is left out. A hidden layer also
        learns each window's ``placements``, and sees what ``augment`` makes of each that it draws.
        """
        check_count(self.scales, "scales", 1, 16)
        check_count(self.hidden, "hidden", 0, 512)
        check_count(self.draws, "draws", 1, 10**9)
        check_positive(self.temperature, "temperature", 100)
        check_count(self.words, "words", 1, MOST_WORDS // 4)
        if self.alpha is not None:
            check_positive(self.alpha, "alpha", _MOST_ALPHA)
        windows, codes, people = self._training_set(X, y, groups)
        weights = _checked_weights(sample_weight, codes)
        people = np.zeros_like(codes) if people is None else people
        if self.hidden:
            worn = np.full(len(codes), "") if placements is None else np.asarray(placements)
            require(worn.shape == codes.shape, "placements must name one for each window")
            self._fit_network(augment or (lambda rows, _: windows[rows]), codes, weights, worn)
            return self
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

    def _fit_network(self, copies: Augment, codes: Ints, weights: Floats, worn: Array) -> None:
        rng, classes = np.random.default_rng(as_seed(self.random_state)), len(self.classes_)
        totals = np.cumsum(weights / weights.sum())
        right = right_outputs(worn, codes, classes)

        def pick(count: int) -> Ints:
            return np.searchsorted(totals, rng.random(count) * totals[-1], side="right")

        def draw(count: int) -> tuple[Array, Bools]:
            rows = pick(count)
            counts = encoder.encode(copies(rows, rng))["counts"]
            return np.sqrt(counts, dtype=np.float32), right[rows]

        rows = np.append(pick(_TRIAL_WINDOWS), np.unique(codes, return_index=True)[1])
        trial, folds = copies(rows, rng), rows % 5
        encoder, _ = self._try_words(trial, codes[rows], np.ones(len(rows)), folds, rng)
        units, biases, outputs = fit_network(draw, self.hidden, -(-self.draws // BATCH), rng)
        units = units * POSITIONS**0.5 / TOP_LEVEL  # The head reads levels, not roots.
        counts, per_class = encoder.encode(trial)["counts"], max(1, _PROTOTYPES // classes)
        *prototypes, distances = fit_prototypes(counts, codes[rows], folds, min(8, per_class))
        small, scales = quantised(units)
        biases += (units - small * scales[:, np.newaxis]) @ prototypes[0].mean(axis=0)
        outputs = outputs.reshape(len(outputs), -1, classes) / self.temperature
        outputs = np.broadcast_to(outputs, (len(outputs), len(PLACEMENTS), classes))
        linear = np.zeros((classes, small.shape[1]), np.int8), np.ones(classes), np.zeros(classes)
        limit = float(np.quantile(distances, 1 - _NETWORK_REFUSED))
        fields: tuple[Any, ...] = *linear, *prototypes, limit, small, scales, biases, outputs
        self.encoder_, self.head_ = encoder, NetworkHead(*fields, sharpness=SHARPNESS)

    def _try_words(
        self, windows: Floats, codes: Ints, weights: Floats, folds: Ints, rng: np.random.Generator
    ) -> tuple[DilatedSFA, float]:
        """Set ``alpha_``; return the words with the largest coefficients, and the sharpness.

        Held-out scores come from all candidates, since the choice among them has seen every label.
        """
        drawn = draw_encoder(windows, self.signals, _CANDIDATES * self.words, rng, self.scales)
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
