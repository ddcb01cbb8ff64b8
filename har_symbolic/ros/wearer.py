"""A node's part that serves one wearer."""

import time
from collections.abc import Callable
from typing import Any, ClassVar

from har_symbolic.ros import topics
from har_symbolic.ros.health import Health
from har_symbolic.ros.messages import Progress, encode_progress
from har_symbolic.ros.roster import Plan
from har_symbolic.ros.stage_node import StageNode
from har_symbolic.runtime.branches import ACTIVITY, BRANCHES


class Wearer:
    """One wearer's endpoints and state in one node.

    Publishers live from admission to discharge, and subscriptions only while active.
    """

    stage: ClassVar[int]

    def __init__(self, node: StageNode, plan: Plan) -> None:
        self.node, self.plan, self.name = node, plan, plan.namespace
        self._prefix = "" if self.name == node.get_namespace() else self.name
        self.admitted = time.monotonic()
        self._publishers: list[Any] = []
        self.subscriptions: list[Any] = []
        self.outputs: dict[str, Any] = {}  # By branch, the publishers that the next node needs.
        self._replaying = False
        self._progress = self.advertise(topics.PROGRESS)

    def advertise(self, topic: topics.Topic) -> Any:
        """Make a publisher in this wearer's namespace."""
        name = topic.of(self._prefix).name
        self._publishers.append(self.node.create_publisher(topic.type, name, topic.qos))
        return self._publishers[-1]

    def unadvertise(self) -> None:
        """Destroy those publishers."""
        while self._publishers:
            self.node.destroy_publisher(self._publishers.pop())

    def subscribe(self, topic: topics.Topic, callback: Callable[[bytes], None]) -> None:
        """Listen to undecoded messages, until the node is deactivated."""

        def gated(raw: bytes) -> None:
            if self.subscriptions:  # Messages may be queued still when it is.
                callback(raw)

        name = topic.of(self._prefix).name
        self.subscriptions.append(
            self.node.create_subscription(topic.type, name, gated, topic.qos, raw=True)
        )

    @property
    def described(self) -> dict[str, str]:
        """The name and the models, for the diagnostics."""
        values = {"name": self.plan.name, "model_id": self.plan.model_ids[ACTIVITY]}
        for name, kind in BRANCHES.items():
            chosen = getattr(self.plan.settings, kind.parameter)
            values[kind.parameter] = chosen if name in self.plan.models else "none"
        return values

    def start(self) -> None:
        """Begin to work."""
        self.load()
        self.listen()

    def halt(self) -> None:
        """Stop working, if this wearer does."""
        if self.subscriptions:
            while self.subscriptions:
                self.node.destroy_subscription(self.subscriptions.pop())
            self.stop()

    def follow(self, plan: Plan) -> None:
        """Take new settings or models, and restart only if they matter."""
        restart = self.subscriptions and not plan.works_like(self.plan)
        if restart:
            self.stop()
        self.plan = plan
        if restart:
            self.load()

    def discharge(self) -> None:
        """Stop for good."""
        self.halt()

    def is_ready(self) -> bool:
        """Whether all is there that this wearer should start with."""
        return True

    def publishers_on(self, subscription: Any) -> int:
        """Count the publishers that a subscription hears."""
        if hasattr(subscription, "get_publisher_count"):
            return int(subscription.get_publisher_count())
        return int(self.node.count_publishers(subscription.topic_name))  # Humble

    def tell_progress(self, look: bool = False) -> None:
        """Let a replay know how far this node has come; with ``look``, see first if one runs."""
        if look:
            self._replaying = bool(self._progress.get_subscription_count())
        if self._replaying:
            inputs = bool(self.subscriptions) and all(map(self.publishers_on, self.subscriptions))
            ready = inputs and all(each.get_subscription_count() for each in self.outputs.values())
            self._progress.publish(encode_progress(Progress(self.stage, ready, *self.counts())))

    def load(self) -> None:
        """Begin afresh with the plan's models and settings."""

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
