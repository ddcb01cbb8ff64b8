"""The falls method: spans around impacts, judged one by one with no vote."""

from har_symbolic.preprocessing.fall_spans import RATE_HZ, SPAN, FallSpans
from har_symbolic.recording import ACCELEROMETER
from har_symbolic.training.fall_examples import label_impacts, with_copies
from har_symbolic.training.method import Method, Recipe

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
            lowpass_hz=0.0,
            vote=1,
            min_confidence=0.0,
            min_rate_hz=12.0,
        ),
        segmenter=lambda recipe: FallSpans(),
        labeller=label_impacts,
        copier=with_copies,
        checks=(),  # The falls branch has its own.
    ),
)
