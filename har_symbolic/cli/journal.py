"""``har-symbolic journal``."""

import json
import os
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from typing import TYPE_CHECKING, Any

import click

from har_symbolic.cli.console import format_option, note, option, print_rows
from har_symbolic.cli.timeline import describe
from har_symbolic.errors import HarError
from har_symbolic.output import date_text

if TYPE_CHECKING:
    from har_symbolic.runtime.journal import Journal

_TABLE_ROWS = 100
_COLUMNS = {
    "alarms": (
        "id",
        "wearer",
        "name",
        "occurred",
        "state",
        "acknowledged",
        "by",
        "time",
        "details",
    ),
    "events": ("id", "wearer", "date", "time", "kind", "label", "details"),
    "unwatched": ("wearer", "start", "end", "duration_s"),
    "wearers": ("wearer", "name", "fallen", "last_watched", "node", "learned"),
}
journal_option = option(
    "--journal", "path", default="auto", metavar="FILE", help="The file; auto: under ROS_HOME."
)


def open_journal(choice: str, mode: str) -> "closing[Journal]":
    """Open the file that ``--journal`` names."""
    from har_symbolic.runtime.journal import Journal, journal_path

    if (path := journal_path(choice)) is None:
        raise HarError(f"--journal needs the path of a file; got {choice}")
    return closing(Journal(path, mode))


@click.command("journal", epilog="Example: har-symbolic journal events --format csv > events.csv")
@click.argument("what", type=click.Choice(list(_COLUMNS)), default="alarms")
@journal_option
@option("--wearer", metavar="NS", help="Only this namespace.")
@option("--since", metavar="DATE", help="Only from this local time on, like 2030-01-31T08:00.")
@option("--open", "only_open", is_flag=True, help="Only alarms that are not acknowledged.")
@format_option
def command(
    what: str, path: str, wearer: str | None, since: str | None, only_open: bool, output_format: str
) -> None:
    """List the alarms (the default), the events, the unwatched time or the wearers.

    It needs no ROS, and does not disturb running nodes. CSV and JSON hold every row.
    """
    try:
        since_us = round(1e6 * datetime.fromisoformat(since).timestamp()) if since else 0
    except (ValueError, OverflowError) as error:
        raise HarError(f"--since must be like 2030-01-31T08:00; got {since!r}") from error
    where, values = ["1"], list[Any]()
    if wearer is not None:
        where.append("wearer = ?")
        values.append("/" + os.fsencode(wearer).decode(errors="replace").strip("/"))
    where += [f"id >= {since_us}"] * (what != "wearers")
    where += ["acknowledged IS NULL"] * (only_open and what == "alarms")
    where += ["kind = 'unwatched'"] * (what == "unwatched")
    with open_journal(path, "ro") as journal:
        rows = _rows(journal, what, (" AND ".join(where), *values), output_format)
        print_rows(_COLUMNS[what], rows, output_format)


def _rows(journal: "Journal", what: str, query: tuple[Any, ...], style: str) -> Iterator[Any]:
    def details(of: Any) -> Any:
        return dict(of) if style == "json" else describe(of)

    if what == "alarms":
        wearers = {row.wearer: row for row in journal.wearers()}
        for one in journal.alarms(*query):
            row, closed = wearers.get(one.wearer), one.acknowledged is not None
            state = (
                "closed"
                if closed
                else "open, last seen " + ("up" if row and row.state and not row.fallen else "down")
            )
            dates = date_text(one.occurred), state, date_text(one.acknowledged), one.by
            who = str(one.id), one.wearer, row.name if row else ""
            yield *who, *dates, round(one.time, 3), details(one.details)
    elif what == "wearers":
        for row in journal.wearers(*query):
            try:
                vertical = json.loads(row.state)["mounting"]["vertical"]
                learned = dict(zip(("up_x", "up_y", "up_z"), vertical, strict=True))
            except (ValueError, LookupError, TypeError):
                learned = {}
            yield *row[:3], date_text(row.watched), row.node, details(learned)
    else:
        newest = _TABLE_ROWS if style == "table" else 0
        for count, (name, identity, wall, event) in enumerate(
            journal.events(*query, newest=newest)
        ):
            if count + 1 == newest:
                note(f"These are the latest {newest} rows; --format csv gives all.")
            if what == "unwatched":
                until, seconds = (float(event.details[key]) for key in ("until", "duration_s"))
                yield name, date_text(until - seconds), date_text(until), round(seconds, 1)
            else:
                when = date_text(wall), round(event.time, 3)
                yield str(identity), name, *when, event.kind, event.label, details(event.details)
