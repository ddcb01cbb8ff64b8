"""Which columns of which tables are the accelerometer and the gyroscope."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

import har_symbolic.io.tables.names as names
from har_symbolic.arrays import Bools, Floats
from har_symbolic.errors import HarError
from har_symbolic.io.options import ACCEL_UNITS, GYRO_UNITS
from har_symbolic.io.tables.cells import texts
from har_symbolic.io.tables.clock import find_clock
from har_symbolic.io.tables.names import Kind
from har_symbolic.io.tables.table import Table
from har_symbolic.io.tables.units import Level, level_of

_TRIAL_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class Sensor:
    """Columns that belong together: x, y and z of one ``kind``, or plain numbers if it is None.

    ``only`` is a column and the text in it that marks this sensor's rows.
    """

    table: Table
    columns: tuple[int, ...]
    kind: Kind | None
    words: str = ""
    only: tuple[int, str] | None = None
    guessed: bool = False

    @property
    def title(self) -> str:
        """The headers, for a message."""
        rows = f" in rows of {self.only[1]}" if self.only else ""
        return ", ".join(map(self.table.title, self.columns)) + rows

    @property
    def units(self) -> list[str] | None:
        """The unit that the header states for each column."""
        known = GYRO_UNITS if self.kind is Kind.ROTATION else ACCEL_UNITS
        stated = [self.table.names[column].unit or "" for column in self.columns]
        first = next((unit for unit in stated if unit in known), None)
        return [unit if unit in known else first for unit in stated] if first else None

    @cached_property
    def head(self) -> Floats:
        """The first values, as written."""
        frame = self.table.head.iloc[:_TRIAL_ROWS]
        return self.values(frame)[self.marked(frame)]

    @cached_property
    def level(self) -> Level:
        """The size of the first values."""
        return level_of(self.head)

    @property
    def has_gravity(self) -> bool:
        """Whether the values include gravity, as far as can be seen."""
        unit = self.units[0] if self.units else self.level.unit
        if unit == "g" and not self.units and names.lacks_gravity(self.words):
            return False
        return self.level.is_gravity_in(unit) if unit else self.level.steady > 30

    def values(self, frame: pd.DataFrame) -> Floats:
        """Return the values in every row of a frame."""
        return np.stack([self.table.numbers(frame[column]) for column in self.columns]).T

    def marked(self, frame: pd.DataFrame) -> Bools:
        """Tell which rows of a frame are this sensor's."""
        only = self.only
        return texts(frame[only[0]]) == only[1] if only else np.ones(len(frame), bool)


def find_sensors(table: Table) -> list[Sensor]:
    """Return every inertial sensor in a table, and any other columns that the user named."""
    found = list(_named(table))
    used = {column for sensor in found for column in sensor.columns}
    others = tuple(
        column
        for column, name in enumerate(table.names)
        if column in table.chosen and column not in used and name.text
        if not name.is_time and not names.role_of(name)
    )
    if others:
        found.append(Sensor(table, others, None))
    if not found and not any(name.text for name in table.layout.names):
        found = _unnamed(table)
    return [sensor for sensor in found if np.isfinite(sensor.head).any()]


def choose_sensors(sensors: Sequence[Sensor]) -> list[Sensor]:
    """Pick an accelerometer, then gravity if it lacks that, a gyroscope, and plain columns."""
    gravities = [sensor for sensor in sensors if sensor.kind is Kind.GRAVITY]
    gyroscopes = [sensor for sensor in sensors if sensor.kind is Kind.ROTATION]
    plain = [sensor for sensor in sensors if sensor.kind is None][:1]

    def includes_gravity(sensor: Sensor) -> bool:
        # Beside gravity in m/s², a size of 1 is movement, not gravity in g.
        apart = gravities and sensor.level.steady < gravities[0].level.steady / 2
        stated = sensor.units or "uncal" in _all_words(sensor)
        return sensor.has_gravity and bool(stated or not apart)

    def preference(sensor: Sensor) -> tuple[bool, ...]:
        whole = includes_gravity(sensor)
        return (
            sensor.columns[0] in sensor.table.chosen,
            whole or (bool(gravities) and sensor.level.whole > 0),
            not re.search(r"uncal|raw|high ?g|wrist|watch|head", _all_words(sensor)),
            not sensor.guessed,
            whole,
            any(other.table is sensor.table for other in gyroscopes),
        )

    accelerometers = [sensor for sensor in sensors if sensor.kind is Kind.ACCELERATION]
    if not accelerometers:
        return plain
    lead, *rivals = sorted(accelerometers, key=preference, reverse=True)
    if rivals and preference(rivals[0]) == preference(lead):
        lead.table.warn(
            f"there are several accelerometers: {lead.title} of {lead.table.name} was read; for "
            f"{rivals[0].title} of {rivals[0].table.name}, name that file or give --columns"
        )

    def nearness(sensor: Sensor) -> tuple[int, ...]:
        return (
            sensor.columns[0] in sensor.table.chosen,
            sensor.table is lead.table,
            not re.search(r"uncal|raw|wrist|watch|head", _all_words(sensor)),
            len(set(sensor.words.split()) & set(lead.words.split())),
        )

    partners = [[] if includes_gravity(lead) else gravities, gyroscopes]
    return [lead, *(max(kind, key=nearness) for kind in partners if kind), *plain]


