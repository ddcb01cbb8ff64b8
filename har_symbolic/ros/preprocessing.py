"""The preprocessing node: Imu in, windows out."""

import math
import struct
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain, groupby

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import HarError, require
from har_symbolic.model.model import Model
from har_symbolic.preprocessing.fall_spans import PLAIN
from har_symbolic.preprocessing.faults import Fault, counts_by_key
from har_symbolic.preprocessing.frontend import Span, Windows
from har_symbolic.preprocessing.stream import SILENCE_S, Timing
from har_symbolic.recording import CHANNELS
from har_symbolic.ros import topics
from har_symbolic.ros.conversion import conversion
from har_symbolic.ros.flag_output import FlagOutput
from har_symbolic.ros.health import LINGER_S, Health, RateMeter, explain_silence
from har_symbolic.ros.imu_buffer import ImuBuffer
from har_symbolic.ros.messages import (
    ERROR,
    OK,
    STALE,
    WARN,
    Packet,
    encode_packet,
    is_plain,
    windows_of,
)
from har_symbolic.ros.outbox import FallsSender
from har_symbolic.ros.parameters import parameter
from har_symbolic.ros.roster import JournalSettings, Plan
from har_symbolic.ros.session import check_topic
from har_symbolic.ros.stage_node import TICK_S, StageNode
from har_symbolic.ros.timeouts import Moment
from har_symbolic.ros.wearer import Wearer
from har_symbolic.runtime.branches import ACTIVITY, BRANCHES, FALLS
from har_symbolic.runtime.flags import FLAGS, RecentSamples
from har_symbolic.runtime.journal import journal_path
from har_symbolic.runtime.pipeline import Pipeline

_UNCONFIRMED_S = 5.0
_STAMPS = struct.Struct(">iI"), struct.Struct("<iI")
_RECEIPT_BYTES = 28  # The header, an empty layout, a length and three numbers.
_STARVED = "samples come but fill no window; check that their stamps advance in seconds"
_ERRORS = (Fault.NO_GYROSCOPE, Fault.DEAD, Fault.TOO_SLOW)


@dataclass(frozen=True)
class PreprocessingSettings(JournalSettings):
    """Where the samples come from, and how they differ from REP-145."""

    imu_topic: str = parameter(topics.IMU.name, "The Imu topic, in each wearer's namespace.")
    reliable: bool = parameter(False, "Subscribe reliably; a best-effort driver then goes unheard.")
    accel_unit: str = parameter("m/s2", "The acceleration's unit: m/s2, g or mg.", live=True)
    gyro_unit: str = parameter("rad/s", "The rotation's unit: rad/s, deg/s or mdeg/s.", live=True)
    scale: str = parameter(
        "1", "Factor for raw counts: one, or accelerometer,gyroscope.", live=True
    )
    axes: str = parameter("x,y,z", "The sensor axes that serve as x, y, z, like y,-x,z.", live=True)
    nominal_rate_hz: float = parameter(
        0.0, "The rate to assume if stamps do not advance; 0: time of arrival.", (0, 10_000), True
    )
    max_gap_s: float = parameter(Timing.max_gap_s, "The longest hole to bridge.", (0.01, 10), True)

    def conversion(self) -> tuple[list[int], Floats]:
        """Return what makes ``samples[:, columns] * factors`` SI on the model's axes."""
        return conversion(self.accel_unit, self.gyro_unit, self.scale, self.axes)

    @property
    def timing(self) -> Timing:
        """The rules for gaps and for stamps that do not advance."""
        return Timing(self.max_gap_s, self.nominal_rate_hz or None)

    def pipeline(self, models: dict[str, Model]) -> Pipeline:
        """Begin a wearer's pipeline."""
        return Pipeline(models, CHANNELS, self.timing)


