"""Adapt a saved model to new data, and measure the gain on data that was held out."""

import time
from dataclasses import replace

import numpy as np

from har_symbolic.arrays import Array
from har_symbolic.errors import require
from har_symbolic.evaluation.folds import split
from har_symbolic.evaluation.metrics import score_windows
from har_symbolic.evaluation.protocols import Protocol
from har_symbolic.evaluation.results import Cost, Result
from har_symbolic.evaluation.saved import file_size, matching_labels
from har_symbolic.evaluation.trained import card_scores
from har_symbolic.io.datasets import Dataset
from har_symbolic.model.model import Card, Model
from har_symbolic.training.adapt import adapt_model, adapt_to_examples, check_adaptable
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.fit import require_enough

_PROTOCOL = Protocol(folds=3)


def train_from(model: Model, dataset: Dataset, *, name: str = "") -> tuple[Model, Result]:
    """Score the adaptation in folds, then adapt on all of the data.

    Parameters
    model : Model. The model to start from.
    dataset : Dataset. Labelled recordings of the new wearer or activities.
    name : str, default="". The name on the new model's card.
    """
    check_adaptable(model)
    same = {label: label for label in dataset.labels}
    dataset = dataset.relabelled(same | matching_labels(dataset, model))
    examples = cut_examples(model.front, dataset.recordings)
    require_enough(model.front, examples, dataset.labels)
    people = list(dict.fromkeys(examples.subjects.tolist()))
    parts = split(_PROTOCOL, examples, people)
    require(
        all(len(fold.train) for fold in parts.folds), "too little data to hold any out; add more"
    )
    after = np.empty(len(examples), dtype=object)
    for train, test in parts.folds:
        after[test] = _predict(adapt_to_examples(model, examples.take(train)), examples.take(test))
    began = time.process_time()
    before = _predict(model, examples)
    predicted = time.process_time()
    adapted = adapt_model(model, dataset.recordings)
    fit_s = time.process_time() - predicted
    note = (
        f"the accuracy was {np.mean(before == examples.labels):.1%} before adapting; both figures "
        f"are of {', '.join(dataset.labels)} alone, and before any correction of posture"
    )
    if leaky := any(dataset.person_id(person) in model.card.people for person in people):
        note += "; the model had already been trained on some of these people, which leaks"
    result = Result(
        name=name or model.method,
        dataset=dataset.name,
        protocol=_PROTOCOL.name,
        held_out=f"{parts.held_out}; {note}",
        leaky=leaky,
        scores=score_windows(examples.labels, after.astype(str), examples.subjects),
        time=None,
        cost=Cost(fit_s, 1e6 * (predicted - began) / len(examples), file_size(adapted)),
    )
    return replace(adapted, card=_card(adapted.card, dataset, people, result)), result


def _predict(model: Model, examples: Examples) -> Array:
    symbols = model.encoder.encode(np.asarray(examples.windows))
    return np.array(model.labels)[model.head.probabilities(symbols).argmax(axis=1)]


def _card(card: Card, dataset: Dataset, people: list[str], result: Result) -> Card:
    """The terms of the first training data still hold."""
    new_terms = dataset.terms and f"{dataset.name}: {dataset.terms}"
    return replace(
        card,
        name=result.name,
        summary=f"{card.name or 'a model'}, adapted to {dataset.name}",
        data=tuple(dict.fromkeys([*card.data, dataset.source])),
        terms="; ".join(filter(None, [card.terms, new_terms])),
        people=tuple(dict.fromkeys([*card.people, *map(dataset.person_id, people)])),
        scores=card_scores(result),
        notes=(*card.notes, f"Scores are by window and unsmoothed; {result.held_out}."),
    )
