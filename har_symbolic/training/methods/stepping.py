"""The stepping method: short windows, each labelled by what happens as it ends."""

from har_symbolic.arrays import Floats
from har_symbolic.recording import Recording
from har_symbolic.training.examples import labels_of
from har_symbolic.training.method import Method, Recipe

_AFTER_MIDDLE_S = 0.48  # With the default window, that is one hop before its end.


def _label_ends(recording: Recording, middles: Floats, _: Floats) -> list[str]:
    times = middles + _AFTER_MIDDLE_S
    return list(labels_of(recording, times, times, 0.01))


METHODS = (
    Method(
        name="stepping",
        summary="Dilated SFA on 1.28 s every 0.16 s, labelled by its end: quick to see a change",
        paper="this project",
        estimator="har_symbolic.classifiers.dilated_sfa:DilatedSFAClassifier",
        recipe=Recipe(window_s=1.28, overlap=0.875, median=1, lowpass_hz=0.0, vote=1),
        settings={"words": 128, "scales": 4},
        labeller=_label_ends,
    ),
)
