"""scikit-learn transformers of (cases, channels, time) windows, over the NumPy building blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.cluster import KMeans
from sklearn.utils.validation import check_is_fitted

from har_symbolic.arrays import Array, Floats, Ints, as_floats, as_frames, as_windows
from har_symbolic.errors import require
from har_symbolic.symbolic.bag_of_words import bagger_for
from har_symbolic.symbolic.fusion import fit_fusion
from har_symbolic.symbolic.icons import fit_icons
from har_symbolic.symbolic.paa import check_frames, paa
from har_symbolic.symbolic.ranges import as_seed, check_count
from har_symbolic.symbolic.sax import SlidingSax, breakpoints, sax
from har_symbolic.symbolic.scrts import MAX_STATES, SCRTSEncoder
from har_symbolic.symbolic.sfa import fit_sfa
from har_symbolic.symbolic.sliding import fit_word_encoder
from har_symbolic.symbolic.words import Speller

Fitted = TypeVar("Fitted", bound="_WindowTransformer")

FREEDSON = (0.0, 100.0, 1952.0, 5725.0, 9499.0)
"""Where sedentary, light, moderate, hard and very hard activity begin, in counts a minute."""

_MOST_VALUES = 100_000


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


@dataclass(eq=False, repr=False)
class PAA(_WindowTransformer):
    """Piecewise aggregate approximation: the means of equal frames (Keogh et al., 2001).

    Parameters
    frames : int, default=8. Number of frames, at most the number of samples.

    >>> PAA(frames=2).fit_transform([[[1, 3, 5, 7]]])
    array([[[2., 6.]]])
    """

    frames: int = 8

    def transform(self, X: ArrayLike) -> Floats:
        """Return (cases, channels, frames)."""
        return paa(self._windows(X), self.frames)

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        check_frames(windows.shape, self.frames)


@dataclass(eq=False, repr=False)
class SAX(_WindowTransformer):
    """One SAX word for each channel of each window (Lin et al., 2003).

    Parameters
    word_length : int, default=8. Letters in a word.
    alphabet : int, default=4. Number of different letters, from 2 to 256.

    >>> SAX(word_length=4).fit_transform([[[8, 7, 6, 5, 4, 3, 2, 1]]])
    array([[[3, 2, 1, 0]]], dtype=uint8)
    """

    word_length: int = 8
    alphabet: int = 4

    def transform(self, X: ArrayLike) -> Array:
        """Return letters, (cases, channels, word_length)."""
        return sax(self._windows(X, finite=False), self.word_length, self.alphabet)

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        check_frames(windows.shape, self.word_length)
        self.breakpoints_ = breakpoints(self.alphabet)


@dataclass(eq=False, repr=False)
class SFA(_WindowTransformer):
    """One SFA word for each channel of each window (Schäfer and Högqvist, 2012).

    Parameters
    word_length : int, default=8. Letters in a word.
    alphabet : int, default=4. Number of different letters, from 2 to 256.
    keep_mean : bool, default=False. Let the mean be a letter.
    scale : bool, default=True. Divide the values by the window's standard deviation.
    binning : str, default="equal-depth". Or "equal-width", or "information-gain" (needs ``y``).
    anova : bool, default=False. Use the Fourier values that best separate ``y``, not the first.

    >>> SFA(word_length=1, alphabet=2).fit_transform([[[1, 0, -1, 0]], [[-1, 0, 1, 0]]]).ravel()
    array([1, 0], dtype=uint8)
    """

    word_length: int = 8
    alphabet: int = 4
    keep_mean: bool = False
    scale: bool = True
    binning: str = "equal-depth"
    anova: bool = False

    def transform(self, X: ArrayLike) -> Array:
        """Return letters, (cases, channels, word_length)."""
        channels = zip(self._windows(X).swapaxes(0, 1), self.stages_, strict=True)
        return np.stack([stage.letters(rows) for rows, stage in channels], axis=1)

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        self.stages_ = tuple(
            fit_sfa(rows, codes, subwindow=windows.shape[2], **self.get_params())
            for rows in windows.swapaxes(0, 1)
        )


@dataclass(eq=False, repr=False)
class BagOfWords(_WindowTransformer):
    """Counts the words of a sliding sub-window, as a sparse matrix.

    Parameters
    words : SAX, SFA or None, default=None. Holds the word's settings. None means ``SFA()``.
    subwindow : int, default=50. Samples that one word describes.
    fusion : str, default="stack". Keep all channels, or fuse each three by "magnitude" or "pca".
    numerosity_reduction : bool, default=True. Count consecutive equal words once.
    bigrams : bool, default=False. Also count pairs of words that are one sub-window apart.
    max_words : int, default=100000. Only this many words, the most frequent in training, count.

    >>> bag = BagOfWords(SAX(word_length=2, alphabet=2), subwindow=2)
    >>> bag.fit_transform([[[1, 2, 3, 2, 3]]]).toarray(), bag.get_feature_names_out().tolist()
    (array([[2, 1]], dtype=int32), ['ch0 ab', 'ch0 ba'])
    """

    words: SAX | SFA | None = None
    subwindow: int = 50
    fusion: str = "stack"
    numerosity_reduction: bool = True
    bigrams: bool = False
    max_words: int = 100_000

    def transform(self, X: ArrayLike) -> csr_matrix:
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


ICON_PARAMETERS = """\
    frames : int, default=32. SAX letters for each channel of a window, 3 or more.
    alphabet : int, default=4. Number of different letters, from 2 to 10.
    multichannel : bool, default=True. Add an icon for each three channels.
    per_window : bool, default=False. Z-normalise by each window, not by the training set."""


@dataclass(eq=False, repr=False)
class Icons(_WindowTransformer):
    __doc__ = f"""Intelligent icons (Pappa et al.), side by side: 512 counts for six channels.

    Parameters
{ICON_PARAMETERS}

    >>> Icons().fit_transform(np.zeros((1, 6, 128))).shape
    (1, 512)
    """

    frames: int = 32
    alphabet: int = 4
    multichannel: bool = True
    per_window: bool = False

    def transform(self, X: ArrayLike) -> Ints:
        """Return counts, (cases, icons × alphabet³); an icon's words are in alphabetical order."""
        windows = self._windows(X, finite=False)
        return self.encoder_.encode(windows)["icons"].reshape(len(windows), -1).astype(np.int64)

    def _fit(self, windows: Floats, codes: Ints | None) -> None:
        check_frames(windows.shape, self.frames)
        self.encoder_ = fit_icons(windows, **self.get_params())


