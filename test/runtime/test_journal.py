"""The journal's file, and the thread that writes it."""

import json
import shutil
import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from har_symbolic import Event, HarError
from har_symbolic.activity.alarms import Alarm
from har_symbolic.activity.state import WearerState
from har_symbolic.runtime.journal import EventRow, Journal, journal_path
from har_symbolic.runtime.journal_writer import JournalWriter

STORED = Path(__file__).with_name("formats") / "journal-v1.db"
ALARM = Alarm("/a", 1, 12.5, 1.0, 3.0, {"partial": False})


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(STORED, tmp_path / "journal?#1.db"))


def until(condition):
    deadline = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        return db.execute(statement).fetchall()


def test_a_journal_of_format_1_opens_whole(path):
    """The fixture is never remade."""
    with closing(Journal(path, "rwc")) as journal:
        closed, still_open = journal.alarms()
        (wearer,), kinds = journal.wearers(), [row.event.kind for row in journal.events()]
    assert (closed.by, still_open.acknowledged, still_open.time) == ("topic", None, 112.5)
    assert [kinds.count(kind) for kind in ("fall", "recovered", "unwatched")] == [2, 1, 1]
    state = WearerState.from_plain(json.loads(wearer.state))
    assert (wearer.name, wearer.fallen, state.falls.fall.time) == ("Bed 1", True, 112.5)
    assert len(state.mounting.vertical) == 3 and state.falls.recent[-1].end > 112.5


def test_the_default_is_under_ros_home_and_each_domain_has_its_own(ros_home, monkeypatch):
    for domain, name in (("0", "journal.db"), ("7", "journal-7.db")):
        monkeypatch.setenv("ROS_DOMAIN_ID", domain)
        assert journal_path("auto") == ros_home / "har_symbolic" / name


def scramble(path):
    content = path.read_bytes()
    path.write_bytes(content[:4096] + b"\xff" * 100 + content[4196:])


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: sql(path, "PRAGMA user_version = 2"), "format 2 is newer"),
        (lambda path: sql(path, "PRAGMA application_id = 0"), "another database"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (scramble, "damaged"),
    ],
)
def test_a_file_that_is_not_ours_to_write_is_left_whole_and_actions_go_on(path, spoil, reason):
    spoil(path)
    before, done = path.read_bytes(), []
    with closing(JournalWriter(path, "/node", 90)) as writer:
        writer.write(ALARM, urgent=True)
        writer.then(lambda: done.append(writer.committed))
        writer.act(wait=True)
        until(lambda: reason in writer.problem)
    assert done == [0] and path.read_bytes() == before


def test_a_folder_that_cannot_be_made_is_explained(path):
    with pytest.raises(HarError, match="check the path and its permissions"):
        Journal(path / "journal.db", "rwc")


def test_a_full_disk_loses_nothing_that_was_stored_or_queued(path, monkeypatch):
    """SQLite's own limit on pages gives the error that a full disk does."""
    connect, connections = sqlite3.connect, []

    def limited(*arguments, **options):
        connections.append(connect(*arguments, **options, check_same_thread=False))
        connections[-1].execute("PRAGMA max_page_count = 1")
        return connections[-1]

    monkeypatch.setattr(sqlite3, "connect", limited)
    with closing(JournalWriter(path, "/node", 90)) as writer:
        writer.write(replace(ALARM, details={"long": "x" * 50_000}), urgent=True)
        until(lambda: "disk is full; free some disk space" in writer.problem)
        connections[-1].execute("PRAGMA max_page_count = 1000")
        until(lambda: writer.committed)
    assert sql(path, "SELECT count(*) FROM alarms") == [(3,)]


def test_an_action_sees_its_alarm_in_the_file(path, monkeypatch):
    monkeypatch.setattr("har_symbolic.runtime.journal_writer.PATIENCE_S", 60)
    found = []
    with closing(JournalWriter(path, "/node", 90)) as writer:
        writer.write(ALARM, urgent=True)
        writer.then(lambda: found.extend(sql(path, "SELECT time FROM alarms WHERE id = 1")))
        writer.act(wait=True)
    assert found == [(12.5,)]


def test_an_acknowledgement_is_never_undone(path):
    with closing(Journal(path, "rw")) as journal:
        closed = replace(ALARM, acknowledged=5.0, by="first")
        journal.write([closed, ALARM, replace(closed, acknowledged=6.0, by="second")])
        assert list(journal.alarms("id = 1")) == [closed]


def test_retention_drops_old_rows_of_our_wearers_but_no_open_alarm(tmp_path):
    path, now = tmp_path / "new.db", time.time()
    old = [
        EventRow(w, n, 0.0, Event(0.0, "started", "x")) for w in ("/a", "/b") for n in range(4500)
    ]
    recent = old[0]._replace(id=round(1e6 * (now - 86_400)))
    alarms = ALARM, replace(ALARM, id=2, acknowledged=9.0), replace(ALARM, id=3, acknowledged=now)
    with closing(Journal(path, "rwc")) as journal:
        journal.write([*old, recent, *alarms])
    with closing(JournalWriter(path, "/node", 2)) as writer:
        writer.ask("/a")
        counts = "SELECT count(*) FROM events GROUP BY wearer"
        until(lambda: sql(path, counts) == [(1,), (4500,)])
    assert sql(path, "SELECT id FROM alarms") == [(1,), (3,)]
