"""``har-symbolic monitor``."""

import json
import re
import sys
import time
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import click

from har_symbolic.activity.results import UNCERTAIN, UNKNOWN, Event, Prediction
from har_symbolic.cli.console import format_option, note, option, print_csv_row
from har_symbolic.cli.timeline import aligned, describe
from har_symbolic.output import date_text

if TYPE_CHECKING:
    from har_symbolic.activity.snapshot import Snapshot

_COLUMNS = ("wearer", "time", "kind", "label", "details")
_DISCOVERY_S = 2.0


@click.command("monitor", epilog="Example: har-symbolic monitor /ward/bed1 /ward/bed2")
@click.argument("wearers", nargs=-1)
@option("--seconds", type=click.FloatRange(0), metavar="S", help="Stop after this long.")
@format_option
def command(wearers: tuple[str, ...], seconds: float | None, output_format: str) -> None:
    """Watch the namespaces WEARERS, or else every wearer that running nodes serve.

    A terminal gets one wearer in detail, or a table of many. Piped, it prints a line for each
    change of activity, health or an alarm, and for each event; JSON comes as one object a line.
    """
    from har_symbolic.process import stop_on_signals
    from har_symbolic.ros.session import check_topic, spinner

    live = output_format == "table" and sys.stdout.isatty()
    lines = _Lines(None if live else output_format)
    with stop_on_signals() as stop, spinner() as nodes:
        from har_symbolic.report.terminal import LiveView
        from har_symbolic.ros.observer import Observer

        named = [f"/{name.strip('/')}" for name in wearers]
        for name in named:
            check_topic(f"{name.rstrip('/')}/activity")
        observer, began = nodes.add(Observer), time.monotonic()
        with LiveView() if live else nullcontext() as view:
            while not stop.is_set() and (seconds is None or time.monotonic() - began < seconds):
                settled = time.monotonic() - began > _DISCOVERY_S
                found = named or (observer.wearers_on_graph() if settled else [])
                for name in found:
                    observer.watch(name, symbols=live and len(found) == 1)
                nodes.spin(0.2)
                for wearer, result in observer.take_results():
                    lines.result(wearer, result)
                if view:
                    view.show(observer.snapshots())
                elif settled:
                    lines.changes(observer.snapshots(), time.monotonic() - began > 2 * _DISCOVERY_S)


class _Lines:
    def __init__(self, output_format: str | None) -> None:
        self._format = output_format
        self._labels: dict[str, str] = {}
        self._healths: dict[str, str] = {}
        self._alarms: dict[str, dict[int, tuple[float, str]]] = {}
        self._headed = self._hinted = False

    def result(self, wearer: str, result: Prediction | Event) -> None:
        if isinstance(result, Event):
            self._print([wearer, result.time, result.kind, result.label, describe(result.details)])
        elif self._labels.get(wearer) != (state := f"{result.label} {result.group}"):
            self._labels[wearer] = state
            details = f"group={result.group}" if result.label == UNCERTAIN else ""
            self._print([wearer, result.end, "activity", result.label, details])

    def changes(self, snapshots: "list[Snapshot]", overdue: bool) -> None:
        if overdue and not snapshots and not self._hinted:
            self._hinted = True
            note("no classifier node found yet; start one, or check ROS_DOMAIN_ID")
        for view in snapshots:
            time_s = view.latest.end if view.latest else 0.0
            before, self._alarms[view.name] = self._alarms.get(view.name, {}), view.alarms
            for identity, (occurred, _) in (before | view.alarms).items():
                if before.get(identity) != (now := view.alarms.get(identity)):
                    details = f"id={identity} occurred={date_text(occurred)}"
                    self._print([view.name, time_s, "alarm", now[1] if now else "closed", details])
            if not view.alive and not overdue:
                continue
            if not view.alive:
                self.result(view.name, Prediction(time_s, time_s, UNKNOWN, UNKNOWN, 0.0))
            level, message = view.worst_health
            word = ("ok", "warn", "error", "stale")[min(level, 3)]
            word = "unmonitored" if view.unmonitored and view.alive else word
            cause = word + re.sub(r"[\d.]+", "", message)  # A rising count of seconds is no change.
            if self._healths.get(view.name) != cause:
                self._healths[view.name] = cause
                self._print([view.name, time_s, "health", word, message if level else ""])

    def _print(self, row: list[Any]) -> None:
        if self._format == "json":
            click.echo(json.dumps(dict(zip(_COLUMNS, row, strict=True))))
        elif self._format:
            for line in [row] if self._headed else [list(_COLUMNS), row]:
                print_csv_row(line) if self._format == "csv" else print(aligned(_COLUMNS, line))
            self._headed = True
            sys.stdout.flush()
