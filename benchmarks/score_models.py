"""Score the bundled recipes on datasets and people that they have not seen, for docs/models.md."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np

from har_symbolic import load_model
from har_symbolic.activity.meanings import GROUPS, meaning_by_name
from har_symbolic.activity.results import UNCERTAIN
from har_symbolic.arrays import Array
from har_symbolic.errors import HarWarning
from har_symbolic.training.examples import Examples, cut_examples

from benchmarks.build_models import save_scores
from benchmarks.bundled.by_rule import GAITS
from benchmarks.bundled.corpus import HAPT, HHAR, MOTIONSENSE, NOT_WORN, OTHER, POSTURES, SOURCES
from benchmarks.bundled.held_out import FOLDS, prepared, reported, without
from benchmarks.bundled.recipes import BUNDLES
from benchmarks.bundled.rocket import rocket_labels
from benchmarks.bundled.trials import Outcome, joined, run
from benchmarks.common import in_parallel, options_with_store, parser, publish, table

WORN = [name for name in SOURCES if name != HHAR]
_ROTATED = [(HAPT, "rotated"), (HAPT, "rotated, at 25 Hz"), (MOTIONSENSE, "rotated")]
_PEOPLE = {
    "everyday": [*_ROTATED, (HAPT, "rotated, with spikes"), (HAPT, "rotated, no gyroscope")],
    "everyday-accel": _ROTATED,
    "waist": [(HAPT, "as recorded")],
    "pocket": [(MOTIONSENSE, "as recorded")],
}
_FEWEST, _MOST = 20, 120  # windows of one activity, in a row of the table


def _share(marks: Array) -> float:
    return float(np.mean(marks)) if len(marks) >= _FEWEST else np.nan


def _percent(share: float) -> str:
    return "" if np.isnan(share) else f"{100 * share:.1f}"


def _groups(labels: Array) -> Array:
    return np.array([GROUPS[meaning_by_name(label)] for label in labels.tolist()])


def _balanced(true: Array, found: Array) -> float:
    return float(np.nanmean([_share(found[true == label] == label) for label in set(true)]))


def _gaits(outcome: Outcome) -> list[float]:
    """Walking found, walking labelled as a gait, and other movement labelled as a gait."""
    walks, gait = outcome.true == "walking", np.isin(outcome.label, GAITS)
    marks = outcome.raw_label[walks] == "walking", gait[walks], gait[outcome.true == OTHER]
    return list(map(_share, marks))


def _sample(dataset: str, data: Path) -> Examples:
    """Take evenly spaced windows of each activity and placement."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HarWarning)
        found = cut_examples(prepared("everyday", data)[0].front, reported(data, dataset))
    cells = np.char.add(found.labels, found.placements)
    rows = [np.flatnonzero(cells == cell) for cell in np.unique(cells)]
    return found.take(np.concatenate([each[:: 1 + len(each) // _MOST] for each in rows]))


def _left_out(dataset: str, data: Path, store: Path) -> tuple[Outcome, Outcome, Outcome, Array]:
    model, recordings = without("everyday", dataset, data, store), reported(data, dataset)
    wrists = [one for one in recordings if one.placement == "wrist"]
    seated = [one for one in recordings if {bout.label for bout in one.bouts} == {"sitting"}]
    scores = model.head.scores(model.encoder.encode(_sample(dataset, data).windows))
    return (
        run(model, recordings, "rotated"),
        run(model, wrists, "12.5 Hz, no gyroscope") if wrists else None,
        run(model, seated, "in a simulated car") if seated else None,
        np.array(model.labels)[scores.argmax(axis=1)],
    )


def datasets(data: Path, store: Path) -> None:
    """Leave each dataset out in turn."""
    samples = {name: _sample(name, data) for name in WORN}
    windows = {name: sample.windows for name, sample in samples.items()}
    jobs = [partial(_left_out, name, data, store) for name in WORN]
    rockets, *results = in_parallel(
        [partial(rocket_labels, *prepared("everyday", data), windows), *jobs]
    )
    names, figures, doubts = [], [], []
    for name, (outcome, _, _, alone) in zip(WORN, results, strict=True):
        for place in np.unique(outcome.worn):
            own, rows = outcome.where(outcome.worn == place), samples[name].placements == place
            true, answers = samples[name].labels[rows], [alone, *(each[name] for each in rockets)]
            names.append((name, place))
            figures.append(
                [*_gaits(own), _balanced(_groups(own.true), own.group)]
                + [_balanced(true, found[rows]) for found in answers]
            )
            listed = own.where(own.true != OTHER)
            walks = own.placement[own.true == "walking"]
            wrong = (own.label != own.true) & (own.label != UNCERTAIN)
            marks = listed.label == UNCERTAIN, own.group == UNCERTAIN, wrong, walks == place
            doubts.append([*map(_share, marks), own.calibration_error])
    ours, theirs = np.split(np.array(figures), [5], axis=1)
    columns = ["Walking found", "Walking as a gait", "Other as a gait", "Group right"]
    best = np.column_stack([ours, theirs[:, theirs.mean(axis=0).argmax()]])
    _with_means("datasets", [*columns, "One window", "MiniRocket"], names, best)
    columns = ["`label` uncertain", "`group` uncertain", "`label` wrong", "Placement found"]
    _with_means("uncertainty", [*columns, "Calibration error"], names, np.array(doubts))
    rows = []
    for name, (_, slow, car, _) in zip(WORN, results, strict=True):
        found = [
            *(_gaits(slow) if slow else [np.nan] * 3),
            _share(np.isin(car.label, GAITS)) if car else np.nan,
        ]
        rows += [(name, *map(_percent, found))] * bool(slow or car)
    columns = ["Left out", "Walking found", "Walking as a gait", "Other as a gait", "Car as a gait"]
    publish("models.md", "slow", table(columns, rows))


def _with_means(
    block: str, columns: list[str], names: list[tuple[str, str]], figures: Array
) -> None:
    rows = [(*name, *map(_percent, row)) for name, row in zip(names, figures, strict=True)]
    rows.append(("**Mean**", "", *(f"**{_percent(x)}**" for x in np.nanmean(figures, axis=0))))
    publish("models.md", block, table(["Left out", "Placement", *columns], rows))


def _fold(name: str, fold: int, data: Path, store: Path) -> list[Outcome]:
    model = without(name, fold, data, store)
    trials = _PEOPLE[name] + [(HHAR, "as recorded")] * (NOT_WORN in model.labels)
    return [run(model, reported(data, dataset, [fold]), condition) for dataset, condition in trials]


def people(data: Path, store: Path) -> None:
    """Score new people of HAPT and MotionSense, and the open model on datasets that it lacks."""
    for name in _PEOPLE:
        prepared(name, data)
    folds = iter(in_parallel(partial(_fold, x, k, data, store) for x in _PEOPLE for k in FOLDS))
    trials, unworn = [], []
    for name, asked in _PEOPLE.items():
        outcomes = list(map(joined, zip(*(next(folds) for _ in FOLDS), strict=True)))
        trials += [(name, *trial, outcome) for trial, outcome in zip(asked, outcomes, strict=False)]
        unworn += outcomes[len(asked) :]
    for name in WORN:
        if name not in BUNDLES["everyday-open"].datasets:
            outcome = run(load_model("everyday-open"), reported(data, name), "rotated")
            trials.append(("everyday-open", name, "rotated", outcome))
    rows, cards = [], {}
    for name, dataset, condition, outcome in trials:
        own = outcome.where(np.isin(outcome.true, GAITS + POSTURES))
        answered = own.label != UNCERTAIN
        shares = own.accuracy, 1 - answered.mean(), np.mean((own.label == own.true)[answered])
        figures = map(_percent, (*shares, own.calibration_error))
        rows.append((f"`{name}`", f"{dataset}, {condition}", *figures))
        cards.setdefault(name, {})[f"accuracy on {dataset}, {condition}"] = round(own.accuracy, 4)
    save_scores(cards)
    columns = "Model", "Data", "Accuracy", "`uncertain`", "Right otherwise", "Calibration error"
    group, label = unworn[0].group == NOT_WORN, unworn[0].label != UNCERTAIN
    text = (
        f"In the first 70 s or less of new devices at rest (HHAR), `everyday` gives the group "
        f"`not_worn` to\n{_percent(group.mean())}% of the windows, and a label to "
        f"{_percent(label.mean())}%."
    )
    publish("models.md", "people", f"{table(columns, rows)}\n\n{text}")


def main() -> None:
    """Publish the parts that the command line names."""
    parts = {"datasets": datasets, "people": people}
    arguments = parser(__doc__)
    arguments.add_argument("--only", choices=parts, help="run one part")
    with options_with_store(arguments) as options:
        for name in [options.only] if options.only else parts:
            parts[name](options.data, options.store)


if __name__ == "__main__":
    main()
