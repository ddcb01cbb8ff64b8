"""Which column is the time, and in what unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from har_symbolic.arrays import Floats
from har_symbolic.io.tables.dates import STAMP, Dates
from har_symbolic.io.tables.names import TIME_UNITS, Kind, kind_of, role_of
from har_symbolic.io.tables.table import Table

_UNITS = TIME_UNITS | {"days": 86_400.0}
_TRIAL_ROWS = 4000
_EPOCHS_S = (6e8, 2.5e9)
_USUAL_RATES_HZ = (3.9, 1100)
_FASTEST_HZ = 8000


@dataclass(frozen=True)
class Clock:
    """A column of times, in ``unit`` or as dates; ``fraction`` is a column of what is under 1 s."""

    table: Table
    column: int
    unit: str | None
    reason: str
    advances: bool = True
    fraction: int | None = None
    warning: str = ""

    def describe(self) -> str:
        """Say what was understood, and how."""
        columns = [self.column] if self.fraction is None else [self.column, self.fraction]
        title = " + ".join(map(self.table.title, columns))
        return f"{title}: {self.unit or 'dates or clock times'} ({self.reason})"

    def trial(self) -> Floats:
        """Return the first times, in seconds."""
        return self.start()(self.table.head.iloc[:_TRIAL_ROWS])

    def start(self) -> Callable[[pd.DataFrame], Floats]:
        """Return a function that gives the seconds of one frame after another."""
        dates = Dates()

        def seconds(frame: pd.DataFrame) -> Floats:
            if self.unit is None:
                return dates.seconds(frame[self.column])
            times = _in_seconds(self.table.numbers(frame[self.column]), self.unit)
            if self.fraction is not None:
                unit = self.table.names[self.fraction].unit or "ns"
                times = times + _in_seconds(self.table.numbers(frame[self.fraction]), unit)
            return times

        return seconds


def typical_step(times: Floats) -> float:
    """The mean step forward, leaving out holes. Stamps that come in bursts do not fool it."""
    steps = np.diff(times[np.isfinite(times)])
    forward = steps[steps > 0]
    if not len(forward):
        return 0.0
    usual = (steps >= 0) & (steps <= 3 * np.sort(forward)[int(0.98 * (len(forward) - 1))])
    return float(steps[usual].mean())


def find_clock(table: Table, taken: set[int], beside: int | None = None) -> Clock | None:
    """Choose among the columns that are not ``taken``; or try only the one ``beside`` a sensor."""
    free = [
        column
        for column, name in enumerate(table.names)
        if column not in taken and not role_of(name) and beside in (None, column)
    ]
    named = [column for column in free if table.names[column].is_time]
    chosen = [column for column in named if column in table.chosen]
    clocks = [clock for column in chosen or named if (clock := _clock(table, column))]
    if clocks or beside is not None:
        return max(clocks, key=_merit, default=None)
    for column in [column for column in free if column not in table.chosen and column not in named]:
        is_text = _is_text(table, column)
        unnamed = not table.names[column].text or (column == 0 and not table.names[0].is_counter)
        if (is_text or (unnamed and _rises(table, column))) and (clock := _clock(table, column)):
            if table.names[column].text and not is_text:
                table.warn(
                    f"{table.name}: {table.title(column)} was taken as the time, in {clock.unit}; "
                    "if it is not, give --columns or --rate"
                )
            return clock
    return None


def _in_seconds(values: Floats, unit: str) -> Floats:
    # Dividing by 1000 rounds once; multiplying by 0.001 would round twice.
    size = _UNITS[unit]
    return values * size if size >= 1 else values / round(1 / size)


def _trial(table: Table, column: int) -> Floats:
    values = table.numbers(table.head[column].iloc[:_TRIAL_ROWS])
    return values[np.isfinite(values)]


def _rises(table: Table, column: int) -> bool:
    steps = np.diff(_trial(table, column))
    forward, back = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return len(table.names) > 3 and bool(forward > 10 * back)


def _is_text(table: Table, column: int) -> bool:
    cells = table.head[column].iloc[:50].dropna().tolist()
    stamps = sum(
        isinstance(cell, str) and bool(STAMP.fullmatch(cell[:80].strip())) for cell in cells
    )
    return stamps > len(cells) / 2


def _merit(clock: Clock) -> tuple[bool, ...]:
    """Prefer a clock that ticks at every row, at a usual rate, and is the sensor's own."""
    times = clock.trial()
    ticks = int(np.count_nonzero(np.diff(times) > 0)) / max(1, len(times) - 1)
    words = clock.table.names[clock.column].words
    own = bool(re.search("sensor|header|chip|sample", words)) or kind_of(words) is Kind.ACCELERATION
    return clock.advances, ticks > 0.5, not clock.warning, ticks > 0.95, own, "elapsed" not in words


