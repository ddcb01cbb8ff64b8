"""What an evaluation returns. Every share runs from 0 to 1."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class ClassScore:
    """One activity against the rest. ``recall`` is also the true positive rate."""

    label: str
    windows: int
    precision: float
    recall: float
    f1: float
    tnr: float


@dataclass(frozen=True)
class PersonScore:
    """The accuracy on one person's windows."""

    subject: str
    windows: int
    accuracy: float


@dataclass(frozen=True)
class Scores:
    """Unsmoothed scores, over the windows that lie within one activity.

    ``confusion`` has a row for each true label and a column for each predicted one, both in the
    order of ``labels``. ``classes`` and the mean F1 cover the labels that truly occur.
    """

    windows: int
    accuracy: float
    macro_f1: float
    weighted_f1: float
    labels: tuple[str, ...]
    confusion: tuple[tuple[int, ...], ...]
    classes: tuple[ClassScore, ...]
    people: tuple[PersonScore, ...]


@dataclass(frozen=True)
class TimeScores:
    """Scores by time, where a moment gets the label of the window whose centre is nearest.

    ``covered`` is the share of labelled time that lies in some window; the others are shares of
    that time. ``uncertain`` time counts as wrong in ``right_smoothed``.
    """

    right: float
    right_smoothed: float
    uncertain: float
    covered: float


@dataclass(frozen=True)
class Cost:
    """Means over the folds: seconds to fit, microseconds a window, and the model file's size."""

    fit_s: float | None
    window_us: float
    model_bytes: int | None


@dataclass(frozen=True)
class Result:
    """One method or model on one dataset.

    Parameters
    name : str. The method or model.
    dataset : str. The data's name.
    protocol : str. The protocol's name.
    held_out : str. What was kept from training, in words.
    leaky : bool. Test windows overlap training windows, or are of a model's training people.
    scores : Scores. By window.
    time : TimeScores or None. By time; None where no whole recording was smoothed.
    cost : Cost. Of fitting, predicting and storing.
    notes : tuple of str, default=(). What to know when reading the scores.
    settings : mapping, default={}. A method's settings, as they were decided.
    """

    name: str
    dataset: str
    protocol: str
    held_out: str
    leaky: bool
    scores: Scores
    time: TimeScores | None
    cost: Cost
    notes: tuple[str, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def accuracy(self) -> float:
        """The share of windows whose unsmoothed label is right."""
        return self.scores.accuracy

    @property
    def macro_f1(self) -> float:
        """The mean F1 over the activities."""
        return self.scores.macro_f1
