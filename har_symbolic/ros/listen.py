"""An Imu topic as a live source, for a command that wants the samples themselves."""

import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.io.live import LiveSource
from har_symbolic.io.live.clock import Clock
from har_symbolic.io.live.inbox import Inbox
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.rosbag.imu import decode_imu
from har_symbolic.recording import CHANNELS, Recording
from har_symbolic.ros.session import Spinner, check_topic, spinner

SILENCE_S = 2.0
# So many messages show whether the stamps advance and whether there is a gyroscope.
_FIRST_MESSAGES = 10


@contextmanager
def listen(topic: str, options: ReadOptions) -> Iterator[LiveSource]:
    """Subscribe, best-effort, in a ROS session of its own. Times are the messages' stamps."""
    require(topic, "topic: needs a name, such as topic:/imu/data_raw")
    with spinner() as nodes, closing(_TopicSource(nodes, topic, options)) as source:
        yield source


class _TopicSource:
    def __init__(self, nodes: Spinner, topic: str, options: ReadOptions) -> None:
        from rclpy.node import Node

        from har_symbolic.ros.topics import IMU

        self._nodes, self._rate_hz = nodes, options.rate_hz
        self._factors = np.array([options.factor(channel) for channel in CHANNELS])
        self._messages: list[bytes] = []
        self._inbox, self._clock = Inbox(f"topic:{topic}"), Clock()
        self._width, self._stamped = 0, True
        self._node = nodes.add(Node, f"har_listener_{os.getpid()}")
        check_topic(topic)
        self._subscription = self._node.create_subscription(
            IMU.type, topic, self._receive, replace(IMU, reliable=False).qos, raw=True
        )
        self._topic = self._subscription.topic_name
        self.instructions = f"Listening to {self._topic}."

    @property
    def problem(self) -> str:
        if self._inbox.silence_s < SILENCE_S:
            return ""
        return (
            f"no Imu samples on {self._topic}; check its name and type with ros2 topic list -t, "
            "and ROS_DOMAIN_ID"
        )

    def read(self, timeout_s: float) -> Recording:
        self._nodes.spin(timeout_s)
        if len(self._messages) >= (1 if self._width else _FIRST_MESSAGES):
            messages, self._messages = self._messages, []
            stamps, samples, whole = decode_imu(messages)
            keep = whole & np.isfinite(samples[:, :3]).all(axis=1)
            if not keep.all():
                self._inbox.warn(f"messages on {self._topic} with no acceleration were left out")
            if keep.any():
                self._deliver(stamps[keep], samples[keep] * self._factors)
        return self._inbox.take(0)

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)

    def _receive(self, message: bytes) -> None:
        self._messages.append(message)

    def _deliver(self, stamps: Floats, samples: Floats) -> None:
        if not self._width:
            self._width = 3 if np.isnan(samples[:, 3:]).all() else 6
            self._stamped = bool(np.ptp(stamps))
        if self._rate_hz:
            stamps = self._clock.by_rate(len(stamps), self._rate_hz, time.time())
        elif not self._stamped:
            stamps = self._clock.by_arrival(len(stamps), time.time())
            self._inbox.warn(
                f"the stamps on {self._topic} do not advance, so samples are stamped on arrival; "
                "correct the driver, or give --rate"
            )
        self._inbox.put(stamps, samples[:, : self._width])
