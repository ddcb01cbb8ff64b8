"""Models that have not seen the people, the dataset or the activity that they are scored on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from har_symbolic.arrays import Bools
from har_symbolic.model.file import load_model, save_model
from har_symbolic.model.model import Model
from har_symbolic.recording import Recording
from har_symbolic.training.examples import Examples
from har_symbolic.training.fit import Plan

from benchmarks.bundled.corpus import load
from benchmarks.bundled.recipes import BUNDLES, fit, prepare
from benchmarks.bundled.trials import CONDITIONS, Outcome, run

FOLDS = range(5)
UNTOUCHED_FOLDS = (3, 4)
"""The folds whose scores were not looked at while the settings were tuned."""


def people(data: Path, dataset: str, folds: Sequence[int]) -> list[str]:
    """Deal a dataset's people into the folds, in order of name; return those of some."""
    everybody = sorted(load(data, dataset).subjects)
    return [person for fold in folds for person in everybody[fold :: len(FOLDS)]]


class HeldOut:
    """One bundled model's recipe, fitted without a part of its data. Fits are kept in ``store``."""

    def __init__(self, name: str, data: Path, store: Path) -> None:
        self.name, self.bundle, self._data, self._store = name, BUNDLES[name], data, store

    @cached_property
    def _prepared(self) -> tuple[Plan, Examples]:
        return prepare(self.bundle, self._data)

    def without(
        self, fold: int | None = None, datasets: Sequence[str] = (), label: str = ""
    ) -> Model:
        """Fit without a fold's people, some whole datasets, or an activity."""
        path = self._store / f"{self.name} without {fold} {' '.join(datasets)} {label}.har"
        if not path.exists():
            plan, examples = self._prepared
            kept: Bools = examples.labels != label
            for name in self.bundle.datasets:
                folds = FOLDS if name in datasets else [] if fold is None else [fold]
                kept &= ~np.isin(examples.subjects, people(self._data, name, folds))
            save_model(fit(self.bundle, plan, examples.take(kept)), path)
        return load_model(path)

    def recordings(self, dataset: str, condition: str, folds: Sequence[int]) -> Iterator[Recording]:
        """Yield the recordings of some folds, under a condition. Every call gives the same."""
        wanted = people(self._data, dataset, folds)
        for index, recording in enumerate(load(self._data, dataset).recordings):
            if recording.subject in wanted:
                yield from CONDITIONS[condition](recording, np.random.default_rng(index))

    def outcomes(self, dataset: str, condition: str, **changes: object) -> list[Outcome]:
        """Recognise every person with the fit that has not seen them, with some stages changed."""
        return [
            outcome
            for fold in FOLDS
            for outcome in run(
                replace(self.without(fold), **changes), self.recordings(dataset, condition, [fold])
            )
        ]
