"""SAX-VSM and BOSS VS: one tf-idf vector a class, and the cosine to it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.bag_of_words import (
    BOSS_PARAMETERS,
    ONE_SPAN_PARAMETERS,
    BagClassifier,
    SFABagClassifier,
)
from har_symbolic.classifiers.heads.bag_of_words import LinearBagHead, class_counts
from har_symbolic.symbolic.bag_of_words import BagBuilder
from har_symbolic.symbolic.sax import SlidingSax


def tf_idf(counts: Floats) -> Floats:
    """Weigh (terms, classes) counts: equations 3 to 5 of Sousa Lima et al. (2018).

    A word that occurs in every class has no weight.
    """
    holders = np.count_nonzero(counts, axis=1)[:, np.newaxis]
    return np.log1p(counts) * np.log(counts.shape[1] / holders)


class _VectorSpace(BagClassifier):
    def _fit_head(self, bagger: BagBuilder, words: Array, codes: Ints) -> LinearBagHead:
        bagger = bagger.learn(words, self.max_words, codes, lambda each: tf_idf(each).max(axis=1))
        weights = tf_idf(class_counts(bagger.bags(words), codes))
        lengths = np.linalg.norm(weights, axis=0)
        weights /= np.where(lengths > 0, lengths, 1)
        return LinearBagHead(bagger, weights.astype(np.float32))


@dataclass(eq=False, repr=False)
class SAXVSMClassifier(_VectorSpace):
    __doc__ = f"""SAX-VSM (Senin and Malinchik, 2013), set as in Sousa Lima et al. (2018).

    Parameters
{ONE_SPAN_PARAMETERS}
    """

    max_words: int = 100_000
    rate_hz: float = 50.0
    channels: Sequence[str] | None = None

    def _fit_speller(self, series: Floats, codes: Ints, subwindow: int) -> SlidingSax:
        return SlidingSax(subwindow, self.word_length, self.alphabet)


class BOSSVSClassifier(_VectorSpace, SFABagClassifier):
    __doc__ = f"""BOSS VS (Schäfer, 2016), with the settings of Sousa Lima et al. (2018).

    Parameters
{BOSS_PARAMETERS}
    """
