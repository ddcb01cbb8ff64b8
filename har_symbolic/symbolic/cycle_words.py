"""One SAX word a movement cycle (Cenedese et al., 2016)."""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats, as_windows
from har_symbolic.errors import require
from har_symbolic.stage import Encoder, Symbols
from har_symbolic.symbolic.ranges import check_count
from har_symbolic.symbolic.sax import sax
from har_symbolic.symbolic.words import MAX_ALPHABET

MAX_LETTERS = 1000


def cycle_letters(cycles: Floats, word_length: int, alphabet: int) -> Array:
    """Return SAX letters of (..., n) in frames of ``n // word_length`` samples, as many as fit.

    The paper leaves out cycles of fewer samples than letters; their samples are repeated.

    >>> cycle_letters(np.arange(148.0), 30, 7).shape
    (37,)
    """
    cycles = np.repeat(cycles, -(-word_length // cycles.shape[-1]), axis=-1)
    frame = cycles.shape[-1] // word_length
    frames = cycles.shape[-1] // frame
    return sax(cycles[..., : frames * frame], frames, alphabet)


@dataclass(frozen=True, eq=False)
class CycleWords(Encoder):
    """Gives the ``central`` ``letters`` of each of the ``axes``, and the cycle's ``spread``.

    SAX makes a still sensor's noise look as large as a stride; the spread tells them apart.
    """

    kind = "cycle-words"
    channels: int
    axes: tuple[int, ...]
    word_length: int
    central: int
    alphabet: int

    def check(self) -> None:
        check_count(self.word_length, "word_length", 1, MAX_LETTERS)
        check_count(self.central, "central", 1, self.word_length)
        check_count(self.alphabet, "alphabet", 3, MAX_ALPHABET)
        require(
            0 < len(set(self.axes)) == len(self.axes)
            and all(0 <= axis < self.channels for axis in self.axes),
            f"the axis is not among the {self.channels} channels; choose another, or all",
        )

    def encode(self, windows: Floats) -> Symbols:
        cycles = as_windows(windows, self.channels)[:, self.axes]
        letters = cycle_letters(cycles, self.word_length, self.alphabet)
        first = (letters.shape[2] - self.central) // 2
        return {
            "letters": letters[:, :, first : first + self.central],
            "spread": np.sqrt(cycles.var(axis=2).sum(axis=1)),
        }
