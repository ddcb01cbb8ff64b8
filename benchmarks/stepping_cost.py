"""What a subscriber to ``activity/stepping`` costs the nodes, and how soon it hears."""

import time

import numpy as np

from har_symbolic import read_recording
from har_symbolic.io.simulated import simulate
from har_symbolic.preprocessing.stream import Timing
from har_symbolic.runtime.flags import Stepping

from benchmarks.common import parser, publish, table
from benchmarks.nodes import Ward
from benchmarks.processes import cpu_s, keep_traffic_here, running, stage_commands

WEARERS, SECONDS = [f"bed{number}" for number in range(20)], 20


def subscribe(nodes, wearers, callback=lambda _: None):
    from rclpy.node import Node

    from har_symbolic.ros.topics import FLAGS

    node = nodes.add(Node, "follower")
    for topic in (FLAGS["stepping"].of(wearer) for wearer in wearers):
        node.create_subscription(topic.type, topic.name, callback, topic.qos)
    nodes.spin(2)


def cost_ms(spinner, signal):
    """Return CPU milliseconds for each wearer and second, without a subscriber and with one."""
    commands, found = stage_commands(wearers=",".join(WEARERS)), []
    with running(commands, core=0) as processes, spinner() as nodes:
        ward = Ward(nodes, signal, WEARERS)
        ward.connect()
        for wearers in ([], WEARERS):
            if wearers:
                subscribe(nodes, wearers)
            before = cpu_s(processes)
            ward.play(SECONDS)
            found.append(1e3 * (cpu_s(processes) - before) / SECONDS / len(WEARERS))
    return found


def delays_ms(spinner):
    """Play short walks in real time. The offline run says which sample decides each change."""
    signal = simulate([("standing", 2.0), ("walking", 2.0)] * 8)
    branch, rows = Stepping(signal.channels, Timing()), range(len(signal.times))
    deciding = [r for r in rows if branch.push(signal.times[r : r + 1], signal.samples[r : r + 1])]
    heard, sent = [], []
    with running(stage_commands("/one"), core=0), spinner() as nodes:
        ward = Ward(nodes, signal, ["/one"])
        ward.connect()
        subscribe(nodes, ["/one"], lambda _: heard.append(time.perf_counter()))
        for raw in ward.raw:
            sent.append(time.perf_counter())
            ward.publishers[0].publish(raw)
            nodes.spin(0.02)
    assert len(heard) == len(deciding) + 1, "the node and the offline run differ"
    return 1e3 * (np.array(heard[1:]) - np.array(sent)[deciding])


def main():
    data = parser(__doc__).parse_args().data
    keep_traffic_here()
    from har_symbolic.ros.session import spinner

    without, added = cost_ms(
        spinner, read_recording(data / "hapt.zip/RawData/acc_exp01_user01.txt")
    )
    delays = delays_ms(spinner)
    rows = [
        ("CPU for a wearer, with no subscriber", f"{without:.1f} ms a second"),
        ("With one", f"{added:.1f} ms a second: {added / without:.2f} times"),
        (
            f"Delay, of {len(delays)} changes",
            f"{np.median(delays):.1f} ms; at most {delays.max():.1f}",
        ),
    ]
    publish("stepping.md", "cost", table(("", "Measured"), rows))


if __name__ == "__main__":
    main()
