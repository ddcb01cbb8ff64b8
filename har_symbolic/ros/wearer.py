"""A node's part that serves one wearer."""

from collections.abc import Callable
from typing import Any, ClassVar

from rclpy.node import Node

from har_symbolic.ros import topics
from har_symbolic.ros.health import Health
from har_symbolic.ros.messages import Progress, encode_progress
from har_symbolic.ros.stage_node import StageNode


class Wearer:
    """One wearer's endpoints and state in one node.

    Publishers live from ``configure`` to ``cleanup``, and subscriptions only while active.
    """

    stage: ClassVar[int]

    def __init__(self, node: StageNode, namespace: str) -> None:
        self.node, self._namespace = node, namespace
        self.name = node.resolve_topic_name(namespace) if namespace else node.get_namespace()
        self.subscriptions: list[Any] = []
        self.outputs: dict[str, Any] = {}  # By branch, the publishers that the next node needs.
        self._replaying = False
        self._progress = self.advertise(topics.PROGRESS)

    def advertise(self, topic: topics.Topic) -> Any:
        """Make a publisher in this wearer's namespace."""
        return self.node.create_publisher(topic.type, topic.of(self._namespace).name, topic.qos)

    def subscribe(self, topic: topics.Topic, callback: Callable[[bytes], None]) -> None:
        """Listen to undecoded messages, until the node is deactivated."""

        def gated(raw: bytes) -> None:
            if self.subscriptions:  # Messages may be queued still when it is.
                callback(raw)

        name = topic.of(self._namespace).name
        self.subscriptions.append(
            self.node.create_subscription(topic.type, name, gated, topic.qos, raw=True)
        )

    def tell_progress(self, look: bool = False) -> None:
        """Let a replay know how far this node has come; with ``look``, see first if one runs."""
        if look:
            self._replaying = bool(self._progress.get_subscription_count())
        if self._replaying:
            inputs = all(_publishers(self.node, each) for each in self.subscriptions)
            ready = inputs and all(each.get_subscription_count() for each in self.outputs.values())
            self._progress.publish(encode_progress(Progress(self.stage, ready, *self.counts())))

    def load(self) -> None:
        """Begin afresh with the node's present models and settings."""

    def listen(self) -> None:
        """Subscribe to the inputs."""
        raise NotImplementedError

    def stop(self) -> None:
        """Say what must be said before falling silent."""

    def tick(self, now: float) -> None:
        """Do what the passing of (monotonic) time calls for."""

    def counts(self) -> tuple[int, tuple[int, ...]]:
        """Return ``samples`` and ``packets`` of ``Progress``."""
        raise NotImplementedError

    def health(self, now: float) -> Health:
        """Say how things stand."""
        raise NotImplementedError


def _publishers(node: Node, subscription: Any) -> int:
    if hasattr(subscription, "get_publisher_count"):
        return int(subscription.get_publisher_count())
    return int(node.count_publishers(subscription.topic_name))  # Humble
