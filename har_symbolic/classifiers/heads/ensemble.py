"""The ensemble of Abid et al., and its two members that are not networks."""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.heads.features import (
    abid_feature_count,
    abid_features,
    series_count,
    with_norms,
)
from har_symbolic.classifiers.heads.neighbours import squared_distances
from har_symbolic.classifiers.heads.scoring import ScoringHead, shaped, symbol
from har_symbolic.classifiers.inputs import batches
from har_symbolic.errors import require
from har_symbolic.stage import Symbols
from har_symbolic.symbolic.words import histograms

MAX_CHANNELS = 256
_BATCH = 128


@dataclass(frozen=True, eq=False)
class SVMHead(ScoringHead):
    """One RBF machine a class on the ``kept`` features, sharing their support ``vectors``."""

    kind = "relieff-svm"
    channels: int
    length: int
    kept: Ints
    mean: Floats
    scale: Floats
    gamma: float
    vectors: Floats
    duals: Floats
    intercepts: Floats

    def check(self) -> None:
        super().check()
        require(
            1 <= self.channels <= MAX_CHANNELS,
            f"relieff-svm takes 1 to {MAX_CHANNELS} channels, got {self.channels}",
        )
        (features,) = shaped(self.kept, "kept", None, kinds="i")
        count = abid_feature_count(self.channels)
        require(0 <= self.kept.min() <= self.kept.max() < count, "kept names unknown features")
        shaped(self.mean, "mean", features)
        shaped(self.scale, "scale", features)
        require((self.scale > 0).all() and 0 < self.gamma < np.inf, "scale and gamma must be > 0")
        vectors, _ = shaped(self.vectors, "vectors", None, features)
        _, classes = shaped(self.duals, "duals", vectors, None)
        shaped(self.intercepts, "intercepts", classes)

    def scores(self, symbols: Symbols) -> Floats:
        features = abid_features(symbol(symbols, "window", self.channels, self.length))
        points = (features[:, self.kept] - self.mean) / self.scale
        distances = (squared_distances(part, self.vectors) for part in batches(points, _BATCH))
        kernels = (np.exp(-self.gamma * part) for part in distances)
        return np.concatenate([kernel @ self.duals for kernel in kernels]) + self.intercepts


@dataclass(frozen=True, eq=False)
class LDANeighboursHead(ScoringHead):
    """Projects each series by ``axes`` (series, time, dimensions), and lets near ``points`` vote.

    A vote counts as much as its class's entry in ``weights``.
    """

    kind = "lda-knn"
    channels: int
    axes: Floats
    points: Floats
    codes: Ints
    weights: Floats
    neighbours: int

    def check(self) -> None:
        super().check()
        series, _, dimensions = shaped(self.axes, "axes", series_count(self.channels), None, None)
        points, _ = shaped(self.points, "points", None, series * dimensions)
        (classes,) = shaped(self.weights, "weights", None)
        shaped(self.codes, "codes", points, kinds="i")
        require(0 <= self.codes.min() <= self.codes.max() < classes, "codes name unknown classes")
        require((self.weights > 0).all(), "weights must be positive")
        require(
            1 <= self.neighbours <= points,
            f"neighbours must be 1 to {points}, got {self.neighbours}",
        )

    def scores(self, symbols: Symbols) -> Floats:
        windows = symbol(symbols, "window", self.channels, self.axes.shape[1])
        queries = project(with_norms(windows), self.axes)
        votes = np.concatenate([self._votes(batch) for batch in batches(queries, _BATCH)])
        return np.log(votes + 0.1)  # a class with no vote stays possible

    def _votes(self, queries: Floats) -> Floats:
        order = squared_distances(queries, self.points).argpartition(self.neighbours - 1, axis=1)
        return histograms(self.codes[order[:, : self.neighbours]], len(self.weights)) * self.weights


def project(series: Floats, axes: Floats) -> Floats:
    """Project each series on its own axes, and join the results."""
    return np.hstack(list(series.transpose(1, 0, 2) @ axes))


@dataclass(frozen=True, eq=False)
class PluralityHead(ScoringHead):
    """The class that most ``members`` choose."""

    kind = "plurality"
    members: tuple[ScoringHead, ...]

    def check(self) -> None:
        super().check()
        require(self.members, "an ensemble needs members")

    def scores(self, symbols: Symbols) -> Floats:
        outputs = [member.probabilities(symbols) for member in self.members]
        require(len({each.shape for each in outputs}) == 1, "the members' classes differ")
        return plurality(np.array(outputs))


def plurality(outputs: Array) -> Floats:
    """Score (members, cases, classes) probabilities by the logarithm of their mean.

    The class with the most votes always wins, and the mean breaks ties. Where the mean favours
    another class, the winner is raised only just above it, so that its confidence is low.
    """
    mean = outputs.mean(axis=0)
    votes = histograms(outputs.argmax(axis=2).T, mean.shape[1])
    scores = np.log(mean + 1e-9)
    scores[np.arange(len(mean)), (votes + mean).argmax(axis=1)] = scores.max(axis=1) + 1e-6
    return scores