SCRTS_PARAMETERS = """\
    states : int, default=8. Number of states that k-means finds, from 2 to 64.
    cuts : str or sequence of float, default="kmeans". Or "freedson", for ActiGraph counts a
        minute; or the states' bounds, outer ones included.
    max_zeros : float, default=0.75. Drop features that are zero in a larger share of frames."""


@dataclass(eq=False, repr=False)
class SCRTS(TransformerMixin, BaseEstimator):
    __doc__ = f"""Describes how the magnitude moves among states (García-Pavioni and López, 2023).

    Frames are (cases, channels, time), or a list of (channels, time) arrays of any lengths.

    Parameters
{SCRTS_PARAMETERS}
    random_state : int, RandomState or None, default=0. Seeds k-means.

    >>> SCRTS(cuts=(0, 2, 4), max_zeros=1).fit_transform([[1, 1, 3, 2]])
    array([[0.5 , 0.5 , 0.5 , 0.5 , 0.  , 1.  , 0.5 , 0.25]])
    """

    states: int = 8
    cuts: str | Sequence[float] = "kmeans"
    max_zeros: float = 0.75
    random_state: int | None = 0

    def fit(self, X: Any, y: object = None) -> "SCRTS":
        """Learn the cut points, and which features to keep."""
        require(
            isinstance(self.max_zeros, Real) and 0 <= self.max_zeros <= 1,
            f"max_zeros must be a share from 0 to 1, got {self.max_zeros!r}",
        )
        frames = as_frames(X)
        cuts = self._cuts(np.concatenate([np.linalg.norm(frame, axis=0) for frame in frames]))
        features = _features(SCRTSEncoder(cuts, np.ones(max(cuts.size**2 - 1, 0), bool)), frames)
        kept = (features == 0).mean(axis=0) <= self.max_zeros
        require(kept.any(), "every feature is mostly zero; lower states, or raise max_zeros")
        self.n_channels_ = len(frames[0])
        self.encoder_ = SCRTSEncoder(cuts, kept)
        return self

    def transform(self, X: Any) -> Floats:
        """Return (cases, features): state probabilities, transitions row by row, then weights."""
        check_is_fitted(self, "encoder_")
        return _features(self.encoder_, as_frames(X, self.n_channels_))

    def _cuts(self, magnitudes: Floats) -> Floats:
        if not isinstance(self.cuts, str):
            return as_floats(self.cuts, "cuts")
        if self.cuts == "freedson":
            require(
                magnitudes.max() >= FREEDSON[1],
                "Freedson's cut points are for counts a minute, and all of this data is under "
                "the first; use cuts=kmeans",
            )
            return np.array([*FREEDSON, max(magnitudes.max(), FREEDSON[-1] + 1)])
        require(
            self.cuts == "kmeans", f"cuts must be kmeans, freedson or numbers, got {self.cuts!r}"
        )
        check_count(self.states, "states", 2, MAX_STATES)
        values = np.sort(magnitudes)[:: -(-len(magnitudes) // _MOST_VALUES)]
        states = min(self.states, len(np.unique(values.round(6))))
        require(states > 1, "the magnitude never changes, so it has no states; check the sensor")
        clusters = KMeans(states, n_init=1, random_state=as_seed(self.random_state))
        centres = np.unique(clusters.fit(values[:, None]).cluster_centers_)
        return np.array([magnitudes.min(), *(centres[:-1] + centres[1:]) / 2, magnitudes.max()])


def _features(encoder: SCRTSEncoder, frames: list[Floats]) -> Floats:
    return np.concatenate([encoder.encode(frame[np.newaxis])["features"] for frame in frames])