def refuse_epochs(table: Table) -> None:
    """Refuse the activity counts that actigraphs sum over seconds or minutes."""
    period = re.search(r"epoch (?:period|length)\D*([\d:]+)", " ".join(table.layout.titles))
    summed = any(re.fullmatch(r"axis ?1|(activity )?counts", name.words) for name in table.names)
    period_stated = period and period[1].strip("0:")
    if period_stated or (summed and not table.chosen):
        cells = table.head.iloc[:1000].select_dtypes("number").to_numpy(np.float64)
        if not ((cells < 0).any() or ((cells % 1 > 0).any() and not period_stated)):
            raise HarError(
                f"{table.name} holds activity counts summed over epochs"
                f"{f' of {period[1]}' if period and period_stated else ''}, not raw acceleration; "
                "export the raw data instead"
            )


def _all_words(sensor: Sensor) -> str:
    return f"{sensor.words} {names.plain_words(sensor.table.name)}"


def _file_words(table: Table) -> str:
    return names.plain_words(table.file.path.stem)


def _kind_of_file(table: Table) -> Kind | None:
    """A file of bare axes is an accelerometer's, unless its name says otherwise."""
    words = _file_words(table)
    if re.search(names.OTHER_SENSORS, words) and not re.search(names.INERTIAL, words):
        return None
    if re.search(names.ACCELERATION, words) and not re.search(names.GRAVITATION, words):
        return Kind.ACCELERATION
    return names.kind_of(words if len(words) > 2 else "") or Kind.ACCELERATION


def _named(table: Table) -> Iterator[Sensor]:
    for stem, columns in sorted(names.triples(table.names), key=lambda triple: triple[1]):
        unit = table.names[columns[0]].unit
        kind = names.kind_of(stem, unit)
        if not names.is_bare(stem):
            if kind:
                yield Sensor(table, columns, kind, stem)
        elif marked := list(_marked(table, columns)):
            yield from marked
        elif unit != "other":
            by_file = _kind_of_file(table)
            kind = by_file if by_file is Kind.GRAVITY else kind or by_file
            if kind:
                words = _file_words(table)
                guessed = not unit and not re.search(names.INERTIAL, words)
                yield Sensor(table, columns, kind, f"{words} {stem}", guessed=guessed)


def _marked(table: Table, columns: tuple[int, ...]) -> Iterator[Sensor]:
    """Find sensors that share x, y and z, with a column that says whose each row is."""
    for column, name in enumerate(table.names):
        if re.fullmatch(r"(sensor)? ?(type|name)?|source|kind|tag", name.words) and name.words:
            for mark in pd.unique(texts(table.head[column].iloc[:_TRIAL_ROWS]))[:30]:
                words = names.plain_words(mark)
                if kind := names.kind_of(words):
                    yield Sensor(table, columns, kind, words, (column, mark))


def _unnamed(table: Table) -> list[Sensor]:
    """With no header, the accelerometer is the three columns that show gravity."""
    kind = _kind_of_file(table)
    clock = find_clock(table, set())
    frame = table.head.iloc[:2000]
    numeric = []
    for column in range(min(len(table.names), 64)):
        values = table.numbers(frame[column])
        counter = len(values) > 2 and (np.diff(values) == 1).all()
        is_time = clock and column == clock.column
        if np.isfinite(values).mean() > 0.5 and not (counter or is_time or column in table.chosen):
            numeric.append(column)
    if not kind or len(numeric) < 3:
        return []
    starts = sorted(range(len(numeric) - 2), key=lambda start: start % 3 > 0)
    runs = [
        Sensor(table, tuple(numeric[start : start + 3]), kind, _file_words(table), guessed=True)
        for start in starts
    ]
    lead = next((run for run in runs if kind is Kind.ACCELERATION and _is_one_g(run)), runs[0])
    rest = tuple(column for column in numeric if column not in lead.columns)
    gyroscope = Sensor(table, rest, Kind.ROTATION, guessed=True)
    if kind is Kind.ACCELERATION and len(rest) == 3 and _swings(gyroscope.head):
        return [lead, gyroscope]
    return [lead]


def _is_one_g(sensor: Sensor) -> bool:
    varies = (np.diff(sensor.head, axis=0) != 0).any(axis=0).all()
    return bool(varies and sensor.level.unit)


def _swings(values: Floats) -> bool:
    """A gyroscope stays about zero; light, temperature and a magnetic field do not."""
    values = values[np.isfinite(values).all(axis=1)]
    if not (values < 0).any():
        return False
    return bool((np.abs(values.mean(axis=0)) < values.std(axis=0) + 3).all())
