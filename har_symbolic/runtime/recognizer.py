"""Recognition from Python: on a stream, or on a whole recording."""

import math
import warnings
from collections import deque
from collections.abc import Sequence
from numbers import Real

from numpy.typing import ArrayLike

from har_symbolic.activity.falls import SENSITIVITY
from har_symbolic.activity.results import Event, Prediction, Timeline
from har_symbolic.errors import HarWarning, require
from har_symbolic.model.model import Model
from har_symbolic.preprocessing.coverage import Coverage
from har_symbolic.preprocessing.faults import counts_by_key
from har_symbolic.preprocessing.stream import Timing
from har_symbolic.recording import AUTO, CHANNELS, Recording, as_channels, as_samples
from har_symbolic.runtime.branches import Results, by_branch
from har_symbolic.runtime.flags import RecentSamples, Stepping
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
    sensitivity : float, default=0.5. From 0.01 to 0.99. Higher finds more falls, true and false.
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
        sensitivity: float = SENSITIVITY,
    ) -> None:
        self._channels = as_channels(channels)
        timing = Timing(max_gap_s, nominal_rate_hz)
        self._pipeline = Pipeline(
            by_branch(model, falls),
            self._channels,
            timing,
            vote,
            placement,
            sensitivity=sensitivity,
        )
        self._events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self._warned: set[str] = set()
        self._timing, self._recent, self._silent_s = timing, RecentSamples(), 0.0
        self._stepping: Stepping | None = None

    @property
    def stepping(self) -> bool:
        """Whether the wearer is taking steps now. Its branch runs from the first reading on."""
        if self._stepping is None:
            self._stepping = Stepping(self._channels, self._timing)
            for chunk in self._recent:
                self._stepping.push(*chunk)
        self._stepping.wait(self._silent_s)
        return self._stepping.value

    @property
    def fallen(self) -> bool:
        """True from a fall until the wearer is up again."""
        return self._pipeline.fallen

    @property
    def faults(self) -> dict[str, int]:
        """How often each kind of fault was met so far."""
        return counts_by_key(self._pipeline.stream.tally)

    @property
    def coverage(self) -> Coverage | None:
        """With a falls model, the time up to the last sample in which it could check."""
        return self._pipeline.stream.coverage()

    def push(self, times: ArrayLike, samples: ArrayLike) -> list[Prediction]:
        """Take seconds, shape (n,), and samples, (n, channels); return the predictions completed.

        Unusable data gives no prediction, and one ``HarWarning`` for each kind of fault. A stream
        that has been too slow from its start raises ``HarError``; it may be pushed to again.
        """
        chunk = as_samples(times, samples, self._channels)
        results = self._pipeline.push(*chunk)
        if len(chunk[0]):
            (self._stepping.push if self._stepping else self._recent.add)(*chunk)
            self._silent_s = 0.0
        predictions = self._keep_events(results)  # First: an error must lose no alarm.
        self._pipeline.stream.check_rate()
        for kind, problem in self._pipeline.stream.problems().items():
            if kind not in self._warned:
                self._warned.add(kind)
                warnings.warn(problem, HarWarning, stacklevel=2)
        return predictions

    def wait(self, silent_s: float) -> list[Prediction]:
        """Say how long ago the last sample came. Call it a few times a second while none does.

        A fall just before the silence is then decided, and the label becomes ``unknown``.
        """
        require(
            isinstance(silent_s, Real) and silent_s >= 0,
            f"silent_s must be the seconds since the last sample, 0 or more; got {silent_s!r}",
        )
        self._silent_s = silent_s
        return self._keep_events(self._pipeline.wait(silent_s))

    def finish(self) -> list[Prediction]:
        """Decide on a fall that waits, end the open activity, and return any held predictions."""
        self._silent_s = math.inf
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
    sensitivity: float = SENSITIVITY,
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
    sensitivity : float, default=0.5. From 0.01 to 0.99. Higher finds more falls, true and false.
    """
    require(
        isinstance(recording, Recording),
        f"expected a Recording, got {type(recording).__name__}; pass read_recording(path)",
    )
    timing = Timing(max_gap_s, nominal_rate_hz)
    pipeline = Pipeline(
        by_branch(model, falls),
        recording.channels,
        timing,
        vote,
        placement,
        sensitivity=sensitivity,
    )
    predictions, events = pipeline.push(recording.times, recording.samples)
    pipeline.stream.check_rate()
    last = pipeline.finish()
    remarks = pipeline.stream.closing_remarks()
    for remark in remarks:
        warnings.warn(remark, HarWarning, stacklevel=2)
    return Timeline(
        predictions + last.predictions,
        events + last.events,
        [*recording.warnings, *remarks],
        pipeline.stream.coverage(),
    )
