import json
import re
import sys

import pytest

from har_symbolic.io.simulated import simulate

from test.labelled import people, write_table


def section(page, name):
    """The words of one section."""
    html = re.findall(f'<section id="{name}">(.*?)</section>', page.read_text("utf-8"), re.S)[0]
    return " ".join(re.sub("<[^>]*>", " ", html).split())


@pytest.fixture
def page(tmp_path):
    return tmp_path / "page.html"


def test_the_page_agrees_with_classify(cli, as_csv, page):
    acted = simulate([("walking", 10), ("fall", 1), ("lying", 15), ("walking", 14)])
    path = as_csv(acted.times + 500, acted.samples)
    told = json.loads(cli("classify", path, "--format", "json").stdout)
    done = cli("report", path, "--out", page)
    assert (done.returncode, done.stdout) == (0, "")
    for label, seconds in told["seconds_by_label"].items():
        assert f"{label} {seconds:.1f} s" in section(page, "activities")
    fall, *_, up = (event for event in told["events"] if event["label"] == "fall")
    expected = f"0:00:{fall['time']:04.1f} {fall['direction']} up after {up['down_s']:.1f} s"
    assert expected in section(page, "falls")
    assert "2,000, at 50 Hz" in section(page, "quality")


def test_a_wearer_who_stays_down_is_not_shown_as_up(cli, as_csv, page):
    acted = simulate([("walking", 10), ("fall", 1), ("lying", 20)])
    cli("report", as_csv(acted.times, acted.samples), "--out", page)
    assert "stayed down; not seen to get up" in section(page, "falls")


def test_the_page_says_which_time_was_checked_for_falls(cli, as_csv, page):
    walk = simulate([("walking", 40)])
    walk.samples[500:1000] = float("nan")
    assert cli("report", as_csv(walk.times, walk.samples), "--out", page).returncode == 0
    assert "No fall in the 30 of 40 seconds that could be checked" in section(page, "falls")
    assert "0:00:10.0 0:00:20.0 no usable data" in section(page, "falls")


def test_reading_options_apply_and_unchecked_falls_are_not_called_none(cli, as_csv, stroll, page):
    path = as_csv(stroll.times * 7, stroll.samples)
    assert cli("report", path, "--out", page, "--rate", 50, "--falls", "none").returncode == 0
    assert section(page, "activities").startswith("Time per activity Activity Time Share walking")
    assert "not checked" in section(page, "falls")
    assert "No fall" not in section(page, "falls")


def test_a_recording_too_short_for_a_window_is_all_unknown(cli, as_csv, stroll, page):
    done = cli("report", as_csv(stroll.times[:50], stroll.samples[:50]), "--out", page)
    assert "no whole window" in done.stderr
    assert "no whole window" in section(page, "quality")
    assert "unknown 1.0 s 100.0%" in section(page, "activities")
    assert "not checked" in section(page, "falls")


def test_a_page_is_replaced_only_with_force(cli, page):
    page.write_text("mine")
    refused = cli("report", "--model", "falls", "--out", page)
    assert (refused.returncode, page.read_text()) == (2, "mine")
    assert "--force" in refused.stderr
    assert cli("report", "--model", "falls", "--out", page, "--force").returncode == 0
    assert "fall_forward" in section(page, "icons")


def test_the_recording_is_never_replaced(cli, as_csv, stroll):
    path = as_csv(stroll.times, stroll.samples)
    before = path.read_bytes()
    assert cli("report", path, "--out", path, "--force").returncode == 2
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.csv"], "missing.csv"),
        (["--model", "nothing"], "no model"),
        (["--rate", "50"], "need a recording"),
    ],
)
def test_bad_input_gives_one_error_and_no_page(cli, page, words, message):
    done = cli("report", *words, "--out", page)
    assert done.returncode == 2 and not page.exists()
    assert len(done.stderr.splitlines()) == 1 and message in done.stderr


@pytest.mark.parametrize("library", ["matplotlib", "jinja2"])
def test_a_missing_library_names_the_extra(cli, page, monkeypatch, library):
    monkeypatch.setitem(sys.modules, library, None)
    done = cli("report", "--out", page)
    assert done.returncode == 2 and ".[report]" in done.stderr


def test_evaluate_writes_its_page(cli, tmp_path, page):
    path = write_table(tmp_path / "study.csv", *people(2).recordings)
    done = cli("evaluate", path, "--model", "everyday", "--format", "json", "--report", page)
    assert f"Accuracy {json.loads(done.stdout)['accuracy']:.1%}" in section(page, "result-1")
