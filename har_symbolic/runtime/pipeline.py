"""One wearer's pipeline, with no ROS. Commands, evaluation and the nodes all drive it."""

import heapq
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from har_symbolic.activity.context import Context
from har_symbolic.activity.falls import SENSITIVITY, check_sensitivity
from har_symbolic.activity.state import WearerState
from har_symbolic.activity.window import ScoredWindow
from har_symbolic.arrays import Floats
from har_symbolic.model.model import Model
from har_symbolic.preprocessing.frontend import Span, Windows
from har_symbolic.preprocessing.stream import Stream, Timing, channels_of
from har_symbolic.recording import AUTO, check_placement
from har_symbolic.runtime.branches import ACTIVITY, BRANCHES, FALLS, Results
from har_symbolic.stage import Symbols


class Pipeline:
    """Runs the named branches. It only notes faults; callers choose how to report them.

    Input may enter as samples of ``channels``, as windows or as symbols. ``vote`` overrides the
    length of the activity vote, and ``state`` carries on from an earlier pipeline.
    """

    def __init__(
        self,
        models: Mapping[str, Model],
        channels: Sequence[str] = (),
        timing: Timing | None = None,
        vote: int | None = None,
        placement: str = AUTO,
        state: WearerState | None = None,
        sensitivity: float = SENSITIVITY,
    ) -> None:
        check_placement(placement)
        check_sensitivity(sensitivity)
        if vote is not None:
            model = models[ACTIVITY]
            models = {**models, ACTIVITY: replace(model, vote=replace(model.vote, length=vote))}
        self.state = state or WearerState()
        self.state.placement, self.state.sensitivity = placement, float(sensitivity)
        self.state.falls.alone = FALLS in models and models[FALLS].stands_alone
        self.branches = {name: BRANCHES[name](model, self.state) for name, model in models.items()}
        fronts = {name: model.front for name, model in models.items()}
        self.stream = Stream(fronts, channels or channels_of(fronts), timing)
        labeller = models.get(ACTIVITY)
        if placement != AUTO and labeller and not isinstance(labeller.posture, Context):
            trained = labeller.card.placement or "not stated"
            self.stream.notes["placement"] = (
                "this model does not use the placement, and is wrong away from where it was "
                f"trained ({trained}); the model everyday suits any placement"
            )

    @property
    def fallen(self) -> bool:
        """True from a fall until the wearer is up again."""
        return self.state.falls.fall is not None

    def push(self, times: Floats, samples: Floats) -> Results:
        """Take checked arrays of any length, in bounded memory."""
        results = Results([], [])
        for feed in self.stream.watchers.values():
            feed.urgent = self.fallen
        for piece in self.stream.cut(times, samples):
            self.push_windows(piece.windows, results)
        return self._reach(0.0, results)

    def push_windows(
        self, windows: Mapping[str, list[Windows]], results: Results | None = None
    ) -> Results:
        """Take each branch's windows of one unbroken run, in the order that they come live."""
        results = results or Results([], [])
        queues = [self._score(name, batches) for name, batches in windows.items() if batches]
        for name, window in heapq.merge(*queues, key=lambda pair: pair[1].span.end):
            self.branches[name].push(window, results)
        return results

    def push_symbols(
        self,
        name: str,
        spans: Sequence[Span],
        symbols: Symbols,
        after_loss: bool = False,
        late: bool = False,
    ) -> Results:
        """Take the symbols of one branch's next windows. If they are refused, nothing changes."""
        results, branch = Results([], []), self.branches[name]
        windows = branch.model.score(spans, symbols)
        if after_loss:
            branch.close(results)
        for window in windows:
            window.late = late
            branch.push(window, results)
        return results

    def wait(self, silent_s: float, *names: str) -> Results:
        """Take the passing of time: the sensor, or the named branches' input, is silent so long."""
        results = self.push_windows({} if names else self.stream.wait(silent_s))
        for name in names or [name for name in self.branches if name not in self.stream.watchers]:
            self.branches[name].wait(silent_s, results)
        return results if names else self._reach(silent_s, results)

    def finish(self) -> Results:
        """Settle what still waits. Input may then go on."""
        return self.close(self.push_windows(self.stream.settle()))

    def close(self, results: Results | None = None) -> Results:
        """Settle what waits in the branches, and leave the stream as it is."""
        results = results or Results([], [])
        for branch in self.branches.values():
            branch.close(results)
        return results

    def _reach(self, silent_s: float, results: Results) -> Results:
        """Run an open alarm's timer through time that gives no window."""
        if self.fallen and self.state.falls.alone and silent_s < math.inf:
            quiet_s = self.stream.trail_s + silent_s
            results.events.extend(self.state.falls.reach(self.stream.newest_s, quiet_s))
        return results

    def _score(self, name: str, batches: list[Windows]) -> list[tuple[str, ScoredWindow]]:
        model = self.branches[name].model
        scored = (model.score(spans, model.encode(samples)) for spans, samples in batches)
        windows = [(name, window) for batch in scored for window in batch]
        return windows if len(batches) == 1 else sorted(windows, key=lambda pair: pair[1].span.end)


def runnable(models: Mapping[str, Model], channels: Sequence[str]) -> dict[str, Model]:
    """Leave out the side branches whose channels the input lacks, as plain numbers do."""
    return {
        name: model
        for name, model in models.items()
        if name == ACTIVITY or set(model.channels) <= set(channels)
    }
