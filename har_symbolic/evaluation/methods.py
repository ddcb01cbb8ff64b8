"""Score a method by training it on some of the data and testing it on the rest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from har_symbolic.activity.results import UNCERTAIN
from har_symbolic.activity.vote import Ballot, MajorityVote
from har_symbolic.arrays import Array, Bools, Floats
from har_symbolic.errors import require
from har_symbolic.evaluation.folds import Fold, split
from har_symbolic.evaluation.metrics import Track, score_time, score_windows
from har_symbolic.evaluation.protocols import Protocol
from har_symbolic.evaluation.results import Cost, Result
from har_symbolic.evaluation.running import Outcome, run_folds
from har_symbolic.io.datasets import Dataset
from har_symbolic.training.examples import Examples
from har_symbolic.training.fit import Plan, plan_training, training_examples
from har_symbolic.training.methods import DEFAULT_METHOD

Advance = Callable[[float], None]
"""Is told each share of the work as it gets done."""


def evaluate_method(
    dataset: Dataset,
    method: str = DEFAULT_METHOD,
    settings: Mapping[str, Any] | None = None,
    protocol: Protocol | None = None,
    *,
    estimator: Any = None,
    name: str = "",
    jobs: int = 1,
    scheduler: str | None = None,
    advance: Advance = lambda _: None,
) -> Result:
    """Cross-validate a method, by default over folds of whole people.

    ``estimator`` puts any scikit-learn classifier of (cases, channels, time) windows in the place
    of the method's own, on the same windows and folds. Folds run in ``jobs`` processes, or on the
    Dask cluster whose ``scheduler`` address is given.
    """
    plan = plan_training(method, dataset.recordings, settings)
    if estimator is not None:
        own = replace(plan.method, name=type(estimator).__name__, stages=())
        plan = replace(plan, method=own, estimator=estimator)
    examples = training_examples(plan, dataset.recordings, unlabelled=True)
    result = cross_validate(
        dataset, plan, examples, protocol or Protocol(), jobs, scheduler, advance
    )
    return replace(result, name=name or result.name)


def cross_validate(
    dataset: Dataset,
    plan: Plan,
    examples: Examples,
    protocol: Protocol,
    jobs: int = 1,
    scheduler: str | None = None,
    advance: Advance = lambda _: None,
) -> Result:
    """Score a plan on examples that include the unlabelled windows."""
    people = dict.fromkeys(one.subject for one in dataset.recordings if one.bouts)
    parts = split(protocol, examples, list(people))
    folds = [fold for fold in parts.folds if len(set(examples.labels[fold.train])) > 1]
    require(
        folds,
        f"no fold can be scored ({parts.held_out}): each needs two activities to train on and "
        "labelled windows to test; add data, or choose another --protocol",
    )
    notes = _gaps(examples, folds, len(parts.folds))
    outcomes = []
    for outcome in run_folds(plan, examples, folds, jobs, scheduler):
        outcomes.append(outcome)
        advance(1 / len(folds))
    labels = np.unique(examples.labels[examples.labelled])
    tested, probabilities, familiar = _pooled(folds, outcomes, labels)
    rows = replace(examples, windows=np.empty((len(examples), 0))).take(tested)
    raw, known = labels[probabilities.argmax(axis=1)], rows.labelled
    time = None
    if parts.whole and not plan.method.labeller:
        smoothed = _smooth(plan.vote, rows, probabilities, familiar, labels)
        time = score_time(_tracks(dataset, rows, raw, smoothed))
    cost = Cost(
        fit_s=sum(outcome.fit_s for outcome in outcomes) / len(outcomes),
        window_us=1e6 * sum(outcome.predict_s for outcome in outcomes) / len(tested),
        model_bytes=outcomes[0].model_bytes,
    )
    notes += dict.fromkeys(remark for outcome in outcomes for remark in outcome.warnings)
    return Result(
        name=plan.method.name,
        dataset=dataset.name,
        protocol=protocol.name,
        held_out=parts.held_out,
        leaky=parts.leaky,
        scores=score_windows(rows.labels[known], raw[known], rows.subjects[known]),
        time=time,
        cost=cost,
        notes=tuple(notes),
        settings=plan.estimator.get_params(deep=False) | asdict(plan.recipe),
    )


def _gaps(examples: Examples, folds: Sequence[Fold], planned: int) -> list[str]:
    """Say where the data could not give the protocol what it needs."""
    notes = []
    if skipped := planned - len(folds):
        notes.append(f"{skipped} of {planned} folds had one activity to train on, and were skipped")
    unseen = {
        str(label)
        for fold in folds
        for label in np.setdiff1d(examples.labels[fold.test], examples.labels[fold.train])
        if label
    }
    if unseen:
        notes.append(
            f"a fold had nothing to learn {', '.join(sorted(unseen))} from, which counts as wrong; "
            "record every activity with two people or more"
        )
    return notes


def _pooled(
    folds: Sequence[Fold], outcomes: Sequence[Outcome], labels: Array
) -> tuple[Array, Floats, Bools]:
    """Put all the folds' answers back in the order of the recordings."""
    blocks = []
    for outcome in outcomes:
        block = np.zeros((len(outcome.probabilities), len(labels)))
        block[:, np.searchsorted(labels, outcome.labels)] = outcome.probabilities
        blocks.append(block)
    tested = np.concatenate([fold.test for fold in folds])
    order = np.argsort(tested)
    familiar = np.concatenate([outcome.familiar for outcome in outcomes])
    return tested[order], np.concatenate(blocks)[order], familiar[order]


def _smooth(
    vote: MajorityVote, rows: Examples, probabilities: Floats, familiar: Bools, labels: Array
) -> Array:
    """Vote as the classifier node does: afresh in each recording and after each break."""
    fresh = np.flatnonzero((np.diff(rows.recording) != 0) | (np.diff(rows.resets) != 0)) + 1
    winners: list[int | None] = []
    for stretch in np.split(np.arange(len(rows)), fresh):
        poll = vote.start()
        for row in stretch:
            shares = probabilities[row]
            winners += poll.push(Ballot(int(shares.argmax()), shares.tolist(), familiar[row]))
        winners += poll.close()
    return np.array([UNCERTAIN if winner is None else labels[winner] for winner in winners])


def _tracks(dataset: Dataset, rows: Examples, raw: Array, smoothed: Array) -> Iterator[Track]:
    people = set(rows.subjects)
    for number, recording in enumerate(dataset.recordings):
        if recording.subject in people:
            own = rows.recording == number
            yield Track(recording.bouts, rows.start[own], rows.end[own], raw[own], smoothed[own])
