"""The classic classifiers that Sousa Lima et al. (2018) compare symbols with."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from har_symbolic.arrays import Floats, Ints
from har_symbolic.classifiers.baseline_features import FEATURES
from har_symbolic.classifiers.heads.scoring import ScoringHead
from har_symbolic.classifiers.scoring import ScoringClassifier
from har_symbolic.errors import require
from har_symbolic.stage import Encoder, Symbols
from har_symbolic.symbolic.ranges import as_seed


@dataclass(frozen=True, eq=False)
class _Features(Encoder):
    kind = "baseline-features"
    domain: str

    def encode(self, windows: Floats) -> Symbols:
        return {"features": FEATURES[self.domain](windows)}


@dataclass(frozen=True, eq=False)
class _PipelineHead(ScoringHead):
    """Holds a scikit-learn object, which is why a baseline cannot be saved."""

    kind = "baseline-head"
    pipeline: Any

    def scores(self, symbols: Symbols) -> Floats:
        if not isinstance(self.pipeline[-1], SVC):
            return np.log(self.pipeline.predict_proba(symbols["features"]) + 0.01)
        margins = self.pipeline.decision_function(symbols["features"])
        return margins if margins.ndim == 2 else np.column_stack([-margins, margins])


@dataclass(eq=False, repr=False)
class BaselineClassifier(ScoringClassifier):
    """A scikit-learn classifier, with its default settings, on standardised features.

    Parameters
    features : str, default="time". Or "fft", or "wavelet" (needs the ``baseline`` extra).
    classifier : str, default="knn". Or "tree", "bayes" or "svm".
    random_state : int, RandomState or None, default=0. Seeds the tree.
    """

    features: str = "time"
    classifier: str = "knn"
    random_state: int | None = 0

    def _fit_scorer(self, windows: Floats, codes: Ints) -> tuple[Encoder, ScoringHead]:
        classifiers = {
            "tree": DecisionTreeClassifier(random_state=as_seed(self.random_state)),
            "bayes": GaussianNB(),
            "svm": SVC(break_ties=True),
            "knn": KNeighborsClassifier(min(5, len(codes))),
        }
        for name, choices in (("features", list(FEATURES)), ("classifier", list(classifiers))):
            value = getattr(self, name)
            require(value in choices, f"{name} must be one of {', '.join(choices)}; got {value!r}")
        encoder = _Features(self.features)
        pipeline = make_pipeline(StandardScaler(), classifiers[self.classifier])
        return encoder, _PipelineHead(pipeline.fit(encoder.encode(windows)["features"], codes))
