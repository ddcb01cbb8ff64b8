"""No command destroys its input, or leaves a partial output."""

import os
import resource
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from har_symbolic.model.file import bundled_models

from test.labelled import people, write_table

HAPT_FILE = "hapt/acc_exp01_user01.txt"


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working directory, with inputs of every kind and links to them."""
    monkeypatch.chdir(tmp_path)
    for name in ("data", "hapt", "phone", "bag", "linked", "tree"):
        Path(name).mkdir()
    write_table(Path("data/a.csv"), *people(1).recordings)
    for name in ("hapt/labels.txt", HAPT_FILE, "hapt/gyro_exp01_user01.txt", "mine.har"):
        Path(name).write_text("1 0 0\n")
    for name in ("phone/Accelerometer.csv", "phone/Metadata.csv", "bag/metadata.yaml"):
        Path(name).write_text("text")
    for name in ("bag/bag_0.db3", "bag/bag_0.db3-wal"):
        Path(name).write_text("text")
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.write("data/a.csv")
    Path("soft.csv").symlink_to("data/a.csv")
    Path("alias").symlink_to("data")
    Path("linked/p1").symlink_to("../data")
    Path("tree/p1").symlink_to("../data")
    os.link("data/a.csv", "hard.csv")
    return tmp_path


@pytest.mark.parametrize(
    "words",
    [
        "train data/a.csv --out data/a.csv",
        "train data --out data/../data/new.har",
        "train data --out alias/new.har",
        "train data --out hard.csv",
        "train linked --out data/new.har",
        "train data --from mine.har --out ./mine.har",
        "evaluate data/a.csv --report soft.csv",
        "evaluate data --model everyday --model mine.har --report mine.har",
        "convert soft.csv --out data/a.csv",
        "convert data/a.csv --out hard.csv",
        "convert data/a.csv --out data",
        "convert data --out .",
        "convert data --to csv --out tree",
        "convert data/*.csv --out data/a.csv",
        "convert all.zip/data/a.csv --to csv --out all.zip",
        "convert phone/Accelerometer.csv --out phone/Metadata.csv",
        "convert bag/metadata.yaml --out bag/bag_0.db3",
        "report bag/bag_0.db3 --out bag/bag_0.db3-wal",
        f"report {HAPT_FILE} --out hapt/labels.txt",
        f"report {HAPT_FILE} --out hapt/gyro_exp01_user01.txt",
        "report data/a.csv --falls mine.har --out mine.har",
        "report --model mine.har --out mine.har",
    ],
)
def test_an_output_that_overlaps_an_input_is_refused_before_any_work(cli, folder, words):
    before = contents(folder)
    done = cli(*words.split(), "--force")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and "even --force" in line
    assert contents(folder) == before


def test_a_bundled_model_is_an_input_under_its_name(cli, folder):
    Path("page.html").symlink_to(bundled_models()["everyday"])
    assert "even --force" in cli("report", "--out", "page.html", "--force").stderr


def test_training_on_the_current_folder_suggests_a_path_that_works(cli, folder, monkeypatch):
    monkeypatch.chdir("data")
    assert "such as to ../model.har" in cli("train", ".", "--out", "model.har").stderr
    assert cli("convert", ".", "--out", "../model.csv").returncode == 0


def test_an_output_beside_an_input_file_is_allowed(cli, folder):
    assert cli("convert", "data/a.csv", "--out", "data/b.csv").returncode == 0


def test_an_empty_current_folder_can_become_a_bag(cli, folder, monkeypatch):
    Path("empty").mkdir()
    monkeypatch.chdir("empty")
    assert cli("convert", "../data/a.csv", "--out", ".").returncode == 0
    assert (folder / "empty" / "metadata.yaml").is_file()


def test_a_pipe_is_not_replaced_by_a_file(cli, folder):
    os.mkfifo("pipe.csv")
    assert "pipe;" in cli("convert", "data/a.csv", "--out", "pipe.csv", "--force").stderr
    assert Path("pipe.csv").is_fifo()


SIGNAL_WHILE_WRITING = """
import os, sys
from har_symbolic.cli.main import main
from har_symbolic.io import convert

def write(*arguments, write=convert._write, **keywords):
    write(*arguments, **keywords)
    os.kill(os.getpid(), int(sys.argv[1]))

convert._write = write
sys.exit(main(sys.argv[2:]))
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("out", ["out.csv", "out_bag", "out_tree --include a.csv --to csv"])
def test_a_signal_while_writing_leaves_the_old_output_and_nothing_else(cli, folder, number, out):
    words = ["convert", "data", "--force", "--out", *out.split()]
    assert cli(*words).returncode == 0
    before = contents(folder)
    done = subprocess.run(
        [sys.executable, "-c", SIGNAL_WHILE_WRITING, str(int(number)), *words],
        capture_output=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert done.returncode == 128 + number and b"Traceback" not in done.stderr
    assert contents(folder) == before


@pytest.mark.parametrize("out", ["out.csv", "out_bag", "out.mcap"])
def test_a_disk_that_fills_leaves_the_old_output_and_nothing_else(cli, program, folder, out):
    words = ["convert", "data/a.csv", "--force", "--out", out]
    assert cli(*words).returncode == 0
    before = contents(folder)
    done = subprocess.run(
        [*program, *words],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
    )
    assert done.returncode == 2 and f"cannot write {out}" in done.stderr
    assert contents(folder) == before
