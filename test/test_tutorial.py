"""The commands of docs/training.md, as written, against a board on a pseudo-terminal."""

import os
import re
import shlex
import signal
import subprocess
import threading
import time
import tty
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from har_symbolic import load_model

from test.labelled import ACTIVITIES, take

rclpy = pytest.importorskip("rclpy")
PAGE = Path(__file__).parent.parent / "docs" / "training.md"


class Board:
    """Prints the wearer's ``activity`` ten samples at a time, much faster than its 50 Hz."""

    def __init__(self):
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        os.set_blocking(self.master, False)
        self.activity, self.pause_s = "sitting", 0.005
        self.stop = threading.Event()

    def run(self):
        signals = {label: take(label, 400, seed=1).samples for label in ACTIVITIES}
        for first in count(0, 10):
            if self.stop.wait(self.pause_s):
                return
            rows = signals[self.activity].take(range(first, first + 10), axis=0, mode="wrap")
            lines = [
                ",".join(map(str, [20 * index, *row.round(4)])) + "\n"
                for index, row in enumerate(rows, first)
            ]
            with suppress(BlockingIOError):  # Nobody is listening yet.
                os.write(self.master, "".join(lines).encode())


@pytest.fixture
def board():
    board = Board()
    thread = threading.Thread(target=board.run)
    thread.start()
    yield board
    board.stop.set()
    thread.join()
    os.close(board.master)
    os.close(board.slave)


def commands(port):
    blocks = re.findall(r"```sh\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    lines = "".join(blocks).replace("/dev/ttyACM0", port).splitlines()
    return [shlex.split(line)[1:] for line in lines]


def act_until_recognised(board, process):
    from rclpy.executors import SingleThreadedExecutor
    from std_msgs.msg import String

    context, heard = rclpy.Context(), []
    context.init()
    node = rclpy.create_node("robot", context=context)
    node.create_subscription(String, "/activity", lambda message: heard.append(message.data), 10)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    try:
        for board.activity in ACTIVITIES:
            deadline = time.monotonic() + 90
            while heard[-3:] != [board.activity] * 3:
                assert process.poll() is None and time.monotonic() < deadline, heard[-20:]
                executor.spin_once(timeout_sec=0.1)
    finally:
        executor.shutdown()
        node.destroy_node()
        context.shutdown()


def test_three_recorded_activities_become_labels_on_a_topic(
    board, cli, program, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    *takes, train, run, adapt = commands(os.ttyname(board.slave))
    for words in takes:
        board.activity = words[words.index("--label") + 1]
        done = cli(*words, "--countdown", 1)
        assert done.returncode == 0, done.stderr

    done = cli(*train)
    assert "only one person, so blocks of time were held out" in done.stdout, done.stderr
    assert set(load_model("mine.har").labels) == set(ACTIVITIES)

    board.pause_s = 0.04
    process = subprocess.Popen([*program, *run], stdout=subprocess.DEVNULL)
    try:
        act_until_recognised(board, process)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) in (0, 130)
    finally:
        process.kill()
        process.wait()

    done = cli(*adapt)
    assert done.returncode == 0, done.stderr
    assert load_model("adapted.har").labels == load_model("everyday").labels
