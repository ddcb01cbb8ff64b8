"""Open alarms on their topics. They stay there whatever becomes of the wearer, until closed."""

import math
import time
from collections import deque
from dataclasses import replace
from typing import Any

from rclpy.node import Node
from std_msgs.msg import String

from har_symbolic.activity.alarms import Alarm, wearer_state
from har_symbolic.output import terminal_text
from har_symbolic.ros import topics
from har_symbolic.ros.messages import ERROR, Status, encode_statuses
from har_symbolic.runtime.journal import WearerRow
from har_symbolic.runtime.journal_writer import JournalWriter

_REPEAT_S, _DISCOVERY_S = 0.9, 4.0
_REMEMBERED = 1000


class WearerAlarms:
    """One wearer's ``activity/alarms`` and ``activity/acknowledge``."""

    def __init__(
        self, node: Node, wearer: str, writer: JournalWriter, closed: deque[tuple[str, int]]
    ) -> None:
        self._node, self._writer, self._closed = node, writer, closed
        self.open: dict[int, Alarm] = {}
        self.row, self.monitored, self.served = WearerRow(wearer), False, False
        """How the wearer is, and whether this node still watches them."""
        self.said = math.inf  # Nothing is said before the journal has been read.
        alarms, acknowledge = topics.ALARMS.of(wearer), topics.ACKNOWLEDGE.of(wearer)
        self._publisher: Any = node.create_publisher(alarms.type, alarms.name, alarms.qos)
        self._subscription = node.create_subscription(
            String, acknowledge.name, self._acknowledge, acknowledge.qos, raw=True
        )

    def show(self, *alarms: Alarm) -> None:
        """Take new alarms, or the journal's word on them."""
        before = set(self.open)
        for alarm in alarms:
            if alarm.acknowledged is not None:
                self._closed.append((alarm.wearer, alarm.id))
                self.open.pop(alarm.id, None)
            elif (alarm.wearer, alarm.id) not in self._closed:
                self.open.setdefault(alarm.id, alarm)
        if set(self.open) != before:
            self.publish()

    def publish(self) -> None:
        """Say which alarms are open, and how the wearer is now."""
        wearer, state = self.row.wearer, wearer_state(self.row.fallen, self.monitored)
        present = {"state": state, "monitored": self.monitored, "name": self.row.name}
        statuses = []
        for _, alarm in sorted(self.open.items()):
            values = {"id": alarm.id, "time": alarm.time, **present, **alarm.details}
            values |= {"occurred": round(alarm.occurred, 3), "raised": round(alarm.raised, 3)}
            statuses.append(Status(f"alarm {alarm.id}", ERROR, f"fall: {state}", values, wearer))
        self._publisher.publish(encode_statuses(time.time(), statuses))
        self.said = time.monotonic()

    def destroy(self) -> None:
        """Leave the topics."""
        self._node.destroy_subscription(self._subscription)
        self._node.destroy_publisher(self._publisher)

    def _acknowledge(self, raw: bytes) -> None:
        # Raw, since rclpy raises on text that is not UTF-8. Eight bytes of header come first.
        text = raw[8:].partition(b"\0")[0].decode(errors="replace").strip()
        if alarm := next((one for one in self.open.values() if str(one.id) == text), None):
            closed = replace(alarm, acknowledged=time.time(), by="topic")
            self._writer.write(closed, urgent=True)
            self._writer.then(lambda: self.show(closed))
        elif text not in (str(identity) for _, identity in self._closed):
            self._node.get_logger().warning(
                terminal_text(f"{self.row.wearer} has no open alarm {text!r:.40} to acknowledge"),
                throttle_duration_sec=1.0,
            )


class AlarmBoard:
    """The alarms of the wearers that a node serves, and of those who have left with one open."""

    def __init__(self, node: Node, writer: JournalWriter) -> None:
        self._node, self._writer = node, writer
        self._wearers: dict[str, WearerAlarms] = {}
        self._closed: deque[tuple[str, int]] = deque(maxlen=_REMEMBERED)
        self._files, self._began, self._looked = 1, time.monotonic(), -math.inf

    def of(self, wearer: str) -> WearerAlarms:
        """Return a wearer's alarms, on their topics."""
        if wearer not in self._wearers:
            self._wearers[wearer] = WearerAlarms(self._node, wearer, self._writer, self._closed)
        return self._wearers[wearer]

    def tick(self, now: float) -> None:
        """Follow the journal, in which others may close alarms too, and repeat what is open."""
        writer = self._writer
        writer.act()
        while writer.closed:
            if (alarm := writer.closed.popleft()).wearer in self._wearers:
                self._wearers[alarm.wearer].show(alarm)
        if writer.files > self._files:  # The file is a new one.
            self._files = writer.files
            for one in self._wearers.values():
                writer.write(*one.open.values(), *[one.row] * bool(one.row.state), urgent=True)
                writer.ask(one.row.wearer)
        if now - self._looked > _REPEAT_S:
            self._looked = now
            self._adopt(now)
        for one in self._wearers.values():
            if one.open and now - one.said > _REPEAT_S - 0.05:
                one.publish()

    def close(self) -> None:
        """Leave all topics."""
        while self._wearers:
            self._wearers.popitem()[1].destroy()

    def _adopt(self, now: float) -> None:
        """Show the alarms of wearers who are not served here, unless another node does."""
        node, theirs, running = self._node, set(), None
        ours = node.get_fully_qualified_name()
        for alarm, row in self._writer.open:
            one = self._wearers.get(alarm.wearer)
            if (alarm.wearer, alarm.id) in self._closed:
                continue  # The journal does not know yet.
            if one and one.served:
                if one.said < math.inf and alarm.published:
                    one.show(alarm)
                continue
            if row.node not in (ours, ""):
                running = running or _node_names(node)
                sibling = row.node.rpartition("/")[0] == ours.rpartition("/")[0]
                if row.node in running or not sibling or now - self._began < _DISCOVERY_S:
                    theirs.add(alarm.wearer)
                    continue
            one = self.of(alarm.wearer)
            one.row = row if row.state else one.row
            one.show(alarm)
        for name, one in list(self._wearers.items()):
            finished = not one.open and not 0 <= now - one.said < 2 * _REPEAT_S
            if not one.served and (finished or name in theirs) and self._writer.idle:
                self._wearers.pop(name).destroy()


def _node_names(node: Node) -> set[str]:
    return {f"{space.rstrip('/')}/{name}" for name, space in node.get_node_names_and_namespaces()}
