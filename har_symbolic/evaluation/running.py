"""Fit and test folds: in this process, in several, or on a Dask cluster."""

import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed, parallel_backend
from threadpoolctl import threadpool_limits

from har_symbolic.arrays import Array, Floats
from har_symbolic.classifiers.base import StageClassifier
from har_symbolic.classifiers.inputs import batches
from har_symbolic.errors import HarError, import_extra, require
from har_symbolic.evaluation.folds import Fold
from har_symbolic.evaluation.saved import file_size
from har_symbolic.stage import HeadOutput
from har_symbolic.training.examples import Examples
from har_symbolic.training.fit import Plan, assemble, fit_estimator

_CONNECT_S = 10


class Outcome(NamedTuple):
    """One fold's answers for its test windows; their classes follow ``labels``."""

    labels: Array
    answers: HeadOutput
    fit_s: float
    predict_s: float
    model_bytes: int | None
    warnings: list[str]


def run_folds(
    plan: Plan, examples: Examples, folds: Sequence[Fold], jobs: int, scheduler: str | None
) -> Iterator[Outcome]:
    """Yield each fold's outcome, in order. The first fold also gives the model's size."""
    require(jobs >= 1, f"--jobs must be 1 or more, got {jobs}")
    tasks = (delayed(_run)(plan, examples, fold, fold is folds[0]) for fold in folds)
    if scheduler:
        with _cluster(scheduler, examples):
            outcomes = Parallel(n_jobs=-1)(tasks)
        yield from outcomes
    else:
        yield from Parallel(n_jobs=min(jobs, len(folds)), return_as="generator")(tasks)


@contextmanager
def _cluster(address: str, examples: Examples) -> Iterator[None]:
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise HarError(
            f"cannot reach a Dask scheduler at {address} ({error}); start one with "
            "`dask scheduler`, and give its address, such as tcp://127.0.0.1:8786"
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_S)
            client.run(_import_package)
        except (TimeoutError, distributed.TimeoutError, ImportError) as error:
            raise HarError(
                f"the cluster at {address} cannot run folds ({error}); "
                f"install har_symbolic where its workers run, and start `dask worker {address}`"
            ) from error
        with parallel_backend("dask", client=client, scatter=[examples]):
            yield


def _import_package() -> None:
    """Do nothing: a worker has to import this module to call it."""


def _run(plan: Plan, examples: Examples, fold: Fold, measure: bool) -> Outcome:
    """Fit on the fold's training windows alone. One thread gives the same sums everywhere."""
    train = examples.take(fold.train)
    with threadpool_limits(1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        began = time.process_time()
        fitted = fit_estimator(plan, train)
        fit_s = time.process_time() - began
        windows = examples.take(fold.test).windows
        began = time.process_time()
        answers = _predict(fitted, windows)
        predict_s = time.process_time() - began
        measure = measure and plan.method.deployable
        size = file_size(assemble(plan, fitted, train)) if measure else None
    remarks = [str(one.message) for one in caught if issubclass(one.category, UserWarning)]
    return Outcome(fitted.classes_, answers, fit_s, predict_s, size, remarks)


def _predict(fitted: Any, windows: Floats | list[Floats]) -> HeadOutput:
    if not isinstance(fitted, StageClassifier):
        chosen = np.asarray(fitted.predict(windows))[:, np.newaxis] == fitted.classes_
        return HeadOutput(chosen.astype(float), np.ones(len(windows), dtype=bool))
    outputs = [fitted.head_.predict(fitted.encoder_.encode(batch)) for batch in batches(windows)]
    parts = zip(*outputs, strict=True)
    return HeadOutput(*(np.concatenate(part) for part in parts if part[0] is not None))
