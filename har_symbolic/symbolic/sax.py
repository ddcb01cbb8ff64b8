"""Symbolic aggregate approximation (Lin et al., 2003), its distance, and iSAX's coarser words."""

from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from har_symbolic.arrays import Array, Floats, check_finite
from har_symbolic.errors import HarError, require
from har_symbolic.symbolic.normalise import as_series, moments
from har_symbolic.symbolic.paa import check_frames, frame_means
from har_symbolic.symbolic.ranges import check_count
from har_symbolic.symbolic.words import BLOCK, MAX_ALPHABET, Speller, as_letters, quantise


def breakpoints(alphabet: int) -> Floats:
    """Return the ``alphabet - 1`` values that cut a standard normal into equally likely parts.

    Parameters
    alphabet : int. Number of different letters, from 2 to 256.
    """
    check_count(alphabet, "alphabet", 2, MAX_ALPHABET)
    return np.array(_quantiles(int(alphabet)))


def sax(series: ArrayLike, word_length: int, alphabet: int = 4) -> Array:
    """Turn (..., time) into letters (..., word_length): z-normalise, PAA, Gaussian breakpoints.

    A value on a breakpoint takes the upper letter, so a flat series is all ``alphabet // 2``.

    >>> sax([1, 2, 3, 4, 5, 6, 7, 8], 4)
    array([0, 1, 2, 3], dtype=uint8)
    """
    values = as_series(series, finite=False)
    check_frames(values.shape, word_length)
    edges = breakpoints(alphabet)
    rows = values.reshape(-1, values.shape[-1])
    letters = np.empty((len(rows), word_length), dtype=np.uint8)
    step = max(1, BLOCK // rows.shape[1])
    try:
        for first in range(0, len(rows), step):
            letters[first : first + step] = _letters(rows[first : first + step], word_length, edges)
    except HarError:
        # The deviation has already revealed NaN; this search only finds its index.
        check_finite(values, "series")
        raise
    return letters.reshape(*values.shape[:-1], word_length)


def letter_distances(alphabet: int) -> Floats:
    """Return MINDIST's lookup table: the gap between any two letters' intervals."""
    edges = breakpoints(alphabet)
    gaps = np.append(-np.inf, edges)[:, np.newaxis] - np.append(edges, np.inf)
    return np.maximum(np.maximum(gaps, gaps.T), 0)


def mindist(first: ArrayLike, second: ArrayLike, length: int, alphabet: int = 4) -> Floats:
    """Return a lower bound of the Euclidean distance between two z-normalised series.

    Parameters
    first : array of int, (..., word_length). SAX letters of one series.
    second : array of int, (..., word_length). Those of the other. Leading axes broadcast.
    length : int. Samples in each original series.
    alphabet : int, default=4. Number of different letters.
    """
    one, other = as_letters(first, alphabet), as_letters(second, alphabet)
    pairs = zip(one.shape[::-1], other.shape[::-1], strict=False)
    require(
        one.shape[-1] == other.shape[-1] and all(a == b or 1 in (a, b) for a, b in pairs),
        f"cannot compare words of shapes {one.shape} and {other.shape}; "
        "expected the same word length, and leading axes that broadcast",
    )
    check_count(length, "length", max(1, one.shape[-1]))
    return np.sqrt(length * (letter_distances(alphabet) ** 2)[one, other].mean(axis=-1))


def lower_cardinality(letters: ArrayLike, alphabet: int, cardinality: int) -> Array:
    """Drop each letter's last bits, as iSAX does: the result is SAX with the smaller alphabet.

    Parameters
    letters : array of int, (..., word_length). Values from 0 to ``alphabet - 1``.
    alphabet : int. Number of different letters, from 2 to 256.
    cardinality : int. The smaller alphabet: ``alphabet`` divided by a power of two.

    >>> lower_cardinality([0, 3, 4, 7], alphabet=8, cardinality=2)
    array([0, 0, 1, 1], dtype=uint8)
    """
    array = as_letters(letters, alphabet)
    check_count(cardinality, "cardinality", 2, alphabet)
    bits = int(alphabet // cardinality).bit_length() - 1
    require(
        cardinality << bits == alphabet,
        f"cardinality must be the alphabet, {alphabet}, divided by a power of two; "
        f"got {cardinality}",
    )
    return (array >> bits).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class SlidingSax(Speller):
    """SAX words, each sub-window z-normalised by itself."""

    kind = "sliding-sax"

    def letters(self, rows: Floats) -> Array:
        return _letters(rows, self.word_length, breakpoints(self.alphabet))


def _letters(rows: Floats, word_length: int, edges: Floats) -> Array:
    # PAA is linear, so normalising its few means gives what normalising every sample would.
    mean, deviation = moments(rows)
    means = frame_means(rows, word_length)
    means -= mean[:, np.newaxis]
    means /= deviation[:, np.newaxis]
    return quantise(means, edges)


@lru_cache(maxsize=MAX_ALPHABET)
def _quantiles(alphabet: int) -> tuple[float, ...]:
    return tuple(NormalDist().inv_cdf(letter / alphabet) for letter in range(1, alphabet))
