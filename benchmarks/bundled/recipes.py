"""What each bundled activity model is trained on, and its settings as for ``train --set``."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from har_symbolic.errors import HarWarning
from har_symbolic.io.datasets import Dataset
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.fit import Plan, plan_training

from benchmarks.bundled import corpus
from benchmarks.bundled.corpus import HAPT, MOTIONSENSE, SELFBACK, SISFALL, SOURCES, WEDA

ANYWHERE = {
    "rate_hz": "50",
    "window_s": "2.56",
    "median": "1",
    "despike": "true",
    "min_rate_hz": "12",
    "optional_gyroscope": "true",
    "signals": "invariant",
    "words": "256",
    "scales": "4",
    "alpha": "1",
    "hidden": "56",
    "draws": "2500000",
    "temperature": "1.3",
    "augment": "pace,rate,device,offset,mirror,vehicle,gyroscope",
    "balance": "true",
    "class_weights": "walking:2,other:3,jogging:0.7,lying:0.7,not_worn:0.3",
    "meanings": "other:unlisted,not_worn:not_worn",
    "context": "true",
}
FIXED = {"rate_hz": "50", "median": "1", "signals": "both", "alpha": "1"}


@dataclass(frozen=True)
class Bundle:
    """``datasets`` maps each name to the parts that are used; none means all."""

    summary: str
    placement: str
    datasets: Mapping[str, tuple[str, ...]]
    settings: Mapping[str, str]

    def read(self, data: Path) -> list[Dataset]:
        """Read the training data."""
        found = [corpus.load(data, name, parts) for name, parts in self.datasets.items()]
        if "context" in self.settings:
            return found
        named = {label: label for label in corpus.LABELS if label != corpus.OTHER}
        return [dataset.relabelled(named) for dataset in found]

    def prepare(self, data: Path) -> tuple[Plan, Examples]:
        """Decide the settings, and cut the training windows."""
        recordings = [one for dataset in self.read(data) for one in dataset.recordings]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HarWarning)  # of the datasets' gaps and stuck sensors
            plan = plan_training("dilated-sfa", recordings, self.settings)
            return plan, cut_examples(plan.front, recordings)


_EVERYDAY = Bundle(
    summary="Seven activities on any device, with or without a gyroscope, from 12 Hz up",
    placement="trunk, thigh or trouser pocket, wrist or ankle, at any orientation",
    datasets=dict.fromkeys(SOURCES, ()),
    settings=ANYWHERE,
)
_OPEN = {name: () for name in SOURCES if name not in (HAPT, SISFALL, WEDA)}
BUNDLES = {
    "everyday": _EVERYDAY,
    "everyday-accel": replace(
        _EVERYDAY,
        summary="As everyday, but it never reads a gyroscope",
        settings=ANYWHERE
        | {"optional_gyroscope": "false", "channels": "ax,ay,az", "draws": "1500000"},
    ),
    "everyday-open": replace(
        _EVERYDAY,
        summary="As everyday, trained on open data alone",
        datasets=_OPEN | {SELFBACK: ("wrist34", "thigh34")},
        settings=ANYWHERE | {"draws": "1500000"},
    ),
    "waist": Bundle(
        summary="HAPT's six activities, on the sensor's own axes",
        placement="waist, mounted as in HAPT: x points up when the wearer stands",
        datasets={HAPT: ()},
        settings=FIXED | {"augment": "pace,rate,tilt"},
    ),
    "pocket": Bundle(
        summary="MotionSense's six activities, on the sensor's own axes",
        placement="front trouser pocket, as in MotionSense: y points down when the wearer stands",
        datasets={MOTIONSENSE: ()},
        settings=FIXED | {"augment": "pace,rate,tilt,flip"},
    ),
}
