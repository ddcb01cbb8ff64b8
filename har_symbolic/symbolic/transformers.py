"""scikit-learn transformers of (cases, channels, time) windows, over the NumPy building blocks."""

from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from har_symbolic.arrays import Array, Floats, Ints, as_windows
from har_symbolic.errors import require
from har_symbolic.symbolic.bag_of_words import bagger_for
from har_symbolic.symbolic.fusion import fit_fusion
from har_symbolic.symbolic.icons import fit_icons
from har_symbolic.symbolic.paa import check_frames, paa
from har_symbolic.symbolic.ranges import check_count
from har_symbolic.symbolic.sax import SlidingSax, breakpoints, sax
from har_symbolic.symbolic.sfa import fit_sfa
from har_symbolic.symbolic.sliding import fit_word_encoder
from har_symbolic.symbolic.words import Speller

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

Fitted = TypeVar("Fitted", bound="_WindowTransformer")


class _WindowTransformer(TransformerMixin, BaseEstimator):
    def fit(self: Fitted, X: ArrayLike, y: ArrayLike | None = None) -> Fitted:
        """Learn from windows; (cases, time) counts as one channel."""
        windows = as_windows(X)
        codes = None
        if y is not None:
            require(
                np.shape(y) == (len(windows),),
                f"y has shape {np.shape(y)}, expected ({len(windows)},): one label a window",
            )
            codes = np.unique(np.asarray(y), return_inverse=True)[1]
        self._fit(windows, codes)
        self.n_channels_, self.n_timepoints_ = windows.shape[1:]
        return self

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        raise NotImplementedError

    def _windows(self, X: ArrayLike, finite: bool = True) -> Floats:
        check_is_fitted(self, "n_channels_")
        return as_windows(X, self.n_channels_, self.n_timepoints_, finite)


class PAA(_WindowTransformer):
    """The means of ``frames`` equal frames.

    >>> PAA(frames=2).fit_transform([[[1, 3, 5, 7]]])
    array([[[2., 6.]]])
    """

    def __init__(self, frames: int = 8) -> None:
        self.frames = frames

    def transform(self, X: ArrayLike) -> Floats:
        """Return (cases, channels, frames)."""
        return paa(self._windows(X), self.frames)

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        check_frames(windows.shape, self.frames)


class SAX(_WindowTransformer):
    """One SAX word for each channel of each window (Lin et al., 2003).

    >>> SAX(word_length=4).fit_transform([[[8, 7, 6, 5, 4, 3, 2, 1]]])
    array([[[3, 2, 1, 0]]], dtype=uint8)
    """

    def __init__(self, word_length: int = 8, alphabet: int = 4) -> None:
        self.word_length = word_length
        self.alphabet = alphabet

    def transform(self, X: ArrayLike) -> Array:
        """Return letters, (cases, channels, word_length)."""
        return sax(self._windows(X, finite=False), self.word_length, self.alphabet)

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        check_frames(windows.shape, self.word_length)
        self.breakpoints_ = breakpoints(self.alphabet)


class SFA(_WindowTransformer):
    """One SFA word for each channel of each window (Schäfer and Högqvist, 2012).

    ``keep_mean`` makes the mean the first letter, and ``scale`` divides by the standard deviation.
    ``binning`` is ``equal-depth``, ``equal-width`` or ``information-gain``. The last needs ``y``,
    as does ``anova``, which takes the most telling Fourier values instead of the first.

    >>> SFA(word_length=1, alphabet=2).fit_transform([[[1, 0, -1, 0]], [[-1, 0, 1, 0]]]).ravel()
    array([1, 0], dtype=uint8)
    """

    def __init__(
        self,
        word_length: int = 8,
        alphabet: int = 4,
        keep_mean: bool = False,
        scale: bool = True,
        binning: str = "equal-depth",
        anova: bool = False,
    ) -> None:
        self.word_length = word_length
        self.alphabet = alphabet
        self.keep_mean = keep_mean
        self.scale = scale
        self.binning = binning
        self.anova = anova

    def transform(self, X: ArrayLike) -> Array:
        """Return letters, (cases, channels, word_length)."""
        channels = zip(self._windows(X).swapaxes(0, 1), self.stages_, strict=True)
        return np.stack([stage.letters(rows) for rows, stage in channels], axis=1)

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        self.stages_ = tuple(
            fit_sfa(rows, codes, subwindow=windows.shape[2], **self.get_params())
            for rows in windows.swapaxes(0, 1)
        )


