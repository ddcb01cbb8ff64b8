"""The journal: an SQLite file of alarms, events and each wearer's state."""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any, NamedTuple

from har_symbolic.activity.alarms import Alarm
from har_symbolic.activity.results import Event
from har_symbolic.errors import HarError, require
from har_symbolic.process import expand_user, home_folder

VERSION = 1
UNWATCHED = "unwatched"
"""The kind of an event that only the journal has: time in which no fall would have been seen."""
_APPLICATION = 0x4841524A  # "HARJ"
_CHECKED_BYTES = 32 * 2**20  # Reading all of a larger file would hold up the start.
_PRUNED_ROWS = 2000
_SCHEMA = (
    """CREATE TABLE alarms (wearer TEXT, id INTEGER, time REAL NOT NULL, occurred REAL NOT NULL,
    raised REAL NOT NULL, details TEXT NOT NULL, acknowledged REAL, acknowledged_by TEXT NOT NULL,
    published INTEGER NOT NULL, PRIMARY KEY (wearer, id)) WITHOUT ROWID""",
    "CREATE INDEX open_alarms ON alarms (id) WHERE acknowledged IS NULL",
    """CREATE TABLE events (wearer TEXT, id INTEGER, wall REAL NOT NULL, time REAL NOT NULL,
    kind TEXT NOT NULL, label TEXT NOT NULL, details TEXT NOT NULL, PRIMARY KEY (wearer, id))
    WITHOUT ROWID""",
    """CREATE TABLE wearers (wearer TEXT PRIMARY KEY, name TEXT NOT NULL DEFAULT '',
    fallen INTEGER NOT NULL DEFAULT 0, watched REAL, state TEXT NOT NULL DEFAULT '',
    node TEXT NOT NULL DEFAULT '')""",
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
)
_PUT_ALARM = """INSERT INTO alarms VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (wearer, id)
    DO UPDATE SET published = published OR excluded.published,
    acknowledged = coalesce(acknowledged, excluded.acknowledged), acknowledged_by =
    CASE WHEN acknowledged IS NULL THEN excluded.acknowledged_by ELSE acknowledged_by END"""
_PUT_WEARER = """INSERT INTO wearers VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (wearer) DO UPDATE SET
    name = excluded.name, fallen = excluded.fallen, watched = excluded.watched,
    state = excluded.state"""


class UnusableJournalError(HarError):
    """The file is damaged, newer or no journal. Trying again will not help."""


class EventRow(NamedTuple):
    """An event, and the wall time at which it was known."""

    wearer: str
    id: int
    wall: float
    event: Event


class WearerRow(NamedTuple):
    """``state`` is JSON, ``watched`` a wall time, and ``node`` the last classifier to serve."""

    wearer: str
    name: str = ""
    fallen: bool = False
    watched: float | None = None
    state: str = ""
    node: str = ""


Row = Alarm | EventRow | WearerRow


def journal_path(choice: str) -> Path | None:
    """Return the file that a parameter or an option names: a path, ``auto`` or ``none``."""
    if choice.lower() in ("none", "off", "false"):
        return None
    if choice.lower() not in ("", "auto", "true"):
        return expand_user(choice).absolute()
    domain = os.environ.get("ROS_DOMAIN_ID", "").lstrip("0")  # Domains are separate systems.
    return home_folder() / (f"journal-{domain}.db" if domain.isdecimal() else "journal.db")


