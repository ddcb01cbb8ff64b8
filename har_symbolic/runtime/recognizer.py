"""Recognition from Python: on a stream, or on a whole recording."""

import warnings
from collections import deque
from collections.abc import Sequence

from numpy.typing import ArrayLike

from har_symbolic.activity.results import Event, Prediction, Timeline
from har_symbolic.errors import HarWarning, require
from har_symbolic.model.model import Model
from har_symbolic.preprocessing.faults import counts_by_key
from har_symbolic.preprocessing.stream import Timing
from har_symbolic.recording import AUTO, CHANNELS, Recording, as_channels, as_samples
from har_symbolic.runtime.branches import Results, by_branch
from har_symbolic.runtime.pipeline import Pipeline

_MOST_EVENTS = 100_000


class Recognizer:
    """Labels one wearer's stream, in chunks of any size.

    Parameters
    model : Model. The activity model.
    channels : sequence of str, default=ax ay az gx gy gz. The columns of the samples.
    falls : Model, default=None. The falls model.
    vote : int, default=None. Windows in the majority vote, in place of the model's own number.
    max_gap_s : float, default=0.25. The longest hole to bridge.
    nominal_rate_hz : float, default=None. The rate to assume if stamps do not advance.
    placement : str, default="auto". ``trunk``, ``thigh``, ``wrist`` or ``ankle``, if it is known.
    """

    def __init__(
        self,
        model: Model,
        channels: Sequence[str] = CHANNELS,
        *,
        falls: Model | None = None,
        vote: int | None = None,
        max_gap_s: float = Timing.max_gap_s,
        nominal_rate_hz: float | None = None,
        placement: str = AUTO,
    ) -> None:
        self._channels = as_channels(channels)
        timing = Timing(max_gap_s, nominal_rate_hz)
        self._pipeline = Pipeline(by_branch(model, falls), self._channels, timing, vote, placement)
        self._events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self._warned: set[str] = set()

    @property
    def fallen(self) -> bool:
        """True from a fall until the wearer is up again."""
        return self._pipeline.fallen

    @property
    def faults(self) -> dict[str, int]:
        """How often each kind of fault was met so far."""
        return counts_by_key(self._pipeline.stream.tally)

    def push(self, times: ArrayLike, samples: ArrayLike) -> list[Prediction]:
        """Take seconds, shape (n,), and samples, (n, channels); return the predictions completed.

        Unusable data gives no prediction, and one ``HarWarning`` for each kind of fault. A stream
        that has been too slow from its start raises ``HarError``; it may be pushed to again.
        """
        results = self._pipeline.push(*as_samples(times, samples, self._channels))
        self._pipeline.stream.check_rate()
        for kind, problem in self._pipeline.stream.problems().items():
            if kind not in self._warned:
                self._warned.add(kind)
                warnings.warn(problem, HarWarning, stacklevel=2)
        return self._keep_events(results)

    def finish(self) -> list[Prediction]:
        """End the open activity, and return the predictions that a centred vote still held."""
        return self._keep_events(self._pipeline.finish())

    def take_events(self) -> list[Event]:
        """Return the events since the last call."""
        events = list(self._events)
        self._events.clear()
        return events

    def _keep_events(self, results: Results) -> list[Prediction]:
        self._events.extend(results.events)
        return results.predictions


def recognize(
    recording: Recording,
    model: Model,
    falls: Model | None = None,
    *,
    vote: int | None = None,
    max_gap_s: float = Timing.max_gap_s,
    nominal_rate_hz: float | None = None,
    placement: str = AUTO,
) -> Timeline:
    """Label a whole recording, exactly as ``Recognizer`` and the nodes would.

    Parameters
    recording : Recording. The samples.
    model : Model. The activity model.
    falls : Model, default=None. The falls model.
    vote : int, default=None. Windows in the majority vote, in place of the model's own number.
    max_gap_s : float, default=0.25. The longest hole to bridge.
    nominal_rate_hz : float, default=None. The rate to assume if stamps do not advance.
    placement : str, default="auto". ``trunk``, ``thigh``, ``wrist`` or ``ankle``, if it is known.
    """
    require(
        isinstance(recording, Recording),
        f"expected a Recording, got {type(recording).__name__}; pass read_recording(path)",
    )
    timing = Timing(max_gap_s, nominal_rate_hz)
    pipeline = Pipeline(by_branch(model, falls), recording.channels, timing, vote, placement)
    predictions, events = pipeline.push(recording.times, recording.samples)
    pipeline.stream.check_rate()
    last = pipeline.finish()
    remarks = pipeline.stream.closing_remarks()
    for remark in remarks:
        warnings.warn(remark, HarWarning, stacklevel=2)
    return Timeline(
        predictions + last.predictions, events + last.events, [*recording.warnings, *remarks]
    )
