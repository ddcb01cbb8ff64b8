"""The nodes in one process, over DDS, with their results printed: what ``run`` and ``demo`` do."""

import sys
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from har_symbolic.activity.results import UNKNOWN, Event, Prediction
from har_symbolic.cli.console import note, progress, warn
from har_symbolic.cli.timeline import TimelinePrinter
from har_symbolic.process import stop_on_signals, use_one_thread
from har_symbolic.ros.session import Spinner, spinner

if TYPE_CHECKING:
    from har_symbolic.report.terminal import LiveView

_SETTLE_S, _MOST_SETTLES = 0.2, 10


def run_nodes(
    sensor: dict[str, Any] | None,
    stages: dict[str, Any],
    printer: TimelinePrinter,
    live_view: bool,
    namespace: str = "",
    token: str = "",
    caption: Callable[[Prediction | None], str] = lambda _: "",
) -> None:
    """Run until a recording ends or a signal comes. The dicts hold the nodes' parameters."""
    use_one_thread()
    with stop_on_signals() as stop, spinner() as nodes:
        session = _Session(nodes, printer, namespace)
        session.start(sensor, stages, token)
        from har_symbolic.report.terminal import LiveView

        printer.muted = live_view
        with LiveView(caption) if live_view else nullcontext() as view:
            session.spin(stop, view)
        session.finish(interrupted=stop.is_set())


class _Session:
    def __init__(self, nodes: Spinner, printer: TimelinePrinter, namespace: str) -> None:
        self._nodes, self._printer, self._namespace = nodes, printer, namespace
        self._sensor: Any = None
        self._stages: list[Any] = []
        self._observer: Any = None

    def start(self, sensor: dict[str, Any] | None, stages: dict[str, Any], token: str) -> None:
        from har_symbolic.ros.classifier import ClassifierNode
        from har_symbolic.ros.observer import Observer
        from har_symbolic.ros.preprocessing import PreprocessingNode
        from har_symbolic.ros.sensor import SensorNode
        from har_symbolic.ros.symbolic import SymbolicNode
        from har_symbolic.runtime.pipeline import Pipeline

        for kind in (PreprocessingNode, SymbolicNode, ClassifierNode):
            self._stages.append(self._add(kind, stages))
            self._stages[-1].autostart()
        self._observer = self._add(Observer, {})
        if sensor is not None:
            self._sensor = self._add(SensorNode, sensor, token, warn)
            if self._sensor.replay:  # Fail now if the recording lacks a channel.
                Pipeline(self._stages[0].roster.common.models, self._sensor.replay.channels)
            for line in self._sensor.instructions.splitlines():
                note(line)

    def spin(self, stop: threading.Event, view: "LiveView | None") -> None:
        from har_symbolic.ros.topics import WINDOWS
        from har_symbolic.runtime.branches import ACTIVITY

        sensor, replay = self._sensor, self._sensor and self._sensor.replay
        self._observer.watch(self._observer.get_namespace(), symbols=view is not None)
        # A live view shows each node's trouble, and a replay sums it up at the end.
        for node in [*self._stages, *filter(None, [sensor])]:
            node.reporter.logging = not view and not replay and node in (sensor, self._stages[0])
        writer, failure = self._stages[-1].writer, ""
        rivals, windows = False, WINDOWS[ACTIVITY].of(self._observer.get_namespace()).name
        with progress("Running", quiet=True) if not view else nullcontext():
            while not stop.is_set() and not (sensor and sensor.done):
                self._listen(0.1)
                if view:
                    view.show(self._observer.snapshots())
                if writer.problem not in ("", failure) and not view:
                    warn(failure := writer.problem)
                if not rivals and self._observer.count_publishers(windows) > 1:
                    rivals = True
                    warn("other nodes use this namespace, which mixes up labels; set --namespace")

    def finish(self, interrupted: bool) -> None:
        stream = self._stages[0].wearers[0].pipeline.stream
        first, last = self._stages[0].wearers[0], self._stages[-1].wearers[0]
        for node in self._stages:
            node.reporter.logging = False
        for node in self._stages:
            node.trigger_deactivate()  # The classifier settles its vote, and says unknown.
            # The first node's last windows may hold a fall.
            for _ in range(_MOST_SETTLES if node is self._stages[0] else 0):
                if first.counts()[1] != last.counts()[1]:
                    self._listen(_SETTLE_S)
        self._listen(_SETTLE_S)
        if self._sensor and self._sensor.failure:
            raise self._sensor.failure
        if not interrupted:
            stream.check_rate()
        remarks = list(stream.problems().values()) if interrupted else stream.closing_remarks()
        remarks += self._stages[-1].wearers[0].pipeline.stream.notes.values()
        for remark in remarks:
            warn(remark)
        self._printer.close(remarks, stream.coverage())

    def _add(self, kind: Any, parameters: dict[str, Any], *arguments: Any) -> Any:
        from rclpy.parameter import Parameter

        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        return self._nodes.add(
            kind, *arguments, namespace=self._namespace, parameter_overrides=overrides
        )

    def _listen(self, seconds: float) -> None:
        self._nodes.spin(seconds)
        self._printer.origin = self._stages[0].wearers[0].first_stamp or 0.0
        for _, result in self._observer.take_results():
            if isinstance(result, Event):
                self._printer.event(result)
            elif result.label != UNKNOWN:
                self._printer.prediction(result)
        sys.stdout.flush()
