"""Nodes in processes of their own, for the benchmarks that measure them from outside."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager

import psutil

STAGES = ("preprocessing", "symbolic", "classifier")


def keep_traffic_here():
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_HOME"] = home = tempfile.mkdtemp()  # The user's journal stays out of this.
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)


def stage_commands(namespace="/", **parameters):
    settings = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
    arguments = ["--ros-args", "-r", f"__ns:={namespace}", "--log-level", "fatal", *settings]
    return [["-m", "har_symbolic.ros", stage, *arguments] for stage in STAGES]


@contextmanager
def running(commands, core=None):
    """Start Python with each list of arguments, all on one core if it is given."""
    processes = [
        psutil.Popen([sys.executable, *words], stdout=subprocess.DEVNULL) for words in commands
    ]
    for process in processes if core is not None else ():
        process.cpu_affinity([core])  # Its threads, which start later, inherit this.
    try:
        yield processes
    finally:
        for process in processes:
            process.terminate()
        for process in psutil.wait_procs(processes, timeout=30)[1]:
            process.kill()


def cpu_s(processes):
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def resident_mb(processes):
    return [process.memory_info().rss / 1e6 for process in processes]
