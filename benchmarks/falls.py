"""Build the falls model, and measure it through ``recognize`` on people it has not seen."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from har_symbolic import Recording, load_model, recognize
from har_symbolic.activity.falls import DIRECTIONS, NO_FALL
from har_symbolic.activity.results import Event
from har_symbolic.errors import HarWarning
from har_symbolic.io.datasets import read_dataset
from har_symbolic.model.model import Card, Model
from har_symbolic.recording import GRAVITY
from har_symbolic.training.fit import fit_model, plan_training, training_examples
from har_symbolic.training.methods.falls import fall_class

from benchmarks.common import parser, publish, table

FOLDS = 6
UNTOUCHED = (2, 5)
"""The folds whose SisFall people had no part in choosing the settings."""
SOURCES = {
    "SisFall": "sisfall.zip",
    "HAPT": "hapt.zip",
    "MotionSense": "motionsense.zip",
    "sp-sw-har": "sp-sw-har.zip",
}
DAILY_LIFE = list(SOURCES)[1:]
CARD = Card(
    name="falls",
    summary="Reports falls, beside an activity model. Accelerometer only, any mounting",
    data=(
        'SisFall: Sucerquia, López and Vargas-Bonilla, "SisFall: A Fall and Movement Dataset"',
        "HAPT, as daily life: Reyes-Ortiz, Oneto, Samà, Parra and Anguita",
        "MotionSense, as daily life: Malekzadeh, Clegg, Cavallaro and Haddadi",
        "sp-sw-har, as daily life: Matey-Sanz, Casteleyn and Granell",
    ),
    terms="Not for commercial use: HAPT prohibits it, and no licence was found for SisFall. "
    "MotionSense is MIT and sp-sw-har is CC BY 4.0",
    placement="waist; it has seen no fall from any other place",
    notes=(
        "Trained on staged falls by young adults. Not a medical device.",
        "It needs an impact and a change of posture, so it misses a slow slide to the floor.",
    ),
)


class Trial(NamedTuple):
    """One recording, its dataset, and the fold of its person."""

    source: str
    fold: int
    recording: Recording

    @property
    def truth(self) -> str:
        """The class of its fall, or ``no_fall``."""
        return fall_class(self.recording.bouts[0].label)


Outcomes = list[tuple[Trial, list[Event]]]


def read_trials(data: Path) -> list[Trial]:
    """Read every dataset, and deal its people into folds."""
    trials = []
    for source, name in SOURCES.items():
        recordings = read_dataset(data / name).recordings
        people = sorted({recording.subject for recording in recordings})
        for recording in recordings:
            named = replace(recording, subject=f"{source}/{recording.subject}")
            trials.append(Trial(source, people.index(recording.subject) % FOLDS, named))
    return trials


def fit_models(trials: Sequence[Trial]) -> tuple[Model, list[Model]]:
    """Return the model of everybody, and one without each fold."""
    recordings = [trial.recording for trial in trials]
    plan = plan_training("falls", recordings)
    examples = training_examples(plan, recordings)
    folds = np.array([trial.fold for trial in trials])[examples.recording]
    held_out = [fit_model(plan, examples.take(folds != fold)) for fold in range(FOLDS)]
    return fit_model(plan, examples), held_out


def follow(
    trials: Sequence[Trial],
    models: Sequence[Model],
    change: Callable[[Recording], Recording] = lambda recording: recording,
) -> Outcomes:
    """Return the events about falls that each trial gets from the model without its person."""
    everyday, outcomes = load_model("everyday"), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HarWarning)
        for trial in trials:
            events = recognize(change(trial.recording), everyday, models[trial.fold]).events
            outcomes.append((trial, [event for event in events if event.label == "fall"]))
    return outcomes


def other_sensor(rate_hz: int, range_g: float) -> Callable[[Recording], Recording]:
    """Re-record SisFall with a sensor that is rotated at random, clips, and has another rate."""
    random, ratio = np.random.default_rng(0), Fraction(rate_hz, 200)

    def change(recording: Recording) -> Recording:
        turn = Rotation.random(random_state=random).as_matrix()
        samples = recording.samples @ np.kron(np.eye(2), turn)
        samples[:, :3] = np.clip(samples[:, :3], -range_g * GRAVITY, range_g * GRAVITY)
        samples = resample_poly(samples, ratio.numerator, ratio.denominator, padtype="edge")
        return Recording(np.arange(len(samples)) / rate_hz, samples)

    return change


def alarms(events: Sequence[Event]) -> list[Event]:
    """Keep the ``fall`` events."""
    return [event for event in events if event.kind == "fall"]


def rightness(outcomes: Outcomes) -> tuple[list[bool], list[bool]]:
    """Return whether each SisFall fall alarmed, and whether each other recording did not."""
    rung = [(t.truth, bool(alarms(events))) for t, events in outcomes if t.source == "SisFall"]
    return (
        [alarm for truth, alarm in rung if truth != NO_FALL],
        [not alarm for truth, alarm in rung if truth == NO_FALL],
    )


def false_alarms(outcomes: Outcomes, source: str) -> str:
    """Count the alarms in a dataset that holds no fall."""
    own = [(trial.recording, events) for trial, events in outcomes if trial.source == source]
    hours = sum(np.ptp(recording.times) for recording, _ in own) / 3600
    return f"{sum(len(alarms(events)) for _, events in own)} in {hours:.1f} h"


def share(marks: Sequence[bool]) -> str:
    """Write a share with its counts."""
    return f"{np.mean(marks):.1%} ({sum(marks)} of {len(marks)})"


def details(outcomes: Outcomes) -> list[tuple[str, str]]:
    """Judge the alarms of the falls that were found."""
    found = [(t, events) for t, events in outcomes if t.truth != NO_FALL and alarms(events)]
    once, timely, cleared, named, right = [], [], [], [], []
    for trial, events in found:
        times, samples, first = trial.recording.times, trial.recording.samples, events[0]
        impact = times[np.linalg.norm(samples[:, :3], axis=1).argmax()]
        once.append(len(alarms(events)) == 1)
        timely.append(abs(first.time - impact) <= 1)
        cleared.append(any(event.kind == "recovered" for event in events))
        if trial.truth in DIRECTIONS:
            named.append(first.details["direction"] != "unknown")
            if named[-1]:
                right.append(first.details["direction"] == DIRECTIONS[trial.truth])
    return [
        ("Exactly one `fall` event", share(once)),
        ("Its `time` is within 1 s of the recording's highest peak", share(timely)),
        ("`recovered` while still on the floor", share(cleared)),
        ("A direction is named, where the fall was staged with one", share(named)),
        ("The named direction is the staged one", share(right)),
    ]


def getting_up(trials: Sequence[Trial], models: Sequence[Model]) -> tuple[str, str]:
    """Follow each fall with 60 s of the same person's slow walk."""
    walks = {t.recording.subject: t.recording for t in trials if "D01_" in t.recording.name}

    def walk_on(recording: Recording) -> Recording:
        samples = np.vstack([recording.samples, walks[recording.subject].samples[1000:13000]])
        return Recording(np.arange(len(samples)) / 200, samples)

    falls = [trial for trial in trials if trial.truth != NO_FALL]
    waits = [
        events[-1].time - trial.recording.times[-1] if events[-1].kind == "recovered" else np.inf
        for trial, events in follow(falls, models, walk_on)
        if events
    ]
    cleared = share(np.isfinite(waits).tolist())
    return (
        "`recovered` in 60 s of slow walking",
        f"{cleared}, after {np.median(waits):.0f} s (median)",
    )


