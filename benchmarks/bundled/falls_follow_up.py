"""When an alarm comes, and what follows it, with the falls branch alone."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from har_symbolic import Event, Model, Recording
from har_symbolic.activity.falls import DIRECTIONS
from har_symbolic.runtime.branches import FALLS
from har_symbolic.runtime.pipeline import Pipeline
from har_symbolic.training.fall_examples import fall_class

from benchmarks.bundled.falls_corpus import WITH_FALLS
from benchmarks.bundled.falls_held_out import dataset_of, is_fall, reported

_CHUNK_S = 0.1


def live(model: Model, one: Recording) -> list[tuple[float, Event]]:
    """Push a recording as a sensor would, and return each event with the time at which it came."""
    pipeline, events = Pipeline({FALLS: model}, one.channels), []
    edges = np.searchsorted(one.times, np.arange(one.times[0], one.times[-1], _CHUNK_S))
    for rows in map(slice, edges, [*edges[1:], None]):
        told = pipeline.push(one.times[rows], one.samples[rows]).events
        events += [(one.times[rows][-1], event) for event in told]
    return events + [(one.times[-1], event) for event in pipeline.finish().events]


def walked_on(fall: Recording, walk: Recording) -> Recording:
    """Follow a SisFall trial with 60 s of a slow walk."""
    samples = np.vstack([fall.samples, walk.samples[1000:13000]])
    return Recording(np.arange(len(samples)) / 200, samples, fall.channels)


def _share(marks: Sequence[bool]) -> str:
    return f"{np.mean(marks):.1%} ({sum(marks)} of {len(marks)})"


def follow_up(model: Model, data: Path) -> list[tuple[str, str]]:
    """Judge the alarms of the falls that were found."""
    trials = [one for one in reported(data) if dataset_of(one) in WITH_FALLS]
    walks = {one.subject: one for one in trials if "/D01_" in one.name}
    marks: dict[str, list[bool]] = defaultdict(list)
    waits = []
    for one in filter(is_fall, trials):
        events = live(model, one)
        if not events:
            continue
        kinds, (came, first) = [event.kind for _, event in events], events[0]
        peak = one.times[np.linalg.norm(one.samples, axis=1).argmax()]
        marks["Exactly one `fall` event"].append(kinds.count("fall") == 1)
        marks["Its `time` is within 1 s of the highest peak"].append(abs(first.time - peak) <= 1)
        marks["It comes within 3 s of its `time`"].append(came - first.time <= 3)
        marks["`recovered` before the trial ends"].append("recovered" in kinds)
        if staged := DIRECTIONS.get(fall_class(one.bouts[0].label)):
            named = first.details["direction"] != "unknown"
            marks["A direction is named, where the fall was staged with one"].append(named)
            marks["The named direction is the staged one"] += [
                first.details["direction"] == staged
            ] * named
        if one.subject in walks:
            joined = walked_on(one, walks[one.subject])
            last = (
                Pipeline({FALLS: model}, one.channels).push(joined.times, joined.samples).events[-1]
            )
            waits.append(last.time - one.times[-1] if last.kind == "recovered" else np.inf)
    cleared = f"{_share(np.isfinite(waits).tolist())}, after {np.median(waits):.0f} s (median)"
    rows = [(title, _share(each)) for title, each in marks.items()]
    return [*rows, ("`recovered` in 60 s of slow walking (SisFall)", cleared)]
