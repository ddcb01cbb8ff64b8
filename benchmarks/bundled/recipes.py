"""What each bundled activity model is trained on, and how."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from har_symbolic.activity.posture import Posture
from har_symbolic.errors import HarWarning
from har_symbolic.model.model import Model
from har_symbolic.recording import ACCELEROMETER, CHANNELS
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.fit import Plan, fit_model, plan_training

from benchmarks.bundled.augment import Variation
from benchmarks.bundled.corpus import HAPT, MOTIONSENSE, SISFALL, SP_SW_HAR, clips, load

AS_RECORDED = Variation()
ON_A_BELT = Variation(tilt_deg=6, pace=0.08, vigour=0.06, rates_hz=(0, 0, 25))
IN_A_POCKET = Variation(tilt_deg=15, pace=0.1, vigour=0.12, rates_hz=(0, 0, 25))
FLIPPED = replace(IN_A_POCKET, flips=True)
SLOWER_RATE = Variation(pace=0.08, vigour=0.08, rates_hz=(0, 0, 20, 25, 25, 30, 40))
ELSEWHERE = Variation(pace=0.12, vigour=0.25, device=True, rates_hz=(0, 0, 0, 25))

SECONDS = {HAPT: 130, MOTIONSENSE: 130, SISFALL: 30, SP_SW_HAR: 30}
"""The most that one pass takes of one person doing one activity."""


@dataclass(frozen=True)
class Bundle:
    """Each of ``passes`` is a variation, and its share of ``SECONDS``."""

    summary: str
    placement: str
    datasets: tuple[str, ...]
    signals: str
    passes: tuple[tuple[Variation, float], ...]
    channels: tuple[str, ...] = CHANNELS
    alpha: float = 0.3


_EVERYDAY = Bundle(
    summary="Seven activities, at the waist or in a trouser pocket, turned any way",
    placement="waist or front trouser pocket, turned any way; not wrist, chest, ankle or bag",
    datasets=(HAPT, MOTIONSENSE, SISFALL, SP_SW_HAR),
    signals="invariant",
    passes=((AS_RECORDED, 1.0), (SLOWER_RATE, 0.7), (ELSEWHERE, 0.3)),
)
BUNDLES = {
    "everyday": _EVERYDAY,
    "everyday-accel": replace(
        _EVERYDAY, summary="As everyday, for a sensor with no gyroscope", channels=ACCELEROMETER
    ),
    "everyday-open": replace(
        _EVERYDAY,
        summary="Six activities (no lying) in a pocket, turned any way; commercial use allowed",
        placement="front trouser pocket, turned any way; much weaker at the waist",
        datasets=(MOTIONSENSE, SP_SW_HAR),
    ),
    "waist": Bundle(
        summary="HAPT's six activities, on the sensor's own axes",
        placement="waist, mounted as in HAPT: x points up when the wearer stands",
        datasets=(HAPT,),
        signals="both",
        passes=((AS_RECORDED, 1.0), (ON_A_BELT, 1.0)),
        alpha=1.0,
    ),
    "pocket": Bundle(
        summary="MotionSense's six activities, on the sensor's own axes",
        placement="front trouser pocket, as in MotionSense: y points down when the wearer stands",
        datasets=(MOTIONSENSE,),
        signals="both",
        passes=((AS_RECORDED, 0.6), (IN_A_POCKET, 0.6), (FLIPPED, 0.8)),
        alpha=1.0,
    ),
}


def prepare(bundle: Bundle, data: Path) -> tuple[Plan, Examples]:
    """Cut the training windows: real ones, and their variations."""
    random = np.random.default_rng(0)
    recordings = [
        variation.draw(clip, random)
        for name in bundle.datasets
        for variation, share in bundle.passes
        for clip in clips(load(data, name).recordings, share * SECONDS[name], random)
    ]
    # A median along each axis depends on the mounting, and erases the tremor that shows a posture.
    settings = {"rate_hz": 50.0, "median": 1}
    settings |= {key: getattr(bundle, key) for key in ("signals", "channels", "alpha")}
    plan = plan_training("dilated-sfa", recordings, settings)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HarWarning)  # A few variations go too far, and are dropped.
        return plan, cut_examples(plan.front, recordings)


def fit(bundle: Bundle, plan: Plan, examples: Examples) -> Model:
    """Fit, and add the tilt stage where the symbols cannot see gravity's direction."""
    model = fit_model(plan, examples)
    return replace(model, posture=Posture(model.labels)) if bundle.signals == "invariant" else model