class BagOfWords(_WindowTransformer):
    """Counts the word of every ``subwindow`` samples in a row, as a sparse matrix.

    ``words`` is a ``SAX`` or ``SFA`` that holds the word's settings; the default is ``SFA()``.
    ``fusion`` is ``stack``, ``magnitude`` or ``pca``. The columns are the ``max_words`` most
    frequent words in training; any other word is not counted.

    >>> bag = BagOfWords(SAX(word_length=2, alphabet=2), subwindow=2)
    >>> bag.fit_transform([[[1, 2, 3, 2, 3]]]).toarray(), bag.get_feature_names_out().tolist()
    (array([[2, 1]], dtype=int32), ['ch0 ab', 'ch0 ba'])
    """

    def __init__(
        self,
        words: SAX | SFA | None = None,
        subwindow: int = 50,
        fusion: str = "stack",
        numerosity_reduction: bool = True,
        bigrams: bool = False,
        max_words: int = 100_000,
    ) -> None:
        self.words = words
        self.subwindow = subwindow
        self.fusion = fusion
        self.numerosity_reduction = numerosity_reduction
        self.bigrams = bigrams
        self.max_words = max_words

    def transform(self, X: ArrayLike) -> "csr_matrix":
        """Return counts, (cases, words)."""
        windows = self._windows(X, finite=False)
        return self.bagger_.bags(self.encoder_.encode(windows)["words"])

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Return each column's channel and word."""
        check_is_fitted(self, "bagger_")
        columns = range(len(self.bagger_.vocabulary))
        return np.array([self.bagger_.describe(column) for column in columns], dtype=object)

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        words = SFA() if self.words is None else self.words
        require(isinstance(words, SAX | SFA), f"words must be a SAX or an SFA, got {words!r}")
        shape = windows.shape
        check_count(self.subwindow, f"subwindow, for X of shape {shape},", 1, shape[2])

        def fit_speller(series: Floats, subwindow: int) -> Speller:
            if isinstance(words, SAX):
                return SlidingSax(subwindow, **words.get_params())
            return fit_sfa(series, codes, subwindow=subwindow, **words.get_params())

        fusion = fit_fusion(windows, self.fusion)
        encoder = fit_word_encoder(windows, fusion, [self.subwindow], fit_speller)
        bagger = bagger_for(encoder, None, self.numerosity_reduction, self.bigrams)
        self.bagger_ = bagger.learn(encoder.encode(windows)["words"], self.max_words)
        self.encoder_ = encoder


class Icons(_WindowTransformer):
    """Intelligent icons (Pappa et al.), side by side: 512 counts for six channels.

    ``multichannel`` adds an icon for each three channels. ``per_window`` z-normalises each window
    by itself, instead of by the training set's mean and deviation.

    >>> Icons().fit_transform(np.zeros((1, 6, 128))).shape
    (1, 512)
    """

    def __init__(
        self,
        frames: int = 32,
        alphabet: int = 4,
        multichannel: bool = True,
        per_window: bool = False,
    ) -> None:
        self.frames = frames
        self.alphabet = alphabet
        self.multichannel = multichannel
        self.per_window = per_window

    def transform(self, X: ArrayLike) -> Ints:
        """Return counts, (cases, icons × alphabet³); an icon's words are in alphabetical order."""
        windows = self._windows(X, finite=False)
        return self.encoder_.encode(windows)["icons"].reshape(len(windows), -1).astype(np.int64)

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        check_frames(windows.shape, self.frames)
        self.encoder_ = fit_icons(windows, **self.get_params())
