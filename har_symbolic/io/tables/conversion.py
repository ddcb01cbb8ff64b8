"""The factors that bring each sensor to SI: from the options, the header, or else the values."""

import re
from dataclasses import dataclass, replace

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.io.options import ACCEL_UNITS, GYRO_UNITS, ReadOptions
from har_symbolic.io.tables.names import lacks_gravity
from har_symbolic.io.tables.sensors import Sensor
from har_symbolic.io.tables.units import Level, are_counts, level_of, rotation_unit
from har_symbolic.recording import GRAVITY


@dataclass(frozen=True)
class Conversion:
    """A factor for each axis, and why. With an ``ambiguity``, values are left unchanged."""

    factors: Floats
    unit: str
    reason: str
    warning: str = ""
    ambiguity: str = ""
    guess: str | None = None


def convert_acceleration(sensor: Sensor, values: Floats, options: ReadOptions) -> Conversion:
    """Find the unit of an accelerometer. ``values`` are as written."""
    scale = options.scale_of("ax")
    level = level_of(values * scale)
    name = sensor.table.name
    if stated := _stated(sensor, options.accel_unit, ACCEL_UNITS, scale, "--accel-unit"):
        return replace(stated, warning=gravity_warning(name, level, stated.unit))
    if level.unit == "m/s2":
        return Conversion(np.full(3, scale), "m/s2", "gravity reads about 9.8")
    if level.unit == "g" and not lacks_gravity(sensor.words):
        warning = (
            f"{name} states no unit for acceleration; gravity reads {level.steady:.2f}, so it was "
            "read in g (--accel-unit overrides this)"
        )
        return Conversion(np.full(3, scale * GRAVITY), "g", "gravity reads about 1", warning)
    small = level.steady < (1.45 if level.is_steady and level.spread < 2 else 5)
    if (small or level.is_swinging_limb) and not are_counts(values * scale):
        warning = gravity_warning(name, level, "m/s2")
        return Conversion(np.full(3, scale), "m/s2", "assumed: none is stated", warning)
    fix = f"--accel-unit g --scale 1/N, where N is the counts in 1 g (here about {level.whole:.0f})"
    ambiguity = (
        f"{name} states no unit for acceleration, and its size of about {level.whole:.4g} is "
        f"neither 1 g nor 9.8 m/s²; give --accel-unit, or for raw counts {fix}"
    )
    return Conversion(np.full(3, scale), "unknown", "left as written", ambiguity=ambiguity)


def convert_rotation(
    sensor: Sensor,
    values: Floats,
    acceleration: Floats,
    step_s: float,
    si: bool,
    options: ReadOptions,
) -> Conversion:
    """Find the unit of a gyroscope. ``si`` says that its accelerometer was written in SI."""
    scale = options.scale_of("gx")
    name = sensor.table.name
    if stated := _stated(sensor, options.gyro_unit, GYRO_UNITS, scale, "--gyro-unit"):
        return stated
    plain = si and bool(re.fullmatch("g|.*angular velocity", sensor.words))
    unit = rotation_unit(acceleration, values * scale, step_s, plain)
    if unit == "counts":
        ambiguity = (
            f"{name} states no unit for rotation, and its values look like raw counts; give "
            "--gyro-unit, and the gyroscope's factor as the second number of --scale"
        )
        return Conversion(np.full(3, scale), "unknown", "left as written", ambiguity=ambiguity)
    reason = "from how fast the sensor rotates" if unit else "assumed: the sensor hardly rotates"
    guess, unit = unit or "", unit or "rad/s"
    warning = (
        f"{name} states no unit for rotation; it was read in {unit}, {reason} "
        "(--gyro-unit overrides this)"
    )
    usual = unit == "rad/s" and si and scale == 1
    factors = np.full(3, scale * GYRO_UNITS[unit])
    return Conversion(factors, unit, reason, "" if usual else warning, guess=guess)


def _stated(
    sensor: Sensor, given: str | None, sizes: dict[str, float], scale: float, option: str
) -> Conversion | None:
    units = [given] * 3 if given else sensor.units
    if not units:
        return None
    factors = scale * np.array([sizes[unit] for unit in units])
    return Conversion(factors, units[0], f"from {option}" if given else "stated")


def gravity_warning(name: str, level: Level, unit: str) -> str:
    """Say what is wrong if ``level``, read in ``unit``, is not gravity. Zeros are a dead sensor."""
    if level.is_gravity_in(unit) or not level.whole:
        return ""
    size = level.steady * ACCEL_UNITS[unit]
    if level.unit and level.unit != unit and level.spread < 1.3:
        return (
            f"{name}: read in {unit}, gravity comes to {size:.3g} m/s², not 9.8; "
            f"the values look like {level.unit}, so try --accel-unit {level.unit}"
        )
    if size < GRAVITY / 2 or (unit == "m/s2" and level.is_swinging_limb):
        return (
            f"{name}: gravity seems to have been removed (the steady part is {size:.2f} m/s², not "
            "9.8), and models need it; export acceleration with gravity, or give the folder that "
            "also holds the gravity file"
        )
    return f"{name}: gravity comes to {size:.3g} m/s², not 9.8; check --accel-unit and --scale"
