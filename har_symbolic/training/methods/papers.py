"""Cycle templates, SCRTS, the ensemble and its members, and the baseline."""

from har_symbolic.preprocessing.cycles import Cycles
from har_symbolic.recording import ACCELEROMETER
from har_symbolic.training.method import Method, Recipe


def _cycles(recipe: Recipe) -> Cycles:
    """``window_s`` is the longest period, and a third of it the shortest."""
    assert recipe.window_s is not None and recipe.rate_hz is not None
    limit = round(recipe.window_s * recipe.rate_hz)
    return Cycles(limit // 3, limit)


def _unfiltered(window_s: float, min_confidence: float = 0.5) -> Recipe:
    return Recipe(window_s=window_s, median=1, lowpass_hz=0.0, min_confidence=min_confidence)


def _abid(name: str, summary: str, estimator: str, min_confidence: float = 0.5) -> Method:
    return Method(
        name=name,
        summary=summary,
        paper="Abid et al., 2021",
        estimator=f"har_symbolic.classifiers:{estimator}",
        recipe=_unfiltered(1.0, min_confidence),
        prefers=ACCELEROMETER,
    )


METHODS = (
    Method(
        name="cycle-templates",
        summary="One SAX word a movement cycle; the nearest class template; a centred vote",
        paper="Cenedese et al., 2016",
        estimator="har_symbolic.classifiers:CycleTemplateClassifier",
        # One template a class is seldom sure, so only unfamiliar cycles should go unnamed.
        recipe=Recipe(window_s=1.8, vote=5, centred=True, min_confidence=0.15),
        segmenter=_cycles,
        prefers=ACCELEROMETER,
    ),
    Method(
        name="scrts",
        summary="How the magnitude moves among states; one small network a class",
        paper="García-Pavioni and López, 2023",
        estimator="har_symbolic.classifiers:SCRTSClassifier",
        recipe=_unfiltered(5.0, min_confidence=0.25),
        prefers=ACCELEROMETER,
    ),
    _abid(
        "ensemble",
        "The plurality of relieff-svm, lda-knn and cnn",
        "EnsembleClassifier",
    ),
    _abid(
        "relieff-svm",
        "Time and frequency features, chosen by ReliefF, for an SVM",
        "ReliefFSVMClassifier",
    ),
    _abid(
        "lda-knn",
        "Linear discriminants of each channel; nearest neighbours",
        "LDAKNNClassifier",
        min_confidence=0.25,
    ),
    _abid(
        "cnn",
        "A small convolutional network for each channel",
        "CNNClassifier",
        min_confidence=0.25,
    ),
    Method(
        name="baseline",
        summary="Time, FFT or wavelet features for a classic classifier; cannot be saved",
        paper="Sousa Lima et al., 2018",
        estimator="har_symbolic.classifiers:BaselineClassifier",
        deployable=False,
        recipe=_unfiltered(5.0),
        prefers=ACCELEROMETER,
    ),
)
