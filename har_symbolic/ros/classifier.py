"""The classifier node: symbols in; activities, events and falls out."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from std_msgs.msg import Bool, String

from har_symbolic.activity.falls import FallWatch
from har_symbolic.activity.results import UNKNOWN, Event, Prediction
from har_symbolic.activity.vote import LONGEST_VOTE, MajorityVote
from har_symbolic.ros import topics
from har_symbolic.ros.health import Health
from har_symbolic.ros.messages import FRAME, Packet, encode_event, encode_marker, encode_state
from har_symbolic.ros.packet_input import PacketInput
from har_symbolic.ros.parameters import parameter
from har_symbolic.ros.stage_node import Branch, StageNode, StageSettings
from har_symbolic.ros.timeouts import Moment
from har_symbolic.ros.wearer import Wearer
from har_symbolic.runtime.branches import Labeller, Results, find_fall, judge

GRACE_S = 1.4
"""How late a label may be. Phones deliver a second of samples at a time, and a replay at
half speed is one hop late."""
_REPEAT_S = 1.0
_LINGER_S = 0.3


@dataclass(frozen=True)
class ClassifierSettings(StageSettings):
    """Smoothing, and where RViz draws the label."""

    vote: int = parameter(
        0, "Windows in the majority vote; 0: the model's.", (0, LONGEST_VOTE), True
    )
    marker_frame: str = parameter(FRAME, "The frame of the text marker for RViz.", live=True)

    def smoothing(self, branch: Branch) -> MajorityVote:
        """Return the vote to use with a model."""
        return replace(branch.model.vote, length=self.vote or branch.model.vote.length)


class _Classifier(Wearer):
    stage = 2

    def __init__(self, node: StageNode, namespace: str) -> None:
        super().__init__(node, namespace)
        self._activity, self._state = self.advertise(topics.ACTIVITY), self.advertise(topics.STATE)
        self._events, self._fallen = self.advertise(topics.EVENTS), self.advertise(topics.FALLEN)
        self._marker = self.advertise(topics.MARKER)
        self._input = PacketInput(self, topics.SYMBOLS, "symbolic", self._classify)
        self._watch: FallWatch | None = None
        self._watched: tuple[str, ...] = ()
        self._told_fallen: bool | None = None
        self._event_id = 0
        self._labeller: Labeller | None = None
        self._sequence = -1
        self._judged: Moment | None = None
        self._said = -math.inf
        self._publish(_unknown(0.0))

    def load(self) -> None:
        activity, *falls = self.node.branches
        labels = falls[0].model.labels if falls else ()
        if labels != self._watched:  # Otherwise a wearer who is down stays down.
            self._watch, self._watched = FallWatch(labels) if labels else None, labels
        self._labeller = Labeller(
            activity.model, self._watch, self.node.settings.smoothing(activity)
        )
        self._announce([])

    def listen(self) -> None:
        self._input.listen()

    def _classify(self, branch: int, packet: Packet) -> None:
        assert self._labeller is not None
        symbols = {name: array[np.newaxis] for name, array in packet.arrays.items()}
        (judged,) = judge(self.node.branches[branch].model, [packet.span], symbols)
        if branch:
            self._announce(find_fall(self._watch, judged) if self._watch else [])
            return
        if packet.sequence != self._sequence + 1:
            self._tell(self._labeller.close())
        self._sequence, self._judged = packet.sequence, self.node.timeouts.now()
        self._tell(self._labeller.push(judged))

    def tick(self, now: float) -> None:
        due_s = self.node.branches[0].model.front.period_s
        if self._judged and self.node.timeouts.has_passed(self._judged, due_s + GRACE_S):
            self.stop()
        elif now - self._said >= _REPEAT_S:
            self._repeat()

    def stop(self) -> None:
        self._judged = None
        if self._labeller:
            self._tell(self._labeller.close())
        if self._latest.label != UNKNOWN:
            self._publish(_unknown(self._latest.end))

    def _tell(self, results: Results) -> None:
        for prediction in results.predictions:
            self._publish(prediction)
        self._announce(results.events)

    def _publish(self, prediction: Prediction) -> None:
        self._latest = prediction
        self._repeat()
        self._state.publish(encode_state(prediction))

    def _repeat(self) -> None:
        label = self._latest.label
        self._said = time.monotonic()
        self._activity.publish(String(data=label))
        if self._marker.get_subscription_count():
            text = f"FALLEN ({label})" if self._told_fallen else label
            frame_id = self.node.settings.marker_frame
            self._marker.publish(encode_marker(text, bool(self._told_fallen), frame_id))

    def _announce(self, events: list[Event]) -> None:
        fallen = self._watch is not None and self._watch.fallen
        # With falls off from the start, say nothing rather than "not fallen".
        if fallen != self._told_fallen and (self._watch or self._told_fallen):
            self._told_fallen = fallen
            self._fallen.publish(Bool(data=fallen))
        for event in events:
            # Ids follow the wall clock, so that they go on rising after a restart.
            self._event_id = max(self._event_id + 1, time.time_ns() // 1000)
            self._events.publish(encode_event(event, self._event_id))

    def counts(self) -> tuple[int, tuple[int, int]]:
        return 0, self._input.packets

    def health(self, now: float) -> Health:
        health = self._input.health(now)
        return health._replace(values={**health.values, "activity": self._latest.label})


def _unknown(time_s: float) -> Prediction:
    return Prediction(time_s, time_s, UNKNOWN, UNKNOWN, 0.0)


class ClassifierNode(StageNode):
    """Labels each wearer's symbols, and says ``unknown`` when it cannot."""

    settings_type = ClassifierSettings
    wearer_type = _Classifier

    def __init__(self, **options: Any) -> None:
        super().__init__("classifier", **options)

    def check(self, settings: ClassifierSettings, branches: list[Branch]) -> None:
        settings.smoothing(branches[0])

    def linger(self) -> None:
        time.sleep(_LINGER_S)
