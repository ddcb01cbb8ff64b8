"""From labelled recordings to a model."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from har_symbolic.activity.context import Context
from har_symbolic.activity.meanings import MEANINGS, meaning_by_name
from har_symbolic.activity.results import UNCERTAIN, UNKNOWN
from har_symbolic.activity.vote import MajorityVote
from har_symbolic.errors import HarWarning, require
from har_symbolic.model.class_means import fit_class_means
from har_symbolic.model.model import Card, Model
from har_symbolic.preprocessing.filters import Filters, usable_cutoff
from har_symbolic.preprocessing.frontend import Frontend
from har_symbolic.recording import ACCELEROMETER, CHANNELS, Recording
from har_symbolic.stage import Encoder, Head
from har_symbolic.symbolic.display_words import fit_display_words
from har_symbolic.training.augment import VARIATIONS, Augmenter
from har_symbolic.training.auto_settings import auto_estimator_settings, follow, passed_checks
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.method import Method, Recipe
from har_symbolic.training.methods import find_method
from har_symbolic.training.settings import checked_settings, estimator_class
from har_symbolic.training.transitions import transition_of, with_transitions
from har_symbolic.training.weights import balanced_weights

FEWEST_WINDOWS = 5
"""What an activity needs, so that some can be held out and some remain that do not touch them."""


@dataclass(frozen=True, eq=False)
class Plan:
    """A method with every setting decided, and nothing learned yet.

    ``sessions`` holds the recordings if the context stage is to learn transitions from them.
    """

    method: Method
    recipe: Recipe
    front: Frontend
    vote: MajorityVote
    estimator: Any
    meanings: Mapping[str, str]
    class_weights: Mapping[str, float]
    sessions: Sequence[Recording] = ()

    def meaning_of(self, labels: Iterable[str]) -> dict[str, str]:
        """Return what each label means: as the user said, or else by its name."""
        return {label: self.meanings.get(label) or meaning_by_name(label) for label in labels}

    def model(self, encoder: Encoder, head: Head, classes: Iterable[Any], windows: Any) -> Model:
        """Put fitted stages together with the rest of the recipe."""
        labels = tuple(map(str, classes))
        meanings = tuple(self.meaning_of(labels).values())
        parts = self.front, encoder, head, labels, self.vote, fit_display_words(windows), Card()
        context = Context() if self.recipe.context else None
        return Model(self.method.name, *parts, context, meanings=meanings)


def plan_training(
    method_name: str, recordings: Sequence[Recording], settings: Mapping[str, Any] | None = None
) -> Plan:
    """Decide the settings: the user's, else the method's, else those that follow the data."""
    method = find_method(method_name)
    settings = checked_settings(method, settings or {})
    chosen = {name: settings.pop(name) for name in asdict(method.recipe) if name in settings}
    recipe = replace(method.recipe, **chosen)
    _check_ranges(recipe)
    vote = MajorityVote(recipe.vote, recipe.centred, recipe.min_confidence)
    recordings = [recording for recording in recordings if recording.bouts]
    labels = {bout.label for recording in recordings for bout in recording.bouts}
    moves = set(filter(transition_of, labels)) if recipe.context else set()
    labels -= moves
    _check_labels(labels)
    meanings = _by_label("meanings", recipe.meanings, labels)
    require(
        set(meanings.values()) <= set(MEANINGS),
        f"meanings must be LABEL:MEANING, with a meaning out of {', '.join(MEANINGS)}",
    )
    texts = _by_label("class_weights", recipe.class_weights, labels)
    require(
        all(re.fullmatch(r"\d{1,4}(\.\d+)?", text) and float(text) for text in texts.values()),
        "class_weights must be LABEL:WEIGHT, with a weight above 0 such as 2 or 0.5",
    )
    recipe = follow(method, recipe, chosen, recordings)
    assert recipe.rate_hz and recipe.channels
    filters = Filters(recipe.median, usable_cutoff(recipe.lowpass_hz, recipe.rate_hz))
    more = method.checks, recipe.despike, recipe.min_rate_hz, recipe.optional_gyroscope
    front = Frontend(recipe.rate_hz, recipe.channels, filters, method.segmenter(recipe), *more)
    require(
        not (recipe.context or recipe.augment)
        or (front.channels in (ACCELEROMETER, CHANNELS) and front.segmenter.period),
        "context and augment need fixed windows of ax ay az or ax ay az gx gy gz; leave them out",
    )
    front = replace(front, checks=passed_checks(front, recordings))
    estimator = estimator_class(method)(**method.settings)
    followed = auto_estimator_settings(estimator.get_params(), method.recipe, recipe, chosen)
    estimator.set_params(**followed | settings)
    weights = {label: float(text) for label, text in texts.items()}
    sessions = recordings if moves else ()
    return Plan(method, recipe, front, vote, estimator, meanings, weights, sessions)


def _by_label(name: str, pairs: Sequence[str] | None, labels: set[str]) -> dict[str, str]:
    found = dict(pair.rpartition(":")[::2] for pair in pairs or ())
    require(
        set(found) <= labels,
        f"{name} must be pairs of LABEL:VALUE, with labels out of {', '.join(sorted(labels))}; "
        f"got {','.join(pairs or ())}",
    )
    return found


def _check_ranges(recipe: Recipe) -> None:
    require(
        set(recipe.augment or ()) <= set(VARIATIONS),
        f"augment must be among {','.join(VARIATIONS)}; got {','.join(recipe.augment or ())}",
    )
    require(0 <= recipe.overlap < 1, f"overlap must be from 0 to under 1, got {recipe.overlap}")
    require(0 <= recipe.trim < 0.5, f"trim must be from 0 to under 0.5, got {recipe.trim}")
    require(
        recipe.window_s is None or 0 < recipe.window_s <= 86_400,
        f"window_s must be above 0 and at most a day, got {recipe.window_s}",
    )


def _check_labels(labels: set[str]) -> None:
    for label in (UNCERTAIN, UNKNOWN):
        require(
            label not in labels,
            f"the label {label!r} is reserved for the model's own use; rename that activity, "
            "or leave its label empty to leave it out",
        )
    require(
        len(labels) > 1,
        f"training needs two activities or more, and the data has "
        f"{f'only {min(labels)!r}' if labels else 'none'}; add recordings of another",
    )


def training_examples(
    plan: Plan, recordings: Sequence[Recording], unlabelled: bool = False
) -> Examples:
    """Cut the plan's windows, and see that every activity has enough."""
    if plan.sessions:  # Transitions are events then, and no classes of the head.
        recordings = [
            replace(one, bouts=tuple(bout for bout in one.bouts if not transition_of(bout.label)))
            for one in recordings
        ]
    examples = cut_examples(
        plan.front, recordings, plan.recipe.trim, unlabelled, plan.method.labeller
    )
    counts = Counter(examples.labels[examples.labelled].tolist())
    activities = {bout.label for recording in recordings for bout in recording.bouts}
    labels = set(counts) if plan.method.labeller else activities
    if plan.front.segmenter.period:
        require_enough(plan.front, examples, labels)
    scarce = [label for label in sorted(labels) if counts[label] < FEWEST_WINDOWS]
    # Cycles and impacts come only with some activities, however long the others are recorded.
    require(
        len(labels) - len(scarce) > 1,
        f"{plan.method.name} needs {FEWEST_WINDOWS} segments each of two classes, and found "
        f"{', '.join(f'{n} of {label!r}' for label, n in counts.items()) or 'none'}; "
        "record more, or choose another --method",
    )
    if scarce:
        warnings.warn(
            f"{plan.method.name} finds under {FEWEST_WINDOWS} segments in {', '.join(scarce)}, "
            "so those are left out",
            HarWarning,
            stacklevel=2,
        )
        kept = np.where(np.isin(examples.labels, scarce), "", examples.labels)
        examples = replace(examples, labels=kept)
        examples = examples if unlabelled else examples.take(examples.labelled)
    return plan.method.copier(plan.front, recordings, examples) if plan.method.copier else examples


