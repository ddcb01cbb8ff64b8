"""All that a page says of a recording, gathered in one pass that keeps no samples."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from har_symbolic.activity.falls import SENSITIVITY
from har_symbolic.activity.results import UNCERTAIN, UNKNOWN, Event
from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.io.summary import Summary, summarise
from har_symbolic.model.model import Model
from har_symbolic.preprocessing.coverage import Coverage
from har_symbolic.recording import AUTO, Recording
from har_symbolic.report.trace import Trace
from har_symbolic.runtime.branches import FALLS, Results, by_branch
from har_symbolic.runtime.pipeline import Pipeline, runnable

_TOUCHING_S = 1e-3


@dataclass(frozen=True)
class Interval:
    """A stretch with one label, in seconds from the first sample. Only a gait has steps."""

    start: float
    end: float
    label: str
    cadence_hz: float = 0.0
    steps: int = 0
    cycles: int = 0

    @property
    def duration_s(self) -> float:
        """How long it lasted."""
        return self.end - self.start


@dataclass(frozen=True, eq=False)
class Overview:
    """``intervals`` cover the whole recording, in order: bouts, ``uncertain`` and ``unknown``.

    ``fall_events`` are the falls and what followed them. ``coverage`` is the time that could be
    checked for them; without it, ``unwatched`` says why none was.
    """

    model: Model
    summary: Summary
    trace: Trace
    intervals: list[Interval]
    transitions: list[Event]
    fall_events: list[Event]
    unwatched: str
    coverage: Coverage | None
    warnings: list[str]
    seconds_by_group: Counter[str]
    seconds_by_placement: Counter[str]

    @property
    def duration_s(self) -> float:
        """From the first sample to the end of the last."""
        return self.intervals[-1].end

    @property
    def intervals_by_label(self) -> dict[str, list[Interval]]:
        """Group the intervals: the longest activity first, and the reserved labels last."""
        groups: dict[str, list[Interval]] = {}
        for interval in self.intervals:
            groups.setdefault(interval.label, []).append(interval)

        def rank(label: str) -> tuple[bool, bool, float]:
            return label == UNKNOWN, label == UNCERTAIN, -sum(s.duration_s for s in groups[label])

        return {label: groups[label] for label in sorted(groups, key=rank)}


def build_overview(
    chunks: Iterable[Recording],
    model: Model,
    falls: Model | None,
    vote: int | None = None,
    placement: str = AUTO,
    sensitivity: float = SENSITIVITY,
) -> Overview:
    """Recognise a recording as ``classify`` does."""
    rest = iter(chunks)
    first = next(rest, None)
    require(first, "the recording holds no samples; see what was read with har-symbolic inspect")
    assert first is not None
    models = runnable(by_branch(model, falls), first.channels)
    unwatched = "the recording has no accelerometer" if falls else "the falls model was turned off"
    unwatched = "" if FALLS in models else unwatched
    pipeline = Pipeline(
        models, first.channels, vote=vote, placement=placement, sensitivity=sensitivity
    )
    notes = _Collector(pipeline, Trace(pipeline.stream.channels, model.front))
    summary = summarise(notes.follow(chain([first], rest)))
    pipeline.stream.check_rate()
    require(
        notes.trace.duration_s,
        "the recording has too few stamped samples; see what was read with har-symbolic inspect",
    )
    warnings = [*notes.warnings, *pipeline.stream.closing_remarks()]
    return Overview(
        model,
        summary,
        notes.trace,
        notes.intervals(),
        notes.transitions,
        notes.falls,
        unwatched,
        pipeline.stream.coverage(),
        warnings,
        notes.groups,
        notes.placements,
    )


class _Collector:
    """Keeps the events, and the stretches that some window covered, on the trace's clock."""

    def __init__(self, pipeline: Pipeline, trace: Trace) -> None:
        self._pipeline, self.trace = pipeline, trace
        self._bouts: list[Interval] = []
        self._covered: list[list[float]] = []
        self.falls: list[Event] = []
        self.transitions: list[Event] = []
        self.warnings: list[str] = []
        self.groups: Any = Counter()
        self.placements: Any = Counter()

    def follow(self, chunks: Iterable[Recording]) -> Iterator[Recording]:
        """Recognise each chunk, and pass it on."""
        stream = self._pipeline.stream
        for chunk in chunks:
            self.warnings += chunk.warnings
            for run, windows, last in stream.cut(chunk.times, chunk.samples):
                if run:
                    self.trace.duration_s = self.trace.duration_s or stream.lead_s
                    self.trace.push(run)
                results = self._pipeline.push_windows(windows)
                # What is still open when the clock starts again is on the old clock.
                self._keep(self._pipeline.close(results) if last else results, self.trace.offset_s)
            yield chunk
        self._keep(self._pipeline.finish(), self.trace.offset_s)
        self.trace.duration_s += stream.trail_s

    def intervals(self) -> list[Interval]:
        """Fill the time between bouts: uncertain where a window covered it, and else unknown."""
        covered = np.reshape(self._covered, (-1, 2))
        duration_s = max(self.trace.duration_s, covered.max(initial=0))
        intervals: list[Interval] = []
        now = 0.0
        for bout in sorted(self._bouts, key=lambda bout: bout.start):
            intervals += [*_between(now, bout.start, covered), bout]
            now = bout.end
        return intervals + _between(now, float(duration_s), covered)

    def _keep(self, results: Results, offset_s: float) -> None:
        for window in results.predictions:
            start, end = window.start + offset_s, window.end + offset_s
            new_s = max(end - max(start, self._covered[-1][1] if self._covered else start), 0)
            self.groups[window.group] += new_s
            self.placements[window.placement] += new_s
            if self._covered and start <= self._covered[-1][1] + _TOUCHING_S:
                self._covered[-1][1] = max(end, self._covered[-1][1])
            else:
                self._covered.append([start, end])
        for event in results.events:
            time = event.time + offset_s
            if event.kind == "ended":
                duration_s, cadence_hz, *counts = (
                    float(event.details.get(key, 0))
                    for key in ("duration_s", "cadence_hz", "steps", "cycles")
                )
                start = max(time - duration_s, 0.0)
                steps, cycles = map(int, counts)
                self._bouts.append(Interval(start, time, event.label, cadence_hz, steps, cycles))
            elif event.kind == "transition":
                self.transitions.append(replace(event, time=time))
            elif event.kind != "started":
                self.falls.append(replace(event, time=time))


def _between(start: float, end: float, covered: Floats) -> list[Interval]:
    """Cut a stretch at the edges of ``covered``, which are rising pairs."""
    edges = covered.ravel()
    first, last = np.searchsorted(edges, [start, end], side="right").tolist()
    cuts = [start, *edges[first:last].tolist(), end]
    return [
        Interval(cuts[at], cuts[at + 1], UNCERTAIN if (first + at) % 2 else UNKNOWN)
        for at in range(len(cuts) - 1)
        if cuts[at + 1] - cuts[at] > _TOUCHING_S
    ]
