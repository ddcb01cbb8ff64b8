"""Bring the columns that were read to SI and the signs of REP-145."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.tables.clock import typical_step
from har_symbolic.io.tables.conversion import Conversion, convert_acceleration, convert_rotation
from har_symbolic.io.tables.names import Kind
from har_symbolic.io.tables.read_log import ReadLog
from har_symbolic.io.tables.sensors import Sensor
from har_symbolic.io.tables.tracks import Rows
from har_symbolic.recording import ACCELEROMETER, GYROSCOPE

# Core Motion's own names. It has gravity pointing down, where an accelerometer reads it as up.
_APPLE_NAMES = r"user ?acceleration|accelerometer ?acceleration"


class Converter:
    """Decides every unit from the ``first`` rows. ``apple`` is what metadata says of the sign."""

    def __init__(
        self,
        sensors: Sequence[Sensor],
        first: Rows,
        apple: bool | None,
        options: ReadOptions,
        read_log: ReadLog,
    ) -> None:
        self._options, self._read_log = options, read_log
        self._sensors = {sensor.kind: sensor for sensor in sensors}
        edges = np.cumsum([len(sensor.columns) for sensor in sensors])[:-1]
        self._first = dict(zip(self._sensors, np.split(first.values, edges, axis=1), strict=True))
        self._factors: dict[Kind | None, Floats] = {}
        self.channels: tuple[str, ...] = ()
        if Kind.ACCELERATION in self._sensors:
            self.channels += ACCELEROMETER
            unit = self._choose_acceleration(apple)
            if Kind.ROTATION in self._sensors:
                self.channels += GYROSCOPE
                step_s = 1 / options.rate_hz if options.rate_hz else typical_step(first.times)
                self._choose_rotation(step_s, unit == "m/s2")
        if plain := self._sensors.get(None):
            self.channels += tuple(plain.table.names[column].text for column in plain.columns)
            self._factors[None] = np.full(len(plain.columns), options.scale_of(""))
            read_log.facts["other channels"] = f"{plain.title}: plain numbers"

    def __call__(self, values: Floats) -> Floats:
        """Turn the sensors' columns, side by side, into ``channels``."""
        values = values * np.concatenate([self._factors[kind] for kind in self._sensors])
        if Kind.GRAVITY in self._sensors:
            return np.hstack([values[:, :3] + values[:, 3:6], values[:, 6:]])
        return values

    def _choose_acceleration(self, apple: bool | None) -> str:
        lead, gravity = self._sensors[Kind.ACCELERATION], self._sensors.get(Kind.GRAVITY)
        sign = self._sign(lead, gravity, apple)
        found = convert_acceleration(lead, self._first[Kind.ACCELERATION], self._options)
        if gravity:
            of_gravity = convert_acceleration(gravity, self._first[Kind.GRAVITY], self._options)
            self._accept(Kind.GRAVITY, of_gravity, sign)
            found = found if lead.units else replace(of_gravity, reason="as its gravity")
            found = replace(found, warning="", ambiguity="")
        self._accept(Kind.ACCELERATION, found, sign)
        return found.unit

    def _choose_rotation(self, step_s: float, si: bool) -> None:
        whole = self._first[Kind.ACCELERATION] + self._first.get(Kind.GRAVITY, 0.0)
        sensor, values = self._sensors[Kind.ROTATION], self._first[Kind.ROTATION]
        found = convert_rotation(sensor, values, whole, step_s, si, self._options)
        self._accept(Kind.ROTATION, found)
        self._read_log.gyro_guess = found.guess

    def _accept(self, kind: Kind, found: Conversion, sign: float = 1.0) -> None:
        sensor = self._sensors[kind]
        several = len({other.table for other in self._sensors.values()}) > 1
        place = f" of {sensor.table.name}" if several else ""
        self._factors[kind] = sign * found.factors
        self._read_log.facts[kind.value] = f"{sensor.title}{place}: {found.unit} ({found.reason})"
        self._read_log.warn(found.warning)
        if found.ambiguity:
            self._read_log.ambiguities.append(found.ambiguity)

    def _sign(self, lead: Sensor, gravity: Sensor | None, apple: bool | None) -> float:
        if apple or (apple is None and re.search(_APPLE_NAMES, lead.words)):
            source = "the metadata names iOS" if apple else "the headers are Core Motion's"
            self._read_log.facts["sign"] = f"acceleration was negated, as in REP-145 ({source})"
            return -1.0
        if gravity and apple is None:
            self._read_log.warn(
                f"gravity was added from {gravity.title} of {gravity.table.name}, with Android's "
                "sign; for an iPhone keep Metadata.csv beside it, or give --scale=-1,1"
            )
        return 1.0
