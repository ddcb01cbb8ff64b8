"""Measure the counts of steps and repetitions, and write the figures into docs/counts.md."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from har_symbolic import Recording, load_model, recognize
from har_symbolic.activity import rhythm
from har_symbolic.activity.motion import trace_of
from har_symbolic.arrays import Floats
from har_symbolic.errors import HarWarning
from har_symbolic.model.model import Model
from har_symbolic.recording import GRAVITY, Bout
from har_symbolic.training.fit import fit_model, plan_training, training_examples

from benchmarks.bundled.corpus import SPORTS, as_published, excerpt
from benchmarks.common import parser, publish, table
from benchmarks.counted import Walk, evenly, plainest, reported, swings, walks
from benchmarks.lifts import LIFTS, lift_set

_MACHINES = {
    "wrist": ("rowing", "cross trainer"),
    "knee": ("rowing", "cross trainer", "cycling upright"),
}


def total(recording: Recording, model: Model, key: str) -> int:
    """Add up one count over a recording's events."""
    return sum(int(event.details.get(key, 0)) for event in recognize(recording, model).events)


def oak(recording: Recording) -> float:
    """Count steps with Oak, at its defaults."""
    from forest.oak.base import find_walking, preprocess_bout

    even = evenly(recording, 50)
    _, magnitude = preprocess_bout(even.times - even.times[0], *even.samples.T[:3] / GRAVITY)
    return float(find_walking(magnitude).sum())


def step_tables(counted: Sequence[Walk]) -> Iterator[tuple[str, str]]:
    """Yield the errors of level walking by placement, and those of the other gaits."""
    model = load_model("everyday")
    counters: dict[str, Callable[[Recording], float]] = {
        "Ours": lambda one: total(one, model, "steps"),
        "Ours, 12.5 Hz, no gyroscope": lambda one: total(plainest(one), model, "steps"),
    }
    if find_spec("forest"):
        counters["Oak"] = oak
    level, gaits = defaultdict(list), defaultdict(list)
    for source, place, recording, steps in counted:
        errors = [abs(count(recording) / len(steps) - 1) for count in counters.values()]
        gait = recording.bouts[0].label.split()[0]
        gaits[gait, recording.placement].append([len(steps), *errors])
        if gait == "walking":
            level[place, source].append([len(steps), *errors])
    level["~all", ""] = [row for rows in level.values() for row in rows]
    for name, first, groups in (
        ("walking", ["Placement", "Data"], level),
        ("gaits", ["Gait", "Placement"], gaits),
    ):
        lines = []
        for (one, other), rows in sorted(groups.items()):
            steps, *columns = np.transpose(rows)
            cells = [f"{each.mean():.1%} ({np.median(each):.1%})" for each in columns]
            lines.append([one.lstrip("~"), other, len(rows), f"{np.median(steps):.0f}", *cells])
        yield name, table([*first, "Walks", "Steps in each", *counters], lines)


def _set_rows(
    name: str, known: Sequence[Recording], sets: Sequence[tuple[Recording, float]]
) -> Iterator[list[object]]:
    plan = plan_training("dilated-sfa", known)
    model, misses = fit_model(plan, training_examples(plan, known)), defaultdict(list)
    for one, truth in sets:
        misses[one.bouts[0].label].append(abs(total(one, model, "cycles") - truth))
    for label, found in misses.items():
        yield [name, label, len(found), f"{np.mean(np.less_equal(found, 1)):.0%}"]


def repetition_table(data: Path) -> str:
    """Train on some people's exercises, and count the sets of the others."""
    rows: list[list[object]] = []
    knees = as_published(data, SPORTS, "right_knee").recordings
    for place, labels in _MACHINES.items():
        known, sets = [], []
        units = as_published(data, SPORTS, f"right_{place}").recordings
        for unit, knee in zip(units, knees, strict=True):
            label = unit.bouts[0].label
            for start in range(40, 280, 40) if label in labels else ():
                one, truth = (
                    excerpt(each, Bout(start, start + 21, label)) for each in (unit, knee)
                )
                if reported(unit):
                    sets.append((plainest(one), len(swings(truth, lowest_hz=0.15)) / 2))
                else:
                    known.append(plainest(one))
        rows += _set_rows(f"{SPORTS}, {place}", known, sets)
    known = [lift_set(name, 10, seed) for name in LIFTS for seed in range(1000, 1004)]
    sets = [
        (lift_set(name, n, n * 100 + i), n) for name in LIFTS for n in (5, 10) for i in range(15)
    ]
    rows += _set_rows("Simulated wrist", known, sets)
    return table(["Data", "Exercise", "Sets", "Within one repetition"], rows)


def _pace_examples(walk: Walk, random: np.random.Generator) -> Iterator[tuple[Floats, Floats]]:
    """Yield evidence and true paces, of a walk and of copies played slower or faster."""
    for speed in 1, random.uniform(0.55, 1), random.uniform(0.8, 1.15):
        played, steps = evenly(walk.recording, 50 / speed), walk.steps
        gravity = played.samples[:, :3].mean(axis=0)
        samples = gravity + (played.samples[:, :3] - gravity) * speed**1.5
        trace = trace_of(samples.T[np.newaxis], 50)[0].astype(float)
        evidence = rhythm.pace_evidence(rhythm.without_gravity(trace))
        times = played.times[0] + np.arange(len(evidence)) * rhythm.HOP / rhythm.TRACE_HZ * speed
        rows = random.permutation(np.flatnonzero((times > steps[2]) & (times < steps[-3])))[:8]
        paces_hz = np.interp(times[rows], steps[2:-2], 4 / (steps[4:] - steps[:-4]))
        yield evidence[rows], paces_hz * speed


def fit_weights(counted: Sequence[Walk]) -> Floats:
    """Fit ``rhythm.WEIGHTS``, by logistic regression over the paces."""
    random = np.random.default_rng(0)
    pairs = [pair for walk in counted for pair in _pace_examples(walk, random)]
    evidence, paces_hz = map(np.concatenate, zip(*pairs, strict=True))
    true = (
        np.arange(len(evidence)),
        np.abs(np.log(np.outer(paces_hz, 1 / rhythm.PACES_HZ))).argmin(1),
    )
    start = np.zeros(evidence.shape[2])
    return minimize(lambda weights: -log_softmax(evidence @ weights, 1)[true].mean(), start).x


def main() -> None:
    """Report on half of the people, or fit on the other half."""
    arguments = parser(__doc__)
    arguments.add_argument("--fit", action="store_true", help="print the step rate's weights")
    options = arguments.parse_args()
    warnings.simplefilter("ignore", HarWarning)
    counted = [walk for walk in walks(options.data) if reported(walk.recording) != options.fit]
    if options.fit:
        print(fit_weights(counted).round(1).tolist())
        return
    for name, text in step_tables(counted):
        publish("counts.md", name, text)
    publish("counts.md", "repetitions", repetition_table(options.data))


if __name__ == "__main__":
    main()
