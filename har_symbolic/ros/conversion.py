"""From a driver's units and axes to those of REP-145."""

import re

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.io.options import ReadOptions
from har_symbolic.recording import CHANNELS
from har_symbolic.ros.parameters import parameter_names


def conversion(
    accel_unit: str = "", gyro_unit: str = "", scale: str = "1", axes: str = "x,y,z"
) -> tuple[list[int], Floats]:
    """Return what makes ``samples[:, columns] * factors`` SI on the model's axes."""
    require(
        re.fullmatch(r"(\s*[+-]?[xyz]\s*,?){3}", axes) and set("xyz") <= set(axes),
        f"the parameter axes must name x, y and z once each, like y,-x,z; got {axes!r}",
    )
    named = re.findall(r"(-?)([xyz])", axes)
    order = ["xyz".index(axis) for _, axis in named]
    signs = np.tile([-1.0 if sign else 1.0 for sign, _ in named], 2)
    with parameter_names():
        units = ReadOptions(accel_unit=accel_unit, gyro_unit=gyro_unit, scale=scale)
    return order + [3 + axis for axis in order], signs * [units.factor(c) for c in CHANNELS]
