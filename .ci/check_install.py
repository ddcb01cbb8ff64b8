"""Install the package outside the checkout, as a user would, and run it there.

Each way (wheel, sdist, git) is tried on each system, in a new environment, and must give the
labels that the checkout gives. The functions in ``SYSTEMS`` describe the systems.
"""

import argparse
import csv
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from har_symbolic.io.simulated import simulate

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES, JAZZY, FLOOR = (
    ROOT / f"constraints/{name}.txt" for name in ("libraries", "jazzy", "ubuntu-22.04")
)
ROS_WHEELS = [
    f"ros-jazzy-{name}"
    for name in ("rclpy[fastrtps]", "sensor-msgs", "diagnostic-msgs", "visualization-msgs")
]
PYTHON, PROGRAM = "env/bin/python", "env/bin/har-symbolic"
PIP = (PYTHON, "-m", "pip", "install", "--quiet", "--no-compile")
CLASSIFY = ("classify", "day.csv", "--format", "csv")
NODES = ("run", "--source", "day.csv", "--speed", "0", "--format", "csv")
# These depend most on the versions of NumPy and pandas.
TESTS = ("test/model/test_formats.py", "test/io/tables/test_spellings.py")
TEST_TOOLS = ("hypothesis", "pytest", "pytest-timeout")

# Without bytecode, every process would compile the libraries again.
_INHERITED = (
    "_ROS_WHEELS_BOOTSTRAP_COMPLETE",
    "LD_LIBRARY_PATH",
    "PYTHONPATH",
    "PYTHONDONTWRITEBYTECODE",
)
ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in _INHERITED} | {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "ROS_DOMAIN_ID": str(1 + os.getpid() % 100),
}


