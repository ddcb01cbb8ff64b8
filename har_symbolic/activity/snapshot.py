"""What is known about one wearer right now, for whoever displays it."""

from collections import deque
from dataclasses import dataclass, field

from har_symbolic.activity.results import UNKNOWN, Event, Prediction
from har_symbolic.arrays import Array


@dataclass
class Snapshot:
    """``health`` holds each node's level (0 to 3, as in REP-107) and message.

    ``alarms`` holds each open alarm's wall time, and the wearer's state, by its id.
    """

    name: str
    latest: Prediction | None = None
    since: float = 0.0
    alive: bool = False
    fallen: bool = False
    shown_as: str = ""
    unmonitored: bool = False
    alarms: dict[int, tuple[float, str]] = field(default_factory=dict)
    words: list[tuple[str, str, str]] = field(default_factory=list)
    icon: Array | None = None
    events: deque[Event] = field(default_factory=lambda: deque(maxlen=5))
    health: dict[str, tuple[int, str]] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """The activity, or ``unknown`` if the classifier has fallen silent."""
        return self.latest.label if self.latest and self.alive else UNKNOWN

    @property
    def duration_s(self) -> float:
        """How long the label has stood."""
        return self.latest.end - self.since if self.latest and self.label != UNKNOWN else 0.0

    @property
    def worst_health(self) -> tuple[int, str]:
        """The trouble of the node nearest the sensor, which tends to explain the rest."""
        if not self.alive:
            return 3, "the classifier node is silent; start it, or check ROS_DOMAIN_ID"
        for name, (level, message) in self.health.items():
            if level == 2 and name.startswith("classifier"):  # Such as a journal that fails.
                return level, f"{name}: {message}"
        for node in ("sensor", "preprocessing", "symbolic", "classifier"):
            for name, (level, message) in self.health.items():
                if level and name.startswith(node):
                    return level, f"{name}: {message}"
        return 0, "ok"

    def update(self, prediction: Prediction) -> None:
        """Take the newest state."""
        before = self.latest
        if before is None or before.label != prediction.label or prediction.end < before.end:
            self.since = prediction.start
        self.latest = prediction