def with_card(model: Model, trials: Sequence[Trial], outcomes: Outcomes) -> Model:
    """Write the held-out scores on the card."""
    found, quiet = rightness(outcomes)
    rung = "; ".join(f"{name} {false_alarms(outcomes, name)}" for name in DAILY_LIFE)
    card = replace(
        CARD,
        people=tuple(sorted({trial.recording.subject for trial in trials})),
        scores=(
            (f"sensitivity per SisFall recording, {FOLDS} folds by person", float(np.mean(found))),
            (f"specificity per SisFall recording, {FOLDS} folds by person", float(np.mean(quiet))),
        ),
        notes=(*CARD.notes, f"False alarms on held-out people: {rung}."),
    )
    return replace(model, card=card)


def build(data: Path) -> Model:
    """Return the bundled model, with its held-out scores."""
    trials = read_trials(data)
    model, held_out = fit_models(trials)
    return with_card(model, trials, follow(trials, held_out))


def main() -> None:
    """Measure, and write the figures into docs/events.md."""
    trials = read_trials(parser(__doc__).parse_args().data)
    _, models = fit_models(trials)
    sisfall = [trial for trial in trials if trial.source == "SisFall"]
    everybody = follow(trials, models)
    runs = {
        "All people, as recorded": everybody,
        "The third of them who had no part in choosing the settings": [
            (trial, events) for trial, events in everybody if trial.fold in UNTOUCHED
        ],
    }
    for rate_hz, range_g in (100, 8), (50, 4), (25, 4), (50, 2):
        name = f"Rotated at random, {rate_hz} Hz, clipped at {range_g} g"
        runs[name] = follow(sisfall, models, other_sensor(rate_hz, range_g))
    rows = [(name, *map(share, rightness(run))) for name, run in runs.items()]
    publish("events.md", "falls", table(["SisFall", "Sensitivity", "Specificity"], rows))
    counts = [false_alarms(everybody, source) for source in DAILY_LIFE]
    publish("events.md", "false-alarms", table(DAILY_LIFE, [counts]))
    follow_up = [*details(everybody), getting_up(sisfall, models)]
    publish("events.md", "follow-up", table(["Of the falls found", "Share"], follow_up))
    for trial, events in everybody:
        if bool(events) == (trial.truth == NO_FALL):
            print("Wrong:", trial.recording.name, *alarms(events))


if __name__ == "__main__":
    main()