def run(*words: object, status: int = 0) -> str:
    done = subprocess.run(
        [str(word) for word in words], env=ENVIRONMENT, capture_output=True, text=True, timeout=900
    )
    if done.returncode != status:
        sys.exit(f"{done.args} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stderr if status else done.stdout


def expect(condition: object, problem: str) -> None:
    if not condition:
        sys.exit(problem)


def find_pythons() -> dict[int, Path]:
    """Return a working Python for each minor version, from the PATH and from pyenv."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = {sys.version_info.minor: Path(sys.executable)}
    for folder in [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]:
        for path in folder.absolute().glob("python3.[1-9][0-9]"):
            minor = int(path.suffix[1:])
            probe = [path, "-c", "import ensurepip"]  # A pyenv shim may have nothing behind it.
            if minor not in found and subprocess.run(probe, capture_output=True).returncode == 0:
                found[minor] = path
    return found


def origin(way: str, folder: Path) -> str:
    if way == "git":
        return f"git+{ROOT.as_uri()}".replace("://", "://localhost")  # An older pip needs a host.
    # With neither flag the wheel is built from the sdist, so no stale build/ can get into it.
    flags = ["--sdist"] if way == "sdist" else []
    run(PYTHON, "-m", "pip", "install", "--quiet", "--target", "tools", "build")
    run("env", "PYTHONPATH=tools", PYTHON, "-m", "build", *flags, "--outdir", folder, ROOT)
    return next(folder.glob("*.tar.gz" if way == "sdist" else "*.whl")).as_uri()


def write_recording() -> None:
    day = simulate((("standing", 15.0), ("walking", 20.0), ("sitting", 15.0), ("jogging", 15.0)))
    rows = [(time, *sample) for time, sample in zip(day.times, day.samples, strict=True)]
    with Path("day.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("time", *day.channels), *rows])


def labels(*words: object) -> list[str]:
    return [row["label"] for row in csv.DictReader(run(*words).splitlines())]


def expect_labels(expected: list[str], *words: object) -> None:
    found = labels(*words)
    expect(found == expected, f"{words} gave\n{found}\nbut the checkout gives\n{expected}")


def install(source: str, expected: list[str], *options: object) -> None:
    run(*PIP, *options, f"har_symbolic @ {source}")
    version = run(PROGRAM, "--version").strip()
    expect("numpy" not in version, f"the C kernel was not built: {version}")
    expect_labels(expected, PROGRAM, *CLASSIFY)
    run(PROGRAM, "convert", "day.csv", "--out", "day.mcap")
    expect_labels(expected, PROGRAM, "classify", "day.mcap", "--format", "csv")


def pytest(*paths: str) -> None:
    run(PYTHON, "-m", "pytest", "-q", "-p", "no:cacheprovider", *(ROOT / path for path in paths))


def installed() -> set[str]:
    return set(run(PYTHON, "-m", "pip", "list", "--format", "freeze").lower().split())


def pinned(source: str, expected: list[str]) -> None:
    """The versions of ``make setup``: first with no ROS, and then with the ROS extra."""
    install(source, expected, "-c", LIBRARIES)
    expect("[ros]" in run(PROGRAM, "demo", status=2), "demo does not name the ROS extra")
    run(*PIP, "-c", LIBRARIES, "-c", JAZZY, f"har_symbolic[ros] @ {source}")
    expect_labels(expected, PROGRAM, *NODES)


def newest(source: str, expected: list[str]) -> None:
    """The newest Python here, with nothing pinned."""
    install(source, expected)
    run(*PIP, *TEST_TOOLS)
    pytest(*TESTS)


def floor(source: str, expected: list[str]) -> None:
    """Humble's Python and libraries. Its rclpy has no wheels, so Jazzy's takes its place."""
    run(*PIP, "-r", FLOOR, "-c", JAZZY, *ROS_WHEELS, *TEST_TOOLS, "colcon-ros")

    # As after rosdep install, there is no rosbags yet.
    run("env/bin/colcon", "build", "--paths", ROOT)
    sourced = ("sh", "-c", '. install/setup.sh && exec "$@"', "sh")
    program = "install/har_symbolic/lib/har_symbolic/har-symbolic"
    run(*sourced, PYTHON, "-c", "import pkg_resources; pkg_resources.require('har_symbolic')")
    expect_labels(expected, *sourced, program, *CLASSIFY)
    expect_labels(expected, *sourced, program, *NODES)

    system = installed()
    install(source, expected)
    expect(system <= installed(), f"pip replaced {system - installed()}")
    expect_labels(expected, PROGRAM, *NODES)
    pytest(*TESTS)

    _, _, command = run(PROGRAM, "methods", status=2).partition("; run: ")
    expect("pip install" in command, "old training libraries are refused with no pip command")
    run("sh", "-c", command)
    replaced = {line.partition("==")[0] for line in system - installed()}
    expect(replaced == {"scikit-learn", "joblib"}, f"{command} replaced {replaced}")
    pytest("test/training/test_fit.py::test_an_accelerometer_alone_at_12_5_hz_trains")


SYSTEMS = {"pinned": pinned, "newest": newest, "floor": floor}


def check(way: str, system: str, python: Path) -> None:
    began = time.monotonic()
    write_recording()
    expected = labels(sys.executable, "-m", "har_symbolic", *CLASSIFY)
    expect({"walking", "jogging"} <= set(expected), f"the checkout gives {set(expected)}")
    run(python, "-m", "venv", "env")
    SYSTEMS[system](origin(way, Path.cwd()), expected)
    versions = sorted(one for one in installed() if re.match("(numpy|scipy|pandas)==", one))
    print(
        f"{way}, {system}: the same {len(expected)} labels on {run(PYTHON, '-V').strip()} with "
        f"{', '.join(versions)} ({time.monotonic() - began:.0f} s)",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ways", nargs="+", choices=("wheel", "sdist", "git"))
    parser.add_argument("--on", nargs="+", choices=SYSTEMS, help="default: all that are found")
    asked, found = parser.parse_args(), find_pythons()
    pythons = {"pinned": Path(sys.executable), "newest": found[max(found)], "floor": found.get(10)}
    for system in asked.on or SYSTEMS:
        if not (python := pythons[system]):
            expect(asked.on != [system], f"{system} needs Python 3.10, which was not found")
            print(f"{system}: skipped, because Python 3.10 was not found")
            continue
        for way in asked.ways:
            with tempfile.TemporaryDirectory() as scratch:
                os.chdir(scratch)
                check(way, system, python)
                os.chdir(ROOT)


if __name__ == "__main__":
    main()
