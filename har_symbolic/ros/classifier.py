"""The classifier node: symbols in; activities, events and falls out."""

import math
import time
from dataclasses import dataclass

from std_msgs.msg import Bool, String

from har_symbolic.activity.falls import QUIET_S, SENSITIVITY, FallWatch
from har_symbolic.activity.results import UNKNOWN, Prediction
from har_symbolic.activity.state import WearerState
from har_symbolic.activity.vote import LONGEST_VOTE
from har_symbolic.model.model import Model
from har_symbolic.recording import AUTO
from har_symbolic.ros import topics
from har_symbolic.ros.health import Health
from har_symbolic.ros.messages import (
    FRAME,
    OK,
    WARN,
    Packet,
    cases_of,
    encode_event,
    encode_marker,
    encode_state,
)
from har_symbolic.ros.packet_input import PacketWearer
from har_symbolic.ros.parameters import parameter
from har_symbolic.ros.stage_node import StageNode, StageSettings
from har_symbolic.ros.timeouts import Moment
from har_symbolic.runtime.branches import FALLS, Falls, Results
from har_symbolic.runtime.pipeline import Pipeline

_REPEAT_S = 1.0
_UNCHECKED = "falls are not being checked; see the diagnostics of the preprocessing node"


@dataclass(frozen=True)
class ClassifierSettings(StageSettings):
    """Smoothing, the placement, the sensitivity to falls, and where RViz draws the label."""

    vote: int = parameter(
        0, "Windows in the majority vote; 0: the model's.", (0, LONGEST_VOTE), True
    )
    marker_frame: str = parameter(FRAME, "The frame of the text marker for RViz.", live=True)
    placement: str = parameter(
        AUTO, "Where it is worn: auto, trunk, thigh, wrist or ankle.", live=True
    )
    sensitivity: float = parameter(
        SENSITIVITY, "Higher finds more falls, true and false.", (0.01, 0.99), True
    )

    def pipeline(self, models: dict[str, Model], state: WearerState | None = None) -> Pipeline:
        """Begin a wearer's pipeline."""
        return Pipeline(
            models,
            vote=self.vote or None,
            placement=self.placement,
            state=state,
            sensitivity=self.sensitivity,
        )


class _Classifier(PacketWearer):
    stage = 2
    sources, upstream = topics.SYMBOLS, "symbolic"

    def __init__(self, node: StageNode, namespace: str) -> None:
        super().__init__(node, namespace)
        self._activity, self._state = self.advertise(topics.ACTIVITY), self.advertise(topics.STATE)
        self._events, self._fallen = self.advertise(topics.EVENTS), self.advertise(topics.FALLEN)
        self._marker = self.advertise(topics.MARKER)
        self.pipeline = Pipeline(node.models)
        self._told_fallen: bool | None = None
        self._event_id = 0
        self._sequences: dict[str, int] = {}
        self._labelled: dict[str, Moment] = {}
        self._began: Moment | None = None
        self._said = -math.inf
        self._publish(Prediction(0.0, 0.0, UNKNOWN, UNKNOWN, 0.0))

    def load(self) -> None:
        if FALLS not in self.node.models:  # Otherwise a wearer who is down stays down.
            self.pipeline.state.falls = FallWatch()
        earlier = self.pipeline.branches.get(FALLS)
        self.pipeline = self.node.settings.pipeline(self.node.models, self.pipeline.state)
        if isinstance(earlier, Falls) and isinstance(
            falls := self.pipeline.branches.get(FALLS), Falls
        ):
            falls.carry_on(earlier)
        self._tell(Results([], []))

    def handle(self, branch: str, packet: Packet) -> None:
        lost = packet.sequence != self._sequences.get(branch)
        self._tell(self.pipeline.push_symbols(branch, *cases_of(packet), lost))
        self._sequences[branch] = packet.sequence + 1
        self._labelled[branch] = self.node.timeouts.now()
        self._began = self._began or self._labelled[branch]

    def tick(self, now: float) -> None:
        for branch in self._labelled.keys() & self.node.models.keys():
            silent_s = self.node.timeouts.elapsed_s(self._labelled[branch])
            self._tell(self.pipeline.wait(silent_s, branch))
        if now - self._said >= _REPEAT_S:
            self._repeat()

    def stop(self) -> None:
        self._tell(self.pipeline.wait(math.inf))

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

    def _tell(self, results: Results) -> None:
        for prediction in results.predictions:
            self._publish(prediction)
        fallen = self.pipeline.fallen
        # With falls off from the start, say nothing rather than "not fallen".
        if fallen != self._told_fallen and (FALLS in self.node.models or self._told_fallen):
            self._told_fallen = fallen
            self._fallen.publish(Bool(data=fallen))
        for event in results.events:
            # Ids follow the wall clock, so that they go on rising after a restart.
            self._event_id = max(self._event_id + 1, time.time_ns() // 1000)
            self._events.publish(encode_event(event, self._event_id))

    def health(self, now: float) -> Health:
        health = super().health(now)
        for note in self.pipeline.stream.notes.values() if health.level == OK else ():
            health = Health(WARN, note, health.values)
        shown = {"activity": self._latest.label, "placement": self._latest.placement}
        falls = self.pipeline.branches.get(FALLS)
        if isinstance(falls, Falls) and falls.model.stands_alone:
            heard = self._labelled.get(FALLS) or self._began
            silent_s = self.node.timeouts.elapsed_s(heard) if heard else 0.0
            shown["falls_summary"] = falls.summary(silent_s)
            if health.level == OK and silent_s > QUIET_S:
                health = Health(WARN, _UNCHECKED, health.values)
        return health._replace(values={**health.values, **shown})


class ClassifierNode(StageNode):
    """Labels each wearer's symbols, and says ``unknown`` when it cannot."""

    node_name = "classifier"
    settings_type = ClassifierSettings
    wearer_type = _Classifier
    linger_s = 0.3

    def check(self, settings: ClassifierSettings, models: dict[str, Model]) -> None:
        settings.pipeline(models)
