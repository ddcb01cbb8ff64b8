"""WEASEL and WEASEL+MUSE: supervised SFA words, their pairs, and logistic regression."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from sklearn.linear_model import LogisticRegression

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.bag_of_words import BAG_PARAMETERS, SFA_PARAMETERS, BagClassifier
from har_symbolic.classifiers.base import regularisation
from har_symbolic.classifiers.heads.bag_of_words import LinearBagHead, term_frequencies
from har_symbolic.symbolic.bag_of_words import BagBuilder
from har_symbolic.symbolic.ranges import check_positive


def chi_squared(counts: Floats, shares: Floats) -> Floats:
    """Measure how far (terms, classes) counts are from the classes' ``shares`` of the windows."""
    expected = counts.sum(axis=1, keepdims=True) * shares
    return ((counts - expected) ** 2 / expected).sum(axis=1)


_PARAMETERS = f"""\
    subwindow_s : float or sequence, default=(0.25, 0.5, 1.0, 2.0). Seconds that a word describes.
{BAG_PARAMETERS}
    numerosity_reduction : bool, default=False. Count consecutive equal words once.
{SFA_PARAMETERS}
    bigrams : bool, default=True. Also count pairs of words that are one sub-window apart.
    max_words : int, default=30000. Words to keep: those with the highest chi-squared.
    C : float, default=100.0. Inverse strength of the logistic regression's penalty."""


@dataclass(eq=False, repr=False)
class WEASELClassifier(BagClassifier):
    __doc__ = f"""WEASEL (Schäfer and Leser, 2017), with the word size of Sousa Lima et al. (2018).

    Letters are the Fourier values that ANOVA ranks highest, in bins of most information gain.

    Parameters
{_PARAMETERS}
    """

    subwindow_s: float | Sequence[float] = (0.25, 0.5, 1.0, 2.0)  # type: ignore[assignment]
    numerosity_reduction: bool = False
    keep_mean: bool = True
    scale: bool = True
    bigrams: bool = True
    max_words: int = 30_000
    C: float = 100.0
    rate_hz: float = 50.0
    channels: Sequence[str] | None = None

    binning = "information-gain"
    _anova = True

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
    __doc__ = f"""WEASEL+MUSE (Schäfer and Leser, 2018): WEASEL on each series and its derivative.

    Parameters
{_PARAMETERS}
    """

    _derivatives = True
