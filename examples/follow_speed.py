"""Limit a robot's speed to what the person beside it is doing.

    python examples/follow_speed.py --ros-args -r __ns:=/wearer1

Commands come in on ``cmd_vel_in`` and leave on ``cmd_vel``. It speeds up with the wearer's first
steps, and slows as they stop, long before the label follows. A wearer who is
down, an open alarm, no usable data, or a classifier that has fallen silent stops it.
"""

import math
import time
from contextlib import suppress
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Bool, String

SLOWEST_M_S = 0.2
LIMITS_M_S = {"walking": 1.0, "jogging": 1.8, "upstairs": 0.4, "downstairs": 0.4, "unknown": 0.0}
SILENCE_S = 2.0  # The classifier repeats its label at least this often.


class FollowSpeed(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("follow_speed", **options)
        self._label, self._fallen, self._heard = "unknown", False, -math.inf
        self._stepping: bool | None = None
        self._alarms: dict[str, set[bytes]] = {}  # By id, the publishers when it was last listed.
        self._listed: set[str] | None = None
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._output = self.create_publisher(Twist, "cmd_vel", 10)
        self.create_subscription(String, "activity", self._on_activity, latched)
        self.create_subscription(Bool, "activity/fallen", self._on_fallen, latched)
        self.create_subscription(Bool, "activity/stepping", self._on_stepping, latched)
        self._topic = self.create_subscription(
            DiagnosticArray, "activity/alarms", self._on_alarms, latched
        ).topic_name
        self.create_subscription(String, "activity/acknowledge", self._on_acknowledge, 100)
        self.create_subscription(Twist, "cmd_vel_in", self._on_command, 10)
        self.create_timer(0.1, self._hold_still)

    def _limit_m_s(self) -> float:
        unread = self._listed is None and self.count_publishers(self._topic)
        held = self._fallen or self._alarms or self._listed or unread
        if held or time.monotonic() - self._heard > SILENCE_S:
            return 0.0
        # With no steps, postures, `uncertain` and labels that we do not know are the slowest.
        limit = LIMITS_M_S.get(
            self._label, LIMITS_M_S["walking"] if self._stepping else SLOWEST_M_S
        )
        return min(limit, SLOWEST_M_S) if self._stepping is False else limit

    def _on_activity(self, message: String) -> None:
        self._label, self._heard = message.data, time.monotonic()

    def _on_stepping(self, message: Bool) -> None:
        self._stepping = message.data

    def _on_fallen(self, message: Bool) -> None:
        self._fallen = message.data

    def _on_alarms(self, message: DiagnosticArray) -> None:
        """An alarm that only a new publisher leaves out was forgotten, and not acknowledged.

        That takes a restart with no working journal.
        """
        publishers = {bytes(p.endpoint_gid) for p in self.get_publishers_info_by_topic(self._topic)}
        self._listed = {v.value for part in message.status for v in part.values if v.key == "id"}
        self._alarms = {key: old for key, old in self._alarms.items() if publishers - old}
        self._alarms |= dict.fromkeys(self._listed, publishers)

    def _on_acknowledge(self, message: String) -> None:
        self._alarms.pop(message.data.strip(), None)

    def _on_command(self, command: Twist) -> None:
        limit, speed = self._limit_m_s(), math.hypot(command.linear.x, command.linear.y)
        limited = Twist()
        if limit:
            share = limit / max(speed, limit)  # Turning slows too, so the path keeps its shape.
            limited.linear.x, limited.linear.y = share * command.linear.x, share * command.linear.y
            limited.angular.z = share * command.angular.z
        self._output.publish(limited)

    def _hold_still(self) -> None:
        """Stop the robot even when no command comes, or it would keep its last speed."""
        if not self._limit_m_s():
            self._output.publish(Twist())


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(FollowSpeed())
