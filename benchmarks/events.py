"""Measure the onsets of bouts and the cadence, and write the figures into docs/events.md."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from har_symbolic import Recording, load_model, recognize
from har_symbolic.arrays import Floats
from har_symbolic.errors import HarWarning
from har_symbolic.io.datasets import read_dataset
from har_symbolic.model.model import Model
from har_symbolic.training.examples import cut_examples
from har_symbolic.training.fit import fit_model, plan_training

from benchmarks.common import parser, publish, table

GAITS = ("walking", "upstairs", "downstairs", "jogging")
RATE_HZ = 50
_NEAR_S = 10.0


def onset_errors(recording: Recording, model: Model, vote: int) -> Iterator[tuple[float, float]]:
    """Yield the errors of ``started``, and of the label's own change, at each change of posture.

    HAPT labels those changes as transitions of a few seconds; the truth is their middle.
    """
    timeline = recognize(recording, model, vote=vote)
    for before, after in pairwise(recording.bouts):
        if before.label != after.label and not {before.label, after.label} & set(GAITS):
            truth = (before.end + after.start) / 2
            started = [
                e.time for e in timeline.events if (e.kind, e.label) == ("started", after.label)
            ]
            changed = [
                b.end
                for a, b in pairwise(timeline.predictions)
                if a.label != b.label == after.label
            ]
            errors = [
                min(np.subtract(times, truth), key=abs, default=np.inf)
                for times in (started, changed)
            ]
            yield errors[0], errors[1]


def onsets(recordings: Sequence[Recording]) -> str:
    """Train on two thirds of HAPT's people, and time the others' changes of posture."""
    people = sorted({recording.subject for recording in recordings})
    known = [recording for recording in recordings if recording.subject not in people[::3]]
    plan = plan_training("dilated-sfa", known)
    model = fit_model(plan, cut_examples(plan.front, known))
    unseen = [recording for recording in recordings if recording.subject in people[::3]]
    rows = []
    for vote in 1, 3, 5, 9:
        errors = np.array([pair for one in unseen for pair in onset_errors(one, model, vote)])
        started, changed = errors[(np.abs(errors) < _NEAR_S).all(axis=1)].T
        rows.append(
            (
                vote,
                f"{len(started)} of {len(errors)}",
                f"{np.median(changed):+.1f} s",
                f"{np.median(started):+.1f} s",
                f"{np.percentile(np.abs(started), 90):.1f} s",
            )
        )
    columns = [
        "Vote",
        "Changes found",
        "`label` changes",
        "`started` says",
        "90% of `started` within",
    ]
    return table(columns, rows)


def gyroscope_cadence(rotation: Floats, label: str) -> float | None:
    """Return twice the rate at which (time, 3) rotation repeats, if it clearly does."""
    swing = rotation - rotation.mean(axis=0)
    lags = np.arange(28, 56) if label == "jogging" else np.arange(38, 80)
    likeness = np.array([(swing[lag:] * swing[:-lag]).mean() for lag in lags]) / swing.var()
    return 2 * RATE_HZ / lags[likeness.argmax()] if likeness.max() > 0.5 else None


def cadences(place: str, recordings: Sequence[Recording]) -> Iterator[tuple[object, ...]]:
    """Compare each window's cadence, which comes from the accelerometer, with the gyroscope's."""
    model, errors = load_model("everyday"), defaultdict(list)
    for recording in recordings:
        for window in recognize(recording, model).predictions[::2]:
            start, end = window.start - 0.7, window.end + 0.7
            for bout in recording.bouts:
                if bout.label in GAITS and bout.start <= start and end <= bout.end:
                    rows = slice(*np.searchsorted(recording.times, [start, end]))
                    if truth := gyroscope_cadence(recording.samples[rows, 3:], bout.label):
                        errors[bout.label].append(abs(window.cadence_hz / truth - 1))
    for label in GAITS:
        if found := errors[label]:
            yield (
                place,
                label,
                len(found),
                f"{np.median(found):.1%}",
                f"{np.mean(np.less(found, 0.1)):.0%}",
            )


def main() -> None:
    """Measure on HAPT and MotionSense."""
    data = parser(__doc__).parse_args().data
    warnings.simplefilter("ignore", HarWarning)
    hapt, pocket = (
        read_dataset(data / name).recordings for name in ("hapt.zip", "motionsense.zip")
    )
    publish("events.md", "onsets", onsets(hapt))
    rows = [*cadences("Waist (HAPT)", hapt), *cadences("Pocket (MotionSense)", pocket)]
    columns = ["Sensor", "Activity", "Windows", "Median error", "Within 10%"]
    publish("events.md", "cadence", table(columns, rows))


if __name__ == "__main__":
    main()
