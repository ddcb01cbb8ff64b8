"""What the reader tells the user about its work."""

from dataclasses import dataclass, field

from har_symbolic.errors import HarError

SEVERAL_SUBJECTS = "holds several subjects, read here as one recording"


class NoSensorError(HarError):
    """The files are not an accelerometer's at all; among many, they can be passed over."""


@dataclass
class ReadLog:
    """``facts`` say what was understood and how; ``doubts`` are what the user must be asked.

    ``gyro_guess`` is None unless a gyroscope states no unit. Then it is the unit that the values
    show, or empty if they show none.
    """

    facts: dict[str, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    gyro_guess: str | None = None
    _warnings: dict[str, str] = field(default_factory=dict)
    _told: int = 0

    def warn(self, message: str) -> None:
        """Keep a warning, unless it is empty or only gives another example of an earlier one."""
        if message:
            self._warnings.setdefault(message.partition(", such as")[0], message)

    def new_warnings(self) -> tuple[str, ...]:
        """Return the warnings that no earlier call has returned."""
        warnings = tuple(self._warnings.values())[self._told :]
        self._told = len(self._warnings)
        return warnings
