"""What the bundled falls models are trained on: whole recordings, under their own labels."""

import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from har_symbolic.errors import HarWarning
from har_symbolic.io.datasets import Dataset
from har_symbolic.recording import ACCELEROMETER, GRAVITY, Recording
from har_symbolic.training.examples import Examples
from har_symbolic.training.fit import Plan, plan_training, training_examples

from benchmarks.bundled import corpus
from benchmarks.bundled.corpus import HHAR, SISFALL, SOURCES, UMAFALL, WEDA
from benchmarks.bundled.recipes import BUNDLES

WITH_FALLS = (SISFALL, UMAFALL, WEDA)
MARGINS = (0.5, 0.0, 0.5, 0.0)
# Devices at rest hold no impact.
FALLS_BUNDLES = {
    name: {dataset: parts for dataset, parts in BUNDLES[like].datasets.items() if dataset != HHAR}
    for name, like in (("falls", "everyday"), ("falls-open", "everyday-open"))
}


def read(name: str, data: Path) -> list[Dataset]:
    """Read one model's datasets. People are named ``dataset/person``."""
    datasets = []
    for dataset, parts in FALLS_BUNDLES[name].items():
        found = [_part(data, dataset, part) for part in parts or SOURCES[dataset].parts]
        datasets.append(replace(found[0], recordings=sum((one.recordings for one in found), ())))
    return datasets


@cache
def _part(data: Path, name: str, part: str | None) -> Dataset:
    dataset = corpus.as_published(data, name, part)
    kept = (
        replace(one, samples=one.samples[:, :3].copy(), channels=ACCELEROMETER)
        for one in dataset.recordings
        if one.bouts and _has_its_range(one)
    )
    return replace(dataset, recordings=tuple(kept))


def _has_its_range(recording: Recording) -> bool:
    """Some of UMAFall's tags were set to another range than the files assume."""
    return bool(np.median(np.linalg.norm(recording.samples[:, :3], axis=1)) > 0.6 * GRAVITY)


@cache
def prepared(name: str, data: Path) -> tuple[Plan, Examples]:
    """Decide the settings, and cut the training spans."""
    recordings = [one for dataset in read(name, data) for one in dataset.recordings]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HarWarning)  # of the datasets' gaps and stuck sensors
        plan = plan_training("falls", recordings, {"margins": MARGINS})
        return plan, training_examples(plan, recordings)
