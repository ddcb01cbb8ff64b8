"""Give each sensor its clock or rate, and gather sensors that share rows into tracks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from har_symbolic.errors import HarError, require
from har_symbolic.io.tables.clock import Clock, find_clock
from har_symbolic.io.tables.read_log import ReadLog
from har_symbolic.io.tables.sensors import Sensor
from har_symbolic.io.tables.table import Table
from har_symbolic.io.tables.tracks import Track


def plan_tracks(sensors: Sequence[Sensor], rate_hz: float | None, read_log: ReadLog) -> list[Track]:
    """Return the tracks, whose sensors are in the order given."""
    clocks = _clocks(sensors)
    mergeable = len(set(clocks)) > 1 and all(clock and clock.advances for clock in clocks)
    timings = [
        rate_hz if rate_hz and not mergeable else _timing(sensor.table, clock)
        for sensor, clock in zip(sensors, clocks, strict=True)
    ]
    require(
        len({isinstance(timing, Clock) for timing in timings}) == 1,
        "only some of the sensors have times; give --rate to pair them row by row",
    )
    if rate_hz:
        read_log.facts["time"] = f"{rate_hz:g} Hz (from --rate)"
    elif isinstance(timings[0], Clock):
        read_log.facts["time"] = timings[0].describe()
    else:
        read_log.facts["time"] = f"{timings[0]:g} Hz (from the title)"
    tracks: list[Track] = []
    for sensor, timing in zip(sensors, timings, strict=True):
        track = Track((sensor,), timing, _is_sparse(sensor, sensors))
        if tracks and _share_rows(tracks[-1], track):
            track = replace(track, sensors=(*tracks.pop().sensors, sensor))
        tracks.append(track)
    return tracks


def _clocks(sensors: Sequence[Sensor]) -> list[Clock | None]:
    """One clock a table; but sensors that each follow a column of times keep their own."""
    clocks: dict[Sensor, Clock | None] = {}
    for table in dict.fromkeys(sensor.table for sensor in sensors):
        together = [sensor for sensor in sensors if sensor.table is table]
        taken = {column for sensor in together for column in sensor.columns}
        own = [find_clock(table, taken, min(s.columns) - 1) for s in together if len(together) > 1]
        all_advance = own and all(clock and clock.advances for clock in own)
        if not all_advance or any(sensor.only for sensor in together):
            own = [find_clock(table, taken)] * len(together)
        clocks.update(zip(together, own, strict=True))
    return [clocks[sensor] for sensor in sensors]


def _timing(table: Table, clock: Clock | None) -> Clock | float:
    stated = table.layout.rate_hz
    if clock is None:
        if not stated:
            raise HarError(
                f"{table.name} states no rate, and no column holds times in a unit that can be "
                f"told ({table.listing()}); give the samples a second with --rate"
            )
        return stated
    steps = np.diff(clock.trial())
    if len(steps) > 20 and np.mean(steps == 0) > 0.85:
        repeats = f"{table.name}: most times in {table.title(clock.column)} repeat the one above"
        if stated:
            table.warn(f"{repeats}, so the title's {stated:g} Hz was used")
            return stated
        table.warn(f"{repeats}; if the rate is steady, give it with --rate")
    table.warn(clock.warning)
    return clock


def _is_sparse(sensor: Sensor, sensors: Sequence[Sensor]) -> bool:
    """Whether a sensor leaves its cells empty all through the table, where others have values."""
    others = [other for other in sensors if other.table is sensor.table and other is not sensor]
    if not others or sensor.only or any(other.only for other in others):
        return False
    empty, *theirs = (np.isnan(one.head).all(axis=1) for one in (sensor, *others))
    theirs_alone = empty & ~np.all(theirs, axis=0)
    return bool(np.count_nonzero(np.diff(theirs_alone)) > max(4, len(sensor.head) / 20))


def _share_rows(one: Track, other: Track) -> bool:
    same = one.table is other.table and one.sensors[0].only == other.sensors[0].only
    return same and one.clock == other.clock and not (one.sparse or other.sparse)
