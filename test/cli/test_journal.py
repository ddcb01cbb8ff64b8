import csv
import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from har_symbolic.runtime.journal import Journal, WearerRow

STORED = Path(__file__).parents[1] / "runtime" / "formats" / "journal-v1.db"


@pytest.fixture
def journal(cli, tmp_path):
    path = Path(shutil.copy(STORED, tmp_path))

    def run(*words):
        return cli(*words, "--journal", path)

    run.path = path
    run.rows = lambda *words: json.loads(run("journal", *words, "--format", "json").stdout)
    return run


def test_an_open_alarm_is_listed_and_closed_once(journal):
    (alarm,) = journal.rows("--open")
    assert (alarm["state"], alarm["name"]) == ("open, last seen down", "Bed 1")
    assert "Acknowledged the alarm of /bed1" in journal("acknowledge", alarm["id"]).stderr
    again = journal("acknowledge", alarm["id"])
    assert again.returncode == 0 and "already" in again.stderr
    assert journal.rows("--open") == [] and [r["state"] for r in journal.rows()] == ["closed"] * 2


def test_filters_and_every_listing(journal):
    events = journal.rows("events", "--wearer", "bed1/", "--since", "2001-01-01")
    assert [row["time"] for row in events if row["kind"] == "fall"] == [12.5, 112.5]
    assert journal.rows("events", "--wearer", "bed2") == journal.rows("--since", "2999-01-01") == []
    assert [row["duration_s"] for row in journal.rows("unwatched")] == [pytest.approx(5, abs=0.1)]
    assert set(journal.rows("wearers")[0]["learned"]) == {"up_x", "up_y", "up_z"}
    assert "still_down" in journal("journal", "events").stdout


def test_a_name_stays_text_in_a_spreadsheet(journal):
    with closing(Journal(journal.path, "rw")) as file:
        file.write([WearerRow("/bed1", "=1+1")])
    rows = csv.DictReader(journal("journal", "--format", "csv").stdout.splitlines())
    assert {row["name"] for row in rows} == {"'=1+1"}


@pytest.mark.parametrize(
    ("words", "reason"),
    [(("acknowledge", 5), "has no alarm 5"), (("journal", "--since", "noon"), "--since must be")],
)
def test_a_mistake_is_explained(journal, words, reason):
    result = journal(*words)
    assert result.returncode == 2 and reason in result.stderr


def test_a_missing_journal_is_not_made(cli, ros_home):
    assert "there is no journal" in cli("acknowledge", 5).stderr
    assert not ros_home.exists()
