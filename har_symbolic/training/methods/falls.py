"""The falls method: spans around impacts, judged one by one with no vote."""

import re

import numpy as np

from har_symbolic.activity.falls import DIRECTIONS, FALL, NO_FALL
from har_symbolic.arrays import Floats
from har_symbolic.preprocessing.faults import Fault
from har_symbolic.preprocessing.impacts import Impacts, degrees_between, postures
from har_symbolic.preprocessing.physics import CHECKS
from har_symbolic.recording import ACCELEROMETER, GRAVITY, Recording
from har_symbolic.symbolic.impact import PEAK, RATE_HZ, SPAN
from har_symbolic.training.method import Method, Recipe

# A lesser peak 0.8 s before the impact gives way to it, and the alarm still comes within 3 s.
IMPACTS = Impacts(before=PEAK, after=SPAN - PEAK, apart=40, threshold=1.4 * GRAVITY, turn_deg=20.0)
_MARGIN_S = 1.0
_LEAD_UP_S = 2.5


def fall_class(label: str) -> str:
    """Map an activity to a class: ``fall backward on a slip`` gives ``fall_backward``."""
    words = re.split(r"[\W_]+", label.lower())
    if words[0] != FALL:
        return NO_FALL
    return next((name for name, way in DIRECTIONS.items() if way in words), FALL)


def label_impacts(recording: Recording, times: Floats, spans: Floats) -> list[str]:
    """Label one impact in each bout of falling, and leave out (``""``) its other peaks."""
    labels = np.full(len(times), NO_FALL, dtype=object)
    size = np.linalg.norm(spans, axis=1)
    # The impact proper is hard, turns the body over, and is followed by rest.
    turn = np.minimum(degrees_between(*postures(spans)), 60.0)
    weight = size[:, PEAK] * turn / (1 + size[:, -size.shape[1] // 4 :].std(axis=1))
    for bout in recording.bouts:
        inside = (times > bout.start - _MARGIN_S) & (times < bout.end + _MARGIN_S)
        if fall_class(bout.label) != NO_FALL and inside.any():
            impact = np.where(inside, weight, -1.0).argmax()
            labels[inside & (times > times[impact] - _LEAD_UP_S)] = ""
            labels[impact] = fall_class(bout.label)
    return list(labels)


METHODS = (
    Method(
        name="falls",
        summary="Falls, from words and posture around each impact; runs beside an activity model",
        paper="this project",
        estimator="har_symbolic.classifiers.falls:FallClassifier",
        recipe=Recipe(
            rate_hz=RATE_HZ,
            channels=ACCELEROMETER,
            window_s=SPAN / RATE_HZ,
            median=1,
            vote=1,
            min_confidence=0.0,
        ),
        segmenter=lambda recipe: IMPACTS,
        labeller=label_impacts,
        # A fall that turns the body right over has almost no mean gravity.
        checks=tuple(check for check in CHECKS if check != Fault.NO_GRAVITY.key),
    ),
)
