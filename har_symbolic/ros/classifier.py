"""The classifier node: symbols in; activities, events and alarms out."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from std_msgs.msg import Bool, String, UInt32MultiArray

from har_symbolic.activity.alarms import Alarm
from har_symbolic.activity.falls import FALL, QUIET_S, SENSITIVITY
from har_symbolic.activity.results import UNKNOWN, Event, Prediction
from har_symbolic.activity.state import WearerState
from har_symbolic.activity.vote import LONGEST_VOTE
from har_symbolic.model.model import Model
from har_symbolic.recording import AUTO
from har_symbolic.ros import topics
from har_symbolic.ros.alarms import AlarmBoard
from har_symbolic.ros.health import JOURNAL, Health
from har_symbolic.ros.messages import (
    ERROR,
    FRAME,
    OK,
    WARN,
    Packet,
    cases_of,
    encode_event,
    encode_marker,
    encode_state,
    is_plain,
)
from har_symbolic.ros.outbox import ANY_SOURCE
from har_symbolic.ros.packet_input import PacketWearer
from har_symbolic.ros.parameters import parameter
from har_symbolic.ros.roster import JournalSettings, Plan
from har_symbolic.ros.stage_node import StageNode
from har_symbolic.ros.timeouts import Moment
from har_symbolic.ros.wearer_log import WearerLog
from har_symbolic.runtime.branches import FALLS, Falls, Results
from har_symbolic.runtime.journal import WearerRow, journal_path
from har_symbolic.runtime.journal_writer import JournalWriter
from har_symbolic.runtime.pipeline import Pipeline

_REPEAT_S = 1.0
_LINGER_S = 0.3  # Last messages get this long to arrive, before their publishers go.
_UNCHECKED = "falls are not being checked; see the diagnostics of the preprocessing node"


@dataclass(frozen=True)
class ClassifierSettings(JournalSettings):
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
    journal_days: float = parameter(
        90.0, "How long the journal keeps all but open alarms; 0: for ever.", (0, 36_500), True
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

    def __init__(self, node: "ClassifierNode", plan: Plan) -> None:
        super().__init__(node, plan)
        self._activity, self._state = self.advertise(topics.ACTIVITY), self.advertise(topics.STATE)
        self._events, self._fallen = self.advertise(topics.EVENTS), self.advertise(topics.FALLEN)
        self._marker, self._receipts = (
            self.advertise(topics.MARKER),
            self.advertise(topics.RECEIPTS),
        )
        self._writer, self._log = node.writer, WearerLog(self.name, node.writer)
        self._alarms = node.board.of(self.name)
        self._alarms.served = True
        self.pipeline = Pipeline(plan.models)
        self._told_fallen: bool | None = None
        self._seen_walking = False
        self._sequence, self._greeted = -1, False
        self._labelled: dict[str, Moment] = {}
        self._began: Moment | None = None
        self._watched = node.timeouts.now()
        self._said = -math.inf
        self._publish(Prediction(0.0, 0.0, UNKNOWN, UNKNOWN, 0.0))

    def is_ready(self) -> bool:
        if not self._log.restored and (stored := self._writer.stored.pop(self.name, None)):
            self._log.restore(stored, self.pipeline.state)
            self._alarms.row = stored.row
            if self.pipeline.fallen:  # So that still_down comes even if nothing else does.
                self._labelled.setdefault(FALLS, self.node.timeouts.now())
            self._alarms.show(*stored.alarms)
            for alarm in stored.alarms:
                if not alarm.published:
                    self._announce(Event(alarm.time, FALL, FALL, alarm.details), alarm.id, alarm)
            if self.subscriptions:
                self.stop()
                self.load()
        return self._log.restored

    def load(self) -> None:
        earlier = self.pipeline.branches.get(FALLS)
        self.pipeline = self.plan.settings.pipeline(self.plan.models, self.pipeline.state)
        if isinstance(earlier, Falls) and isinstance(
            falls := self.pipeline.branches.get(FALLS), Falls
        ):
            falls.carry_on(earlier)
        self._tell(Results([], []), save=True)
        self._writer.then(self._alarms.publish)

    def follow(self, plan: Plan) -> None:
        renamed = plan.name != self.plan.name
        super().follow(plan)
        if renamed and self.subscriptions:
            self._tell(Results([], []), save=True)

    def handle(self, branch: str, packet: Packet) -> None:
        if branch == FALLS:
            self._judge(self._log.inbox.take(packet, time.monotonic()))
            self._greeted, inbox, source = True, self._log.inbox, packet.source
            seen = inbox.seen().get(source, 0) if source else packet.sequence + 1
            self._confirm(source or ANY_SOURCE, seen, self._log.stored().get(source, 0))
        else:
            self._push(branch, packet, lost=packet.sequence != self._sequence)
            self._sequence = packet.sequence + 1

    def _judge(self, packets: Iterable[tuple[Packet, bool]]) -> None:
        for packet, late in packets:
            with self.refusing(FALLS):
                self._push(FALLS, packet, late=late)

    def _push(self, branch: str, packet: Packet, lost: bool = False, late: bool = False) -> None:
        spans, symbols = cases_of(packet)
        results = self.pipeline.push_symbols(branch, spans, symbols, lost, late)
        now = self._labelled[branch] = self.node.timeouts.now()
        self._began = self._began or now
        # Plain windows show what was checked. With a falls model of format 1 there are none.
        plain = is_plain(packet) and not late
        if plain if self.pipeline.state.falls.alone else branch != FALLS:
            self._watched = now
            self._set_monitored(True)
            if FALLS in self.plan.models:
                self._log.watch(spans, packet.received)
        self._tell(results, packet)

    def _confirm(self, *numbers: int) -> None:
        """Tell the preprocessing node what has come, once any alarm from it is safe."""
        self._writer.then(partial(self._receipts.publish, UInt32MultiArray(data=numbers)))

    def _set_monitored(self, monitored: bool) -> None:
        changed, self._alarms.monitored = monitored != self._alarms.monitored, monitored
        if changed and not monitored:
            self._tell(Results([], []), save=True)

    def tick(self, now: float) -> None:
        self.is_ready()
        if FALLS in self.plan.models:
            self._judge(self._log.inbox.release(now))
        for branch in self._labelled.keys() & self.plan.models.keys():
            silent_s = self.node.timeouts.elapsed_s(self._labelled[branch])
            if any(results := self.pipeline.wait(silent_s, branch)):
                self._tell(results)
        if self.node.timeouts.elapsed_s(self._watched) > QUIET_S:
            self._set_monitored(False)
        if now - self._said >= _REPEAT_S:
            self._repeat()
            if not self._greeted and FALLS in self.plan.models:
                self._confirm(0, 0, 0)

    def halt(self) -> None:
        super().halt()
        self._alarms.monitored = False

    def stop(self) -> None:
        self._tell(self.pipeline.wait(math.inf), save=True)

    def discharge(self) -> None:
        super().discharge()
        self._alarms.served = False

    def unadvertise(self) -> None:
        self._writer.then(super().unadvertise)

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
            frame_id = self.plan.settings.marker_frame
            self._marker.publish(encode_marker(text, bool(self._told_fallen), frame_id))

    def _tell(self, results: Results, packet: Packet | None = None, save: bool = False) -> None:
        """Publish labels at once, and the rest when the journal has what concerns a fall."""
        for prediction in results.predictions:
            self._publish(prediction)
            if prediction.group in ("walking", "running") and not self._seen_walking:
                self._seen_walking = save = True
        noted = [(event, *self._log.note(event, packet)) for event in results.events]
        urgent = any(event.label == FALL for event in results.events)
        if row := self._log.save(self.pipeline.state, self.plan.name, urgent, save):
            self._writer.then(partial(self._show, row))
        for each in noted:
            self._writer.then(partial(self._announce, *each))

    def _show(self, row: WearerRow) -> None:
        self._alarms.row = row
        # With falls off from the start, say nothing rather than "not fallen".
        known = self._log.restored or self._seen_walking  # The unread journal may know better.
        speak = (FALLS in self.plan.models and known) or row.fallen or self._told_fallen
        if speak and row.fallen != self._told_fallen:
            self._told_fallen = row.fallen
            self._fallen.publish(Bool(data=row.fallen))

    def _announce(self, event: Event, identity: int, alarm: Alarm | None) -> None:
        self._events.publish(encode_event(event, identity))
        if alarm:
            self._alarms.show(alarm)
            self._writer.write(replace(alarm, published=True), urgent=True)

    def health(self, now: float) -> Health:
        health = super().health(now)
        notes = [self._log.problem, *self.pipeline.stream.notes.values()]
        for note in filter(None, notes) if health.level == OK else ():
            health = Health(WARN, note, health.values)
        shown = {"activity": self._latest.label, "placement": self._latest.placement}
        shown |= {"monitored": str(self._alarms.monitored), "alarms": str(len(self._alarms.open))}
        falls = self.pipeline.branches.get(FALLS)
        if isinstance(falls, Falls) and falls.model.stands_alone:
            heard = self._labelled.get(FALLS) or self._began
            silent_s = self.node.timeouts.elapsed_s(heard) if heard else 0.0
            shown["falls_summary"] = falls.summary(silent_s)
        if (silent_s := self.node.timeouts.elapsed_s(self._watched)) > QUIET_S:
            text = _UNCHECKED if health.level == OK else health.message
            shown["unmonitored_s"] = f"{silent_s:.0f}"
            health = Health(health.level or WARN, f"unmonitored: {text}", health.values)
        return health._replace(values={**health.values, **shown})


class ClassifierNode(StageNode):
    """Labels each wearer's symbols, says ``unknown`` when it cannot, and keeps their alarms."""

    node_name = "classifier"
    settings_type = ClassifierSettings
    wearer_type = _Classifier
    writer: JournalWriter
    board: AlarmBoard

    def check(self, settings: ClassifierSettings, models: dict[str, Model]) -> None:
        settings.pipeline(models)

    def prepare(self) -> None:
        path, name = journal_path(self.settings.journal), self.get_fully_qualified_name()
        self.writer = JournalWriter(path, name, self.settings.journal_days)
        self.board = AlarmBoard(self, self.writer)

    def tick(self, now: float) -> None:
        self.writer.keep_days = self.settings.journal_days
        self.board.tick(now)

    def on_deactivate(self, state: object) -> Any:
        result = super().on_deactivate(state)
        self.writer.act(wait=True)
        return result

    def finish(self) -> None:
        self.writer.act(wait=True)
        self.writer.close()
        time.sleep(_LINGER_S)
        self.board.close()

    def own_health(self) -> dict[str, Health]:
        healths = super().own_health()
        if self.writer.path:
            text = f"{self.writer.problem}. Alarms still go out, but may not outlast a restart"
            if not self.writer.files:
                text += ". Earlier ones could not be read, so check on the wearers"
            health = Health(ERROR, text) if self.writer.problem else Health(OK, "ok")
            healths[JOURNAL] = health._replace(values={"path": self.writer.path})
        return healths
