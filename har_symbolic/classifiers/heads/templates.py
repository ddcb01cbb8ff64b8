"""The nearest of one SAX template a class."""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats
from har_symbolic.classifiers.heads.scoring import ScoringHead, shaped, symbol
from har_symbolic.errors import require
from har_symbolic.stage import HeadOutput, Symbols
from har_symbolic.symbolic.normalise import FLAT
from har_symbolic.symbolic.sax import mindist
from har_symbolic.symbolic.words import as_letters


@dataclass(frozen=True, eq=False)
class TemplateHead(ScoringHead):
    """``templates`` are letters, (classes, axes, central). Axes add their squared MINDIST.

    ``spreads``, (classes, 2), bound the size of each class's cycles. Outside them a cycle is
    out of distribution and its distance grows, so that noise at rest is not taken for a stride.
    """

    kind = "cycle-templates"
    templates: Array
    alphabet: int
    spreads: Floats

    def check(self) -> None:
        super().check()
        classes, _, _ = shaped(self.templates, "templates", None, None, None, kinds="u")
        as_letters(self.templates, self.alphabet)
        shaped(self.spreads, "spreads", classes, 2)
        require(
            (np.diff(self.spreads, prepend=0) >= 0).all(), "spreads must be rising pairs, from 0 up"
        )

    def scores(self, symbols: Symbols) -> Floats:
        letters = symbol(symbols, "letters", *self.templates.shape[1:])
        words = letters.reshape(len(letters), 1, -1)
        templates = self.templates.reshape(len(self.templates), -1)
        length = words.shape[2]
        # The cycle's length scales every class's distance alike, so the word's stands in for it.
        distances = mindist(words, templates, length, self.alphabet)
        return -distances - np.sqrt(length) * self._misfit(symbols)

    def predict(self, symbols: Symbols) -> HeadOutput:
        probabilities = self.probabilities(symbols)
        best = np.arange(len(probabilities)), probabilities.argmax(axis=1)
        return HeadOutput(probabilities, self._misfit(symbols)[best] == 0)

    def _misfit(self, symbols: Symbols) -> Floats:
        """How far each cycle's spread lies outside each class's, as the logarithm of a ratio."""
        spread = symbol(symbols, "spread")[:, np.newaxis]
        require(len(spread) == len(symbols["letters"]), "expected one spread for each word")
        spread = np.maximum(spread, 0)
        return np.abs(np.log(spread + FLAT) - np.log(np.clip(spread, *self.spreads.T) + FLAT))
