"""Train a model whose card says how it did on held-out data."""

from collections.abc import Mapping
from typing import Any

from har_symbolic.errors import require
from har_symbolic.evaluation.methods import Advance, cross_validate
from har_symbolic.evaluation.protocols import Protocol
from har_symbolic.evaluation.results import Result
from har_symbolic.io.datasets import Dataset
from har_symbolic.model.model import Card, Model
from har_symbolic.training.examples import Examples
from har_symbolic.training.fit import fit_model, plan_training, training_examples
from har_symbolic.training.methods import DEFAULT_METHOD, find_method

_MANY_PEOPLE = 12


def train_model(
    dataset: Dataset,
    method: str = DEFAULT_METHOD,
    settings: Mapping[str, Any] | None = None,
    *,
    name: str = "",
    advance: Advance = lambda _: None,
) -> tuple[Model, Result]:
    """Score a method on held-out data, then fit it on all of the data.

    Parameters
    dataset : Dataset. The labelled recordings.
    method : str, default="dilated-sfa". A name from ``har-symbolic methods``.
    settings : mapping, default=None. The method's settings, as for ``--set``.
    name : str, default="". The name on the model's card.
    advance : callable, default=nothing. Is told each share of the work as it gets done.
    """
    check_deployable(method)
    plan = plan_training(method, dataset.recordings, settings)
    examples = training_examples(plan, dataset.recordings, unlabelled=True)
    result = cross_validate(
        dataset, plan, examples, _protocol(examples), advance=lambda share: advance(share / 2)
    )
    examples = examples.take(examples.labelled)
    card = Card(
        name=name,
        summary=f"{method}, trained on {len(examples)} windows of {dataset.name}",
        data=(dataset.source,),
        terms=dataset.terms,
        placement=dataset.placement,
        people=tuple(map(dataset.person_id, dict.fromkeys(examples.subjects.tolist()))),
        scores=card_scores(result),
        notes=(f"Scores are by window and unsmoothed; {result.held_out}.", *result.notes),
    )
    model = fit_model(plan, examples, card)
    advance(1 / 2)
    return model, result


def card_scores(result: Result) -> tuple[tuple[str, float], ...]:
    """Return the figures that a card keeps of a result."""
    return ("held-out accuracy", result.accuracy), ("held-out macro F1", result.macro_f1)


def check_deployable(method: str) -> None:
    """Refuse a method whose model could not be saved."""
    require(
        find_method(method).deployable,
        f"{method} is for comparison only and cannot be saved; use it with evaluate",
    )


def _protocol(examples: Examples) -> Protocol:
    """With many people, one trial on every third of them tells enough, and is much quicker."""
    people = list(dict.fromkeys(examples.subjects[examples.labelled].tolist()))
    if len(people) >= _MANY_PEOPLE and all(people):
        return Protocol("test-people", people=tuple(people[2::3]))
    return Protocol(folds=4)