def _clock(table: Table, column: int) -> Clock | None:
    if _is_text(table, column):
        times = Dates().seconds(table.head[column].iloc[:_TRIAL_ROWS])
        if not np.isfinite(times).any():
            return None
        return Clock(table, column, None, "from the values", typical_step(times) > 0)
    values = _trial(table, column)
    if not len(values):
        return None
    step, unit = typical_step(values), table.names[column].unit
    if (fraction := _fraction(table, column)) is not None:
        return Clock(table, column, "s", "stated", fraction=fraction)
    if unit in TIME_UNITS:
        step_s = step * _UNITS[unit]
        warning = (
            f"{table.name}: {table.title(column)} gives over {_FASTEST_HZ:,} Hz, so its unit may "
            "be wrong; if it is, correct the header or give --rate"
        )
        odd = 0 < step_s < 1 / _FASTEST_HZ
        return Clock(table, column, unit, "stated", step > 0, warning=warning if odd else "")
    if not step:
        return Clock(table, column, "s", "assumed", advances=False)
    return _clock_from_values(table, column, values, step)


def _fraction(table: Table, column: int) -> int | None:
    """Find the nanoseconds that follow a column of whole seconds."""
    if column + 1 == len(table.names) or table.names[column].unit != "s":
        return None
    unit = table.names[column + 1].unit
    if unit not in ("ms", "us", "ns"):
        return None
    whole, parts = _trial(table, column), _in_seconds(_trial(table, column + 1), unit)
    return column + 1 if (whole % 1 == 0).all() and len(parts) and parts.max() < 1 else None


def _clock_from_values(table: Table, column: int, values: Floats, step: float) -> Clock | None:
    """Units are 1,000 times apart, and the rates of motion sensors span less than that."""
    middle = float(np.median(values))
    for unit in ("s", "ms", "us", "ns"):
        if _EPOCHS_S[0] < middle * _UNITS[unit] < _EPOCHS_S[1] and step * _UNITS[unit] <= 2:
            return Clock(table, column, unit, "a date since 1970")
    if np.mean(np.diff(values) == 1) > 0.9 or (
        step <= 1 and (values % 1 == 0).all() and step > 0.9
    ):
        return None  # It counts rows.
    if step < 1e-5 and 2e4 < middle < 1e6:
        return Clock(table, column, "days", "a spreadsheet's date")
    unit = next((unit for unit in ("s", "ms", "us") if step * _UNITS[unit] < 0.9), "ns")
    rate, stated = 1 / (step * _UNITS[unit]), table.layout.rate_hz
    if stated and unit != "s" and not 0.2 < rate / stated < 5:
        table.warn(
            f"{table.name}: {table.title(column)} counts in no usual unit, so the title's "
            f"{stated:g} Hz was used (--rate overrides this)"
        )
        return None
    warning = (
        f"{table.name}: {table.title(column)} has no unit and was read in {unit}, which gives "
        f"{rate:.4g} Hz; if that is wrong, give --rate"
    )
    usual = _USUAL_RATES_HZ[0] <= rate <= _USUAL_RATES_HZ[1]
    return Clock(table, column, unit, f"gives {rate:.3g} Hz", warning="" if usual else warning)
