"""What the model ``stepping`` is trained on. It is open data, since every user's nodes run it."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from har_symbolic.errors import HarWarning
from har_symbolic.io.datasets import Dataset
from har_symbolic.preprocessing.windows import FixedWindows
from har_symbolic.recording import Bout, Recording
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.fit import Plan, plan_training

from benchmarks.bundled import corpus
from benchmarks.bundled.by_rule import GAITS
from benchmarks.bundled.corpus import HHAR, SP_SW_HAR
from benchmarks.bundled.recipes import BUNDLES

CARD = {
    "summary": "Whether the wearer takes steps now. It gives stepping, beside any activity model",
    "placement": "trunk, thigh or trouser pocket, wrist or ankle, at any orientation",
    "notes": (
        "Scores are of a fit without a third of the people; see docs/stepping.md.",
        "Trained on healthy adults. Walking aids and shuffling are not in the data, and a hand "
        "that holds a rail or a walker may show no steps. Not a safety device.",
        "A stepper, a cross trainer or jumping counts as steps.",
    ),
}
STEPPING, STILL, MOVING = "stepping", "still", "moving"
SETTINGS = {
    "rate_hz": "50",
    "min_rate_hz": "12",
    "optional_gyroscope": "true",
    "signals": "invariant",
    "alpha": "1",
    "words": "192",
    "scales": "5",
    "hidden": "64",
    "draws": "1500000",
    "augment": "pace,rate,device,offset,mirror,vehicle,gyroscope,onset",
    "balance": "true",
    "class_weights": "stepping:1.8",
    "meanings": "stepping:walking,still:still,moving:other",
}
# A stepper, a cross trainer, jumps and hops. Taught as other movement, they make stairs doubtful.
_LIKE_STEPS = re.compile(r"\ba1[348]\b|Hopping")
_NAMES = dict.fromkeys((*GAITS, "WALKING", "TURNING"), STEPPING)
_NAMES |= dict.fromkeys((*corpus.POSTURES, "SEATED"), STILL)


def renamed(recording: Recording) -> Recording:
    """Give the three labels. Turning takes steps, and neighbouring bouts of one label join."""
    bouts: list[Bout] = []
    for bout in recording.bouts:
        label = _NAMES.get(bout.label, MOVING)
        joins = bouts and bouts[-1].label == label and bout.start - bouts[-1].end < 0.1
        bouts.append(Bout(bouts.pop().start if joins else bout.start, bout.end, label))
    return replace(recording, bouts=tuple(bouts))


def timed_walks(data: Path) -> Dataset:
    """Read sp-sw-har, the only dataset here whose labels say when walking begins and ends."""
    phone, watch = (corpus.as_published(data, SP_SW_HAR, part) for part in ("*_sp.csv", "*_sw.csv"))
    return replace(phone, recordings=phone.recordings + watch.recordings)


def read(data: Path) -> list[Dataset]:
    """Read the training data, with its own labels."""
    sources = BUNDLES["everyday-open"].datasets.items()
    steady = [corpus.load(data, *one) for one in sources if one[0] not in (HHAR, SP_SW_HAR)]
    return [timed_walks(data), *steady]


def prepared(recordings: Sequence[Recording], **settings: str) -> tuple[Plan, Examples]:
    """Take every window of the timed walks, and windows that do not overlap of the rest."""
    recordings = list(map(renamed, recordings))
    timed = [one for one in recordings if one.subject.startswith(SP_SW_HAR)]
    steady = [one for one in recordings if not one.subject.startswith(SP_SW_HAR)]
    steady = [one for one in steady if not _LIKE_STEPS.search(one.name)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HarWarning)  # of the datasets' gaps and stuck sensors
        plan = plan_training("stepping", recordings, SETTINGS | settings)
        length = plan.front.segmenter.longest
        dense = cut_examples(plan.front, timed, labeller=plan.method.labeller)
        sparse = cut_examples(replace(plan.front, segmenter=FixedWindows(length, length)), steady)
    # Windows just after a change count as a dataset of their own, which gives them more weight.
    fresh = dense.labels != np.roll(dense.labels, 5)
    dense = replace(dense, subjects=np.char.add(np.where(fresh, "changes/", ""), dense.subjects))
    sparse = replace(sparse, recording=sparse.recording + len(timed))
    parts = ([getattr(one, field.name) for one in (dense, sparse)] for field in fields(Examples))
    return plan, Examples(*map(np.concatenate, parts))
