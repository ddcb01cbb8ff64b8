"""What the comparisons have in common."""

from functools import cache
from pathlib import Path
from typing import Any

from har_symbolic.evaluation import Protocol
from har_symbolic.io.datasets import Dataset, read_dataset
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.fit import plan_training

UNSEEN = Protocol("grouped-kfold", folds=3)


@cache
def dataset(data: Path, name: str = "hapt") -> Dataset:
    return read_dataset(data / f"{name}.zip")


def prepare(source: Dataset, method: str, **settings: Any) -> tuple[Any, Examples]:
    """Return a method's estimator and its labelled windows, for what ``evaluate`` does not do."""
    plan = plan_training(method, source.recordings, settings)
    return plan.estimator, cut_examples(plan.front, source.recordings)


def percent(share: float) -> str:
    return f"{100 * share:.1f}"


def points(gain: float) -> str:
    return f"{100 * gain:+.1f}"
