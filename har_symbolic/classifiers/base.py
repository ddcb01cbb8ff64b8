"""The scikit-learn interface that every classifier shares."""

import re
import sys
from collections.abc import Sequence
from typing import Any, ClassVar, TypeVar

import joblib
import numpy as np
import scipy
import sklearn
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from har_symbolic.arrays import Array, Floats, Ints, as_frames, as_windows
from har_symbolic.classifiers.inputs import as_codes, batches, check_classes, check_scale
from har_symbolic.errors import require
from har_symbolic.stage import Encoder, Head

Fitted = TypeVar("Fitted", bound="StageClassifier")
Cases = ArrayLike | Sequence[ArrayLike]

_SKLEARN, _JOBLIB = ([*map(int, re.findall(r"\d+", m.__version__))] for m in (sklearn, joblib))
# The command keeps NumPy and SciPy, because the rest of a ROS system is compiled against them.
require(
    _SKLEARN >= [1, 4] and _JOBLIB >= [1, 3],
    "training and evaluation need scikit-learn 1.4 and joblib 1.3 or later, found "
    f"{sklearn.__version__} and {joblib.__version__}; run: {sys.executable} -m pip install "
    f"'scikit-learn>=1.4' 'joblib>=1.3' numpy=={np.__version__} scipy=={scipy.__version__}",
)


def regularisation(C: float) -> dict[str, float]:
    """Return ``C`` as ``LogisticRegression`` takes it: since scikit-learn 1.10, as its inverse."""
    return {"alpha": 1 / C} if _SKLEARN >= [1, 10] else {"C": C}


class StageClassifier(ClassifierMixin, BaseEstimator):
    """Fits an encoder and a head, and predicts with exactly those.

    A subclass is a dataclass of its parameters, with scikit-learn's ``repr``, and implements
    ``_fit_stages``. One that sets ``_any_length`` gets its windows as a list of (channels, time)
    arrays, which may differ in length.
    """

    _any_length: ClassVar[bool] = False
    encoder_: Encoder
    head_: Head

    def fit(self: Fitted, X: Cases, y: ArrayLike, groups: ArrayLike | None = None) -> Fitted:
        """Learn from windows ``X`` and labels ``y``.

        ``groups`` names each window's person, so that inner validation keeps people apart.
        """
        self.encoder_, self.head_ = self._fit_stages(*self._training_set(X, y, groups))
        return self

    def predict_proba(self, X: Cases) -> Floats:
        """Return probabilities, shape (cases, classes), in the order of ``classes_``."""
        check_is_fitted(self, "head_")
        windows = self._checked(X, self.n_channels_, self.n_timepoints_)
        return np.concatenate(
            [self.head_.probabilities(self.encoder_.encode(batch)) for batch in batches(windows)]
        )

    def predict(self, X: Cases) -> Array:
        """Return the most probable class of each window."""
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _fit_stages(self, windows: Any, codes: Ints, groups: Ints | None) -> tuple[Encoder, Head]:
        """Fit on checked windows; ``codes`` index ``classes_``."""
        raise NotImplementedError

    def _training_set(
        self, X: Cases, y: ArrayLike, groups: ArrayLike | None
    ) -> tuple[Any, Ints, Ints | None]:
        """Check what ``fit`` was given, and note its classes and shape."""
        windows = self._checked(X, None, None)
        check_scale(windows)
        classes, codes = as_codes(y, "y", len(windows))
        check_classes(classes)
        people = None if groups is None else as_codes(groups, "groups", len(windows))[1]
        # If the fit fails, an earlier head must not answer with these classes.
        self.__dict__.pop("head_", None)
        self.classes_ = classes
        self.n_channels_ = len(windows[0])
        self.n_timepoints_ = None if self._any_length else windows[0].shape[1]
        return windows, codes, people

    def _checked(self, X: Any, channels: int | None, length: int | None) -> Any:
        return as_frames(X, channels) if self._any_length else as_windows(X, channels, length)
