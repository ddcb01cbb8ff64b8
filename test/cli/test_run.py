import csv
import json
import signal
import subprocess
from dataclasses import replace

import pytest

from har_symbolic.ros import topics


@pytest.fixture
def run(program, rig):
    def run(command, *words):
        whole = [*program, command, "--namespace", rig.namespace, *map(str, words)]
        return subprocess.run(whole, capture_output=True, text=True, timeout=200)

    return run


def test_run_at_full_speed_prints_exactly_what_classify_does(run, cli, hapt_file):
    done = run("run", "--source", hapt_file, "--speed", 0, "--format", "json")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == cli("classify", hapt_file, "--format", "json").stdout
    assert len(json.loads(done.stdout)["predictions"]) > 300


def test_the_demo_says_that_it_is_simulated_and_follows_its_script(run):
    done = run("demo", "--speed", 0, "--format", "csv")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert done.returncode == 0 and "simulated" in done.stderr
    answered = [row["label"] == row["scripted"] for row in rows if row["label"] != "uncertain"]
    assert sum(answered) > 0.8 * len(answered) > 45


@pytest.mark.parametrize(
    ("step", "columns", "reason"), [(10, 6, "too slow"), (1, 3, "everyday-accel")]
)
def test_a_recording_that_cannot_be_labelled_is_an_error(
    run, stroll, as_csv, step, columns, reason
):
    done = run(
        "run",
        "--source",
        as_csv(stroll.times[::step], stroll.samples[::step, :columns]),
        *("--speed", 0, "--model", "waist"),
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert reason in done.stderr.splitlines()[-1] and "Traceback" not in done.stderr


def test_run_listens_to_a_topic_monitor_watches_it_and_ctrl_c_ends_both(program, rig, stroll):
    words = "run", "--source", "topic:chip", "--namespace", rig.namespace, "--format", "csv"
    nodes, monitor = rig.start(*program, *words), rig.start(*program, "monitor", rig.namespace)
    step = rig.walker(stroll, topic=replace(topics.IMU, name="chip"))
    rig.until(lambda: step() or "walking" in monitor.log.read_text())
    nodes.send_signal(signal.SIGINT)
    assert nodes.wait(60) == 0
    assert ",walking,walking," in nodes.log.read_text()
    rig.until(lambda: "the classifier node is silent" in monitor.log.read_text())
    monitor.send_signal(signal.SIGINT)
    assert monitor.wait(60) == 0
    assert "Traceback" not in nodes.log.read_text() + monitor.log.read_text()


@pytest.mark.parametrize(("ending", "lines"), [("| true", 0), (">&-", 1)])
def test_a_closed_output_gives_no_traceback(program, rig, ending, lines):
    words = [*program, "run", "--source", "simulated", "--speed", "0", "--namespace", rig.namespace]
    shell = ["sh", "-c", f'"$@" {ending}', "sh", *words]
    done = subprocess.run(shell, capture_output=True, text=True, timeout=200)
    assert len(done.stderr.splitlines()) == lines, done.stderr