class Journal:
    """One connection. A file that is not a sound journal of a known version is never written."""

    def __init__(self, path: Path, mode: str = "ro", wait_s: float = 5.0) -> None:
        """Take ``ro`` to read, ``rw`` to write too, or ``rwc`` to create the file if need be."""
        self.path, self._wait_s = path, wait_s
        with self._explained():
            if mode == "rwc" and not path.exists():
                path.parent.mkdir(0o700, parents=True, exist_ok=True)
                path.touch(0o660)
            require(path.exists(), f"there is no journal {path}; give its path with --journal")
            self._refuse_unless(path.is_file(), "it is not a file; give the path of a file")
            with closing(self._connect("ro")) as self._db:
                empty = self._check()
            require(mode == "rwc" or not empty, f"the journal {path} is empty; check the path")
            self._db = self._connect(mode)
            if empty:
                self._db.execute("PRAGMA journal_mode = WAL")  # Readers then block no alarm.
                with self._transaction():
                    for statement in _SCHEMA if self._check() else ():
                        self._db.execute(statement)

    def close(self, moved: bool = False) -> None:
        """End the connection. A file that was ``moved`` first gets what is still in its log."""
        with suppress(sqlite3.Error):
            if moved:
                self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        self._db.close()

    def write(self, rows: Iterable[Row], durable: bool = True) -> None:
        """Commit all or nothing. ``durable`` waits for the disk, so as to outlast a power cut."""
        with self._transaction(durable):
            for row in rows:
                if isinstance(row, Alarm):
                    cells = astuple(row)
                    self._db.execute(_PUT_ALARM, (*cells[:5], json.dumps(row.details), *cells[6:]))
                elif isinstance(row, WearerRow):
                    self._db.execute(_PUT_WEARER, row)
                else:
                    time, kind, label, details = vars(row.event).values()
                    self._db.execute(
                        "INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?, ?, ?, ?)",
                        (*row[:3], time, kind, label, json.dumps(details)),
                    )

    def claim(self, wearers: Iterable[str], node: str) -> None:
        """Note which classifier serves these wearers."""
        with self._transaction(durable=False):
            self._db.executemany(
                "INSERT INTO wearers (wearer, node) VALUES (?, ?) "
                "ON CONFLICT (wearer) DO UPDATE SET node = excluded.node",
                [(wearer, node) for wearer in wearers],
            )

    def prune(self, wearer: str, before: float) -> bool:
        """Delete some of what is older than a wall time, but no open alarm. True if more is."""
        with self._transaction(durable=False):
            closed = "DELETE FROM alarms WHERE wearer = ? AND acknowledged < ?"
            self._db.execute(closed, (wearer, before))
            old = "SELECT id FROM events WHERE wearer = :wearer AND id < :id LIMIT :rows"
            deleted = self._db.execute(
                f"DELETE FROM events WHERE wearer = :wearer AND id IN ({old})",
                {"wearer": wearer, "id": round(1e6 * before), "rows": _PRUNED_ROWS},
            )
            return deleted.rowcount == _PRUNED_ROWS

    def alarms(self, where: str = "1", *values: object) -> Iterator[Alarm]:
        """Yield the alarms that meet an SQL condition, oldest first."""
        with self._explained():
            for row in self._select("alarms", f"{where} ORDER BY id", values):
                times = float(row[2]), float(row[3]), float(row[4])
                details = dict(json.loads(row[5]))
                yield Alarm(row[0], int(row[1]), *times, details, row[6], row[7], bool(row[8]))

    def events(self, where: str = "1", *values: object, newest: int = 0) -> Iterator[EventRow]:
        """Yield the events that meet an SQL condition, oldest first, or only the ``newest``."""
        with self._explained():
            order = f"DESC LIMIT {newest}" if newest else ""
            rows = self._select("events", f"{where} ORDER BY id {order}", values)
            for wearer, identity, wall, time, kind, label, text in (
                reversed(list(rows)) if newest else rows
            ):
                event = Event(float(time), kind, label, dict(json.loads(text)))
                yield EventRow(wearer, int(identity), float(wall), event)

    def wearers(self, where: str = "1", *values: object) -> list[WearerRow]:
        """Return the wearers that meet an SQL condition."""
        with self._explained():
            rows = self._select("wearers", f"{where} ORDER BY wearer", values)
            return [WearerRow(*row)._replace(fallen=bool(row[2])) for row in rows]

    def _select(self, table: str, rest: str, values: tuple[object, ...]) -> Iterable[Any]:
        return self._db.execute(f"SELECT * FROM {table} WHERE {rest}", values)

    def _connect(self, mode: str) -> sqlite3.Connection:
        # With no log beside it the file is complete, and can be read in a read-only folder.
        alone = not os.access(self.path.parent, os.W_OK) and not Path(f"{self.path}-wal").exists()
        uri = f"{self.path.as_uri()}?mode={mode}" + "&immutable=1" * (alone and mode == "ro")
        return sqlite3.connect(uri, self._wait_s, isolation_level=None, uri=True)

    def _check(self) -> bool:
        """Refuse what is not ours to write. Return whether the file is still empty."""
        application, version, tables = self._db.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if not (application or version or tables):
            return True
        self._refuse_unless(application == _APPLICATION, "it is another database; check the path")
        self._refuse_unless(
            version <= VERSION,
            f"its format {version} is newer than {VERSION}; upgrade har_symbolic",
        )
        small = self.path.stat().st_size <= _CHECKED_BYTES
        if small and self._db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("its pages are inconsistent")
        return False

    def _refuse_unless(self, condition: bool, reason: str) -> None:
        if not condition:
            raise UnusableJournalError(f"cannot use the journal {self.path}: {reason}")

    @contextmanager
    def _transaction(self, durable: bool = True) -> Iterator[None]:
        with self._explained():
            self._db.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            with self._db:
                self._db.execute("BEGIN IMMEDIATE")
                yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except HarError:
            raise
        except (sqlite3.Error, OSError, ValueError, TypeError) as error:
            cause = str(getattr(error, "strerror", None) or error)
            passing = isinstance(error, OSError | sqlite3.OperationalError)
            self._refuse_unless(
                passing and not cause.startswith(("no such ", "table ", "Could not decode")),
                f"it is damaged ({cause:.100}); it is left as it is, so move it away to start anew",
            )
            fix = "free some disk space, and check the path and its permissions"
            fix = "close the program that holds it" if "locked" in cause else fix
            raise HarError(f"cannot use the journal {self.path}: {cause}; {fix}") from error
