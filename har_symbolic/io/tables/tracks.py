"""Rows of sensors that share a clock, and the merging of such tracks by time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from har_symbolic.arrays import Array, Bools, Floats
from har_symbolic.errors import HarError, require
from har_symbolic.io.tables.cells import texts
from har_symbolic.io.tables.clock import Clock, typical_step
from har_symbolic.io.tables.sensors import Sensor
from har_symbolic.io.tables.table import Table

_MAX_HOLE_S = 0.25


@dataclass(frozen=True)
class Rows:
    """Part of a recording, with a label and a subject for each row if the table has them."""

    times: Floats
    values: Floats
    labels: Array | None = None
    subjects: Array | None = None

    def take(self, rows: Array | slice) -> "Rows":
        """Return some of the rows."""
        columns: list[Any] = [None if one is None else one[rows] for one in vars(self).values()]
        return Rows(*columns)


@dataclass(frozen=True)
class Track:
    """Sensors in the same rows of one table, timed by a ``clock`` or by a rate in Hz.

    A ``sparse`` track leaves out rows where it has no value: they are another sensor's.
    """

    sensors: tuple[Sensor, ...]
    clock: Clock | float
    sparse: bool

    @property
    def table(self) -> Table:
        """The table that holds it."""
        return self.sensors[0].table

    def rows(self) -> Iterator[Rows]:
        """Yield all rows, with the values as written."""
        seconds = self.clock.start() if isinstance(self.clock, Clock) else None
        roles = [self.table.column_for(role) for role in ("label", "subject")]
        count = 0
        for frame in self.table.frames():
            values = np.hstack([sensor.values(frame) for sensor in self.sensors])
            times = seconds(frame) if seconds else np.zeros(len(frame))
            rows = Rows(times, values, *(None if c is None else texts(frame[c]) for c in roles))
            keep = self.sensors[0].marked(frame)
            if np.isnan(values).any() or np.isnan(times).any():
                keep &= self._are_samples(frame, rows)
            rows = rows if keep.all() else rows.take(keep)
            if not isinstance(self.clock, Clock):
                rows = replace(rows, times=(count + np.arange(len(rows.times))) / self.clock)
            count += len(rows.times)
            if len(rows.times):
                yield rows

    def _are_samples(self, frame: pd.DataFrame, rows: Rows) -> Bools:
        """Tell samples with a bad value, which stay, from comments, totals and repeated headers."""
        columns = [column for sensor in self.sensors for column in sensor.columns]
        missing = np.isnan(rows.values)
        words = missing & frame[columns].notna().to_numpy()
        if isinstance(self.clock, Clock):
            untimed = np.isnan(rows.times)
            other = untimed & (frame[self.clock.column].notna().to_numpy() | missing.all(axis=1))
        else:
            other = missing.all(axis=1) & frame.notna().to_numpy()[:, 0] & words.any(axis=1)
        worded = other & frame.notna().any(axis=1).to_numpy()
        if worded.any() and not self.sparse:
            line = ",".join(map(str, frame[worded].iloc[0].dropna()))
            self.table.warn(
                f"{self.table.name}: lines that are not samples were left out, "
                f"such as {line[:60]!r}"
            )
        for row, place in np.argwhere(words & ~other[:, np.newaxis])[:1]:
            self.table.warn(
                f"{self.table.name}: cells that are not numbers count as missing, such as "
                f"{str(frame[columns[place]].iloc[row])[:30]!r} "
                f"in {self.table.title(columns[place])}"
            )
        return ~other & ~(missing.all(axis=1) & self.sparse)


def merge(tracks: Sequence[Track]) -> Iterator[Rows]:
    """Yield the rows of the first track, with the others' values interpolated at its times."""
    followers = [_Follower(track) for track in tracks[1:]]
    for rows in tracks[0].rows():
        others = [follower.at(rows.times) for follower in followers]
        yield replace(rows, values=np.hstack([rows.values, *others])) if others else rows
    for follower in followers:
        follower.finish(tracks[0].table)


class _Follower:
    """Holds only as much of a track as the leading one is about to ask for."""

    def __init__(self, track: Track) -> None:
        self._track = track
        self._source = track.rows()
        self._times = np.empty(0)
        self._values = np.empty((0, sum(len(sensor.columns) for sensor in track.sensors)))
        self._reached = -np.inf
        self._hole_s = _MAX_HOLE_S
        self._asked = self._missed = 0

    def at(self, times: Floats) -> Floats:
        result = np.full((len(times), self._values.shape[1]), np.nan)
        timed = times[np.isfinite(times)]
        # A median, so that one outlying stamp cannot make it read or discard too much.
        end = float(np.median(timed[-5:])) if len(timed) else -np.inf
        while self._reached <= end + 5 and (rows := next(self._source, None)):
            self._add(rows, float(np.median(timed[:5])) - 5 if len(timed) else -np.inf)
        if len(self._times):
            after = np.searchsorted(self._times, times).clip(max=len(self._times) - 1)
            ahead, behind = self._times[after], self._times[(after - 1).clip(min=0)]
            span = np.maximum(ahead, times) - np.minimum(behind, times)
            near = (span <= self._hole_s) | (ahead == times)
            for column, values in enumerate(self._values.T):
                result[near, column] = np.interp(times[near], self._times, values)
        self._asked += len(timed)
        self._missed += int(np.count_nonzero(np.isnan(result[:, 0]) & np.isfinite(times)))
        return result

    def finish(self, lead: Table) -> None:
        name = self._track.table.name
        require(
            self._missed < self._asked,
            f"{name} and {lead.name} have no time in common; "
            "give files of the same recording, or the accelerometer's alone",
        )
        if self._missed:
            lead.warn(
                f"{self._missed:,} of {self._asked:,} rows of {lead.name} have no value of "
                f"{self._track.sensors[0].title} in {name} near their time, and count as missing"
            )

    def _add(self, rows: Rows, since: float) -> None:
        rows = rows.take(np.isfinite(rows.times) & np.isfinite(rows.values).all(axis=1))
        if not len(rows.times):
            return
        steady = pd.Series(rows.times).rolling(5, min_periods=1).median().to_numpy()[4:]
        if (np.diff(steady, prepend=self._reached) < -1).any():
            raise HarError(
                f"the clock of {self._track.table.name} starts again, so it cannot be merged by "
                "time; split the files there, or give the accelerometer's alone"
            )
        self._reached = float(np.median(rows.times[-5:]))
        self._hole_s = max(_MAX_HOLE_S, 3 * typical_step(rows.times))
        recent = self._times >= since
        times = np.concatenate([self._times[recent], rows.times])
        order = np.argsort(times, kind="stable")
        self._times = times[order]
        self._values = np.concatenate([self._values[recent], rows.values])[order]
