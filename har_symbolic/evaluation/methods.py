"""Score a method by training it on some of the data and testing it on the rest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from har_symbolic.arrays import Array, Floats
from har_symbolic.classifiers.inputs import batches
from har_symbolic.errors import require
from har_symbolic.evaluation.folds import Fold, split
from har_symbolic.evaluation.metrics import Track, score_time, score_windows, track_of
from har_symbolic.evaluation.protocols import Protocol
from har_symbolic.evaluation.results import Cost, Result
from har_symbolic.evaluation.running import Outcome, run_folds
from har_symbolic.io.datasets import Dataset
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.runtime.branches import ACTIVITY, by_branch
from har_symbolic.runtime.pipeline import Pipeline
from har_symbolic.stage import Head, HeadOutput, Symbols
from har_symbolic.symbolic.passthrough import Passthrough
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

    Parameters
    dataset : Dataset. The labelled recordings.
    method : str, default="dilated-sfa". A name from ``har-symbolic methods``.
    settings : mapping, default=None. The method's settings, as for ``--set``.
    protocol : Protocol, default=None. What to hold out.
    estimator : classifier, default=None. Any scikit-learn classifier of (cases, channels, time)
        windows, to replace the method's own on the same windows and folds.
    name : str, default="". The name of the result, in place of the method's.
    jobs : int, default=1. Processes that run folds.
    scheduler : str, default=None. The address of a Dask scheduler that runs them instead.
    advance : callable, default=nothing. Is told each share of the work as it gets done.
    """
    plan = plan_training(method, dataset.recordings, settings)
    if estimator is not None:
        own = replace(plan.method, name=type(estimator).__name__, deployable=False)
        plan = replace(plan, method=own, estimator=estimator)
    examples = training_examples(plan, dataset.recordings, unlabelled=True)
    protocol = protocol or Protocol()
    result = cross_validate(dataset, plan, examples, protocol, jobs, scheduler, advance)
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
    folds = [Fold(train, test[~examples.copied[test]]) for train, test in folds]
    folds = [fold for fold in folds if len(fold.test)]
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
    tested, answers = _pooled(folds, outcomes, labels)
    rows = examples.take(tested)
    raw, known = labels[answers.probabilities.argmax(axis=1)], rows.labelled
    time = None
    if parts.whole and not plan.method.labeller:
        time = score_time(_tracks(dataset, plan, rows, answers, labels))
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
) -> tuple[Array, HeadOutput]:
    """Put all the folds' answers back in the order of the recordings."""
    tested = np.concatenate([fold.test for fold in folds])
    order, blocks = np.argsort(tested), []
    for outcome in outcomes:
        probabilities, familiar, places = outcome.answers
        to_all = outcome.labels[:, np.newaxis] == labels  # A fold may lack a class.
        blocks.append(
            [probabilities @ to_all, familiar, *([] if places is None else [places @ to_all])]
        )
    parts = (np.concatenate(part)[order] for part in zip(*blocks, strict=True))
    return tested[order], HeadOutput(*parts)


class _HeldOutHead(Head):
    """Repeats the answers of the folds' own heads, which travel beside the symbols."""

    def probabilities(self, symbols: Symbols) -> Floats:
        return symbols["probabilities"]

    def predict(self, symbols: Symbols) -> HeadOutput:
        return HeadOutput(symbols["probabilities"], symbols["familiar"], symbols.get("placements"))


def _tracks(
    dataset: Dataset, plan: Plan, rows: Examples, answers: HeadOutput, labels: Array
) -> Iterator[Track]:
    """Run each recording's held-out answers through the rest of the pipeline."""
    model = plan.model(Passthrough(), _HeldOutHead(), labels, rows.windows)
    people = set(rows.subjects)
    for number, recording in enumerate(dataset.recordings):
        own = np.flatnonzero(rows.recording == number)
        pipeline, predictions, part = Pipeline(by_branch(model)), [], rows.take(own)
        spans = list(map(Span, part.start.tolist(), part.end.tolist(), part.resets.tolist()))
        for batch in batches(part.windows) if len(own) else ():
            now, own = np.split(own, [len(batch)])
            symbols = {
                name: array[now] for name, array in answers._asdict().items() if array is not None
            }
            symbols.update(model.encode(batch))
            predictions += pipeline.push_symbols(ACTIVITY, spans[: len(now)], symbols).predictions
            del spans[: len(now)]
        if recording.subject in people:
            yield track_of(recording.bouts, predictions + pipeline.finish().predictions)
