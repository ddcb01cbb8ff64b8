"""From the files of one recording to rows in SI, with a log of how they were read."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from har_symbolic.errors import HarError, require
from har_symbolic.io.archive import File
from har_symbolic.io.base import NoSensorError
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.tables.cells import texts
from har_symbolic.io.tables.clock import typical_step
from har_symbolic.io.tables.folders import (
    apple_sign,
    is_beside_apple_metadata,
    is_inertial,
    is_metadata,
)
from har_symbolic.io.tables.labels import bouts_of
from har_symbolic.io.tables.layout import SEPARATORS
from har_symbolic.io.tables.names import Kind, kind_of
from har_symbolic.io.tables.read_log import SEVERAL_SUBJECTS, ReadLog
from har_symbolic.io.tables.sensors import Sensor, choose_sensors, find_sensors, refuse_epochs
from har_symbolic.io.tables.si import Converter
from har_symbolic.io.tables.table import Table
from har_symbolic.io.tables.timing import plan_tracks
from har_symbolic.io.tables.tracks import Rows, merge
from har_symbolic.recording import CHANNELS, Recording

_MOST_NAMES = 1000


class TableReader:
    """Detects what its files hold when it is created; ``rows`` can then be read once."""

    def __init__(self, files: Sequence[File], options: ReadOptions) -> None:
        self.read_log = ReadLog()
        self._rate_hz = options.rate_hz
        self._step_s = 0.0
        self._subjects: set[str] = set()
        self._spellings: dict[tuple[int, str], str] = {}
        # Extreme values are passed on for the stream cleaner to count, not reported by NumPy.
        with np.errstate(all="ignore"):
            sensors = _open_sensors(files, options, self.read_log)
            _check_guesses(sensors)
            _describe(sensors[0].table, self.read_log)
            merged = merge(plan_tracks(sensors, options.rate_hz, self.read_log))
            first = next(merged, None)
            if first is None:
                raise HarError(f"{files[0].path} has no whole row of numbers; export it again")
            self._source = chain([first], merged)
            self._convert = Converter(sensors, first, apple_sign(files), options, self.read_log)
        lead = sensors[0].table.file.path
        if len(files) == 1 and not options.scale and is_beside_apple_metadata(files[0]):
            self.read_log.warn(
                f"the Metadata.csv beside {lead.name} names iOS, whose acceleration has the "
                "opposite sign; give the whole folder, so that the sign is corrected"
            )
        alone = len({sensor.table for sensor in sensors}) == 1
        self.name = lead.name if alone else lead.absolute().parent.name

    def rows(self) -> Iterator[Rows]:
        """Yield all rows, in SI."""
        count = 0
        while True:
            with np.errstate(all="ignore"):
                rows = next(self._source, None)
                if rows is None:
                    return
                rows = replace(rows, values=self._convert(rows.values))
            if self._rate_hz:
                rows = replace(rows, times=(count + np.arange(len(rows.times))) / self._rate_hz)
            count += len(rows.times)
            self._check_spellings(rows)
            yield rows

    def chunks(self) -> Iterator[Recording]:
        """Yield the recording in chunks, each with its own bouts and the warnings that are new."""
        # One chunk behind, so that the last one has the warnings from the end of the file.
        for rows, _ in pairwise(chain(self.rows(), [None])):
            assert rows is not None
            yield self.recording(rows)

    def recording(self, rows: Rows, apart: bool = False) -> Recording:
        """Wrap rows, with the warnings that are new. ``apart`` rows stand on their own."""
        subjects = set() if rows.subjects is None else set(rows.subjects) - {""}
        self._subjects = subjects if apart else set(sorted(self._subjects | subjects)[:2])
        if len(self._subjects) > 1:
            self.read_log.warn(f"{self.name} {SEVERAL_SUBJECTS}")
        with np.errstate(all="ignore"):
            if rows.labels is not None:
                self._step_s = typical_step(rows.times) or self._step_s
            bouts = bouts_of(rows, self._step_s)
        return Recording(
            rows.times,
            rows.values,
            self._convert.channels,
            bouts=bouts,
            subject=subjects.pop() if len(subjects) == 1 else "",
            name=self.name,
            warnings=self.read_log.new_warnings(),
        )

    def _check_spellings(self, rows: Rows) -> None:
        for index, column in enumerate((rows.labels, rows.subjects)):
            for text in [] if column is None else pd.unique(column)[:_MOST_NAMES]:
                key = index, unicodedata.normalize("NFKC", text).casefold().rstrip(".")
                has_room = len(self._spellings) < _MOST_NAMES
                if has_room and self._spellings.setdefault(key, text) != text:
                    self.read_log.warn(
                        f"{self.name} has names that look alike but count as different, "
                        f"such as {self._spellings[key]!r} and {text!r}; spell each one way"
                    )


def _open_sensors(files: Sequence[File], options: ReadOptions, read_log: ReadLog) -> list[Sensor]:
    tables, sensors, problems = [], [], []
    for file in [file for file in files if len(files) == 1 or not is_metadata(file)]:
        try:
            table = Table(file, options.column_names, read_log.warn)
            refuse_epochs(table)
            sensors += find_sensors(table)
            tables.append(table)
        except HarError as error:
            if len(files) == 1 or is_inertial(file):
                read_log.warn(f"a file was left out: {error}")
                problems.append(error)
    if chosen := choose_sensors(sensors):
        return chosen
    if problems:
        raise problems[0]
    if sensors and sensors[0].kind:
        raise NoSensorError(
            f"{sensors[0].table.name} holds {sensors[0].kind.value} data but no accelerometer; "
            "give the folder or zip that holds both"
        )
    if not tables:
        raise NoSensorError(f"{files[0].path.parent} holds no table of samples; check the path")
    raise NoSensorError(
        f"{tables[0].file.path} has no three columns of acceleration with numbers in them; it has "
        f"{tables[0].listing()}; if they are there, name them with --columns, such as time,ax,ay,az"
    )


def _check_guesses(sensors: Sequence[Sensor]) -> None:
    for sensor in sensors:
        table = sensor.table
        names = [table.names[column] for column in sensor.columns]
        if sensor.kind is None:
            lone = [name.text for name in names if name.words in CHANNELS]
            require(not lone, f"--columns names {', '.join(lone)}; name all three axes, or none")
        elif re.fullmatch(r"|axis ?\d", names[0].words):
            table.warn(
                f"{table.name} has no header that names the axes; {sensor.title} were read as "
                f"x, y and z of the {sensor.kind.value} (--columns overrides this)"
            )
    table = sensors[0].table
    axes = [
        name.text
        for name in table.names
        if kind_of(re.sub(r" ?[xyz]$", "", name.words), name.unit) is Kind.ROTATION
    ]
    if axes and not any(sensor.kind is Kind.ROTATION for sensor in sensors):
        table.warn(f"{table.name}: {', '.join(axes[:3])} make no whole gyroscope; none was read")


def _describe(table: Table, read_log: ReadLog) -> None:
    layout = table.layout
    read_log.facts["table"] = (
        f"{len(table.names)} columns; separator: {SEPARATORS[layout.separator]}; decimal mark: "
        f"{'comma' if layout.decimal == ',' else 'point'}; "
        f"lines above the rows: {len(layout.titles)}"
    )
    for role in ("label", "subject"):
        if (column := table.column_for(role)) is not None:
            read_log.facts[f"{role} column"] = table.title(column)
    if (column := table.column_for("device")) is not None:
        devices = texts(table.head[column].iloc[:1000].dropna())
        if np.count_nonzero(devices[1:] != devices[:-1]) > 10:
            read_log.ambiguities.append(
                f"{table.name} mixes the rows of several devices ({table.title(column)}); "
                "export one file for each"
            )
