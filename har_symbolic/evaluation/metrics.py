"""Scores by window, and by time."""

import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from sklearn import metrics

from har_symbolic.activity.results import UNCERTAIN, Prediction
from har_symbolic.arrays import Array, Floats
from har_symbolic.evaluation.results import ClassScore, PersonScore, Scores, TimeScores
from har_symbolic.recording import Bout


class Track(NamedTuple):
    """One recording's true bouts, and its windows with their raw and smoothed labels."""

    bouts: Sequence[Bout]
    start: Floats
    end: Floats
    raw: Array
    smoothed: Array


def track_of(bouts: Sequence[Bout], predictions: Sequence[Prediction]) -> Track:
    """Gather one recording's predictions."""
    times = np.reshape([(one.start, one.end) for one in predictions], (-1, 2))
    labels = np.array([(one.raw_label, one.label) for one in predictions], str).reshape(-1, 2)
    return Track(bouts, *times.T, *labels.T)


def score_windows(true: Array, predicted: Array, subjects: Array) -> Scores:
    """Score one predicted label a window. A subject is empty where nobody is named."""
    labels, present = np.union1d(true, predicted), np.unique(true)
    with warnings.catch_warnings():  # scikit-learn warns of data with a single label.
        warnings.simplefilter("ignore", UserWarning)
        confusion = metrics.confusion_matrix(true, predicted, labels=labels)
    *rates, counts = metrics.precision_recall_fscore_support(
        true, predicted, labels=present, zero_division=0
    )
    negatives = metrics.multilabel_confusion_matrix(true, predicted, labels=present)[:, 0]
    tnr = 1 - negatives[:, 1] / np.maximum(negatives.sum(axis=1), 1)
    columns = (present, counts.astype(int), *rates, tnr)
    classes = tuple(map(ClassScore, *(column.tolist() for column in columns)))
    right = true == predicted
    people = tuple(
        PersonScore(str(who), int((subjects == who).sum()), float(right[subjects == who].mean()))
        for who in dict.fromkeys(subjects)
        if who
    )
    return Scores(
        windows=len(true),
        accuracy=float(right.mean()),
        macro_f1=sum(one.f1 for one in classes) / len(classes),
        weighted_f1=sum(one.f1 * one.windows for one in classes) / len(true),
        labels=tuple(labels.tolist()),
        confusion=tuple(map(tuple, confusion.tolist())),
        classes=classes,
        people=people,
    )


def score_time(tracks: Iterable[Track]) -> TimeScores:
    """Score whole recordings, the windows that span a change of activity included."""
    labelled_s = 0.0
    totals = np.zeros(4)
    for track in tracks:
        first, last = _answered_spans(track.start, track.end)
        unanswered = track.smoothed == UNCERTAIN
        for bout in track.bouts:
            labelled_s += bout.end - bout.start
            shared_s = np.clip(np.minimum(last, bout.end) - np.maximum(first, bout.start), 0, None)
            masks = (track.raw == bout.label, track.smoothed == bout.label, unanswered)
            totals += [*(shared_s[mask].sum() for mask in masks), shared_s.sum()]
    right, right_smoothed, uncertain = (totals[:3] / totals[3]).tolist()
    return TimeScores(right, right_smoothed, uncertain, min(1.0, float(totals[3]) / labelled_s))


def _answered_spans(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Part overlapping neighbours in the middle of what they share."""
    first, last = start.copy(), end.copy()
    overlap = (start[1:] < end[:-1]) & (start[1:] >= start[:-1])
    middle = (start[1:] + end[:-1])[overlap] / 2
    first[1:][overlap] = middle
    last[:-1][overlap] = middle
    return first, last
