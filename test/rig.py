"""Real nodes on real DDS, in this process or in their own, and a probe that talks to them."""

import itertools
import os
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import replace

import numpy as np
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_msgs.msg import String

from har_symbolic import Recording
from har_symbolic.ros import messages, topics
from har_symbolic.ros.classifier import ClassifierNode
from har_symbolic.ros.preprocessing import PreprocessingNode
from har_symbolic.ros.sources import imu_messages
from har_symbolic.ros.symbolic import SymbolicNode

STAGES = {
    "preprocessing": PreprocessingNode,
    "symbolic": SymbolicNode,
    "classifier": ClassifierNode,
}
_numbers = itertools.count()


class Rig:
    """Everything happens in a namespace of its own. ``wearer`` arguments are relative to it."""

    def __init__(self, spinner, folder):
        self.spinner, self._folder = spinner, folder
        self.namespace = f"/test_{os.getpid()}_{next(_numbers)}"
        self.probe = spinner.add(Node, "probe", namespace=self.namespace)
        self.processes = []
        self.health = defaultdict(list)
        self._publishers = {}
        diagnostics = topics.DIAGNOSTICS
        self.probe.create_subscription(diagnostics.type, diagnostics.name, self._diagnosed, 100)

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def overrides(self, **parameters):
        return [Parameter(name, value=value) for name, value in parameters.items()]

    def node(self, kind, **parameters):
        overrides = self.overrides(**parameters)
        return self.spinner.add(kind, namespace=self.namespace, parameter_overrides=overrides)

    def pipeline(self, **parameters):
        nodes = {name: self.node(kind, **parameters) for name, kind in STAGES.items()}
        for node in nodes.values():
            node.autostart()
        return nodes

    def process(self, executable, **parameters):
        words = [
            "-m",
            "har_symbolic.ros",
            executable,
            "--ros-args",
            "-r",
            f"__ns:={self.namespace}",
        ]
        for name, value in parameters.items():
            words += ["-p", f"{name}:={value}"]
        return self.start(sys.executable, *words)

    def start(self, *words, **options):
        log = self._folder / f"process_{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen([*map(str, words)], stdout=file, stderr=file, **options)
        process.log = log
        self.processes.append(process)
        return process

    def until(self, condition, timeout_s=60):
        deadline = time.monotonic() + timeout_s
        while not (result := condition()):
            logs = "".join(process.log.read_text() for process in self.processes)
            latest = {
                key: statuses[-1].message for key, statuses in self.health.items() if statuses
            }
            assert time.monotonic() < deadline, f"timed out\n{latest}\n{logs}"
            self.spinner.spin(0.02)
        return result

    def listen(self, topic, wearer="", decode=lambda message: message, **options):
        heard, deep = [], replace(topic.of(wearer), depth=2000)
        self.probe.create_subscription(
            deep.type, deep.name, lambda message: heard.append(decode(message)), deep.qos, **options
        )
        return heard

    def labels(self, wearer=""):
        return self.listen(topics.ACTIVITY, wearer, lambda message: message.data)

    def states(self, wearer=""):
        return self.listen(topics.STATE, wearer, messages.decode_state)

    def alarms(self, wearer=""):
        return self.listen(topics.ALARMS, wearer, messages.decode_alarms)

    def fallen(self, wearer=""):
        return self.listen(topics.FALLEN, wearer, lambda message: message.data)

    def falls(self, wearer=""):
        """Collect the id of each ``fall`` event."""
        ids = []

        def keep(message):
            identity, event = messages.decode_event(message)
            ids.extend([identity] * (event.kind == "fall"))

        self.listen(topics.EVENTS, wearer, keep)
        return ids

    def acknowledge(self, identity, wearer=""):
        publisher = self.publisher(topics.ACKNOWLEDGE, wearer)
        self.until(publisher.get_subscription_count)
        publisher.publish(String(data=str(identity)))

    def publisher(self, topic, wearer=""):
        topic = topic.of(wearer)
        if topic not in self._publishers:
            self._publishers[topic] = self.probe.create_publisher(topic.type, topic.name, topic.qos)
        return self._publishers[topic]

    def send(self, times, samples, wearer="", topic=topics.IMU):
        publisher = self.publisher(topic, wearer)
        self.until(publisher.get_subscription_count)
        for first in range(0, len(times), 200):
            for raw in imu_messages(Recording(times, samples), slice(first, first + 200), "imu"):
                publisher.publish(raw)
            self.spinner.spin(0.02)

    def walker(self, recording, **options):
        """Return a function that sends the next second of an endless stream."""
        seconds = itertools.count()

        def step():
            rows = next(seconds) * 50 + np.arange(50)
            self.send(rows / 50, recording.samples[rows % len(recording.times)], **options)

        return step

    def diagnosis(self, node, wearer="", level=None, says="", step=lambda: None):
        """Wait for a new status of that level and wording."""
        statuses = self.health[node, f"{self.namespace}/{wearer}".rstrip("/")]
        statuses.clear()

        def fitting():
            step()
            return [s for s in statuses if level in (None, s.level[0]) and says in s.message]

        return self.until(fitting)[-1]

    def transition(self, node, label):
        request = ChangeState.Request()
        request.transition.label = label
        return self.call(ChangeState, f"{node}/change_state", request).success

    def state(self, node):
        return self.call(GetState, f"{node}/get_state", GetState.Request()).current_state.label

    def set(self, node, **values):
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        request = SetParametersAtomically.Request(parameters=parameters)
        return self.call(
            SetParametersAtomically, f"{node}/set_parameters_atomically", request
        ).result

    def call(self, kind, name, request):
        if name not in self._publishers:
            self._publishers[name] = self.probe.create_client(kind, name)
        self.until(self._publishers[name].service_is_ready)
        future = self._publishers[name].call_async(request)
        self.until(future.done)
        return future.result()

    def _diagnosed(self, message):
        for status in message.status:
            self.health[status.name.partition(":")[0], status.hardware_id].append(status)


def known(states):
    return [state for state in states if state.label != "unknown"]


def answers(predictions):
    return [(p.start, p.end, p.label, p.raw_label, round(p.confidence, 5)) for p in predictions]
