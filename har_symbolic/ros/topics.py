"""Every topic's name, relative to the wearer's namespace, with its type and quality of service."""

from dataclasses import dataclass, replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Image, Imu, PointCloud2
from std_msgs.msg import Bool, String, UInt32MultiArray
from visualization_msgs.msg import Marker

from har_symbolic.runtime import flags
from har_symbolic.runtime.branches import ACTIVITY as MAIN_BRANCH
from har_symbolic.runtime.branches import BRANCHES


@dataclass(frozen=True)
class Topic:
    """``depth`` messages are queued; a ``latched`` topic keeps that many for late subscribers."""

    name: str
    type: Any
    depth: int
    latched: bool = False
    reliable: bool = True
    deadline_s: int = 0

    def of(self, wearer: str) -> "Topic":
        """Return this topic in a wearer's namespace; "" is the node's own."""
        relative = wearer and not self.name.startswith("/")
        return replace(self, name=f"{wearer.rstrip('/')}/{self.name}") if relative else self

    @property
    def qos(self) -> QoSProfile:
        """The profile for publishers and subscribers alike."""
        return QoSProfile(
            depth=self.depth,
            reliability=ReliabilityPolicy["RELIABLE" if self.reliable else "BEST_EFFORT"],
            durability=DurabilityPolicy["TRANSIENT_LOCAL" if self.latched else "VOLATILE"],
            deadline=Duration(seconds=self.deadline_s),
        )


IMU = Topic("imu/data_raw", Imu, 2000)
_INNER = {name: "har" if name == MAIN_BRANCH else f"har/{name}" for name in BRANCHES}
WINDOWS = {name: Topic(f"{stem}/window", PointCloud2, 300) for name, stem in _INNER.items()}
SYMBOLS = {name: Topic(f"{stem}/symbols", PointCloud2, 300) for name, stem in _INNER.items()}
WORDS = Topic("har/words", DiagnosticArray, 10)
ICON = Topic("har/icon", Image, 10)
RECEIPTS = Topic("har/falls/receipts", UInt32MultiArray, 20)
PROGRESS = Topic("har/progress", UInt32MultiArray, 20)
ACTIVITY = Topic("activity", String, 1, latched=True, deadline_s=2)
STATE = Topic("activity/state", DiagnosticArray, 1, latched=True)
EVENTS = Topic("activity/events", DiagnosticArray, 10, latched=True)
FALLEN = Topic("activity/fallen", Bool, 1, latched=True)
ALARMS = Topic("activity/alarms", DiagnosticArray, 1, latched=True)
ACKNOWLEDGE = Topic("activity/acknowledge", String, 100)
FLAGS = {name: Topic(f"activity/{name}", Bool, 1, latched=True) for name in flags.FLAGS}
MARKER = Topic("activity/marker", Marker, 1)
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, 20)
OURS = [*WINDOWS.values(), *SYMBOLS.values(), WORDS, ICON, RECEIPTS, PROGRESS, DIAGNOSTICS]
OURS += [ACTIVITY, STATE, EVENTS, FALLEN, ALARMS, ACKNOWLEDGE, MARKER, *FLAGS.values()]
