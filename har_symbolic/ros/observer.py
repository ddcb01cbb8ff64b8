"""A node that only listens, for the commands that show what the pipeline says."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.node import Node

from har_symbolic.activity.results import Event, Prediction
from har_symbolic.activity.snapshot import Snapshot
from har_symbolic.errors import HarError
from har_symbolic.ros import messages, topics

_SILENT_S = topics.ACTIVITY.deadline_s + 0.5
_QUEUE = 1000


class Observer(Node):
    """Keeps a ``Snapshot`` of each wearer, and every state and event until it is taken."""

    def __init__(self, **options: Any) -> None:
        super().__init__("monitor", start_parameter_services=False, **options)
        self._results: list[tuple[str, Prediction | Event]] = []
        self._snapshots: dict[str, Snapshot] = {}
        self._heard: dict[str, float] = {}
        self._diagnosed: dict[tuple[str, str], float] = {}
        self._listen(topics.DIAGNOSTICS, self._on_diagnostics)

    def wearers_on_graph(self) -> list[str]:
        """Return the namespaces in which something publishes a state or alarms."""
        found = {
            name.removesuffix(suffix) or "/"
            for name, _ in self.get_topic_names_and_types()
            for suffix in (f"/{topics.STATE.name}", f"/{topics.ALARMS.name}")
            if name.endswith(suffix) and self.count_publishers(name)
        }
        return sorted(found)

    def watch(self, wearer: str, symbols: bool) -> None:
        """Follow an absolute namespace. Words and icons cost the pipeline work, so are optional."""
        if wearer in self._snapshots:
            return
        view = self._snapshots[wearer] = Snapshot(wearer)
        handlers = {
            topics.ACTIVITY: self._on_heartbeat,
            replace(topics.STATE, depth=_QUEUE): self._on_state,
            replace(topics.EVENTS, depth=_QUEUE): self._on_event,
            topics.FALLEN: self._on_fallen,
            replace(topics.ALARMS, depth=_QUEUE): self._on_alarms,
        }
        if symbols:
            handlers |= {topics.WORDS: self._on_words, topics.ICON: self._on_icon}
        for topic, handler in handlers.items():
            self._listen(topic.of(wearer), partial(handler, view))

    def take_results(self) -> list[tuple[str, Prediction | Event]]:
        """Return what each wearer said since the last call.

        This is no callback, since the executor logs a traceback if one meets a closed pipe.
        """
        results, self._results = self._results, []
        return results

    def snapshots(self) -> list[Snapshot]:
        """Return every wearer as of now."""
        now = time.monotonic()
        for name, view in self._snapshots.items():
            view.alive = now - self._heard.get(name, -_SILENT_S) < _SILENT_S
            for node in [n for n in view.health if now - self._diagnosed[name, n] > 2 * _SILENT_S]:
                del view.health[node]
        return list(self._snapshots.values())

    def _listen(self, topic: topics.Topic, handler: Callable[[Any], None]) -> None:
        def tolerant(message: Any) -> None:
            with suppress(HarError):  # Someone else's message is no reason to stop watching.
                handler(message)

        self.create_subscription(topic.type, topic.name, tolerant, topic.qos)

    def _on_heartbeat(self, view: Snapshot, _: object) -> None:
        self._heard[view.name] = time.monotonic()

    def _on_state(self, view: Snapshot, message: Any) -> None:
        prediction = messages.decode_state(message)
        view.update(prediction)
        self._results.append((view.name, prediction))

    def _on_event(self, view: Snapshot, message: Any) -> None:
        _, event = messages.decode_event(message)
        view.events.append(event)
        self._results.append((view.name, event))

    def _on_fallen(self, view: Snapshot, message: Any) -> None:
        view.fallen = message.data

    def _on_alarms(self, view: Snapshot, message: Any) -> None:
        alarms = messages.decode_alarms(message)
        view.alarms = {alarm.id: (alarm.occurred, alarm.state) for alarm in alarms}
        view.shown_as = alarms[0].details.get("name", "") if alarms else view.shown_as

    def _on_words(self, view: Snapshot, message: Any) -> None:
        view.words = list(messages.decode_words(message))

    def _on_icon(self, view: Snapshot, message: Any) -> None:
        view.icon = messages.decode_icon(message)

    def _on_diagnostics(self, message: Any) -> None:
        ward = [part for part in message.status if part.hardware_id == "ward" and part.level[0]]
        for part in message.status:
            if view := self._snapshots.get(part.hardware_id):
                node = part.name.partition(":")[0]
                worst = ward[0] if ward and not part.level[0] else part
                view.health[node] = worst.level[0], worst.message
                self._diagnosed[view.name, node] = time.monotonic()
                if node.startswith("classifier"):
                    values = messages.values_of(part)
                    view.shown_as = values.get("name", "")
                    view.unmonitored = "unmonitored_s" in values
