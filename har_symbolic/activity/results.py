"""What recognition returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from har_symbolic.preprocessing.coverage import Coverage

UNCERTAIN = "uncertain"
"""Good data, but no confident answer."""
UNKNOWN = "unknown"
"""No usable data."""


@dataclass(frozen=True)
class Prediction:
    """The answer for one window. Times are in seconds.

    Parameters
    start : float. When the window begins.
    end : float. When it ends.
    label : str. The smoothed answer, which may be ``uncertain``.
    raw_label : str. The window's own best class.
    confidence : float. The probability of ``raw_label``.
    probabilities : mapping, default={}. The probability of each of the model's labels.
    cadence_hz : float, default=0. Steps a second, or 0 where the window shows no rhythm.
    group : str, default="uncertain". The smoothed kind of activity, often known where ``label``
        is not: ``still``, ``walking``, ``running``, ``other``, ``not_worn`` or ``uncertain``.
    label_confidence : float, default=0. The probability of ``label``; 0 where that is no class.
    placement : str, default="uncertain". Where the sensor is worn, as given or inferred.
    """

    start: float
    end: float
    label: str
    raw_label: str
    confidence: float
    probabilities: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)
    cadence_hz: float = 0.0
    group: str = UNCERTAIN
    label_confidence: float = 0.0
    placement: str = UNCERTAIN


@dataclass(frozen=True)
class Event:
    """Something that happened.

    Parameters
    time : float. When, in seconds.
    kind : str. ``started`` or ``ended``; ``fall``, and after it ``still_down`` or ``recovered``.
    label : str. The activity, or ``fall``.
    details : mapping, default={}. Figures that depend on the kind, such as ``duration_s``.
    """

    time: float
    kind: str
    label: str
    details: Mapping[str, float | str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Timeline:
    """Everything recognised in one recording.

    Parameters
    predictions : list of Prediction. One for each window.
    events : list of Event. In the order in which they became known.
    warnings : list of str, default=[]. What was wrong with the data.
    coverage : Coverage, default=None. With a falls model, the time in which it could check.
    """

    predictions: list[Prediction]
    events: list[Event]
    warnings: list[str] = field(default_factory=list)
    coverage: Coverage | None = None

    @property
    def seconds_by_label(self) -> dict[str, float]:
        """The time spent on each activity, longest first."""
        totals: dict[str, float] = {}
        for event in self.events:
            if event.kind == "ended":
                duration_s = float(event.details["duration_s"])
                totals[event.label] = totals.get(event.label, 0.0) + duration_s
        return dict(sorted(totals.items(), key=lambda item: -item[1]))
