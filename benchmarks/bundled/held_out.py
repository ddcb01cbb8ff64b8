"""Models that have not seen the people or the dataset that they are scored on.

Each dataset's people are taken in order of name. The settings were chosen by the scores of the
first, the third and so on. The others are reported on, in two folds.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from har_symbolic.model.file import load_model, save_model
from har_symbolic.model.model import Model
from har_symbolic.recording import Recording
from har_symbolic.training.examples import Examples
from har_symbolic.training.fit import Plan, fit_model

from benchmarks.bundled.corpus import HAPT, HHAR, MOTIONSENSE, load
from benchmarks.bundled.recipes import BUNDLES

FOLDS = (0, 1)
DRAWS_WITHOUT_DATASET = 600_000
"""Fewer than a bundled model gets, because there are nine such fits."""


def reported(data: Path, dataset: str, folds: Sequence[int] = FOLDS) -> list[Recording]:
    """Return the recordings of the people who are reported on."""
    found = load(data, dataset)
    people = {person for fold in folds for person in sorted(found.subjects)[1 + 2 * fold :: 4]}
    return [one for one in found.recordings if one.subject in people]


@cache
def prepared(name: str, data: Path) -> tuple[Plan, Examples]:
    """Return a bundled model's plan and windows."""
    return BUNDLES[name].prepare(data)


def without(name: str, left_out: str | int, data: Path, store: Path) -> Model:
    """Fit a recipe without a dataset, or without a fold of people. Fits are kept in ``store``."""
    path = store / f"{name} without {left_out}.har"
    if not path.exists():
        plan, examples = prepared(name, data)
        if isinstance(left_out, str):
            plan.estimator.set_params(draws=DRAWS_WITHOUT_DATASET)  # Each fit has its own process.
            people = list(load(data, left_out).subjects)
        else:
            scored = (reported(data, each, [left_out]) for each in (HAPT, MOTIONSENSE, HHAR))
            people = [one.subject for recordings in scored for one in recordings]
        save_model(fit_model(plan, examples.take(~np.isin(examples.subjects, people))), path)
    return load_model(path)
