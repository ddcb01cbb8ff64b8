"""What the Sensor Logger app pushes, and how its sensors join into one stream.

The format is in PUSHING.md, UNITS.md and CROSSPLATFORM.md of tszheichoi/awesome-sensor-logger.
Each sensor has its own times. ``accelerometer`` has gravity removed, so it needs ``gravity``
added; only Android sends the sum, as ``totalacceleration``.
"""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from har_symbolic.arrays import Bools, Floats
from har_symbolic.errors import HarError

SENSORS = ("totalacceleration", "accelerometer", "gravity", "gyroscope")
REORDER_WAIT_S = 1.5
ABSENT_AFTER_S = 2.0
MAX_INTERPOLATION_S = 0.25
_KEPT_READINGS = 20_000


@dataclass(frozen=True)
class Push:
    """One request. ``readings`` holds rows of time, x, y, z for each of ``SENSORS``."""

    device: str
    session: str
    number: int | None
    readings: dict[str, Floats]
    android: bool


def parse_push(body: bytes) -> Push:
    """Read a request's JSON, passing over the sensors that are not ours."""
    try:
        message = json.loads(body)
        if not isinstance(message["payload"], list):
            raise TypeError("payload is not a list")
        entries = [entry for entry in message["payload"] if entry["name"] in SENSORS]
        readings = {name: _rows([e for e in entries if e["name"] == name]) for name in SENSORS}
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise HarError(
            "not a Sensor Logger push; send JSON whose payload lists readings, "
            "each with a name, a time and values x, y and z"
        ) from error
    number = message.get("messageId")
    return Push(
        device=str(message.get("deviceId")),
        session=str(message.get("sessionId")),
        number=number if isinstance(number, int) else None,
        readings=readings,
        android=any("accuracy" in e or e["name"] == "totalacceleration" for e in entries),
    )


def _rows(entries: list[dict[str, Any]]) -> Floats:
    cells = [[entry["time"], *(entry["values"][axis] for axis in "xyz")] for entry in entries]
    rows = np.array(cells, dtype=np.float64).reshape(len(cells), 4)
    rows[:, 0] /= 1e9
    return rows[np.isfinite(rows).all(axis=1)]


class Reorderer:
    """Pushes can overtake each other: hold the early ones briefly, for the one that is missing."""

    def __init__(self) -> None:
        self._next = 0
        self._held: dict[int, Push] = {}
        self._since = 0.0

    def add(self, push: Push, now: float) -> list[Push]:
        """Take one push, and return those that are ready, in order."""
        if push.number is None or push.number < self._next:
            return [push]
        if not self._next:  # the phone may have begun before we listened
            self._next = push.number
        if not self._held:
            self._since = now
        self._held[push.number] = push
        return self.release(now)

    def release(self, now: float) -> list[Push]:
        """Return the pushes that are next in line, or that have waited long enough."""
        overdue = now - self._since >= REORDER_WAIT_S or len(self._held) > 32
        ready = []
        while self._held and (overdue or self._next in self._held):
            number = min(self._held)
            ready.append(self._held.pop(number))
            self._next = number + 1
        return ready


class Merger:
    """Joins one session's sensors at the accelerometer's times."""

    def __init__(self) -> None:
        self._rows = {name: np.empty((0, 4)) for name in SENSORS}
        self._done = -np.inf

    def add(self, push: Push) -> tuple[Floats, Floats]:
        """Return the times and samples that this push completes: three channels, or six."""
        self._keep(push)
        total, linear, gravity, rotation = (self._rows[name] for name in SENSORS)
        rows = total if len(total) else linear
        needed = [] if len(total) else [gravity]
        if len(rotation):
            needed.append(rotation)
        if not len(rows) or not all(len(other) for other in needed):
            return np.empty(0), np.empty((0, 3))
        # A sample past another sensor's last reading waits for the next push.
        limit = min(other[-1, 0] for other in (rows, *needed))
        rows = rows[(rows[:, 0] > self._done) & (rows[:, 0] <= limit)]
        self._done = max(self._done, limit)
        for other in needed:
            rows = rows[_covered(rows[:, 0], other[:, 0])]
        times, samples = rows[:, 0], rows[:, 1:]
        if not len(total):
            samples = samples + _at(times, gravity)
        if len(rotation):
            samples = np.hstack([samples, _at(times, rotation)])
        return times, samples

    def _keep(self, push: Push) -> None:
        """Store the readings by time, and drop the sensors that have stopped sending."""
        stamps = np.concatenate([rows[:, 0] for rows in push.readings.values()])
        if not len(stamps):
            return
        first = stamps.min()
        if stamps.max() < self._done - 60:  # the phone's clock was set back
            self._rows = {name: np.empty((0, 4)) for name in SENSORS}
            self._done = -np.inf
        for name, new in push.readings.items():
            old = self._rows[name]
            rows = np.concatenate([old[old[:, 0] > first - ABSENT_AFTER_S][-_KEPT_READINGS:], new])
            self._rows[name] = rows[np.unique(rows[:, 0], return_index=True)[1]]


def _covered(times: Floats, known: Floats) -> Bools:
    after = np.searchsorted(known, times).clip(max=len(known) - 1)
    before = (after - 1).clip(min=0)
    nearest = np.minimum(abs(known[after] - times), abs(known[before] - times))
    return nearest <= MAX_INTERPOLATION_S / 2


def _at(times: Floats, rows: Floats) -> Floats:
    return np.column_stack([np.interp(times, rows[:, 0], rows[:, axis]) for axis in (1, 2, 3)])
