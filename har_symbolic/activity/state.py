"""What is known about one wearer. It is plain data, and can outlive a process.

The fields of ``Mounting`` and ``FallWatch`` are part of the journal's format.
"""

from dataclasses import dataclass, field
from typing import Any

from har_symbolic.activity.falls import SENSITIVITY, FallWatch
from har_symbolic.recording import AUTO, PLACEMENTS


@dataclass
class Mounting:
    """What the stream has shown of how the sensor is worn, up to the time ``until``.

    ``evidence`` is each placement's log-odds. ``vertical`` is gravity while the wearer is upright,
    and ``support`` counts the windows that agreed. ``postures`` holds, for each placement, the
    probability of each posture when gravity was last steady, at ``direction``.
    """

    until: float | None = None
    evidence: list[float] = field(default_factory=lambda: [0.0] * len(PLACEMENTS))
    vertical: list[float] | None = None
    support: float = 0.0
    direction: list[float] | None = None
    postures: list[list[float]] | None = None
    unworn: float = 0.0


@dataclass
class WearerState:
    """All that branches and stages tell each other. The first two are the user's choices."""

    placement: str = AUTO
    sensitivity: float = SENSITIVITY
    mounting: Mounting = field(default_factory=Mounting)
    falls: FallWatch = field(default_factory=FallWatch)

    def plain(self) -> dict[str, Any]:
        """Return what was learned, for JSON."""
        return {"mounting": vars(self.mounting), "falls": self.falls.plain()}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "WearerState":
        """Undo ``plain``."""
        falls = FallWatch.from_plain(plain["falls"])
        return cls(mounting=Mounting(**plain["mounting"]), falls=falls)
