"""Adapting a model to one wearer, or adding an activity, from about a minute of each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from har_symbolic.activity.context import Context
from har_symbolic.activity.meanings import POSTURES, meaning_by_name
from har_symbolic.classifiers.heads.counts import CountHead
from har_symbolic.errors import HarError, require
from har_symbolic.model.class_means import add_class_means, fit_class_means
from har_symbolic.model.model import Model
from har_symbolic.recording import Recording
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.fit import require_enough


def adapt_model(model: Model, recordings: Sequence[Recording]) -> Model:
    """Return a ``dilated-sfa`` model that has also learned from these labelled recordings.

    A label that the model knows is adapted to the wearer, and any other is added after the
    model's own. The card loses its scores, which were those of the old weights.
    """
    check_adaptable(model)
    examples = cut_examples(model.front, recordings)
    labels = {bout.label for recording in recordings for bout in recording.bouts}
    require_enough(model.front, examples, labels)
    return adapt_to_examples(model, examples)


def adapt_to_examples(model: Model, examples: Examples) -> Model:
    """Do the same with windows that were cut by ``model.front``, and are all labelled."""
    from har_symbolic.training.adapt_head import adapt_head

    head = check_adaptable(model)
    require(len(examples), "there is no labelled activity to adapt to; label the recordings")
    taught = examples.labels.tolist()
    labels = (*model.labels, *sorted(set(taught) - set(model.labels)))
    codes = np.array([labels.index(label) for label in taught])
    counts = model.encoder.encode(np.asarray(examples.windows))["counts"]
    note = f"Adapted with {len(taught)} windows of {', '.join(sorted(set(taught)))}."
    portraits = fit_class_means(model.glossary, model.encoder, examples.windows, examples.labels)
    context = model.posture
    if isinstance(context, Context):
        shown = {model.meaning_of.get(label, "") for label in taught} & set(POSTURES)
        context = replace(context, taught=tuple(sorted({*context.taught, *shown})))
    return replace(
        model,
        posture=context,
        head=adapt_head(head, counts, codes),
        labels=labels,
        meanings=tuple(model.meaning_of.get(label) or meaning_by_name(label) for label in labels),
        portraits=add_class_means(model.portraits, portraits),
        card=replace(model.card, scores=(), notes=(*model.card.notes, note)),
    )


def check_adaptable(model: Model) -> CountHead:
    """Return the head, or refuse a model of another method."""
    if not model.head.can_adapt:
        raise HarError(
            f"only dilated-sfa models can be adapted, and this one is {model.method}; "
            "start from one such as everyday, or train afresh"
        )
    return cast(CountHead, model.head)
