"""The symbols of an impact: dilated-SFA words in a frame defined by the fall, and 14 features.

Nothing here changes when the sensor is rotated, apart from ``before`` and ``after``.
"""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Floats, as_windows
from har_symbolic.errors import require
from har_symbolic.preprocessing.fall_spans import PEAK, RATE_HZ, SPAN
from har_symbolic.preprocessing.impacts import degrees_between, direction, postures
from har_symbolic.stage import Encoder, Symbols
from har_symbolic.symbolic.dilated import DilatedSFA

VALUES = 14
_WORD_SPAN = slice(PEAK - 64, PEAK + 64)
_FLOOR = 0.1  # m/s²: below it, sensors differ more than people do


@dataclass(frozen=True, eq=False)
class ImpactEncoder(Encoder):
    """The encoder of model format 1, for (cases, 3, SPAN) accelerations with no hole.

    ``counts`` and ``values`` are for the head. ``impact_s``, the peak's time in the span, and
    ``before`` and ``after``, the directions of gravity, are for detecting recovery.
    """

    kind = "impact"
    words: DilatedSFA

    def check(self) -> None:
        require(isinstance(self.words, DilatedSFA), "an impact encoder needs dilated-SFA words")

    def encode(self, windows: Floats) -> Symbols:
        spans = as_windows(windows, 3, SPAN)
        before, after = postures(spans)
        return {
            "counts": self.words.encode(impact_signals(spans))["counts"],
            "values": impact_values(spans),
            "impact_s": np.full(len(spans), PEAK / RATE_HZ),
            "before": before,
            "after": after,
        }


def impact_signals(spans: Floats) -> Floats:
    """Return what words are read from, in the 2.56 s around the peak.

    These are the magnitude, and acceleration along the earlier vertical, the direction of tilt,
    the later vertical, and the axis of rotation (unsigned, so that left equals right).
    """
    before, after = postures(spans)
    axis = direction(np.cross(before, after))
    frame = np.stack([before, np.cross(axis, before), after, axis], axis=1)
    near = spans[:, :, _WORD_SPAN]
    along = frame @ near
    along[:, 3] = np.abs(along[:, 3])
    return np.concatenate([np.linalg.norm(near, axis=1, keepdims=True), along], axis=1)


def impact_values(spans: Floats) -> Floats:
    """Describe the prior motion, free fall, impact and stillness after it: (cases, VALUES)."""
    before, after = postures(spans)
    size = np.linalg.norm(spans, axis=1)
    jerk = np.linalg.norm(np.diff(spans[:, :, 85:126]), axis=1)
    tipping, landed = spans[:, :, 50:70].sum(axis=2), spans[:, :, 115:135].sum(axis=2)
    strengths = [
        size[:, PEAK],
        size.max(axis=1),
        _running_mean(size[:, 85:115], 8).max(axis=1),
        jerk.mean(axis=1),
        size[:, :50].std(axis=1),
        size[:, 115:150].std(axis=1),
        size[:, 150:].std(axis=1),
        np.sqrt(spans[:, :, 150:].var(axis=2).sum(axis=1)),
    ]
    return np.column_stack(
        [
            *np.log(np.array(strengths) + _FLOOR),
            _running_mean(size[:, 55:PEAK], 8).min(axis=1),
            _running_mean(size[:, 40:PEAK], 25).min(axis=1),
            np.minimum(degrees_between(before, after), 80.0),
            degrees_between(before, tipping),
            degrees_between(tipping, landed),
            degrees_between(landed, after),
        ]
    )


def _running_mean(series: Floats, width: int) -> Floats:
    return np.lib.stride_tricks.sliding_window_view(series, width, axis=1).mean(axis=2)
