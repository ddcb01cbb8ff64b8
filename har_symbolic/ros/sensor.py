"""The sensor node: a recording, a live sensor or the simulated wearer, as ``sensor_msgs/Imu``."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import UInt32MultiArray

from har_symbolic.errors import HarError
from har_symbolic.io.live import LiveSource, is_live, open_live
from har_symbolic.io.options import ReadOptions
from har_symbolic.output import terminal_text
from har_symbolic.recording import Recording
from har_symbolic.ros import topics
from har_symbolic.ros.flow_control import FlowControl
from har_symbolic.ros.health import Health, RateMeter, Reporter
from har_symbolic.ros.messages import ERROR, FRAME, OK, STALE, decode_progress
from har_symbolic.ros.parameters import Parameters, parameter
from har_symbolic.ros.session import check_topic
from har_symbolic.ros.sources import Replay, imu_messages

SIMULATED = "simulated"
_PUMP_S = 0.005
_UNPACED = 25  # samples a pump, where no pipeline tells us what it can take
_SETTLE_S = 1.5
_PIPELINE_WAIT_S = 10.0


@dataclass(frozen=True)
class SensorSettings:
    """What to publish, and how to read it."""

    source: str = parameter(SIMULATED, "A recording or bag, serial:PORT, phone:PORT or simulated.")
    speed: float = parameter(1.0, "Replay speed; 0: as fast as the pipeline takes it.", (0, 1e6))
    loop: bool = parameter(False, "Replay for ever. The stamps start again on each pass.")
    wait_for_pipeline: bool = parameter(False, "Wait for all three nodes, not just a subscriber.")
    exit_when_done: bool = parameter(True, "End the process once the recording is through.")
    imu_topic: str = parameter(topics.IMU.name, "The topic to publish on.")
    frame_id: str = parameter(FRAME, "The frame of the Imu messages.")
    rate_hz: float = parameter(0.0, "Samples a second, in place of the input's times.", (0, 1e6))
    columns: str = parameter("", "A table's columns, like time,ax,ay,az; empty: find them.")
    accel_unit: str = parameter("", "m/s2, g or mg; empty: find it.")
    gyro_unit: str = parameter("", "rad/s, deg/s or mdeg/s; empty: find it.")
    scale: str = parameter("", "Factor for raw counts: one, or accelerometer,gyroscope.")
    topic: str = parameter("", "The Imu topic to read, if a bag has several.")
    baud: int = parameter(115200, "The speed of a serial source.", (1, 100_000_000))
    host: str = parameter(
        "127.0.0.1", "Where a phone source listens; off loopback it needs a token."
    )

    def read_options(self) -> ReadOptions:
        """Return the settings that readers take."""
        names = ("columns", "accel_unit", "gyro_unit", "scale", "topic")
        return ReadOptions(self.rate_hz or None, **{name: getattr(self, name) for name in names})

    def chunks(self) -> Iterator[Recording]:
        """Read a source that is not live."""
        if self.source == SIMULATED:
            from har_symbolic.io.simulated import simulate

            return iter([simulate()])
        from har_symbolic.io.read import stream_recording

        return iter(stream_recording(self.source, self.read_options()))


class SensorNode(Node):
    """Publishes one wearer's samples.

    ``token`` guards a phone source. It is no parameter, because anyone on the network can read
    those. ``warn`` takes the reader's warnings, which otherwise go to the log.
    """

    def __init__(
        self, token: str = "", warn: Callable[[str], None] | None = None, **options: Any
    ) -> None:
        self._live: LiveSource | None = None  # First: Kilted destroys a half-built node too.
        super().__init__("sensor", **options)
        self.settings = settings = Parameters(self, SensorSettings, read_only=True).read()
        self.replay: Replay | None = None
        self.done = False
        self.failure: HarError | None = None
        self.published = 0
        self.discovery_s = 0.0
        """How long a full-speed replay lets listeners in other processes find the nodes."""
        self._warn = warn or self._log
        self._flow, self._meter, self.reporter = FlowControl(), RateMeter(), Reporter(self)
        self._subscribed = self._began = self._emptied = math.inf
        self._paced = False
        check_topic(settings.imu_topic)
        self._publisher = self.create_publisher(topics.IMU.type, settings.imu_topic, topics.IMU.qos)
        if is_live(settings.source):
            self._live = open_live(
                settings.source,
                settings.read_options(),
                baud=settings.baud,
                host=settings.host,
                token=token,
            )
        else:
            self.replay = Replay(settings.chunks, settings.loop, self._warn)
            progress = topics.PROGRESS
            self.create_subscription(progress.type, progress.name, self._on_progress, progress.qos)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._pump_timer = self.create_timer(_PUMP_S, self._pump, clock=steady)
        self.create_timer(1.0, self._report, clock=steady)

    @property
    def instructions(self) -> str:
        """What a user must do to connect a live source."""
        return self._live.instructions if self._live else ""

    def destroy_node(self) -> None:
        if self._live:
            self._live.close()
        super().destroy_node()

    def _log(self, text: str) -> None:
        self.get_logger().warning(terminal_text(text))

    def _on_progress(self, message: UInt32MultiArray) -> None:
        try:
            self._flow.note(decode_progress(message), time.monotonic())
        except HarError:
            return
        self._pump()

    def _pump(self) -> None:
        if self._live:
            chunk = self._live.read(0)
            for warning in chunk.warnings:
                self._warn(warning)
            if len(chunk.times):
                self._send(imu_messages(chunk, slice(None), self.settings.frame_id))
        elif self.replay and not self.done and self._has_begun(now := time.monotonic()):
            try:
                self._play(self.replay, now)
            except HarError as error:
                self.replay.finished, self.failure = True, error

    def _has_begun(self, now: float) -> bool:
        if now >= self._began:
            return True
        subscribed = self._publisher.get_subscription_count()
        self._subscribed = min(self._subscribed, now) if subscribed else math.inf
        # Someone else's subscriber gets time to match; a part of our pipeline, time for the rest.
        patience_s = _PIPELINE_WAIT_S if self._flow.seen else _SETTLE_S
        alone = not self.settings.wait_for_pipeline and now - self._subscribed > patience_s
        if subscribed and (self._flow.ready(now) or alone) and self._began == math.inf:
            self._began = now + (0 if self.settings.speed else self.discovery_s)
        return now >= self._began

    def _play(self, replay: Replay, now: float) -> None:
        speed, ready = self.settings.speed, self._flow.ready(now)
        self._paced |= ready
        # At full speed, wait for a node that died; at a set speed, carry on as a sensor would.
        paced = ready or (self._paced and not speed)
        if replay.finished:
            self._emptied = min(self._emptied, now)
            waited = now - self._emptied > (_PIPELINE_WAIT_S if paced else _SETTLE_S)
            self.done = self._flow.drained(now) if ready else waited
            if self.done:
                self._pump_timer.cancel()
            return
        position_s = (now - self._began) * speed if speed else math.inf
        room = self._flow.room(now) if paced else _UNPACED
        if messages := replay.take(position_s, room, self.settings.frame_id):
            self._flow.sent(len(messages), now)
            self._send(messages)

    def _send(self, messages: list[bytes]) -> None:
        for message in messages:
            self._publisher.publish(message)
        self.published += len(messages)

    def _report(self) -> None:
        values = {
            "source": self.settings.source,
            "rate_hz": self._meter.rate_hz(self.published),
            "published": self.published,
        }
        self.reporter.report({self.get_namespace(): self._health()._replace(values=values)})

    def _health(self) -> Health:
        if self._live:
            return Health(STALE, self._live.problem) if self._live.problem else Health(OK, "ok")
        if self.failure:
            return Health(ERROR, str(self.failure))
        if self.done:
            return Health(OK, "the recording has ended")
        now = time.monotonic()
        if now < self._began or (
            self._paced and not self.settings.speed and not self._flow.ready(now)
        ):
            topic = self._publisher.topic_name
            return Health(STALE, f"waiting for subscribers of {topic}; start the other three nodes")
        return Health(OK, "ok")
