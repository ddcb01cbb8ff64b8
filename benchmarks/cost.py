"""What a label costs: beside the peers, for every method, and in the nodes. About 12 minutes."""

import os
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from har_symbolic import Recording, load_model
from har_symbolic.arrays import Floats
from har_symbolic.classifiers import DilatedSFAClassifier
from har_symbolic.errors import HarWarning
from har_symbolic.evaluation.saved import file_size
from har_symbolic.io.datasets import read_dataset
from har_symbolic.model.model import FALLS_METHOD, Model
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.symbolic.kernel import PATHS, VARIABLE
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.fit import assemble, fit_estimator, plan_training, training_examples
from har_symbolic.training.methods import all_methods

from benchmarks import nodes
from benchmarks.common import parser, publish, table
from benchmarks.words import sax_cost, sfa_bag_cost

BATCH, SINGLES, TURNS = 2000, 200, 5
PEOPLE = 3
Work = Callable[[Floats], object]


def microseconds(work: Work, batches: Sequence[Floats]) -> float:
    """Return the cost a window: the best of a few turns, after one to warm up."""
    turns = []
    for _ in range(1 + TURNS):
        start = time.process_time()
        for batch in batches:
            work(batch)
        turns.append(time.process_time() - start)
    return min(turns[1:]) / sum(map(len, batches)) * 1e6


def singly(windows: Sequence[Floats]) -> list[Floats]:
    rows = np.linspace(0, len(windows) - 1, SINGLES).astype(int)
    return [np.ascontiguousarray(windows[row][np.newaxis]) for row in rows]


def label(model: Model, windows: Floats) -> object:
    """Do what the symbolic and classifier nodes do between them, messages aside."""
    return model.score([Span(0.0, 1.0, 0)] * len(windows), model.encode(windows))


def against(work: str, ours: float, theirs: float, peer: str, target: str) -> list[str]:
    return [work, f"{ours:,.1f}", peer, f"{theirs:,.1f}", f"{theirs / ours:.1f}×", target]


def peers(examples: Examples) -> str:
    from aeon.transformations.collection.convolution_based import MiniRocket

    known = examples.take(np.isin(examples.subjects, np.unique(examples.subjects)[::2]))
    new = examples.take(np.flatnonzero(~np.isin(examples.subjects, known.subjects))[:BATCH])
    windows = np.ascontiguousarray(new.windows)
    classifier = DilatedSFAClassifier().fit(known.windows, known.labels)
    rocket = MiniRocket(random_state=0).fit(known.windows)
    batch_us = microseconds(rocket.transform, [windows])
    rows, answers = [], []
    for path in PATHS:
        with patch.dict(os.environ, {VARIABLE: path}):
            ours = microseconds(classifier.predict, [windows])
            answers.append(classifier.predict_proba(windows))
        work = f"`DilatedSFAClassifier.predict`, 6 × 128, batch, `{path}`"
        rows.append(against(work, ours, batch_us, "MiniRocket transform", "" if rows else "40×"))
    if not all(np.array_equal(answers[0], answer) for answer in answers):
        raise SystemExit("the kernel's paths disagree; run test/symbolic/test_kernel.py")
    everyday = load_model("everyday")
    ours = microseconds(lambda x: everyday.head.predict(everyday.encoder.encode(x)), [windows])
    rows.append(
        against("`everyday`, words and head, batch", ours, batch_us, "MiniRocket transform", "60×")
    )
    works = partial(label, everyday), rocket.transform
    ours, theirs = (microseconds(work, singly(windows)) for work in works)
    rows += [
        against("One window, `everyday`", ours, theirs, "MiniRocket transform", "20×"),
        against("SAX words, 6 × 128, batch", *sax_cost(windows), "5×"),
        against("SFA bags, one channel, sub-window 50, word 8", *sfa_bag_cost(windows), "10×"),
    ]
    return (
        table(["Work", "Ours, µs", "Peer", "Peer, µs", "Ratio", "Target"], rows)
        + f"\n\nEvery path gave the same probabilities for these {len(windows):,} windows of "
        f"unseen people,\n{100 * classifier.score(windows, new.labels):.1f}% of them right."
    )


def method_row(name: str, recordings: Sequence[Recording]) -> list[str]:
    model: Model | None = None
    if name == FALLS_METHOD:  # HAPT has no falls to train on
        model, fit = load_model("falls"), "bundled"
        windows = cut_examples(model.front, recordings, unlabelled=True).windows
    else:
        plan = plan_training(name, recordings)
        examples, start = training_examples(plan, recordings), time.process_time()
        fitted, windows = fit_estimator(plan, examples), examples.windows
        fit = f"{time.process_time() - start:.1f}"
        model = assemble(plan, fitted, examples) if plan.method.deployable else None
    work = partial(label, model) if model else fitted.predict
    alike = not isinstance(windows, list)
    return [
        f"`{name}`",
        " × ".join(map(str, windows[0].shape)) if alike else "one cycle",
        f"{microseconds(work, singly(windows)):,.0f}",
        f"{microseconds(work, [windows[:256]]):,.0f}" if alike else "",
        f"{file_size(model) / 1000:,.0f}" if model else "not saved",
        fit,
    ]


def methods(recordings: Sequence[Recording]) -> str:
    people = sorted({one.subject for one in recordings})[:PEOPLE]
    few = [one for one in recordings if one.subject in people]
    columns = ["Method", "Window", "One window, µs", "In a batch, µs", "Model, kB", "Fit, s"]
    return (
        table(columns, [method_row(name, few) for name in all_methods()])
        + f"\n\nEach has its defaults and is fitted on {PEOPLE} people of HAPT. Methods that keep "
        "their training\nwindows or a vocabulary grow in size and cost with more data."
    )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", choices=("peers", "methods", "nodes"), help="run one part")
    asked = arguments.parse_args()
    data = asked.data
    warnings.simplefilter("ignore", HarWarning)
    recordings = read_dataset(data / "hapt.zip").recordings
    examples = training_examples(plan_training("dilated-sfa", recordings), recordings)
    with threadpool_limits(1):
        if asked.only in (None, "peers"):
            publish("benchmarks.md", "peers", peers(examples))
        if asked.only in (None, "methods"):
            publish("benchmarks.md", "methods", methods(recordings))
    if asked.only in (None, "nodes"):
        nodes.run(data)


if __name__ == "__main__":
    main()
