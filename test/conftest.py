"""What every test shares: the public data, seeded properties, and a private DDS domain."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent
_homes = itertools.count()

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(threads, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def ros_home(tmp_path_factory, monkeypatch):
    """No test sees another's journal, or the user's."""
    home = tmp_path_factory.getbasetemp() / f"ros_home_{next(_homes)}"
    monkeypatch.setenv("ROS_HOME", str(home))
    return home


@pytest.fixture(scope="session")
def data():
    """The folder of public datasets, device exports and bags."""
    folder = Path(os.environ.get("HAR_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"the public data is not at {folder}; set HAR_DATA (see docs/contributing.md)")
    return folder


@pytest.fixture
def cli(capsys):
    """Run har-symbolic in this process, and return what ``subprocess.run`` would."""
    from har_symbolic.cli.main import main

    def run(*arguments):
        words = [str(argument) for argument in arguments]
        status = main(words)
        return subprocess.CompletedProcess(words, status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def program():
    """The words that start har-symbolic as a process of its own."""
    return [sys.executable, "-m", "har_symbolic"]


@pytest.fixture(scope="session")
def everyday():
    from har_symbolic import load_model

    return load_model("everyday")


@pytest.fixture(scope="session")
def stroll():
    """Twenty seconds of simulated walking, at 50 Hz."""
    from har_symbolic.io.simulated import simulate

    return simulate((("walking", 20.0),))


@pytest.fixture(scope="session")
def hapt_file(data):
    """One whole real recording: about seven minutes, with every activity of HAPT."""
    return data / "hapt.zip" / "RawData" / "acc_exp01_user01.txt"


@pytest.fixture
def as_csv(tmp_path):
    """Write times and samples as the plain CSV, and return its path."""
    import numpy as np

    def write(times, samples):
        header = ",".join(["time", "ax", "ay", "az", "gx", "gy", "gz"][: 1 + samples.shape[1]])
        path = tmp_path / "recording.csv"
        np.savetxt(
            path, np.column_stack([times, samples]), "%.17g", ",", header=header, comments=""
        )
        return path

    return write


@pytest.fixture
def rig(tmp_path):
    """A probe on real DDS, which can start nodes here or in processes of their own."""
    from har_symbolic.ros.session import spinner

    from test.rig import Rig

    with spinner() as nodes:
        made = Rig(nodes, tmp_path)
        yield made
        made.close()
