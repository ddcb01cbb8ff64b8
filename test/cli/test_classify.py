import csv
import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from har_symbolic import load_model, read_recording, recognize
from har_symbolic.cli.main import COMMANDS
from har_symbolic.io.simulated import simulate
from har_symbolic.model.file import bundled_models, save_model


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def test_csv_has_the_labels_of_recognize_in_seconds_from_the_first_sample(
    cli, stroll, everyday, as_csv
):
    done = cli("classify", as_csv(stroll.times + 1.7e9, stroll.samples), "--format", "csv")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("start,end,label,raw_label,confidence\n0.0,2.56,")
    for row, window in zip(rows(done.stdout), recognize(stroll, everyday).predictions, strict=True):
        assert (float(row["end"]), row["label"]) == (pytest.approx(window.end), window.label)


def test_a_real_recording_gets_its_true_activities(cli, hapt_file):
    windows = json.loads(cli("classify", hapt_file, "--format", "json").stdout)["predictions"]
    right = [
        window["raw_label"] == bout.label
        for bout in read_recording(hapt_file).bouts
        for window in windows
        if bout.start <= window["start"] and window["end"] <= bout.end
    ]
    assert sum(right) > 0.9 * len(right) > 100


def test_time_that_was_not_checked_for_falls_is_told_in_every_format(cli, as_csv):
    walk = simulate([("walking", 40)])
    kept = (walk.times < 10) | (walk.times >= 20)
    path = as_csv(walk.times[kept], walk.samples[kept])
    said = "no fall in the 30 of 40 seconds that could be checked"
    listed = "not checked from 10.0 to 20.0 s: no usable data"
    for text in cli("classify", path).stdout, cli("classify", path, "--format", "csv").stderr:
        assert said in text and listed in text
    falls = json.loads(cli("classify", path, "--format", "json").stdout)["falls"]
    assert (falls["summary"], falls["checked_s"], len(falls["unchecked"])) == (said, 30, 1)
    assert "sensitivity" in cli("classify", path, "--sensitivity", "nan").stderr


def test_a_fall_is_told_in_every_format(cli, as_csv):
    fall = simulate([("walking", 8), ("fall", 1), ("lying", 5)])
    path = as_csv(fall.times, fall.samples)
    assert "fall at 8" in cli("classify", path, "--format", "csv").stderr
    assert "Falls" in cli("classify", path).stdout
    assert "fall" in [
        row["kind"] for row in rows(cli("classify", path, "--events", "--format", "csv").stdout)
    ]
    document = json.loads(cli("classify", path, "--format", "json").stdout)
    assert "fall" in [event["kind"] for event in document["events"]]
    assert "walking" in document["seconds_by_label"]
    assert "fall" not in cli("classify", path, "--falls", "none").stderr


def test_odd_labels_stay_text(cli, stroll, as_csv, tmp_path):
    model = load_model("pocket")
    labels = tuple(f"=[red]\x1b[2Jé{index}" for index in range(len(model.labels)))
    save_model(replace(model, labels=labels, posture=None), tmp_path / "odd.har")
    words = "classify", as_csv(stroll.times, stroll.samples), "--model", tmp_path / "odd.har"
    assert rows(cli(*words, "--format", "csv").stdout)[0]["raw_label"].startswith(
        "'=[red]\\x1b[2Jé"
    )
    table = cli(*words).stdout
    assert "\x1b" not in table and "=[red]" in table


def test_too_little_data_is_a_warning_and_valid_output(cli, stroll, as_csv):
    done = cli("classify", as_csv(stroll.times[:100], stroll.samples[:100]), "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["predictions"]) == (0, [])
    assert "no whole window" in done.stderr


@pytest.mark.parametrize(
    ("step", "columns", "options", "reason"),
    [
        (10, 6, [], "5 Hz, too slow for a 50 Hz model"),
        (1, 3, ["--model", "waist"], "everyday-accel"),
        (1, 6, ["--placement", "pocket"], "thigh"),
        (1, 6, ["--model", "nowhere"], "there is no model 'nowhere'"),
        (1, 6, ["--vote", "0"], "--vote"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, stroll, as_csv, step, columns, options, reason):
    done = cli("classify", as_csv(stroll.times[::step], stroll.samples[::step, :columns]), *options)
    assert (done.returncode, done.stdout) == (2, "")
    (line,) = [line for line in done.stderr.splitlines() if not line.startswith("warning")]
    assert line.startswith("error: ") and reason in line


def test_models_lists_every_bundled_model_with_its_terms(cli):
    cards = {card["name"]: card for card in json.loads(cli("models", "--format", "json").stdout)}
    assert list(cards) == list(bundled_models())
    assert "commercial" in cards["waist"]["terms"] and "MIT" in cards["pocket"]["terms"]
    assert "Reyes-Ortiz" in cli("models", "waist").stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example_and_loads_nothing_heavy(command):
    words = [sys.executable, "-X", "importtime", "-m", "har_symbolic", command, "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert re.search(rf"Examples?:.*har-symbolic {command}", done.stdout, re.DOTALL)
    assert not re.search(r"\| (scipy|sklearn|pandas|rclpy|matplotlib)$", done.stderr, re.MULTILINE)


def test_the_version_names_the_kernel(cli):
    assert re.fullmatch(r"har-symbolic [\d.]+ \(kernel: \w+\)\n", cli("--version").stdout)


def test_csv_gains_columns_only_when_asked(cli, stroll, as_csv):
    words = "classify", as_csv(stroll.times, stroll.samples[:, :3]), "--placement", "thigh"
    plain, detailed = (cli(*words, "--format", "csv", *more).stdout for more in ([], ["--details"]))
    assert plain.splitlines()[0] == "start,end,label,raw_label,confidence"
    assert detailed.splitlines()[0].endswith("confidence,group,placement,label_confidence")
    last = json.loads(cli(*words, "--format", "json").stdout)["predictions"][-1]
    assert (last["group"], last["placement"]) == ("walking", "thigh")
    assert last["label_confidence"] == last["confidence"]