class _Preprocessor(Wearer):
    """Only buffers each message; decodes and filters when a window is due."""

    stage = 0

    def __init__(self, node: "PreprocessingNode", plan: Plan) -> None:
        super().__init__(node, plan)
        self._falls = FallsSender(self.name, journal_path(plan.settings.journal), node.disk)
        self._recent = RecentSamples()
        self._flags = {
            name: FlagOutput(self.advertise(topic), self._converted)
            for name, topic in topics.FLAGS.items()
        }
        self.outputs = {name: self.advertise(topic) for name, topic in topics.WINDOWS.items()}
        self._sequences = dict.fromkeys(BRANCHES, 0)
        self._resets = -1
        self._handled = 0
        self._meter = RateMeter()
        self._latency_s = 0.0
        self._heard: Moment | None = None
        self.first_stamp: float | None = None

    def load(self) -> None:
        self.pipeline: Pipeline = self.plan.settings.pipeline(self.plan.models)
        self._columns, self._factors = self.plan.settings.conversion()
        self._resets_before = self._resets + 1  # So that no vote spans a change of settings.
        self._unfilled: Moment | None = None
        self._buffer = ImuBuffer()
        for flag in self._flags.values():
            flag.branch = None  # The next tick starts it again.
        self._running: list[FlagOutput] = []
        self._met: dict[tuple[str, Fault], tuple[int, float]] = {}
        # The last seconds again, so that a fall at this very moment is seen whole.
        for times, samples, arrivals in self._recent:
            list(self.pipeline.stream.cut(times, self._converted(samples), arrivals))
        for feed in self.pipeline.stream.watchers.values():
            feed.flush()
        if FALLS in self.plan.models:
            self._falls.drop(self._is_unfit)

    def follow(self, plan: Plan) -> None:
        moved = self.subscriptions and plan.settings.imu_topic != self.plan.settings.imu_topic
        if moved:
            self.halt()
        super().follow(plan)
        if moved:
            self.start()

    def halt(self) -> None:
        super().halt()
        self._recent = RecentSamples()
        for flag in self._flags.values():
            flag.stop()
        self._falls.save(math.inf)

    def discharge(self) -> None:
        waiting = len(self._falls.waiting(time.monotonic() - _UNCONFIRMED_S))
        super().discharge()
        if waiting:
            self.node.get_logger().error(
                f"{self.name} leaves with possible falls that nobody has judged ({waiting}); "
                "check on the wearer"
            )

    def _converted(self, samples: Floats) -> Floats:
        return samples.take(self._columns, axis=1) * self._factors

    def _is_unfit(self, packet: Packet) -> bool:
        try:
            windows_of(packet, self.plan.models[FALLS].front)
        except HarError:
            return True
        return is_plain(packet) and not self.pipeline.state.falls.alone

    def listen(self) -> None:
        settings = self.plan.settings
        self._heard = None
        topic = replace(topics.IMU, name=settings.imu_topic, reliable=settings.reliable)
        self.subscribe(topic, self._receive)
        self.subscribe(topics.RECEIPTS, self._on_receipt)

    def _on_receipt(self, raw: bytes) -> None:
        if len(raw) == _RECEIPT_BYTES:
            source, seen, stored = struct.unpack_from("><"[raw[1] & 1] + "3I", raw, -12)
            self._resend(self._falls.confirm(source, seen, stored, time.monotonic()))

    def _resend(self, packets: list[Packet]) -> None:
        for packet in packets if FALLS in self.plan.models else ():
            ours = replace(packet, model_id=self.plan.falls_id, falls_id=self.plan.falls_id)
            self.outputs[FALLS].publish(encode_packet(ours))

    def _receive(self, raw: bytes) -> None:
        seconds, nanoseconds = _STAMPS[raw[1] & 1].unpack_from(raw, 4) if len(raw) > 11 else (0, 0)
        stamp, now = seconds + nanoseconds * 1e-9, time.monotonic()
        for flag in self._running:
            flag.receive(raw, stamp, now)
        if self._buffer.add(raw, stamp, now):
            self._flush()

    def _flush(self) -> None:
        if not self._buffer.raw:
            return
        began = time.time()
        times, samples, arrivals = self._buffer.take()
        self._heard = self.node.timeouts.now()
        self._unfilled = self._unfilled or self._heard
        self._handled += len(times)
        if self.first_stamp is None and not np.isnan(times).all():
            self.first_stamp = float(times[~np.isnan(times)][0])
        self._recent.add(times, samples, arrivals)
        for piece in self.pipeline.stream.cut(times, self._converted(samples), arrivals):
            self._send(piece.windows, began)
        self._buffer.due_s = self.pipeline.stream.due_s - 1e-6
        self.tell_progress()

    def _follow_subscribers(self, now: float) -> None:
        """Run each flag's branch while its topic has a subscriber."""
        for name, flag in self._flags.items():
            if not flag.publisher.get_subscription_count():
                flag.stop()
            elif flag.branch:
                flag.tick(now, 0.0 if self._buffer.raw else self._silent_s())
            else:
                self._flush()
                branch = FLAGS[name](CHANNELS, self.plan.settings.timing)
                flag.start(branch, self._recent, self._silent_s())
        self._running = [flag for flag in self._flags.values() if flag.branch]

    def _send(self, windows: Mapping[str, list[Windows]], began: float) -> None:
        for branch, batches in windows.items():
            pairs = chain.from_iterable(zip(*batch, strict=True) for batch in batches)
            ordered = sorted(pairs, key=lambda pair: pair[0].end)
            for (_, length), run in groupby(ordered, lambda at: (at[0].resets, at[1].shape[1])):
                if branch == FALLS and length == PLAIN and self.pipeline.state.falls.alone:
                    spans, samples = zip(*run, strict=True)
                    arrays = {"samples": np.array(samples), "spans": np.array(spans)[:, :2]}
                    self._publish(branch, spans[-1], arrays, began)
                else:
                    for span, window in run:
                        self._publish(branch, span, {"samples": window}, began)

    def _publish(self, branch: str, span: Span, arrays: dict[str, Floats], began: float) -> None:
        span = span._replace(resets=self._resets_before + span.resets)
        model_id, falls_id = self.plan.model_ids[branch], self.plan.falls_id
        packet = Packet(span, self._sequences[branch], model_id, began, arrays, falls_id)
        if branch == FALLS:
            packet = self._falls.own.add(packet, time.monotonic())
        self.outputs[branch].publish(encode_packet(packet))
        self._sequences[branch] += 1
        self._unfilled = None if branch == ACTIVITY else self._unfilled
        self._resets = max(self._resets, span.resets)
        self._latency_s = time.time() - began

    def tick(self, now: float) -> None:
        if self._buffer.is_stalled(now):
            self._flush()
        self._follow_subscribers(now)
        if not self._buffer.raw and self._heard:
            self._send(self.pipeline.stream.wait(silent_s := self._silent_s()), time.time())
            self._unfilled = None if silent_s > SILENCE_S else self._unfilled
        # Only our own classifier confirms packets, and only it knows a repeated one.
        if (due := self._falls.due(now)) and self.publishers_on(self.subscriptions[1]):
            self._resend(due)
        self._falls.save(now)

    def stop(self) -> None:
        self._flush()
        self._send(self.pipeline.stream.settle(), time.time())

    def _silent_s(self) -> float:
        return math.inf if self._heard is None else self.node.timeouts.elapsed_s(self._heard)

    def _is_starved(self) -> bool:
        """Whether samples have come for far longer than a fixed window takes, and gave none."""
        front = self.plan.models[ACTIVITY].front
        if not front.segmenter.period or self._unfilled is None:
            return False
        return self.node.timeouts.elapsed_s(self._unfilled) > front.window_s + TICK_S + SILENCE_S

    def counts(self) -> tuple[int, tuple[int, ...]]:
        return self._handled, tuple(self._sequences.values())

    def health(self, now: float) -> Health:
        level, text, values = self._input_health(now)
        if waiting := len(self._falls.waiting(now - _UNCONFIRMED_S)):
            unjudged = f"possible falls wait to be judged ({waiting}); check the other two nodes"
            parts = text if level else "", unjudged, self._falls.problem
            level, text = level or WARN, ". ".join(filter(None, parts))
        return Health(level, text, values)

    def _input_health(self, now: float) -> Health:
        stream = self.pipeline.stream
        values = {
            "input_rate_hz": self._meter.rate_hz(self._handled + len(self._buffer.raw)),
            "stamp_rate_hz": round(stream.input_hz, 2),
            "received": self._handled + len(self._buffer.raw),
            "windows": self._sequences[ACTIVITY],
            **{f"{name}_covered_s": round(feed.covered_s) for name, feed in stream.feeds.items()},
            **counts_by_key(stream.tally),
            "latency_ms": round(1e3 * self._latency_s, 2),
        }
        silent_s = self._silent_s() if self._heard and not self._buffer.raw else 0.0
        if coverage := stream.coverage(silent_s if silent_s > SILENCE_S else 0.0):
            values["falls_covered_s"] = round(coverage.checked_s)
            values["falls_unchecked_s"] = round(coverage.total_s - coverage.checked_s)
        faults = self._recent_faults(now)
        if not self._buffer.raw and self._silent_s() > SILENCE_S:
            since_s = None if self._heard is None else now - self._heard.wall
            fix = "check the sensor and its driver, or set imu_topic"
            text = explain_silence(self.node, self.subscriptions[0], since_s, fix)
            return Health(STALE, text, values)
        if not faults:
            level, text = (WARN, _STARVED) if self._is_starved() else (OK, "ok")
            return Health(level, text, values)
        branch, fault = faults[0]
        level = ERROR if branch == ACTIVITY and fault in _ERRORS else WARN
        return Health(level, stream.advice(fault, branch), values)

    def _recent_faults(self, now: float) -> list[tuple[str, Fault]]:
        """Return the faults of the last few seconds, by branch, the most telling first."""
        for branch, feed in self.pipeline.stream.feeds.items():
            for fault, count in feed.tally.items():
                if count != self._met.get((branch, fault), (0,))[0]:
                    self._met[branch, fault] = count, now
        recent = [key for key, (_, met) in self._met.items() if now - met < LINGER_S]
        return sorted(recent, key=lambda key: (key[0] != ACTIVITY, list(Fault).index(key[1])))


class PreprocessingNode(StageNode):
    """Cleans, resamples, filters and windows each wearer's Imu stream."""

    node_name = "preprocessing"
    settings_type = PreprocessingSettings
    wearer_type = _Preprocessor

    def prepare(self) -> None:
        self.disk = ThreadPoolExecutor(1)

    def finish(self) -> None:
        self.disk.shutdown()

    def check(self, settings: PreprocessingSettings, models: dict[str, Model]) -> None:
        check_topic(settings.imu_topic)
        require(
            not settings.imu_topic.startswith("/")
            or not ("," in settings.wearers or settings.ward),
            f"with several wearers, imu_topic must be relative; got {settings.imu_topic}",
        )
        settings.conversion()
        settings.pipeline(models)
