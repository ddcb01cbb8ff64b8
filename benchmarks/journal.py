"""The classifier's start and memory, with a month of a 100-wearer ward in its journal."""

import json
import os
import time
from contextlib import closing
from pathlib import Path
from statistics import median

from har_symbolic import Event
from har_symbolic.activity.alarms import Alarm
from har_symbolic.activity.state import WearerState
from har_symbolic.runtime.journal import EventRow, Journal, WearerRow

from benchmarks.common import publish, table
from benchmarks.processes import keep_traffic_here, resident_mb, running, stage_commands

WEARERS = [f"bed{number}" for number in range(100)]
DAYS, EVENTS_A_DAY, RUNS = 30, 2000, 3


def fill(path):
    """Write day by day, as a ward would. Each wearer's last alarm is open."""
    began = time.time() - DAYS * 86_400
    details = {"duration_s": 31.4, "cadence_hz": 1.873, "steps": 58, "cycles": 29}
    state = json.dumps(WearerState().plain() | {"inbox": {}, "until": None})
    with closing(Journal(path, "rwc")) as journal:
        for day in range(DAYS):
            walls = [began + 86_400 * (day + n / EVENTS_A_DAY) for n in range(EVENTS_A_DAY)]
            events = [(round(1e6 * w), w, Event(w, "ended", "walking", details)) for w in walls]
            closed, (identity, wall, _) = walls[1] if day < DAYS - 1 else None, events[0]
            for wearer in (f"/{name}" for name in WEARERS):
                alarm = Alarm(wearer, identity, wall, wall, wall, {}, closed, published=True)
                rows = [EventRow(wearer, *event) for event in events]
                journal.write([*rows, alarm, WearerRow(wearer, state=state)], durable=False)


def start(path, **parameters):
    """Return the seconds until all alarms are heard, the open ones, and the memory 10 s later."""
    from rclpy.node import Node

    from har_symbolic.ros import topics
    from har_symbolic.ros.session import spinner

    heard = {}
    with spinner() as nodes:
        node = nodes.add(Node, "listener")
        for wearer in WEARERS:
            topic = topics.ALARMS.of(wearer)

            def keep(message, wearer=wearer):
                heard[wearer] = len(message.status)

            node.create_subscription(topic.type, topic.name, keep, topic.qos)
        command = stage_commands(wearers=",".join(WEARERS), journal=path, **parameters)[-1]
        began = time.monotonic()
        with running([command]) as processes:
            while len(heard) < len(WEARERS):
                nodes.spin(0.01)
            seconds = time.monotonic() - began
            nodes.spin(10)
            return seconds, sum(heard.values()), resident_mb(processes)[0]


def main():
    keep_traffic_here()
    empty, month = (Path(os.environ["ROS_HOME"], name) for name in ("empty.db", "month.db"))
    fill(month)
    rows = []
    for name, path, parameters in (
        ("Empty", empty, {}),
        ("A month", month, {}),
        ("A month, while all but a day is deleted", month, {"journal_days": 1}),
    ):
        runs = [start(path, **parameters) for _ in range(RUNS)]
        seconds, alarms, megabytes = (median(column) for column in zip(*runs, strict=True))
        size = f"{path.stat().st_size / 1e6:.0f}"
        rows.append((name, size, alarms, f"{seconds:.1f}", f"{megabytes:.0f}"))
    columns = "Journal", "File, MB", "Open alarms", f"Start, s (median of {RUNS})", "Memory, MB"
    publish("alarms.md", "month", table(columns, rows))


if __name__ == "__main__":
    main()
