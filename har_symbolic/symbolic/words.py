"""Letters and words: from values to letters, from letters to one integer, and back to text.

A letter is a number from 0 to ``alphabet - 1``. A packed word is its letters read as one number
in base ``alphabet``, so packed words sort as their text does.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import prod
from string import ascii_letters

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.errors import HarError, require
from har_symbolic.stage import Stage
from har_symbolic.symbolic.ranges import check_count

MAX_ALPHABET = 256
WORD_LIMIT = 2**63
BLOCK = 1 << 16
"""Samples to work on at once: enough to hide NumPy's overhead, few enough to stay in cache."""

_TIE = 1e-9


def check_word(word_length: int, alphabet: int) -> None:
    """Refuse words that do not fit in one integer."""
    check_count(alphabet, "alphabet", 2, MAX_ALPHABET)
    check_count(word_length, "word_length")
    longest = next(size for size in range(64) if int(alphabet) ** (size + 1) > WORD_LIMIT)
    require(
        word_length <= longest,
        f"{word_length} letters from an alphabet of {alphabet} do not fit in 63 bits; "
        f"use a word_length of at most {longest}",
    )


def as_letters(letters: ArrayLike, alphabet: int) -> Array:
    """Check letters of shape (..., word_length)."""
    check_count(alphabet, "alphabet", 2, MAX_ALPHABET)
    array = np.asarray(letters)
    if array.dtype.kind not in "iu" or not array.ndim:
        raise HarError(f"letters must be an array of integers, got {array.dtype} {array.shape}")
    if array.size and not 0 <= array.min() <= array.max() < alphabet:
        raise HarError(
            f"letters run from {array.min()} to {array.max()}, expected 0 to {alphabet - 1} "
            f"for an alphabet of {alphabet}"
        )
    return array


def quantise(values: Floats, edges: Floats) -> Array:
    """Count the ``edges`` (..., alphabet - 1) that each value has reached.

    A value on an edge takes the upper letter, even if rounding has put it slightly below.
    """
    letters = np.zeros_like(values, dtype=np.uint8)
    for edge in np.moveaxis(edges - _TIE * np.maximum(1, np.abs(edges)), -1, 0):
        letters += (values >= edge).view(np.uint8)
    return letters


def histograms(values: Array, size: int) -> Array:
    """Count each value from 0 to ``size - 1`` along the last axis, giving (..., size)."""
    rows = prod(values.shape[:-1])
    offsets = size * np.arange(rows).reshape(*values.shape[:-1], 1)
    counts = np.bincount((values + offsets).ravel(), minlength=rows * size)
    return counts.reshape(*values.shape[:-1], size)


def pack(letters: ArrayLike, alphabet: int) -> Ints:
    """Pack each word's letters into one integer. A word must fit in 63 bits.

    Parameters
    letters : array of int, (..., word_length). Values from 0 to ``alphabet - 1``.
    alphabet : int. Number of different letters, from 2 to 256.
    """
    array = as_letters(letters, alphabet)
    check_word(array.shape[-1], alphabet)
    words = np.zeros(array.shape[:-1], dtype=np.int64)
    for letter in np.moveaxis(array.astype(np.uint8, copy=False), -1, 0):
        words *= int(alphabet)
        words += letter
    return words


def unpack(words: ArrayLike, word_length: int, alphabet: int) -> Array:
    """Return the letters, (..., word_length), of packed words.

    Parameters
    words : array of int. Packed words.
    word_length : int. Letters in each word.
    alphabet : int. Number of different letters, from 2 to 256.
    """
    check_word(word_length, alphabet)
    places = int(alphabet) ** np.arange(word_length - 1, -1, -1, dtype=np.int64)
    packed = as_words(words, word_length, alphabet)
    return (packed[..., np.newaxis] // places % alphabet).astype(np.uint8)


def shorten(words: ArrayLike, word_length: int, alphabet: int, keep: int) -> Ints:
    """Keep the first letters of packed words: for SFA, the words of a coarser transform.

    Parameters
    words : array of int. Packed words.
    word_length : int. Letters in each word.
    alphabet : int. Number of different letters, from 2 to 256.
    keep : int. Letters to keep, from 1 to ``word_length``.
    """
    check_word(word_length, alphabet)
    check_count(keep, "keep", 1, word_length)
    return as_words(words, word_length, alphabet) // int(alphabet) ** int(word_length - keep)


def spell(letters: ArrayLike) -> str:
    """Write one word as text: ``[0, 2, 1]`` is ``acb``. After ``z`` come the capitals.

    Parameters
    letters : array of int, (word_length,). The letters of one word.
    """
    word = as_letters(letters, MAX_ALPHABET)
    require(word.ndim == 1, f"letters has shape {word.shape}, expected one word: (word_length,)")
    return "".join(
        ascii_letters[letter] if letter < len(ascii_letters) else f"[{letter}]"
        for letter in word.tolist()
    )


def as_words(words: ArrayLike, word_length: int, alphabet: int) -> Ints:
    """Check packed words."""
    array = np.asarray(words)
    limit = int(alphabet) ** int(word_length)
    require(
        array.dtype.kind in "iu"
        and (not array.size or 0 <= int(array.min()) <= int(array.max()) < limit),
        f"packed words of {word_length} letters from an alphabet of {alphabet} "
        f"must be integers from 0 to {limit - 1}",
    )
    return array.astype(np.int64, copy=False)


@dataclass(frozen=True, eq=False)
class Speller(Stage, ABC):
    """Gives any ``subwindow`` samples of one channel a word."""

    subwindow: int
    word_length: int
    alphabet: int

    def check(self) -> None:
        check_word(self.word_length, self.alphabet)
        check_count(self.subwindow, "the sub-window's length", self.word_length)

    @abstractmethod
    def letters(self, rows: Floats) -> Array:
        """Turn (rows, subwindow) into (rows, word_length)."""

    def words(self, series: Floats) -> Ints:
        """Turn (cases, time) into the packed word at every position, (cases, positions)."""
        view = sliding_window_view(series, self.subwindow, axis=1)
        cases, positions, _ = view.shape
        words = np.empty((cases, positions), dtype=np.int64)
        rows = max(1, BLOCK // self.subwindow)
        step = max(1, rows // positions)
        for case in range(0, cases, step):
            for position in range(0, positions, rows):
                block = np.s_[case : case + step, position : position + rows]
                pieces = np.ascontiguousarray(view[block])
                letters = self.letters(pieces.reshape(-1, self.subwindow))
                words[block] = pack(letters, self.alphabet).reshape(pieces.shape[:2])
        return words
