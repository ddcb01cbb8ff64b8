"""Falls models that have not seen the dataset or the people that they are scored on.

The settings were chosen by the scores of each dataset's first person, its third and so on. The
others are reported on.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from har_symbolic.activity.falls import NO_FALL, SAME_FALL_S
from har_symbolic.arrays import Floats
from har_symbolic.model.file import load_model, save_model
from har_symbolic.model.model import Model
from har_symbolic.recording import AUTO, GRAVITY, Recording
from har_symbolic.runtime.branches import fall_shares
from har_symbolic.training.examples import cut_recording
from har_symbolic.training.fall_examples import fall_class
from har_symbolic.training.fit import fit_model

from benchmarks.bundled import corpus
from benchmarks.bundled.falls_corpus import FALLS_BUNDLES, WITH_FALLS, prepared, read

GROUPS = (
    (corpus.SISFALL, corpus.WISDM, corpus.HAPT),
    (corpus.UMAFALL, corpus.SPORTS, corpus.MOTIONSENSE),
    (corpus.WEDA, corpus.SELFBACK, corpus.SP_SW_HAR),
)
"""The datasets that are left out together."""
NEW_PEOPLE = ()
"""No dataset is left out, but the reported people of those with falls are."""


def dataset_of(recording: Recording) -> str:
    """Return the name of a recording's dataset."""
    return recording.subject.partition("/")[0]


def is_fall(recording: Recording) -> bool:
    """Tell a staged fall from daily life."""
    return fall_class(recording.bouts[0].label) != NO_FALL


@cache
def reported(data: Path, first: int = 1) -> list[Recording]:
    """Return the recordings of the people who are reported on; with ``first=0``, the others'."""
    datasets = read("falls", data)
    people = {person for one in datasets for person in sorted(one.subjects)[first::2]}
    return [each for one in datasets for each in one.recordings if each.subject in people]


def without(name: str, group: Sequence[str], data: Path, store: Path, words: bool = True) -> Model:
    """Fit a model without some datasets, and keep it in ``store``.

    Where that would leave no fall to learn from, that dataset loses only its reported people.
    """
    path = store / f"{name} without {' '.join(group) or 'people'}{'' if words else ' or words'}.har"
    if not path.exists():
        plan, examples = prepared(name, data)
        if not words:
            plan.estimator.set_params(words=0)  # Each fit has its own process.
        falls = set(WITH_FALLS) & set(FALLS_BUNDLES[name])
        halved = falls if not group or falls <= set(group) else set()
        people = [one.subject for one in reported(data) if dataset_of(one) in halved]
        datasets = np.char.partition(examples.subjects, "/")[:, 0]
        out = np.isin(examples.subjects, people) | np.isin(datasets, list(set(group) - halved))
        save_model(fit_model(plan, examples.take(~out)), path)
    return load_model(path)


def _keeping(rule: Callable[[Floats], np.ndarray]) -> Callable[[Recording], Recording]:
    """Keep the samples that a rule picks by their time from the highest peak."""

    def change(one: Recording) -> Recording:
        kept = rule(one.times - one.times[np.linalg.norm(one.samples, axis=1).argmax()])
        return replace(one, times=one.times[kept], samples=one.samples[kept])

    return change


def _delivered(seconds: Floats) -> np.ndarray:
    packets = ((seconds - seconds[0]) / 0.2).astype(int)
    seed = round(-1e3 * seconds[0])
    return (np.random.default_rng(seed).random(packets[-1] + 1) >= 0.1)[packets]


def _slow(one: Recording) -> Recording:
    rows = np.unique(np.floor(12.5 * one.times + 1e-6), return_index=True)[1]
    return replace(one, times=one.times[rows], samples=one.samples[rows])


CLEAN, SLOW = "As recorded", "At 12.5 Hz"
FAULTS: dict[str, Callable[[Recording], Recording]] = {
    CLEAN: lambda one: one,
    "A 0.5 s hole before the peak": _keeping(lambda s: np.abs(s + 0.45) > 0.25),
    "A 0.5 s hole on it": _keeping(lambda s: np.abs(s) > 0.25),
    "A 0.5 s hole after it": _keeping(lambda s: np.abs(s - 0.45) > 0.25),
    "The data ends 1 s after it": _keeping(lambda s: s <= 1),
    "10% of 200 ms packets lost": _keeping(_delivered),
    SLOW: _slow,
    "Clipped at 2 g": lambda one: replace(one, samples=one.samples.clip(-2 * GRAVITY, 2 * GRAVITY)),
}


class Trial(NamedTuple):
    """A recording's candidates: when each came, and its confidence by placement or ``auto``."""

    dataset: str
    placement: str
    fell: bool
    hours: float
    times: Floats
    confidences: dict[str, Floats]

    def alarms(self, sensitivity: float, told: bool = True) -> int:
        """Count the alarms. Each 5 s may have one, even while an earlier one would be open."""
        times = self.times[self.confidences[self.placement if told else AUTO] >= 1 - sensitivity]
        return int((np.diff(times, prepend=-np.inf) >= SAME_FALL_S).sum())


def run(model: Model, recordings: Sequence[Recording], fault: str = CLEAN) -> list[Trial]:
    """Score every candidate that the pipeline's stream finds."""
    trials = []
    for one in recordings:
        stream, batches = cut_recording(model.front, FAULTS[fault](one))
        windows = [w for spans, x in batches for w in model.score(spans, model.encode(x))]
        confidences = {
            place: np.array([sum(fall_shares(model, window, place).values()) for window in windows])
            for place in (one.placement, AUTO)
        }
        coverage, times = stream.coverage(), np.array([window.span.end for window in windows])
        assert coverage
        facts = dataset_of(one), one.placement, is_fall(one), coverage.checked_s / 3600
        trials.append(Trial(*facts, times, confidences))
    return trials
