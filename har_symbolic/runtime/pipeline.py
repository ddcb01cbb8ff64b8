"""The stages of the three nodes, in one object and with no ROS."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from har_symbolic.activity.falls import FallWatch
from har_symbolic.arrays import Floats
from har_symbolic.model.model import Model, check_roles
from har_symbolic.preprocessing.frontend import Windows
from har_symbolic.preprocessing.stream import Stream, Timing
from har_symbolic.runtime.branches import Labeller, Results, ScoredWindow, find_fall, judge

_STEP = 65_536


class Pipeline:
    """Runs a stream through a model. It only notes faults; callers choose how to report them."""

    def __init__(
        self,
        model: Model,
        channels: Sequence[str],
        falls: Model | None = None,
        timing: Timing | None = None,
        vote: int | None = None,
    ) -> None:
        check_roles(model, falls)
        self._model, self._falls = model, falls
        fronts = [model.front, falls.front] if falls else [model.front]
        self.stream = Stream(fronts, channels, timing)
        self._watch = FallWatch(falls.labels) if falls else None
        smoothing = None if vote is None else replace(model.vote, length=vote)
        self._labeller = Labeller(model, self._watch, smoothing)

    @property
    def fallen(self) -> bool:
        """True from a fall until the wearer is up again."""
        return self._watch is not None and self._watch.fallen

    def push(self, times: Floats, samples: Floats) -> Results:
        """Take checked arrays of any length, in bounded memory."""
        results = Results([], [])
        for first in range(0, len(times), _STEP):
            for run in self.stream.push(
                times[first : first + _STEP], samples[first : first + _STEP]
            ):
                self._label(run, results)
        return results

    def finish(self) -> Results:
        """Settle what still waits at the end of the data."""
        return self._labeller.close()

    def _label(self, run: list[list[Windows]], results: Results) -> None:
        """Feed one unbroken run's windows and impacts in the order that they would come live."""
        windows = _judged(self._model, run[0])
        impacts = deque(_judged(self._falls, run[1]) if self._falls else [])
        for window in [*windows, None]:
            while self._watch and impacts and (not window or impacts[0].span.end < window.span.end):
                results.events.extend(find_fall(self._watch, impacts.popleft()))
            if window:
                results.extend(self._labeller.push(window))


def _judged(model: Model, batches: list[Windows]) -> list[ScoredWindow]:
    return [
        window
        for batch in batches
        for window in judge(model, batch.spans, model.encode(batch.samples))
    ]
