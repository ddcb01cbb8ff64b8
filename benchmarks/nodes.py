"""What the nodes cost: latency, start-up, and CPU and memory by the number of wearers.

Needs two idle cores: the nodes get one, and this process, which plays the sensors, the other.
"""

import os
import time
from dataclasses import replace

import numpy as np

from har_symbolic import Recording, read_recording

from benchmarks import common
from benchmarks.processes import (
    STAGES,
    cpu_s,
    keep_traffic_here,
    resident_mb,
    running,
    stage_commands,
)

RATE_HZ, WINDOW, HOP = 50, 128, 64
EMPTY_SUBSCRIBER = """
import rclpy
from sensor_msgs.msg import Imu
rclpy.init(signal_handler_options=rclpy.signals.SignalHandlerOptions.NO)
node = rclpy.create_node("empty")
node.create_subscription(Imu, "/empty/imu/data_raw", lambda message: None, 2000)
rclpy.spin(node)
"""


class Ward:
    """Plays one real recording as each wearer's sensor, in real time, and notes their labels."""

    def __init__(self, nodes, signal, wearers):
        from rclpy.node import Node

        from har_symbolic.ros import topics
        from har_symbolic.ros.sources import imu_messages

        self._nodes, node = nodes, nodes.add(Node, "ward")
        self.raw = imu_messages(signal, slice(None), "imu_link")
        self.publishers, self.heard, self.completed = [], [], []
        for wearer in wearers:
            imu, state = topics.IMU.of(wearer), replace(topics.STATE, depth=100).of(wearer)
            self.publishers.append(node.create_publisher(imu.type, imu.name, imu.qos))
            self.heard.append(heard := [])
            self.completed.append([])

            def keep(raw, heard=heard):
                heard.append((time.perf_counter(), b"unknown" not in raw))

            node.create_subscription(state.type, state.name, keep, state.qos, raw=True)

    def connect(self, states=True):
        self._nodes.spin_until(
            lambda: (
                all(each.get_subscription_count() for each in self.publishers)
                and (all(self.heard) or not states)
            )
        )
        self._nodes.spin(2 + len(self.publishers) / 25)

    def play(self, seconds, speed=1, until=lambda: False):
        """Wearers start spread over a hop, as independent sensors would. Returns messages sent."""
        began, count = time.perf_counter(), round(seconds * RATE_HZ * speed)
        delays = [index * HOP // len(self.publishers) for index in range(len(self.publishers))]
        for tick in range(count + max(delays)):
            for publisher, delay, completed in zip(
                self.publishers, delays, self.completed, strict=True
            ):
                if 0 <= (row := tick - delay) < count:
                    if row >= WINDOW - 1 and (row + 1) % HOP == 0:
                        completed.append(time.perf_counter())
                    publisher.publish(self.raw[row])
            self._nodes.spin(max(1e-4, began + (tick + 1) / RATE_HZ / speed - time.perf_counter()))
            if until():
                break
        self.late_s = time.perf_counter() - began - (tick + 1) / RATE_HZ / speed
        return count * len(self.publishers)

    def labelled(self, wearer):
        return [at for at, known in self.heard[wearer] if known]

    def latencies_ms(self, wearer):
        pairs = zip(self.completed[wearer], self.labelled(wearer), strict=False)
        return [1e3 * (labelled - completed) for completed, labelled in pairs]


def latency(spinner, signal, seconds):
    one = ["-m", "har_symbolic", "run", "--source", "topic:imu/data_raw", "--namespace", "one"]
    with running([one, *stage_commands("/four")]), spinner() as nodes:
        ward = Ward(nodes, signal, ["/one", "/four"])
        ward.connect()
        ward.play(seconds)
        nodes.spin(0.5)
    rows = []
    for wearer, layout in enumerate(("The nodes in one process", "A process each")):
        times = ward.latencies_ms(wearer)
        rows.append((layout, len(times), *(f"{ms:.2f}" for ms in np.percentile(times, [50, 99]))))
    return common.table(("Layout", "Windows", "Median, ms", "99th percentile, ms"), rows)


def first_label_s(spinner, signal):
    with spinner() as nodes:
        ward = Ward(nodes, signal, ["/cold"])
        nodes.spin(np.random.default_rng().uniform(1, 4))  # Any phase of DDS's announcements.
        began = time.perf_counter()
        with running(stage_commands("/cold")):
            ward.play(30, until=lambda: ward.labelled(0))
    return ward.labelled(0)[0] - began


def empty_subscriber_us(spinner, signal, core, burst):
    """Send 1,000 messages a second: evenly, or in bursts that keep the subscriber's queue full."""
    with running([["-c", EMPTY_SUBSCRIBER]], core) as processes, spinner() as nodes:
        ward = Ward(nodes, signal, ["/empty"])
        ward.connect(states=False)
        before = cpu_s(processes)
        for _ in range(50):
            ward.play(200 / RATE_HZ / (1e6 if burst else 20), 1e6 if burst else 20)
            nodes.spin(0.2 if burst else 1e-4)
        nodes.spin(0.5)
        return 1e6 * (cpu_s(processes) - before) / (50 * 200)


def full_speed_us(spinner, path, core):
    from rclpy.parameter import Parameter

    from har_symbolic.ros.sensor import SensorNode

    settings = {"source": str(path), "speed": 0.0, "loop": True, "wait_for_pipeline": True}
    overrides = [Parameter(name, value=value) for name, value in settings.items()]
    with running(stage_commands(), core) as processes, spinner() as nodes:
        sensor = nodes.add(SensorNode, parameter_overrides=overrides)
        sensor.reporter.logging = False
        nodes.spin_until(lambda: sensor.published > 10_000)
        before, sent = cpu_s(processes), sensor.published
        nodes.spin(10)
        return 1e6 * (cpu_s(processes) - before) / (sensor.published - sent)


def serve(spinner, signal, count, seconds, core):
    """Return a table row, the CPU a message, and whether the nodes kept up."""
    wearers = [f"/w{index}" for index in range(count)]
    commands = stage_commands(wearers=",".join(wearers))
    with running(commands, core) as processes, spinner() as nodes:
        ward = Ward(nodes, signal, wearers)
        ward.connect()
        before, began = cpu_s(processes), time.perf_counter()
        sent = ward.play(seconds)
        used_s, wall_s = cpu_s(processes) - before, time.perf_counter() - began
        nodes.spin(2)
        memory = " / ".join(f"{mb:.0f}" for mb in resident_mb(processes))
    due = sum(map(len, ward.completed))
    lost = due - sum(len(ward.labelled(wearer)) for wearer in range(count))
    slowest = np.percentile(
        [ms for each in range(count) for ms in ward.latencies_ms(each)] or [0], 99
    )
    kept_up = not lost and slowest < 1e3 and ward.late_s < 1
    output = "yes" if kept_up else "no" if ward.late_s < 1 else "the test's sensors fell behind"
    figures = f"{used_s / wall_s:.1%}", f"{1e6 * used_s / sent:.0f}", memory, f"{lost} of {due:,}"
    return (count, *figures, f"{slowest:.0f}", output), 1e6 * used_s / sent, kept_up


def run(data, latency_s=200.0, serve_s=30.0, counts=(1, 10, 100, 200, 300, 400)):
    keep_traffic_here()
    from har_symbolic.ros.session import spinner

    path = data / "hapt.zip" / "RawData" / "acc_exp01_user01.txt"
    recording = read_recording(path)
    signal = Recording(recording.times + 1.7e9, recording.samples)
    firsts = ", ".join(f"{s:.1f}" for s in sorted(first_label_s(spinner, signal) for _ in range(7)))
    start = f"From starting the three nodes to the first label, in seven starts: {firsts} s."
    common.publish("benchmarks.md", "latency", f"{latency(spinner, signal, latency_s)}\n\n{start}")

    core, *others = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, others)
    rows, costs_us = [], {}
    for count in counts:
        row, costs_us[count], kept_up = serve(spinner, signal, count, serve_s, core)
        rows.append(row)
        print(row, flush=True)
        if not kept_up:
            break
    columns = "Wearers", "CPU", "µs a message", f"Resident MB ({' / '.join(STAGES)})"
    columns += "Windows lost", "99th percentile, ms", "Keeps up"
    common.publish("benchmarks.md", "wearers", common.table(columns, rows))

    ward = max(count for count in costs_us if count <= 100)
    loads = {
        "Full load: a replay at speed 0": (full_speed_us(spinner, path, core), True),
        f"Paced: {ward} wearers at 50 Hz": (costs_us[ward], False),
    }
    rows = []
    for load, (ours_us, burst) in loads.items():
        peer_us = empty_subscriber_us(spinner, signal, core, burst)
        rows.append((load, f"{ours_us:.0f}", f"{peer_us:.0f}", f"{peer_us / ours_us:.1f}×", "4×"))
    columns = "Load", "Three nodes, µs", "Empty subscriber, µs", "Ratio", "Target"
    common.publish("benchmarks.md", "messages", common.table(columns, rows))