def require_enough(front: Frontend, examples: Examples, labels: Iterable[str]) -> None:
    """Refuse activities with too few fixed windows, saying how long one more take must be."""
    window_s = front.window_s
    counts = Counter(examples.labels.tolist())
    needs = [
        f"{label!r} has {counts[label]} and needs "
        f"{math.ceil(window_s + (FEWEST_WINDOWS - counts[label] - 1) * front.period_s)} s more"
        for label in sorted(labels)
        if counts[label] < FEWEST_WINDOWS
    ]
    require(
        not needs,
        f"too little data: an activity needs {FEWEST_WINDOWS} whole windows of {window_s:.3g} s, "
        f"but {', '.join(needs)}; record at least that much, without a break",
    )


def fit_estimator(plan: Plan, examples: Examples) -> Any:
    """Fit a copy of any scikit-learn estimator, and give it whatever it can use."""
    from sklearn.base import clone
    from sklearn.utils.validation import has_fit_parameter

    estimator, fit, windows = clone(plan.estimator), dict[str, Any](), examples.windows
    rows = np.arange(len(examples))
    if hidden := has_fit_parameter(estimator, "placements") and estimator.hidden:
        fit["placements"] = examples.placements
    if plan.recipe.augment:
        meaning_of = plan.meaning_of(set(examples.labels.tolist()))
        augment = Augmenter(examples, plan.front, plan.recipe.augment, meaning_of)
        if hidden:
            fit["augment"] = augment
        else:  # Any other estimator sees each window once as it is, and once varied.
            windows = np.concatenate([windows, augment(rows, np.random.default_rng(0))])
            rows = np.tile(rows, 2)
    if has_fit_parameter(estimator, "groups") and len(set(examples.subjects)) > 1:
        fit["groups"] = examples.subjects[rows]
    if plan.recipe.balance or plan.class_weights:
        require(
            has_fit_parameter(estimator, "sample_weight"),
            f"{plan.method.name} cannot weigh windows; leave out balance and class_weights",
        )
        weights = [plan.class_weights.get(label, 1.0) for label in examples.labels.tolist()]
        shares = balanced_weights(examples) if plan.recipe.balance else np.ones(len(examples))
        fit["sample_weight"] = (shares * weights)[rows]
    return estimator.fit(windows, examples.labels[rows], **fit)


def assemble(plan: Plan, fitted: Any, examples: Examples, card: Card | None = None) -> Model:
    """Make a model of a fitted estimator."""
    model = plan.model(fitted.encoder_, fitted.head_, fitted.classes_, examples.windows)
    means = fit_class_means(model.glossary, model.encoder, examples.windows, examples.labels)
    return replace(model, card=card or Card(), portraits=means)


def fit_model(plan: Plan, examples: Examples, card: Card | None = None) -> Model:
    """Fit the plan's estimator on labelled examples, and return the whole model."""
    model = assemble(plan, fit_estimator(plan, examples), examples, card)
    people = set(examples.subjects.tolist())
    return with_transitions(model, [one for one in plan.sessions if one.subject in people])
