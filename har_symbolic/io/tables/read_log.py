"""The read log: how a table was read, and what the user should know or set."""

from dataclasses import dataclass, field

SEVERAL_SUBJECTS = "holds several subjects, read here as one recording"


@dataclass
class ReadLog:
    """``facts`` say how the table was read; ``ambiguities`` are what the user must set.

    ``gyro_guess`` is None unless a gyroscope states no unit. Then it is the unit that the values
    show, or empty if they show none.
    """

    facts: dict[str, str] = field(default_factory=dict)
    ambiguities: list[str] = field(default_factory=list)
    gyro_guess: str | None = None
    _warnings: dict[str, str] = field(default_factory=dict)
    _reported: int = 0

    def warn(self, message: str) -> None:
        """Keep a warning, unless it is empty or only gives another example of an earlier one."""
        if message:
            self._warnings.setdefault(message.partition(", such as")[0], message)

    def new_warnings(self) -> tuple[str, ...]:
        """Return the warnings that no earlier call has returned."""
        warnings = tuple(self._warnings.values())[self._reported :]
        self._reported = len(self._warnings)
        return warnings
