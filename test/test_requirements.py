"""What the source imports is declared, for pip and for rosdep."""

import ast
import re
import runpy
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import setuptools

ROOT = Path(__file__).parent.parent
STANDARD = sys.stdlib_module_names | {"compression"}  # New in Python 3.14.
PIP_NAMES = {
    "backports": "backports.zstd",
    "pywt": "pywavelets",
    "ruamel": "ruamel.yaml",
    "serial": "pyserial",
    "sklearn": "scikit-learn",
    "yaml": "pyyaml",
}
ROSDEP_KEYS = {one.text for one in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")}


@pytest.fixture
def requirements(monkeypatch):
    """Return the names that setup.py requires, and those of its extras, under a command."""

    def read(command):
        given = {}
        monkeypatch.chdir(ROOT)
        monkeypatch.setattr(sys, "argv", ["setup.py", command])
        monkeypatch.setattr(setuptools, "setup", given.update)
        runpy.run_path("setup.py")
        groups = given["install_requires"], given["extras_require"]["all"]
        return [{re.match(r"[\w.-]+", need)[0].lower() for need in group} for group in groups]

    return read


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        match node:
            case ast.Import(names=names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module=name, level=0):
                yield name
            case ast.Call(func=ast.Name(id="import_extra" | "import_module"), args=[first, *_]):
                if isinstance(first, ast.Constant):
                    yield first.value


def test_every_library_that_the_source_imports_is_declared(requirements):
    required, extras = requirements("bdist_wheel")
    paths = [*ROOT.glob("har_symbolic/**/*.py"), *ROOT.glob("launch/*.py")]
    modules = {name.partition(".")[0] for path in paths for name in imported(path)}
    assert {"numpy", "lz4", "pywt", "rclpy", "launch_ros"} <= modules
    libraries = {PIP_NAMES.get(name, name) for name in modules - STANDARD - {"har_symbolic"}}
    assert libraries - required - extras - ROSDEP_KEYS == set()


def test_rosdep_needs_no_pip_and_brings_all_but_the_bag_libraries(requirements):
    assert "-pip<" not in (ROOT / "package.xml").read_text()
    modules = {name: module for module, name in PIP_NAMES.items()}
    required, _ = requirements("bdist_wheel")
    absent = {name for name in required if f"python3-{modules.get(name, name)}" not in ROSDEP_KEYS}
    # python3-sklearn depends on threadpoolctl.
    assert absent == {"rosbags", "backports.zstd", "lz4", "ruamel.yaml", "threadpoolctl"}


@pytest.mark.parametrize("command", ["install", "develop"])
def test_the_scripts_that_colcon_writes_have_no_requirements_to_check(requirements, command):
    assert requirements(command)[0] == set()
