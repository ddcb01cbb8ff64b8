"""How fast bags are read, and whether memory grows with their length."""

import argparse
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from rosbags.rosbag1 import Writer
from rosbags.typesys import Stores, get_typestore

from har_symbolic.io.rosbag.imu import IMU_TYPE, encode_imu
from har_symbolic.io.rosbag.write import write_bag
from har_symbolic.recording import Recording

from benchmarks.common import publish, table

COUNTS = (60_000, 600_000)
# In a process of its own. VmHWM, unlike ru_maxrss, does not start from the parent's peak.
READER = """
import re, sys, time
from har_symbolic.io.rosbag import read, stream_bag
start = time.process_time()
count = sum(len(chunk.times) for chunk in stream_bag(sys.argv[1]))
peak_kb = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(count, time.process_time() - start, peak_kb)
"""


def write(path: Path, form: str, count: int) -> None:
    """Write noise at 100 Hz."""
    samples = np.random.default_rng(0).normal(size=(count, 6))
    stamps_ns = 10**18 + np.arange(count) * 10**7
    if form != "ROS 1":
        write_bag([Recording(stamps_ns / 1e9, samples)], path, mcap=form == "MCAP")
        return
    types = get_typestore(Stores.ROS1_NOETIC)
    with Writer(path) as writer:
        link = writer.add_connection("/imu", IMU_TYPE, typestore=types)
        for stamp, cdr in zip(stamps_ns.tolist(), encode_imu(stamps_ns, samples), strict=True):
            writer.write(link, stamp, bytes(4) + cdr[4:12] + bytes(4) + cdr[-296:])


def measure(form: str, count: int) -> tuple[float, float]:
    """Return messages a second of CPU time, and peak memory in MB."""
    with TemporaryDirectory() as folder:
        write(path := Path(folder, "noise"), form, count)
        words = subprocess.check_output([sys.executable, "-c", READER, path], text=True).split()
    if int(words[0]) != count:
        raise SystemExit(f"{form}: read {words[0]} of {count} messages")
    return count / float(words[1]), int(words[2]) / 1024


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    rows = []
    for form in ("ROS 1", "sqlite3", "MCAP"):
        (_, short_mb), (speed, long_mb) = (measure(form, count) for count in COUNTS)
        rows.append((form, f"{round(speed, -4):,.0f}", f"{short_mb:.0f} MB", f"{long_mb:.0f} MB"))
    columns = ("Format", "Messages a second", "Peak memory, 10 minutes", "100 minutes")
    publish("benchmarks.md", "bags", table(columns, rows))


if __name__ == "__main__":
    main()
