"""What a user can say about a recording, overriding any guess."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from har_symbolic.errors import require
from har_symbolic.recording import ACCELEROMETER, GRAVITY, GYROSCOPE

ACCEL_UNITS = {"m/s2": 1.0, "g": GRAVITY, "mg": GRAVITY / 1000}
GYRO_UNITS = {"rad/s": 1.0, "deg/s": math.pi / 180, "mdeg/s": math.pi / 180_000}

_SPELLINGS = {"m/s^2": "m/s2", "m/s²": "m/s2", "dps": "deg/s", "°/s": "deg/s", "mdps": "mdeg/s"}


@dataclass(frozen=True)
class ReadOptions:
    """None, or empty text, leaves a choice to the reader.

    ``columns`` names a table's columns in order (``"time,-,ax,ay,az"``, where ``-`` skips one), or
    picks them by header or number (``"ax=Acc X,ay=Acc Y,az=5"``). ``scale`` multiplies the values
    before their unit applies: one number for all, or two for accelerometer and gyroscope.
    """

    rate_hz: float | None = None
    columns: str | Sequence[str] | Mapping[str, str | int] | None = None
    accel_unit: str | None = None
    gyro_unit: str | None = None
    scale: float | str | Sequence[float] | None = None
    topic: str | None = None

    def __post_init__(self) -> None:
        checked = {
            "rate_hz": _rate(self.rate_hz),
            "columns": _columns(self.columns),
            "accel_unit": _unit(self.accel_unit, ACCEL_UNITS, "--accel-unit"),
            "gyro_unit": _unit(self.gyro_unit, GYRO_UNITS, "--gyro-unit"),
            "scale": _scales(self.scale),
            "topic": self.topic or None,
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def column_names(self) -> tuple[str, ...]:
        """The entries of ``columns``, each ``name`` or ``name=column``."""
        return _columns(self.columns) or ()

    def scale_of(self, channel: str) -> float:
        """What ``scale`` multiplies a channel by."""
        scales = _scales(self.scale) or (1.0,)
        return scales[-1] if channel in GYROSCOPE else scales[0]

    def factor(self, channel: str) -> float:
        """What brings a channel to SI, taking a unit that is not set as SI already."""
        unit = 1.0
        if channel in ACCELEROMETER:
            unit = ACCEL_UNITS[self.accel_unit or "m/s2"]
        elif channel in GYROSCOPE:
            unit = GYRO_UNITS[self.gyro_unit or "rad/s"]
        return unit * self.scale_of(channel)


def _number(value: Any) -> float:
    """Read a number or a fraction such as ``1/4096``; anything else is NaN."""
    try:
        top, divided, bottom = str(value).partition("/")
        return float(top) / float(bottom) if divided else float(top)
    except (ValueError, ZeroDivisionError):
        return math.nan


def _rate(value: Any) -> float | None:
    if value is None:
        return None
    rate = _number(value)
    require(1e-3 <= rate <= 1e6, f"--rate must be from 0.001 to 1,000,000 Hz; got {value!r}")
    return rate


def _columns(value: Any) -> tuple[str, ...] | None:
    if not value:
        return None
    if isinstance(value, Mapping):
        value = [f"{name}={column}" for name, column in value.items()]
    names = value.split(",") if isinstance(value, str) else value
    return tuple(str(name).strip() for name in names)


def _unit(value: str | None, units: Mapping[str, float], option: str) -> str | None:
    if not value:
        return None
    unit = str(value).strip().lower()
    unit = _SPELLINGS.get(unit, unit)
    require(unit in units, f"{option} must be one of {', '.join(units)}; got {value!r}")
    return unit


def _scales(value: Any) -> tuple[float, ...] | None:
    if value is None or (isinstance(value, str) and not value):
        return None
    parts = value if isinstance(value, list | tuple) else str(value).split(",")
    scales = tuple(_number(part) for part in parts)
    require(
        len(scales) in (1, 2) and all(math.isfinite(scale) and scale for scale in scales),
        "--scale must be a number other than 0, or two for accelerometer and gyroscope, "
        f"such as 1/4096,1/16.4; got {value!r}",
    )
    return scales
