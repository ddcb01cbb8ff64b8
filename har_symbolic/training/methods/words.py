"""The methods on bags of words, and on icons."""

from har_symbolic.recording import ACCELEROMETER
from har_symbolic.training.method import Method, Recipe


def _bag_method(name: str, summary: str, estimator: str, min_confidence: float = 0.5) -> Method:
    """The paper uses the accelerometer alone, unfiltered."""
    return Method(
        name=name,
        summary=summary,
        paper="Sousa Lima et al.",
        estimator=f"har_symbolic.classifiers.{estimator}",
        recipe=Recipe(window_s=5.0, median=1, lowpass_hz=0.0, min_confidence=min_confidence),
        prefers=ACCELEROMETER,
    )


METHODS = (
    _bag_method(
        "sax-vsm",
        "Bags of SAX words; the cosine to each class's tf-idf vector",
        "vector_space:SAXVSMClassifier",
        min_confidence=0.25,
    ),
    _bag_method(
        "boss-vs",
        "Bags of SFA words; the cosine to each class's tf-idf vector",
        "vector_space:BOSSVSClassifier",
        min_confidence=0.25,
    ),
    _bag_method(
        "boss",
        "Bags of SFA words; the nearest training bag",
        "boss:BOSSClassifier",
        min_confidence=0.25,
    ),
    _bag_method(
        "weasel",
        "Supervised SFA words and word pairs at several spans; logistic regression",
        "weasel:WEASELClassifier",
    ),
    _bag_method(
        "weasel-muse",
        "WEASEL on every channel and its derivative",
        "weasel:MUSEClassifier",
    ),
    Method(
        name="icons",
        summary="Counts of three-letter SAX words along and across channels; the nearest window",
        paper="Pappa et al.",
        estimator="har_symbolic.classifiers.icons:IconClassifier",
        recipe=Recipe(window_s=2.56, trim=0.02),
    ),
)
