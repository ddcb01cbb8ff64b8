"""WEASEL and WEASEL+MUSE: supervised SFA words, their pairs, and logistic regression."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from sklearn.linear_model import LogisticRegression

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.bag_of_words import BagClassifier
from har_symbolic.classifiers.base import regularisation
from har_symbolic.classifiers.heads.bag_of_words import LinearBagHead, term_frequencies
from har_symbolic.symbolic.bag_of_words import BagBuilder
from har_symbolic.symbolic.ranges import check_positive
from har_symbolic.symbolic.sfa import Sfa, fit_sfa


def chi_squared(counts: Floats, shares: Floats) -> Floats:
    """Measure how far (terms, classes) counts are from the classes' ``shares`` of the windows."""
    expected = counts.sum(axis=1, keepdims=True) * shares
    return ((counts - expected) ** 2 / expected).sum(axis=1)


class WEASELClassifier(BagClassifier):
    """WEASEL (Schäfer and Leser, 2017), with the word size of Sousa Lima et al. (2018).

    Letters are the Fourier values that ANOVA ranks highest, in bins of most information gain. Of
    the words and ``bigrams`` of every span in ``subwindow_s``, the ``max_words`` with the highest
    chi-squared go to logistic regression, whose inverse penalty is ``C``. ``keep_mean`` lets a
    sub-window's mean be a letter, and ``scale`` divides by its standard deviation.
    ``BagClassifier`` describes the other settings.
    """

    def __init__(
        self,
        subwindow_s: float | Sequence[float] = (0.25, 0.5, 1.0, 2.0),
        word_length: int = 8,
        alphabet: int = 4,
        fusion: str = "stack",
        numerosity_reduction: bool = False,
        keep_mean: bool = True,
        scale: bool = True,
        bigrams: bool = True,
        max_words: int = 30_000,
        C: float = 100.0,
        rate_hz: float = 50.0,
        channels: Sequence[str] | None = None,
    ) -> None:
        self.subwindow_s = subwindow_s
        self.word_length = word_length
        self.alphabet = alphabet
        self.fusion = fusion
        self.numerosity_reduction = numerosity_reduction
        self.keep_mean = keep_mean
        self.scale = scale
        self.bigrams = bigrams
        self.max_words = max_words
        self.C = C
        self.rate_hz = rate_hz
        self.channels = channels

    def _fit_speller(self, series: Floats, codes: Ints, subwindow: int) -> Sfa:
        return fit_sfa(
            series,
            codes,
            subwindow=subwindow,
            word_length=self.word_length,
            alphabet=self.alphabet,
            keep_mean=self.keep_mean,
            scale=self.scale,
            binning="information-gain",
            anova=True,
        )

    def _fit_head(self, bagger: BagBuilder, words: Array, codes: Ints) -> LinearBagHead:
        check_positive(self.C, "C")
        shares = np.bincount(codes) / len(codes)
        bagger = bagger.learn(words, self.max_words, codes, partial(chi_squared, shares=shares))
        if not bagger.vocabulary.size:
            return LinearBagHead(bagger, np.empty((0, len(shares))))
        # With no intercept, a window whose words are mostly new favours no class.
        regression = LogisticRegression(
            **regularisation(self.C), fit_intercept=False, max_iter=1_000
        )
        regression.fit(term_frequencies(bagger, words), codes)
        weights = regression.coef_.T
        if len(shares) == 2:  # scikit-learn keeps one logit, the second class's
            weights = weights * [-0.5, 0.5]
        return LinearBagHead(bagger, weights.astype(np.float32))


class MUSEClassifier(WEASELClassifier):
    """WEASEL+MUSE (Schäfer and Leser, 2018): WEASEL on every series and on its derivative."""

    _derivatives = True
