"""What the classifiers on bags of words share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.classifiers.heads.bag_of_words import BagHead
from har_symbolic.classifiers.scoring import ScoringClassifier
from har_symbolic.errors import require
from har_symbolic.symbolic.bag_of_words import BagBuilder, bagger_for
from har_symbolic.symbolic.fusion import fit_fusion
from har_symbolic.symbolic.ranges import check_positive
from har_symbolic.symbolic.sfa import fit_sfa
from har_symbolic.symbolic.sliding import WordEncoder, fit_word_encoder
from har_symbolic.symbolic.words import Speller, check_word

BAG_PARAMETERS = """\
    word_length : int, default=8. Letters in a word.
    alphabet : int, default=4. Number of different letters, from 2 to 256.
    fusion : str, default="stack". Keep all channels, or fuse each three by "magnitude" or "pca".
    rate_hz : float, default=50.0. The sampling rate. It converts ``subwindow_s`` to samples, which
        are then limited to at least ``word_length + 1`` and at most the window's length.
    channels : sequence of str or None, default=None. Channel names for ``telling_words``."""
ONE_SPAN_PARAMETERS = f"""\
    subwindow_s : float, default=1.0. Seconds that one word describes.
{BAG_PARAMETERS}
    numerosity_reduction : bool, default=True. Count consecutive equal words once.
    max_words : int, default=100000. The largest size of the vocabulary."""
SFA_PARAMETERS = """\
    keep_mean : bool, default=True. Let the sub-window's mean be a letter.
    scale : bool, default=True. Divide the values by the sub-window's standard deviation."""
BOSS_PARAMETERS = f"""{ONE_SPAN_PARAMETERS}
{SFA_PARAMETERS}
    binning : str, default="equal-depth". Or "equal-width", or "information-gain"."""


@dataclass(eq=False, repr=False)
class _WordSettings:
    subwindow_s: float = 1.0
    word_length: int = 8
    alphabet: int = 4
    fusion: str = "stack"
    numerosity_reduction: bool = True


class BagClassifier(ScoringClassifier, _WordSettings):
    """Fuses the axes, makes a word of every sub-window, and fits a head on the bags of words."""

    _derivatives: ClassVar[bool] = False
    _anova: ClassVar[bool] = False
    bigrams: bool = False
    keep_mean: bool
    scale: bool
    binning: str
    max_words: int
    rate_hz: float
    channels: Sequence[str] | None
    head_: BagHead

    def telling_words(self, count: int = 5) -> dict[Any, list[str]]:
        """Map each class to the words that most favour it, such as ``ax bcddcbaa``."""
        check_is_fitted(self, "head_")
        words = ([word for word, _ in leads] for leads in self.head_.word_leads(count))
        return dict(zip(self.classes_.tolist(), words, strict=True))

    def _fit_speller(self, series: Floats, codes: Ints, subwindow: int) -> Speller:
        return fit_sfa(
            series,
            codes,
            subwindow=subwindow,
            word_length=self.word_length,
            alphabet=self.alphabet,
            keep_mean=self.keep_mean,
            scale=self.scale,
            binning=self.binning,
            anova=self._anova,
        )

    def _fit_head(self, bagger: BagBuilder, words: Array, codes: Ints) -> BagHead:
        """Learn ``bagger``'s vocabulary, and the head."""
        raise NotImplementedError

    def _fit_scorer(self, windows: Floats, codes: Ints) -> tuple[WordEncoder, BagHead]:
        encoder = fit_word_encoder(
            windows,
            fit_fusion(windows, self.fusion, self._derivatives),
            self._subwindows(windows.shape),
            lambda series, subwindow: self._fit_speller(series, codes, subwindow),
        )
        bagger = bagger_for(encoder, self.channels, self.numerosity_reduction, self.bigrams)
        return encoder, self._fit_head(bagger, encoder.encode(windows)["words"], codes)

    def _subwindows(self, shape: tuple[int, ...]) -> list[int]:
        check_word(self.word_length, self.alphabet)
        check_positive(self.rate_hz, "rate_hz")
        spans: Any = self.subwindow_s if np.ndim(self.subwindow_s) else [self.subwindow_s]
        require(len(spans), "subwindow_s is empty; give at least one span, in seconds")
        for span in spans:
            check_positive(span, "subwindow_s")
        least, length = self.word_length + 1, shape[2]
        require(
            length >= least,
            f"windows of {length} samples are too short for words of {self.word_length} letters; "
            f"expected (cases, channels, time) with time at least {least}, got {shape}. "
            "Use longer windows or a smaller word_length",
        )
        return sorted({round(np.clip(span * self.rate_hz, least, length)) for span in spans})


@dataclass(eq=False, repr=False)
class SFABagClassifier(BagClassifier):
    """The settings of BOSS and BOSS VS."""

    keep_mean: bool = True
    scale: bool = True
    binning: str = "equal-depth"
    max_words: int = 100_000
    rate_hz: float = 50.0
    channels: Sequence[str] | None = None
