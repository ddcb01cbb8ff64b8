"""Bags of words: how often each word occurs in a window.

A *term* is a word, or a pair of words, together with its series and sub-window length, all in
one integer. That keeps the series apart in one bag.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.errors import require
from har_symbolic.stage import Stage
from har_symbolic.symbolic.ranges import check_count
from har_symbolic.symbolic.sliding import WordEncoder
from har_symbolic.symbolic.words import BLOCK, WORD_LIMIT, as_words, check_word, spell, unpack

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_REPEAT = -1


class Bags(NamedTuple):
    """``known`` is (cases, vocabulary). ``squared_lengths`` also counts the unknown terms."""

    known: "csr_matrix"
    squared_lengths: Floats


class _TermCounts(NamedTuple):
    """Bags as a list, in order: window ``case`` holds ``term`` exactly ``times`` times."""

    case: Ints
    term: Ints
    times: Ints


@dataclass(frozen=True, eq=False)
class BagBuilder(Stage):
    """Counts a ``WordEncoder``'s words, into one column for each term of ``vocabulary``.

    ``names`` are the series'. With ``reduce`` (numerosity reduction) a run of one word counts
    once. ``bigrams`` also counts each word paired with the one a whole sub-window later.
    """

    kind = "bagger"
    names: tuple[str, ...]
    length: int
    subwindows: tuple[int, ...]
    word_length: int
    alphabet: int
    reduce: bool
    bigrams: bool
    vocabulary: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))

    def check(self) -> None:
        check_word(self.word_length, self.alphabet)
        require(self.names and self.subwindows, "a bag needs a series and a sub-window length")
        for size in self.subwindows:
            check_count(size, "the sub-window's length", 1, self.length)
        limit = len(self.names) * len(self.subwindows) * self._span
        require(
            limit < WORD_LIMIT,
            f"{'pairs of ' if self.bigrams else ''}words of {self.word_length} letters from an "
            f"alphabet of {self.alphabet}, kept apart by channel, do not fit in 63 bits; "
            "use a smaller word_length or alphabet",
        )
        terms = self.vocabulary
        require(
            terms.dtype == np.int64
            and terms.ndim == 1
            and (terms[1:] > terms[:-1]).all()
            and (not terms.size or 0 <= terms[0] <= terms[-1] < limit),
            f"a vocabulary must be increasing 64-bit integers from 0 to {limit - 1}",
        )

    def bags(self, words: Array) -> "csr_matrix":
        """Turn (cases, series, positions) into sparse counts. Unknown terms are left out."""
        return self.weighted(words, np.int32).known

    def weighted(self, words: Array, weigh: Callable[[Any], Any]) -> Bags:
        """Return bags that hold ``weigh(counts)``, and their lengths including unknown terms."""
        from scipy.sparse import csr_matrix

        positions = sum(self.length - size + 1 for size in self.subwindows)
        require(
            words.shape[1:] == (len(self.names), positions) and len(words),
            f"words has shape {words.shape}, expected (cases, {len(self.names)}, {positions}); "
            "use the same model in every node",
        )
        step = max(1, BLOCK // words[0].size)
        blocks = [self._weigh(words[at : at + step], weigh) for at in range(0, len(words), step)]
        values, columns, sizes, squares = map(np.concatenate, zip(*blocks, strict=True))
        starts = np.append(0, sizes.cumsum())
        shape = (len(words), len(self.vocabulary))
        return Bags(csr_matrix((values, columns, starts), shape), squares)

    def describe(self, column: int) -> str:
        """Write a column's term as text: ``ax abcd``, or ``ax/25 abcd+ccba`` for a pair.

        The number is the sub-window's length, given where there are several.
        """
        group, word = divmod(int(self.vocabulary[column]), self._span)
        series, size = divmod(group, len(self.subwindows))
        earlier, last = divmod(word, self.alphabet**self.word_length)
        words = unpack([earlier - 1, last] if earlier else [last], self.word_length, self.alphabet)
        scale = f"/{self.subwindows[size]}" if len(self.subwindows) > 1 else ""
        return f"{self.names[series]}{scale} {'+'.join(spell(letters) for letters in words)}"

    def learn(
        self,
        words: Array,
        most: int,
        codes: Ints | None = None,
        merit: Callable[[Floats], Floats] = lambda counts: counts.sum(axis=1),
    ) -> "BagBuilder":
        """Return a copy that knows the ``most`` terms of highest merit, if that is above 0.

        ``merit`` gets counts by class, (terms, classes). It defaults to a term's frequency.
        """
        check_count(most, "max_words")
        classes = np.zeros(len(words), dtype=np.int64) if codes is None else codes
        terms, merits = [], []
        for series in range(len(self.names)):  # one at a time, to bound the memory
            members = (words[classes == code, series, None] for code in range(classes.max() + 1))
            tallies = [_count(self._terms(each, series).reshape(1, -1)) for each in members]
            seen = _count(np.concatenate([tally.term for tally in tallies])[np.newaxis]).term
            counts = np.zeros((len(seen), len(tallies)))
            for code, tally in enumerate(tallies):
                counts[np.searchsorted(seen, tally.term), code] = tally.times
            worth = merit(counts)
            terms.append(seen[worth > 0])
            merits.append(worth[worth > 0])
        # Ties at the cut are broken at random, or the last series would lose all of its rare words.
        order = np.random.default_rng(0).permutation(sum(map(len, terms)))
        best = order[np.argsort(-np.concatenate(merits)[order], kind="stable")[:most]]
        return replace(self, vocabulary=np.sort(np.concatenate(terms)[best]))

    @property
    def _span(self) -> int:
        """How many terms one series can have at one sub-window length."""
        words = self.alphabet**self.word_length
        return words * (words + 1) if self.bigrams else words

    def _weigh(self, words: Array, weigh: Callable[[Any], Any]) -> tuple[Array, ...]:
        case, term, times = _count(self._terms(words, 0).reshape(len(words), -1))
        values = weigh(times)
        column = np.searchsorted(self.vocabulary, term)
        known = np.flatnonzero(column < len(self.vocabulary))
        known = known[self.vocabulary[column[known]] == term[known]]
        sizes = np.bincount(case[known], minlength=len(words))
        squares = np.bincount(case, np.square(values, dtype=np.float64))
        return values[known], column[known].astype(np.int32), sizes, squares

    def _terms(self, words: Array, first_series: int) -> Ints:
        packed = as_words(words, self.word_length, self.alphabet)
        series = first_series + np.arange(words.shape[1])[:, np.newaxis]
        parts, start = [], 0
        for index, size in enumerate(self.subwindows):
            single = packed[..., start : start + self.length - size + 1]
            start += single.shape[-1]
            kinds = [single]
            if self.bigrams:
                earlier = (single[..., :-size] + 1) * self.alphabet**self.word_length
                kinds.append(earlier + single[..., size:])
            for kind in kinds:
                terms = kind + (series * len(self.subwindows) + index) * self._span
                if self.reduce:
                    np.putmask(terms[..., 1:], kind[..., 1:] == kind[..., :-1], _REPEAT)
                parts.append(terms)
        return np.concatenate(parts, axis=-1)


def bagger_for(
    encoder: WordEncoder, channels: Sequence[str] | None, reduce: bool, bigrams: bool = False
) -> BagBuilder:
    """Return a ``BagBuilder`` for this encoder's words, with an empty vocabulary."""
    return BagBuilder(
        encoder.fusion.names(channels),
        encoder.length,
        encoder.subwindows,
        encoder.word_length,
        encoder.alphabet,
        bool(reduce),
        bool(bigrams),
    )


def _count(terms: Ints) -> _TermCounts:
    """Sort each row of (cases, terms), and measure its runs."""
    ordered = np.sort(terms, axis=1)
    fresh = np.ones(ordered.shape, dtype=bool)
    fresh[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    starts = np.flatnonzero(fresh)
    counts = np.diff(starts, append=ordered.size)
    distinct = ordered.ravel()[starts]
    real = distinct != _REPEAT
    return _TermCounts(starts[real] // max(1, terms.shape[1]), distinct[real], counts[real])
