"""BOSS: the nearest bag of SFA words."""

import numpy as np

from har_symbolic.arrays import Array, Ints
from har_symbolic.classifiers.bag_of_words import BOSS_PARAMETERS, SFABagClassifier
from har_symbolic.classifiers.heads.bag_of_words import BossHead
from har_symbolic.errors import require
from har_symbolic.symbolic.bag_of_words import BagBuilder


class BOSSClassifier(SFABagClassifier):
    __doc__ = f"""One BOSS model (Schäfer, 2015), with the settings of Sousa Lima et al. (2018).

    It keeps the bag of every training window, so its size and cost grow with the data.

    Parameters
{BOSS_PARAMETERS}
    """

    def _fit_head(self, bagger: BagBuilder, words: Array, codes: Ints) -> BossHead:
        bagger = bagger.learn(words, self.max_words)
        by_term = bagger.bags(words[np.argsort(codes, kind="stable")]).tocsc()
        require(
            by_term.nnz >= len(codes),
            f"max_words={self.max_words} leaves the windows almost without words; raise it",
        )
        parts = (by_term.indptr, by_term.indices, by_term.data)
        starts, holders, counts = (part.astype(np.min_scalar_type(part.max())) for part in parts)
        return BossHead(bagger, starts, holders, counts, np.bincount(codes))
