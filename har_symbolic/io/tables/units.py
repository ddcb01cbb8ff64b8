"""What the values themselves say about their unit."""

from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.io.options import ACCEL_UNITS
from har_symbolic.recording import GRAVITY

_FULL_SCALE_RAD_S = 35.0  # 2,000 deg/s
_FULL_SCALE_DEG_S = 4000.0
_GRAVITY_SPREAD = 2.0


@dataclass(frozen=True)
class Level:
    """The size of the ``steady`` part of an acceleration, and of the ``whole`` of it.

    ``spread`` is how much the steady part's size varies, and ``swing`` how much the whole's does:
    the 85th centile over the 15th.
    """

    steady: float
    whole: float
    spread: float = 1.0
    swing: float = 1.0

    @property
    def is_steady(self) -> bool:
        """Gravity keeps its direction from moment to moment; movement does not."""
        return self.steady > 0.45 * self.whole

    @property
    def is_swinging_limb(self) -> bool:
        """A limb's own acceleration can near 9.8 m/s² and lean one way, but it comes and goes."""
        return 1.45 < self.steady < 0.8 * GRAVITY and self.swing > _GRAVITY_SPREAD

    def is_gravity_in(self, unit: str) -> bool:
        """Whether this is about 1 g, in that unit."""
        size = ACCEL_UNITS[unit] / GRAVITY
        about_1_g = self.steady * size < 1.45 and self.whole * size > 0.7
        return about_1_g and self.is_steady and not self.is_swinging_limb

    @property
    def unit(self) -> str | None:
        """The unit in which this is gravity. Not mg, which looks like a 12-bit sensor's counts."""
        if self.is_gravity_in("m/s2"):
            return "m/s2"
        # Movement alone, in m/s², can also come to about 1; but it does not stay there.
        return "g" if self.is_gravity_in("g") and self.spread < _GRAVITY_SPREAD else None


def level_of(values: Floats) -> Level:
    """Measure vectors of shape (n, 3). Rows of zeros are no evidence."""
    values = values[(np.abs(values) < 1e12).all(axis=1) & values.any(axis=1)]
    if not len(values):
        return Level(0.0, 0.0)
    # The rate is not known yet, and at a high one 50 rows are less than a stride.
    spans = [min(50, len(values))] + [rows for rows in (200, 800) if len(values) >= 6 * rows]
    return min((_level(values, rows) for rows in spans), key=lambda level: level.spread)


def _level(values: Floats, rows: int) -> Level:
    (steady, spread), (whole, swing) = _size(_span_means(values, rows)), _size(values)
    return Level(steady, whole, spread, swing)


def _size(vectors: Floats) -> tuple[float, float]:
    low, middle, high = np.quantile(np.linalg.norm(vectors, axis=1), [0.15, 0.5, 0.85]).tolist()
    return middle, high / max(low, 1e-12)


def are_counts(values: Floats) -> bool:
    """Whether values are whole numbers, too large for any unit in which people write them so."""
    values = values[np.isfinite(values)]
    return bool(len(values) and (values % 1 == 0).all() and np.abs(values).max() > 35)


def rotation_unit(acceleration: Floats, rotation: Floats, step_s: float, plain: bool) -> str | None:
    """Tell rad/s from deg/s; None if the sensor hardly turns, and "counts" if it is neither.

    ``plain`` says that the table is in SI unless its values rule that out.
    """
    speeds = np.abs(rotation).max(axis=1)
    speeds = speeds[np.isfinite(speeds)]
    if are_counts(rotation) or (len(speeds) and np.median(speeds) > _FULL_SCALE_DEG_S / 4):
        return "counts"
    speeds = speeds[speeds < _FULL_SCALE_DEG_S]
    if not len(speeds):
        return None
    share = _share_of_tilt(acceleration, rotation, step_s)
    if share is not None and share > 0.25:
        return "rad/s"
    if np.sort(speeds)[int(0.98 * (len(speeds) - 1))] > _FULL_SCALE_RAD_S:
        return "deg/s"
    if share is not None and share < 0.12 and (not plain or np.quantile(speeds, 0.995) > 12):
        return "deg/s"
    return None


def _share_of_tilt(acceleration: Floats, rotation: Floats, step_s: float) -> float | None:
    """How far gravity turns, over how far the gyroscope says it does: 1 in rad/s, 1/57 in deg/s."""
    good = (np.abs(acceleration) < 1e6).all(axis=1) & (np.abs(rotation) < _FULL_SCALE_DEG_S).all(
        axis=1
    )
    if not 1e-5 < step_s < 1 or not level_of(acceleration).is_steady:
        return None
    rows = max(1, min(round(0.4 / step_s), int(good.sum()) // 6))
    down = _span_means(acceleration[good], rows)
    down /= np.maximum(np.linalg.norm(down, axis=1, keepdims=True), 1e-9)
    angles = _span_means(np.cumsum(rotation[good], axis=0) * step_s, rows)
    said = np.linalg.norm(np.cross(np.diff(angles, axis=0), down[1:]), axis=1)
    seen = np.linalg.norm(np.diff(down, axis=0), axis=1)
    # Less than this is within the bias of a gyroscope that reports rad/s.
    turning = said > 0.1
    if np.count_nonzero(turning) < 3:
        return None
    return float(seen[turning].sum() / said[turning].sum())


def _span_means(values: Floats, rows: int) -> Floats:
    return values[: len(values) // rows * rows].reshape(-1, rows, 3).mean(axis=1)
