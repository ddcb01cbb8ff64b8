"""What a node says about itself on ``/diagnostics`` (REP-107) and in its log."""

import time
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import QoSCompatibility, qos_check_compatible

from har_symbolic.output import terminal_text
from har_symbolic.ros import topics
from har_symbolic.ros.messages import ERROR, OK, STALE, Status, encode_statuses

JOURNAL = "journal"
SILENCE_S = 2.0
LINGER_S = 5.0
"""How long a passing fault stays in the diagnostics."""
_LOG_PERIOD_S = 10.0
_LOG_DELAY_S = 3.0


class Health(NamedTuple):
    """A level, a message that says what to do, and figures."""

    level: int
    message: str
    values: Mapping[str, object] = {}


class Reporter:
    """Publishes each wearer's health, and logs trouble at most every ten seconds."""

    def __init__(self, node: Node) -> None:
        self._node = node
        diagnostics = topics.DIAGNOSTICS
        self._publisher = node.create_publisher(diagnostics.type, diagnostics.name, diagnostics.qos)
        self._began = time.monotonic()
        self._logged: dict[tuple[str, int], float] = {}
        self.logging = True

    def report(self, healths: Mapping[str, Health], own: Mapping[str, Health] = {}) -> None:
        """Take the health of each wearer's namespace, and of the node's ``own`` parts."""
        node_name, statuses = self._node.get_name(), []
        shared = own.get(JOURNAL, Health(OK, ""))  # It holds every wearer's alarms.
        for wearer, (level, text, values) in {**healths, **own}.items():
            if level != OK and self.logging:
                named = len(healths) > 1 and wearer in healths
                self._log(wearer, level, f"{wearer}: {text}" if named else text)
            if shared.level != OK and wearer in healths:
                level, text = ERROR, shared.message + f". Also, {text}" * (level != OK)
            statuses.append(Status(f"{node_name}: {wearer}", level, text, values, wearer))
        now_s = self._node.get_clock().now().nanoseconds / 1e9
        self._publisher.publish(encode_statuses(now_s, statuses))

    def _log(self, wearer: str, level: int, text: str) -> None:
        now = time.monotonic()
        starting = level == STALE and now - self._began < _LOG_DELAY_S
        if starting or now - self._logged.get((wearer, level), -_LOG_PERIOD_S) < _LOG_PERIOD_S:
            return
        self._logged[wearer, level] = now
        # rclpy ties a severity to each calling line, so these must be two lines.
        if level == ERROR:
            self._node.get_logger().error(terminal_text(text))
        else:
            self._node.get_logger().warning(terminal_text(text))


class RateMeter:
    """Turns a rising count into a rate."""

    def __init__(self) -> None:
        self._count, self._time = 0, time.monotonic()

    def rate_hz(self, count: int) -> float:
        """Return the rate since the last call."""
        now = time.monotonic()
        rate = (count - self._count) / max(now - self._time, 1e-3)
        self._count, self._time = count, now
        return round(rate, 2)


def explain_silence(node: Node, subscription: Any, silent_s: float | None, fix: str) -> str:
    """Name the topic that is silent, or never spoke, and any publisher that cannot be heard."""
    topic = subscription.topic_name
    lead = "no data yet on" if silent_s is None else f"no messages for {silent_s:.0f} s on"
    publishers = node.get_publishers_info_by_topic(topic)
    fix = fix if publishers else f"nothing publishes there; {fix}"
    causes = _mismatches(subscription, publishers) or [fix]
    return f"{lead} {topic}: {'; '.join(causes)}"


def _mismatches(subscription: Any, publishers: Sequence[Any]) -> list[str]:
    kind = subscription.msg_type
    wanted = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
    causes = []
    for publisher in publishers[:5]:
        name = f"{publisher.node_namespace.rstrip('/')}/{publisher.node_name}"
        output, reason = qos_check_compatible(publisher.qos_profile, subscription.qos_profile)
        if publisher.topic_type != wanted:
            causes.append(f"{name} publishes {publisher.topic_type}, but {wanted} is needed")
        elif output == QoSCompatibility.ERROR:
            why = reason.replace("ERROR: ", "").rstrip("; ")
            causes.append(f"the QoS of {name} does not match ({why}); change one side's")
    return causes
