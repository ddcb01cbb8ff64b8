"""Heads that classify a window's bag of words."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from har_symbolic.arrays import Array, Bools, Floats, Ints, softmax
from har_symbolic.classifiers.heads.neighbours import check_sizes, nearness
from har_symbolic.classifiers.heads.scoring import ScoringHead, shaped, symbol
from har_symbolic.errors import require
from har_symbolic.stage import HeadOutput, Symbols
from har_symbolic.symbolic.bag_of_words import BagBuilder, Bags
from har_symbolic.symbolic.ranges import check_count

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


def term_frequencies(bagger: BagBuilder, words: Array) -> "csr_matrix":
    """Return log(1 + count), over the length of the whole bag.

    Unknown words add to that length, so a window that has few known ones scores low.
    """
    known, squared_lengths = bagger.weighted(words, np.log1p)
    known.data /= np.sqrt(squared_lengths).repeat(np.diff(known.indptr))
    return known


def class_counts(bags: "csr_matrix", codes: Ints) -> Floats:
    """Add up each class's bags: (terms, classes)."""
    return bags.T @ np.eye(codes.max() + 1)[codes]


@dataclass(frozen=True, eq=False)
class BagHead(ScoringHead, ABC):
    """A window without one known word gets equal probabilities, and is out of distribution."""

    bagger: BagBuilder

    def scores(self, symbols: Symbols) -> Floats:
        return self._scored(symbols)[0]

    def predict(self, symbols: Symbols) -> HeadOutput:
        scores, familiar = self._scored(symbols)
        return HeadOutput(softmax(self.sharpness * scores), familiar)

    def word_leads(self, count: int) -> list[list[tuple[str, float]]]:
        """List each class's ``count`` most telling words, with their lead over the next class."""
        check_count(count, "count")
        evidence = self._evidence()
        lists = []
        for code, own in enumerate(evidence.T):
            lead = own - np.delete(evidence, code, axis=1).max(axis=1)
            best = np.argsort(-lead, kind="stable")[:count]
            lists.append([(self.bagger.describe(c), float(lead[c])) for c in best if lead[c] > 0])
        return lists

    @abstractmethod
    def _match(self, words: Array) -> tuple[Floats, "csr_matrix"]:
        """Return scores, (cases, classes), and the bags of known terms that gave them."""

    @abstractmethod
    def _evidence(self) -> Array:
        """Say how strongly each term favours each class: (terms, classes)."""

    def _scored(self, symbols: Symbols) -> tuple[Floats, Bools]:
        scores, known = self._match(symbol(symbols, "words", None, None))
        familiar = np.diff(known.indptr) > 0
        return scores * familiar[:, np.newaxis], familiar


@dataclass(frozen=True, eq=False)
class LinearBagHead(BagHead):
    """Scores are ``term_frequencies @ weights``: cosines, or logits."""

    kind = "linear-bag"
    weights: Array

    def check(self) -> None:
        super().check()
        shape, terms = self.weights.shape, len(self.bagger.vocabulary)
        require(
            shape[:-1] == (terms,) and 1 < shape[1] <= 10_000 and np.isfinite(self.weights).all(),
            f"weights has shape {shape}, expected finite values of shape ({terms}, classes)",
        )

    def _match(self, words: Array) -> tuple[Floats, "csr_matrix"]:
        frequencies = term_frequencies(self.bagger, words)
        return frequencies @ self._wide_weights, frequencies

    def _evidence(self) -> Array:
        return self.weights

    @cached_property
    def _wide_weights(self) -> Floats:
        """Files hold float32, which SciPy would convert again for every window."""
        return self.weights.astype(np.float64)


@dataclass(frozen=True, eq=False)
class BossHead(BagHead):
    """1-NN by the BOSS distance: squared differences of counts, over the query's own words.

    The training bags are kept by term. Term t occurs in the exemplars
    ``holders[starts[t]:starts[t + 1]]``, ``counts`` times. Exemplars come class by class.
    """

    kind = "boss"
    starts: Array
    holders: Array
    counts: Array
    sizes: Ints

    def check(self) -> None:
        super().check()
        shaped(self.starts, "starts", len(self.bagger.vocabulary) + 1, kinds="iu")
        (entries,) = shaped(self.holders, "holders", None, kinds="iu")
        shaped(self.counts, "counts", entries, kinds="iu")
        require(
            (self.starts[0], self.starts[-1]) == (0, entries)
            and (self.starts[1:] >= self.starts[:-1]).all()
            and self.holders.min() >= 0
            and self.counts.min() > 0,
            "the training bags are damaged; train the model again",
        )
        shaped(self.sizes, "sizes", None, kinds="i")
        exemplars = sum(self.sizes.tolist())
        check_sizes(self.sizes, exemplars)
        require(
            len(self.sizes) > 1 and self.holders.max() < exemplars <= entries,
            f"the training bags do not belong to {exemplars} exemplars; train the model again",
        )

    def distances(self, queries: Bags) -> Floats:
        """Return (cases, exemplars): the sum of q² − 2qt + t² where the query's count q > 0."""
        counts, squares = self._exemplars
        known = queries.known
        overlap = (known.sign() @ squares).toarray() - 2 * (known @ counts).toarray()
        return queries.squared_lengths[:, np.newaxis] + overlap

    def _match(self, words: Array) -> tuple[Floats, "csr_matrix"]:
        queries = self.bagger.weighted(words, np.float64)
        return nearness(self.distances(queries), self.sizes), queries.known

    def _evidence(self) -> Array:
        """The share of each class's windows that hold the term."""
        codes = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return class_counts(self._exemplars[0].sign().T, codes) / self.sizes

    @cached_property
    def _exemplars(self) -> tuple["csr_matrix", "csr_matrix"]:
        from scipy.sparse import csr_matrix

        shape = (len(self.bagger.vocabulary), int(self.sizes.sum()))
        index = (self.holders.astype(np.int32), self.starts.astype(np.int32))
        counts = self.counts.astype(np.float64)
        return csr_matrix((counts, *index), shape), csr_matrix((counts**2, *index), shape)
