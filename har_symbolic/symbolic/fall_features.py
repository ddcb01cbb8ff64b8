"""The symbols of the falls branch, from acceleration in which missing rows are zeros.

Nothing here changes when the sensor is rotated, apart from the directions of gravity. The numbers
in this code are part of model format 2.
"""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Array, Bools, Floats, as_windows
from har_symbolic.preprocessing.fall_spans import PEAK, RATE_HZ, SPAN
from har_symbolic.preprocessing.impacts import direction, postures
from har_symbolic.recording import GRAVITY
from har_symbolic.stage import Encoder, Symbols
from har_symbolic.symbolic.dilated import DilatedSFA
from har_symbolic.symbolic.impact import impact_signals, impact_values

_EDGES = PEAK + np.array([-100, -72, -52, -38, -27, -18, -10, -3, 4, 11, 19, 29, 42, 58, 78, 100])
_FIRSTS, _WIDTHS = _EDGES[:-1], np.diff(_EDGES)
VALUES = 135
_EDGE_ROWS = 9
_FLOOR = 0.15


@dataclass(frozen=True, eq=False)
class FallEncoder(Encoder):
    """Encodes (cases, 3, SPAN) candidates.

    ``values``, and the ``counts`` of any ``words``, are for the head. ``impact_s`` is the impact's
    time in the span, ``before`` and ``after`` are the directions of gravity, and ``missing`` is the
    share of the span that was.
    """

    kind = "fall-encoder"
    since = 2
    words: DilatedSFA | None = None

    def encode(self, windows: Floats) -> Symbols:
        spans, present = filled(as_windows(windows, 3, SPAN))
        before, after = postures(spans)
        size = np.linalg.norm(spans, axis=1) * present
        size[:, PEAK] = np.maximum(size[:, PEAK], 3 * GRAVITY)  # A hole may hide the impact.
        symbols = {
            "values": np.hstack([impact_values(spans), _course(spans, present)]).astype(np.float32),
            "impact_s": size.argmax(axis=1) / RATE_HZ,
            "before": before,
            "after": after,
            "missing": 1 - present.mean(axis=1),
        }
        if self.words:
            symbols["counts"] = self.words.encode(impact_signals(spans))["counts"]
        return symbols


def filled(spans: Floats) -> tuple[Floats, Bools]:
    """Bridge each hole between the means beside it, and mark the rows that were present."""
    present = np.asarray(spans.any(axis=1))
    if present.all():
        return spans, present
    spans, kernel = spans.copy(), np.ones(_EDGE_ROWS)
    for row in np.flatnonzero(present.any(axis=1) & ~present.all(axis=1)):
        known, missing = np.flatnonzero(present[row]), np.flatnonzero(~present[row])
        counts = np.convolve(present[row], kernel, "same")[known]
        for axis in spans[row]:
            means = np.convolve(axis, kernel, "same")[known] / counts
            axis[missing] = np.interp(missing, known, means)
    return spans, present


def _course(spans: Floats, present: Bools) -> Floats:
    """Describe 15 stretches of each span, shorter near the impact, and the speed of the fall."""

    def means(series: Array) -> Floats:
        return np.add.reduceat(series, _FIRSTS, axis=-1, dtype=np.float64) / _WIDTHS

    size, ups = np.linalg.norm(spans, axis=1), direction(means(spans).transpose(0, 2, 1))
    before, after = postures(spans)
    smooth = spans[:, :, 2:] - spans[:, :, :-2]
    jerk = np.pad(np.linalg.norm(smooth, axis=1), ((0, 0), (1, 1)), "edge")
    lowest = np.minimum.reduceat(size, _FIRSTS, axis=1)
    highest = np.maximum.reduceat(size, _FIRSTS, axis=1)
    rest = np.clip(np.median(size, axis=1, keepdims=True), 0.95 * GRAVITY, 1.05 * GRAVITY)
    speed = np.cumsum(size[:, 30:130] - rest, axis=1) / RATE_HZ
    drop = (np.maximum.accumulate(speed, axis=1) - speed).max(axis=1)
    rise = (speed - np.minimum.accumulate(speed, axis=1)).max(axis=1)
    return np.column_stack(
        [
            np.log(means(size) + 2),
            np.log(lowest + 2),
            np.log(highest + 2),
            np.log(means(jerk) + _FLOOR),
            *(np.linalg.norm(ups - end[:, np.newaxis], axis=2) for end in (before, after)),
            np.linalg.norm(np.diff(ups, axis=1), axis=2),
            means(~present),
            np.log(drop + 0.2),
            np.log(rise + 0.2),
        ]
    )
