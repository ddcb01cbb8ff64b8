"""Cycle templates, SCRTS, the ensemble and its members, and the baseline."""

from har_symbolic.classifiers.heads.ensemble import LDANeighboursHead, PluralityHead, SVMHead
from har_symbolic.classifiers.heads.networks import CNNHead, PerceptronHead
from har_symbolic.classifiers.heads.templates import TemplateHead
from har_symbolic.preprocessing.cycles import Cycles
from har_symbolic.recording import ACCELEROMETER
from har_symbolic.stage import Stage
from har_symbolic.symbolic.cycle_words import CycleWords
from har_symbolic.symbolic.passthrough import Passthrough
from har_symbolic.symbolic.scrts import SCRTSEncoder
from har_symbolic.training.method import Method, Recipe


def _cycles(recipe: Recipe) -> Cycles:
    """``window_s`` is the longest period, and a third of it the shortest."""
    assert recipe.window_s is not None and recipe.rate_hz is not None
    limit = round(recipe.window_s * recipe.rate_hz)
    return Cycles(limit // 3, limit)


def _unfiltered(window_s: float) -> Recipe:
    return Recipe(window_s=window_s, median=1, lowpass_hz=0.0)


def _abid(name: str, summary: str, estimator: str, *heads: type[Stage]) -> Method:
    return Method(
        name=name,
        summary=summary,
        paper="Abid et al., 2021",
        estimator=f"har_symbolic.classifiers:{estimator}",
        stages=(Passthrough, *heads),
        recipe=_unfiltered(1.0),
        prefers=ACCELEROMETER,
    )


METHODS = (
    Method(
        name="cycle-templates",
        summary="One SAX word a movement cycle; the nearest class template; a centred vote",
        paper="Cenedese et al., 2016",
        estimator="har_symbolic.classifiers:CycleTemplateClassifier",
        stages=(Cycles, CycleWords, TemplateHead),
        recipe=Recipe(window_s=1.8, vote=5, centred=True),
        segmenter=_cycles,
        prefers=ACCELEROMETER,
    ),
    Method(
        name="scrts",
        summary="How the magnitude moves among states; one small network a class",
        paper="García-Pavioni and López, 2023",
        estimator="har_symbolic.classifiers:SCRTSClassifier",
        stages=(SCRTSEncoder, PerceptronHead),
        recipe=_unfiltered(5.0),
        prefers=ACCELEROMETER,
    ),
    _abid(
        "ensemble",
        "The plurality of relieff-svm, lda-knn and cnn",
        "EnsembleClassifier",
        *(PluralityHead, SVMHead, LDANeighboursHead, CNNHead),
    ),
    _abid(
        "relieff-svm",
        "Time and frequency features, chosen by ReliefF, for an SVM",
        "ReliefFSVMClassifier",
        SVMHead,
    ),
    _abid(
        "lda-knn",
        "Linear discriminants of each channel; nearest neighbours",
        "LDAKNNClassifier",
        LDANeighboursHead,
    ),
    _abid("cnn", "A small convolutional network for each channel", "CNNClassifier", CNNHead),
    Method(
        name="baseline",
        summary="Time, FFT or wavelet features for a classic classifier; cannot be saved",
        paper="Sousa Lima et al., 2018",
        estimator="har_symbolic.classifiers:BaselineClassifier",
        stages=(),
        recipe=_unfiltered(5.0),
        prefers=ACCELEROMETER,
    ),
)
