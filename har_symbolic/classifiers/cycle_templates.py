"""Cycle templates (Cenedese et al., 2016)."""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.heads.templates import TemplateHead
from har_symbolic.classifiers.scoring import ScoringClassifier
from har_symbolic.errors import require
from har_symbolic.symbolic.cycle_words import CycleWords
from har_symbolic.symbolic.sax import letter_distances

_AXES = ("x", "y", "z")
_MARGIN = (1 / 2, 2)
_MOST_CANDIDATES = 2000


@dataclass(eq=False, repr=False)
class CycleTemplateClassifier(ScoringClassifier):
    """Gives each cycle the class of the nearest template, by MINDIST.

    Cycles may differ in length: pass a list of (channels, time) arrays.

    Parameters
    word_length : int, default=20. The paper's w: a frame is ``samples // word_length`` long.
    central : int, default=18. The paper's w₁: how many central letters form the word.
    alphabet : int, default=7. Number of different letters, from 3 to 256.
    axis : str, default="z". "x", "y" or "z" (channels 1 to 3), or "all". Ignored for one channel.
    """

    _any_length = True

    word_length: int = 20
    central: int = 18
    alphabet: int = 7
    axis: str = "z"

    def _fit_scorer(self, windows: list[Floats], codes: Ints) -> tuple[CycleWords, TemplateHead]:
        require(self.axis in (*_AXES, "all"), f"axis must be x, y, z or all, got {self.axis!r}")
        channels = len(windows[0])
        every = self.axis == "all" or channels == 1
        axes = tuple(range(channels)) if every else (_AXES.index(self.axis),)
        encoder = CycleWords(channels, axes, self.word_length, self.central, self.alphabet)
        symbols = [encoder.encode(cycle[np.newaxis]) for cycle in windows]
        letters = np.concatenate([each["letters"] for each in symbols])
        spread = np.concatenate([each["spread"] for each in symbols])
        classes = [codes == code for code in range(codes.max() + 1)]
        return encoder, TemplateHead(
            templates=np.array([template(letters[own], self.alphabet) for own in classes]),
            alphabet=self.alphabet,
            spreads=np.array([np.quantile(spread[own], (0.05, 0.95)) * _MARGIN for own in classes]),
        )


def template(letters: Array, alphabet: int) -> Array:
    """Return the most frequent word; of several, the one nearest to all the words by MINDIST."""
    words, counts = np.unique(letters.reshape(len(letters), -1), axis=0, return_counts=True)
    tied = words[counts == counts.max()]
    # Long words rarely repeat, so all may tie; a sample of candidates keeps the cost linear.
    tied = tied[:: -(-len(tied) // _MOST_CANDIDATES)]
    gaps = (letter_distances(alphabet) ** 2)[tied].reshape(len(tied), -1)
    totals = np.zeros(len(tied))
    for first in range(0, len(words), 1024):
        part = slice(first, first + 1024)
        chosen = np.eye(alphabet)[words[part]].reshape(-1, gaps.shape[1])
        totals += np.sqrt(gaps @ chosen.T) @ counts[part]
    return tied[totals.argmin()].reshape(letters.shape[1:])
