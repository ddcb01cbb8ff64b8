"""What adapting a model gains for one wearer, and what it forgets."""

import time
import warnings

import numpy as np
from threadpoolctl import threadpool_limits

from har_symbolic.arrays import Bools
from har_symbolic.errors import HarWarning
from har_symbolic.io.datasets import read_dataset
from har_symbolic.model.model import Model
from har_symbolic.training.adapt import adapt_to_examples
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.fit import Plan, fit_model, plan_training

from benchmarks.common import parser, publish, table
from benchmarks.many_classes import reported

MINUTE = 46  # windows


def lessons(wearer: Examples) -> tuple[Bools, Bools]:
    """Mark each activity's first minute, or first half if that is less; and what follows it."""
    taught, tested = np.zeros((2, len(wearer)), bool)
    for label in set(wearer.labels):
        rows = np.flatnonzero(wearer.labels == label)
        cut = min(MINUTE, len(rows) // 2)
        taught[rows[:cut]] = tested[rows[cut + 1 :]] = True  # the window between overlaps both
    return taught, tested


def accuracy(model: Model, examples: Examples) -> float:
    if not len(examples):
        return np.nan
    best = model.head.probabilities(model.encoder.encode(examples.windows)).argmax(axis=1)
    return 100 * float(np.mean(np.array(model.labels)[best] == examples.labels))


def trial(model: Model, wearers: Examples, others: Examples, shown: list[str]) -> list[str]:
    """Adapt to each wearer in turn, and average the accuracies before and after."""
    scores, seconds = [], []
    for person in set(wearers.subjects):
        wearer = wearers.take(wearers.subjects == person)
        taught, tested = lessons(wearer)
        is_shown = np.isin(wearer.labels, shown)
        start = time.process_time()
        adapted = adapt_to_examples(model, wearer.take(taught & is_shown))
        seconds.append(time.process_time() - start)
        parts = (
            wearer.take(tested & is_shown),
            wearer.take(tested & ~is_shown),
            others.take(np.isin(others.labels, model.labels) & (others.subjects != person)),
        )
        scores.append([[accuracy(each, part) for each in (model, adapted)] for part in parts])
    changes = ["" if np.isnan(a) else f"{a:.1f} → {b:.1f}" for a, b in np.mean(scores, axis=0)]
    return [*changes, f"{np.mean(seconds):.2f}"]


def base_model(plan: Plan, examples: Examples, without: str = "") -> Model:
    rows = np.flatnonzero(~reported(examples.subjects) & (examples.labels != without))
    return fit_model(plan, examples.take(rows[:: 1 + len(rows) // 3000]))


def main() -> None:
    data = parser(__doc__).parse_args().data
    warnings.simplefilter("ignore", HarWarning)
    waist, pocket = (
        read_dataset(data / name).recordings for name in ("hapt.zip", "motionsense.zip")
    )
    plan = plan_training("dilated-sfa", waist, {"signals": "invariant"})
    waist, pocket = (cut_examples(plan.front, recordings) for recordings in (waist, pocket))
    new_waist, new_pocket = (each.take(reported(each.subjects)) for each in (waist, pocket))
    at_waist, in_pocket = base_model(plan, waist), base_model(plan, pocket)
    no_jogging, no_stairs = (base_model(plan, pocket, left) for left in ("jogging", "upstairs"))
    everything = sorted({*waist.labels, *pocket.labels})
    cases = {
        "One wearer, HAPT": (at_waist, new_waist, new_waist, everything),
        "One wearer, MotionSense": (in_pocket, new_pocket, new_pocket, everything),
        "A HAPT model, moved to the pocket": (at_waist, new_pocket, new_waist, everything),
        "Add jogging": (no_jogging, new_pocket, new_pocket, ["jogging"]),
        "Add upstairs": (no_stairs, new_pocket, new_pocket, ["upstairs"]),
        "Add upstairs, and show walking": (
            no_stairs,
            new_pocket,
            new_pocket,
            ["upstairs", "walking"],
        ),
    }
    columns = ["Case", "Wearer, activities shown", "Wearer, the rest", "Other people", "CPU, s"]
    rows = [[title, *trial(*case)] for title, case in cases.items()]
    publish("benchmarks.md", "adapt", table(columns, rows))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
