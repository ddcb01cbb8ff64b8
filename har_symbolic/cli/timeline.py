"""Printing predictions and events as they come, in bounded memory."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from har_symbolic.activity.results import Event, Prediction, Timeline
from har_symbolic.cli.console import note, option, print_csv_row, print_rows
from har_symbolic.cli.options import option_group
from har_symbolic.output import terminal_text

if TYPE_CHECKING:
    from har_symbolic.preprocessing.coverage import Coverage

_WINDOW_COLUMNS = ("start", "end", "label", "raw_label", "confidence")
_DETAILS = ("group", "placement", "label_confidence")
_EVENT_COLUMNS = ("time", "kind", "label", "details")
_MOST_STRETCHES = 10
_WIDTHS = {"start": 9, "end": 9, "time": 9, "confidence": 10, "label_confidence": 16}

events_option = option_group(
    option(
        "--events",
        is_flag=True,
        help="Print events (started, ended, transition, fall) in place of windows.",
    ),
    option("--details", is_flag=True, help=f"Add the columns {', '.join(_DETAILS)}."),
)
model_options = option_group(
    option(
        "--model", default="everyday", metavar="M", help="A bundled model's name, or a model file."
    ),
    option("--falls", default="falls", metavar="M", help="The falls model, or none."),
    option(
        "--vote",
        type=click.IntRange(1, 99),
        metavar="N",
        help="Windows in the majority vote, in place of the model's.",
    ),
    option(
        "--placement",
        type=click.Choice(("auto", "trunk", "thigh", "wrist", "ankle")),
        default="auto",
        help="Where the sensor is worn. A trouser pocket is thigh; a belt or the chest is trunk.",
    ),
    option(
        "--sensitivity",
        type=click.FloatRange(0.01, 0.99),
        default=0.5,
        metavar="S",
        help="Higher finds more falls, and raises more false alarms.",
    ),
)


def describe(details: Mapping[str, float | str]) -> str:
    """Format an event's details."""
    return " ".join(f"{key}={_rounded(value)}" for key, value in details.items())


def _rounded(value: float | str) -> float | str:
    return value if isinstance(value, str | bool) else round(value, 3)


class TimelinePrinter:
    """Prints times in seconds from ``origin``. ``script`` adds the activity that was acted."""

    def __init__(
        self,
        output_format: str,
        events: bool = False,
        script: Callable[[Prediction], str] | None = None,
        details: bool = False,
    ) -> None:
        self.origin = 0.0
        self.muted = False
        """Whether only the summary is printed, because a live view has the screen."""
        self._format, self._events_only, self._script = output_format, events, script
        # Programs read CSV by position, so it gains no column unless asked.
        shown = len(_DETAILS) if details else {"csv": 0, "table": 2, "json": 3}[output_format]
        self._details = _DETAILS[:shown]
        self._window_columns = _WINDOW_COLUMNS + ("scripted",) * bool(script) + self._details
        self._columns = _EVENT_COLUMNS if events else self._window_columns
        self._rows = 0
        self._events: list[Event] = []

    def prediction(self, prediction: Prediction) -> None:
        """Print one window."""
        if self._events_only and self._format != "json":
            return
        times = (round(time - self.origin, 3) + 0.0 for time in (prediction.start, prediction.end))
        row = [*times, prediction.label, prediction.raw_label, round(prediction.confidence, 4)]
        row += [self._script(prediction)] if self._script else []
        more = prediction.group, prediction.placement, round(prediction.label_confidence, 4)
        self._row([*row, *more[: len(self._details)]])

    def event(self, event: Event) -> None:
        """Print one event, or keep it for the summary. A fall is always reported at once."""
        event = replace(event, time=round(event.time - self.origin, 3) + 0.0)
        self._events.append(event)
        if self._events_only and self._format != "json":
            self._row([event.time, event.kind, event.label, describe(event.details)])
        elif event.kind not in ("started", "ended", "transition") and not self.muted:
            note(f"{event.kind.replace('_', ' ')} at {event.time:.2f} s: {describe(event.details)}")

    def close(self, warnings: list[str], coverage: "Coverage | None") -> None:
        """End the output with the time spent on each activity, and the time checked for falls."""
        seconds = Timeline([], self._events).seconds_by_label
        falls = [(e.time, describe(e.details)) for e in self._events if e.kind == "fall"]
        if not self._rows:
            self._begin()
        if self._format == "json":
            events = [
                {"time": e.time, "kind": e.kind, "label": e.label}
                | {key: _rounded(value) for key, value in e.details.items()}
                for e in self._events
            ]
            totals = {label: round(total, 3) for label, total in seconds.items()}
            rest: dict[str, Any] = {
                "events": events,
                "seconds_by_label": totals,
                "warnings": warnings,
            }
            rest["falls"] = coverage and {
                "summary": coverage.sentence(len(falls)),
                "checked_s": round(coverage.checked_s, 3),
                "total_s": round(coverage.total_s, 3),
                "unchecked": [stretch._asdict() for stretch in coverage.unchecked],
            }
            sys.stdout.write("\n  ]," + json.dumps(rest, indent=2)[1:] + "\n")
        elif self._format == "table" and seconds:
            rows = [(label, f"{total:.1f}") for label, total in seconds.items()]
            print_rows(("activity", "seconds"), rows, "table", "Time per activity")
            counts = _counts(self._events)
            if counts:
                print_rows(("what", "count"), counts.items(), "table", "Counts")
            if falls:
                print_rows(("time", "details"), falls, "table", "Falls")
        if coverage and self._format == "table":
            _print_coverage(coverage, len(falls), print)
        elif coverage and coverage.unchecked:  # Programs read the output, and people the errors.
            _print_coverage(coverage, len(falls), note)

    def _begin(self) -> None:
        if self._format == "json":
            sys.stdout.write('{\n  "predictions": [')
        else:
            self._line(list(self._columns))

    def _row(self, row: list[Any]) -> None:
        if not self._rows:
            self._begin()
        if self._format == "json":
            cells = dict(zip(self._window_columns, row, strict=True))
            sys.stdout.write(f"{',' * bool(self._rows)}\n    {json.dumps(cells)}")
        else:
            self._line(row)
        self._rows += 1

    def _line(self, row: list[Any]) -> None:
        if self._format == "csv":
            print_csv_row(row)
        elif not self.muted:
            sys.stdout.write(aligned(self._columns, row) + "\n")


def _counts(events: list[Event]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for event in events:
        if event.kind == "transition":
            counts[event.label] += 1
        elif "steps" in event.details:
            counts["steps"] += int(event.details["steps"])
        else:
            counts[f"repetitions of {event.label}"] += int(event.details.get("cycles", 0))
    return +counts


def _print_coverage(coverage: "Coverage", falls: int, write: Callable[[str], None]) -> None:
    write(f"Falls: {coverage.sentence(falls).removeprefix('falls were ')}.")
    longest = sorted(coverage.unchecked, key=lambda one: one.start - one.end)[:_MOST_STRETCHES]
    for start, end, reason in sorted(longest):
        write(f"  not checked from {start:.1f} to {end:.1f} s: {reason}")
    if len(coverage.unchecked) > len(longest):
        write("  and at other times, which --format json lists")


def aligned(columns: tuple[str, ...], row: list[Any]) -> str:
    """Lay out one line of a table whose later rows are not known yet."""
    cells = []
    for column, cell in zip(columns, row, strict=True):
        text = terminal_text(cell) if isinstance(cell, str) else f"{cell:.2f}"
        cells.append(text.rjust(_WIDTHS[column]) if column in _WIDTHS else text.ljust(12))
    return "  ".join(cells).rstrip()
