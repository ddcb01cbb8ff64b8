"""One registry serves every command, and a format's library is needed only for that format."""

import ast
import json
import subprocess
import sys
from dataclasses import replace
from graphlib import TopologicalSorter
from pathlib import Path

import numpy as np
import pytest

import har_symbolic.io
from har_symbolic.io.base import Format, Reading
from har_symbolic.io.datasets import dataset_name, read_dataset
from har_symbolic.io.registry import FORMATS


@pytest.fixture
def logger_format(stroll):
    class Logger(Format):
        def open(self, path, files, options):
            unlabelled = replace(stroll, bouts=(), subject="")
            return Reading(iter([unlabelled]), {"format": "toy"}) if path.suffix == ".toy" else None

        def find(self, files):
            return {file.path: [file] for file in files if file.path.suffix == ".toy"}

    FORMATS.insert(0, Logger())
    yield
    del FORMATS[0]


def test_one_entry_gives_a_new_format_to_the_commands(cli, tmp_path, logger_format):
    tree = tmp_path / "tree"
    for person in ("p1", "p2"):
        file = tree / person / "walking" / "a.toy"
        file.parent.mkdir(parents=True)
        file.write_bytes(b"\1\2\3")
    assert json.loads(cli("inspect", file, "--format", "json").stdout)["samples"] == 1000
    assert "walking" in cli("classify", file, "--format", "csv").stdout
    assert "tree: recordings 2" in cli("evaluate", tree, "--model", "everyday").stderr
    assert cli("convert", tree, "--to", "csv", "--out", tmp_path / "out").returncode == 0
    dataset = read_dataset(tmp_path / "out")
    assert (dataset.subjects, dataset.labels) == (("p1", "p2"), ("walking",))


def test_convert_reads_the_nested_zips_that_read_dataset_reads(cli, data, tmp_path):
    path = data / "misread" / "realworld.zip"
    assert dataset_name(path) == "RealWorld"
    assert cli("convert", path, "--to", "csv", "--out", tmp_path / "out").returncode == 0
    (original,), (back,) = (read_dataset(one).recordings for one in (path, tmp_path / "out"))
    np.testing.assert_allclose(back.samples, original.samples, atol=1e-12)
    assert (back.subject, back.bouts[0].label) == ("1", "walking")


def test_no_modules_of_io_import_each_other_even_lazily():
    root = Path(har_symbolic.io.__file__).parent
    paths = {
        ".".join(path.relative_to(root.parent.parent).with_suffix("").parts): path
        for path in root.rglob("*.py")
    }
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                graph[name] |= {node.module, *(f"{node.module}.{one.name}" for one in node.names)}
                # Importing from another package runs its __init__ too.
                if not f"{name}.".startswith(f"{(package := node.module.rpartition('.')[0])}."):
                    graph[name].add(package)
    assert set(TopologicalSorter(graph).static_order()) >= set(paths)


WITHOUT_BAG_LIBRARIES = """
import sys
sys.modules.update(dict.fromkeys(["rosbags", "ruamel", "lz4", "backports", "compression.zstd"]))
import har_symbolic.io.rosbag.imu  # The nodes' codec.
from har_symbolic.cli.main import main
sys.exit(main(sys.argv[1:]))
"""


def test_only_bags_need_rosbags_and_they_say_how_to_get_it(data, as_csv, stroll, tmp_path):
    def run(*words):
        command = [sys.executable, "-c", WITHOUT_BAG_LIBRARIES, *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True)

    table = as_csv(stroll.times, stroll.samples)
    assert "walking" in run("classify", table).stdout
    assert run("convert", data / "arem.zip", "--to", "csv", "--out", tmp_path / "a").returncode == 0
    bag = data / "bags" / "ros2_mcap_nested_imu"
    for done in (run("inspect", bag), run("convert", table, "--out", tmp_path / "bag")):
        (line,) = done.stderr.splitlines()
        assert done.returncode == 2 and "pip install --upgrade rosbags" in line
