"""Heads that give a window the class of the nearest training window."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.heads.scoring import ScoringHead, shaped, symbol
from har_symbolic.errors import require
from har_symbolic.stage import Symbols


def squared_distances(queries: Floats, exemplars: Floats, lengths: Floats | None = None) -> Floats:
    """Return squared Euclidean distances, (queries, exemplars); exact for counts.

    ``lengths`` are the exemplars' squared lengths, from a caller that keeps them.
    """
    lengths = _squared_lengths(exemplars) if lengths is None else lengths
    products = queries @ exemplars.T
    return np.maximum(_squared_lengths(queries)[:, np.newaxis] + lengths - 2 * products, 0)


def nearness(distances: Floats, sizes: Ints) -> Floats:
    """Score each class by its nearest exemplar; they come class by class, ``sizes`` of each.

    Only the ratios of distances count, so a window far from every class gets low confidence.
    """
    nearest = np.minimum.reduceat(distances, np.cumsum(sizes) - sizes, axis=1)
    return -np.log(nearest + 0.1 * nearest.mean(axis=1, keepdims=True) + 1e-12)


def check_sizes(sizes: Ints, exemplars: int) -> None:
    """Refuse class sizes that do not add up to the number of exemplars."""
    shaped(sizes, "sizes", None, kinds="i")
    require(
        sizes.min() > 0 and sum(sizes.tolist()) == exemplars,
        f"every class needs an exemplar, and {exemplars} in all; got {sizes.tolist()}",
    )


@dataclass(frozen=True, eq=False)
class NeighbourHead(ScoringHead):
    """Euclidean 1-NN on the symbol ``name``. ``exemplars`` come class by class."""

    kind = "nearest-neighbour"
    name: str
    exemplars: Array
    sizes: Ints

    def check(self) -> None:
        super().check()
        free = [None] * max(2, self.exemplars.ndim)
        check_sizes(self.sizes, shaped(self.exemplars, "exemplars", *free, kinds="fiu")[0])

    def scores(self, symbols: Symbols) -> Floats:
        queries = symbol(symbols, self.name, *self.exemplars.shape[1:])
        rows = queries.reshape(len(queries), -1).astype(np.float64)
        return nearness(squared_distances(rows, *self._rows), self.sizes)

    @cached_property
    def _rows(self) -> tuple[Floats, Floats]:
        rows = self.exemplars.reshape(len(self.exemplars), -1).astype(np.float64)
        return rows, _squared_lengths(rows)


def _squared_lengths(rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows, rows)
