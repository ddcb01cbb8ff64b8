"""The conditions that held-out recordings are scored under, and what comes of them."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from har_symbolic.activity.results import UNCERTAIN
from har_symbolic.arrays import Array, Floats
from har_symbolic.errors import HarWarning
from har_symbolic.model.model import Model
from har_symbolic.recording import Recording
from har_symbolic.runtime.recognizer import recognize
from har_symbolic.training.examples import labels_of

from benchmarks.bundled.augment import on_another_device, resampled, rotated
from benchmarks.bundled.corpus import excerpt

Random = np.random.Generator
Condition = Callable[[Recording, Random], list[Recording]]


def turned(recording: Recording, random: Random) -> Recording:
    """Turn the sensor any way at all."""
    return rotated(recording, Rotation.random(random_state=random))


def after_a_walk(recording: Recording, mounting: Rotation | None = None) -> Recording:
    """Put the recording's first walk before it, unlabelled, as worn at ``mounting``."""
    walk = excerpt(recording, next(one for one in recording.bouts if one.label == "walking"))
    walk = walk if mounting is None else rotated(walk, mounting)
    times = recording.times[0] + walk.times - (2 * walk.times[-1] - walk.times[-2])
    samples = np.vstack([walk.samples, recording.samples])
    return replace(recording, times=np.append(times, recording.times), samples=samples)


def _walks(recording: Recording) -> bool:
    return any(bout.label == "walking" for bout in recording.bouts)


CONDITIONS: dict[str, Condition] = {
    "as recorded": lambda one, _: [one],
    "turned": lambda one, random: [turned(one, random)],
    "turned, at 25 Hz": lambda one, random: [resampled(turned(one, random), 25)],
    "turned, each bout alone": lambda one, random: [
        turned(excerpt(one, bout), random) for bout in one.bouts
    ],
    "turned, other sensor errors": lambda one, random: [
        on_another_device(turned(one, random), random)
    ],
    "turned, other sensor errors, after a walk": lambda one, random: (
        [after_a_walk(on_another_device(turned(one, random), random))] if _walks(one) else []
    ),
    "turned, after a walk": lambda one, random: (
        [after_a_walk(turned(one, random))] if _walks(one) else []
    ),
    "turned, after a walk worn another way": lambda one, random: (
        [after_a_walk(one, Rotation.random(random_state=random))] if _walks(one) else []
    ),
}


class Outcome(NamedTuple):
    """One recording's windows. ``true`` is empty for those that lie in no one activity."""

    recording: Recording
    true: Array
    end: Floats
    raw: Array
    label: Array
    confidence: Floats


def run(model: Model, recordings: Iterable[Recording]) -> list[Outcome]:
    """Recognise each recording from a cold start."""
    outcomes = []
    for recording in recordings:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HarWarning)
            predictions = recognize(recording, model).predictions
        if predictions:
            rows = [(p.start, p.end, p.raw_label, p.label, p.confidence) for p in predictions]
            start, end, *answers = map(np.array, zip(*rows, strict=True))
            true = labels_of(recording, start, end, 0.5 / model.rate_hz)
            outcomes.append(Outcome(recording, true, end, *answers))
    return outcomes


def labelled(outcomes: Sequence[Outcome], *fields: str) -> list[Array]:
    """Gather some fields over all the windows that have a true label."""
    return [
        np.concatenate([getattr(one, field)[one.true != ""] for one in outcomes])
        for field in fields
    ]


def accuracy(outcomes: Sequence[Outcome]) -> float:
    """The share of windows whose unsmoothed label is right."""
    true, raw = labelled(outcomes, "true", "raw")
    return float((true == raw).mean())


def calibration_error(confidence: Floats, right: Array) -> float:
    """The mean gap between confidence and accuracy, over 15 bins of equal width."""
    bins = np.minimum(confidence * 15, 14).astype(int)
    return float(np.abs(np.bincount(bins, confidence - right)).sum() / len(bins))


class Liveness(NamedTuple):
    """How the published label follows the wearer."""

    time_right: float
    time_wrong: float
    delay_s: float
    false_switches_an_hour: float


def liveness(outcomes: Sequence[Outcome]) -> Liveness:
    """Score labels as a subscriber has them: each stands from its window's end until the next.

    A false switch is a change to a wrong activity, and the delay the median time from the start
    of a bout to its first right label.
    """
    right, wrong, switches, labelled_s, delays = 0.0, 0.0, 0, 0.0, []
    for one in outcomes:
        until = np.append(one.end[1:], np.inf)
        sure = np.flatnonzero(one.label != UNCERTAIN)
        changes = sure[1:][one.label[sure[1:]] != one.label[sure[:-1]]]
        switches += int(((one.true != "") & (one.label != one.true))[changes].sum())
        for bout in one.recording.bouts:
            shared_s = np.maximum(np.minimum(until, bout.end) - np.maximum(one.end, bout.start), 0)
            hits = (one.label == bout.label) & (shared_s > 0)
            right += shared_s[hits].sum()
            wrong += shared_s[~hits & (one.label != UNCERTAIN)].sum()
            labelled_s += bout.end - bout.start
            delays.append(max(0.0, one.end[hits][0] - bout.start) if hits.any() else np.inf)
    return Liveness(
        right / labelled_s,
        wrong / labelled_s,
        float(np.median(delays)),
        3600 * switches / labelled_s,
    )
