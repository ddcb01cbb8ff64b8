"""The account of the time in which a fall would have been seen."""

from collections import Counter, deque
from dataclasses import dataclass, field
from typing import NamedTuple

NO_DATA, TOO_SLOW, IMPLAUSIBLE = "no usable data", "too slow", "no gravity, or a wrong unit"
NEAR_GAP = "near a gap or an end, where this older model cannot decide"
_MOST_LISTED = 1000
_TOUCHING_S = 1e-3
_JUMP_S = 30 * 86_400  # A longer step is a clock that was set, and no outage.


class Unchecked(NamedTuple):
    """A stretch in which falls could not be checked, in seconds from the first sample."""

    start: float
    end: float
    reason: str


@dataclass(frozen=True)
class Coverage:
    """``unchecked`` lists the latest 1,000 stretches, and ``seconds_by_reason`` sums all."""

    total_s: float
    unchecked: tuple[Unchecked, ...] = ()
    seconds_by_reason: dict[str, float] = field(default_factory=dict)

    @property
    def checked_s(self) -> float:
        """The time that could be checked."""
        return max(0.0, round(self.total_s - sum(self.seconds_by_reason.values()), 6))

    def sentence(self, falls: int) -> str:
        """Say how many falls there were, in how much of the time."""
        if not falls and not self.checked_s:
            return "falls were not checked: no part of the data could be"
        units = ("hours", 3600, 1), ("minutes", 60, 1), ("seconds", 1, 0)
        unit, unit_s, places = next((u for u in units if self.total_s >= 5 * u[1]), units[-1])
        total = round(self.total_s / unit_s, places)
        checked = round(self.checked_s / unit_s, places)
        if self.unchecked:  # Rounding must not hide the rest.
            checked = max(0.0, min(checked, total - 10**-places))
        found = {0: "no fall", 1: "1 fall"}.get(falls, f"{falls} falls")
        return f"{found} in the {checked:g} of {total:g} {unit} that could be checked"


class CoverageLog:
    """Takes time as it passes, and the stretches of it that were not checked, in order."""

    def __init__(self) -> None:
        self.total_s = 0.0
        self._unchecked: deque[Unchecked] = deque(maxlen=_MOST_LISTED)
        self._micros: Counter[str] = Counter()

    def add(self, seconds: float, reason: str = "") -> None:
        """Add time that was checked, or that was not for some reason."""
        if 0 < seconds < _JUMP_S:
            start, self.total_s = self.total_s, round(self.total_s + seconds, 6)
            if reason:
                self.miss(start, self.total_s, reason)

    def miss(self, start: float, end: float, reason: str) -> None:
        """Note a stretch, less what is noted already. It may reach into the time to come."""
        last = self._unchecked[-1] if self._unchecked else Unchecked(0.0, 0.0, "")
        start, end = max(round(start, 6), last.end), round(end, 6)
        if end > start:
            self._micros[reason] += round(1e6 * (end - start))
            if last.reason == reason and start - last.end < _TOUCHING_S:
                start = self._unchecked.pop().start
            self._unchecked.append(Unchecked(start, end, reason))

    def __copy__(self) -> "CoverageLog":
        log = CoverageLog()
        log.total_s, log._unchecked, log._micros = (
            self.total_s,
            self._unchecked.copy(),
            +self._micros,
        )
        return log

    def coverage(self) -> Coverage:
        """Return the account so far."""
        seconds = {reason: micros / 1e6 for reason, micros in self._micros.items()}
        unchecked = list(self._unchecked)
        if unchecked and (last := unchecked[-1]).end > self.total_s:
            seconds[last.reason] -= last.end - self.total_s
            unchecked[-1] = last._replace(end=self.total_s)
        return Coverage(self.total_s, tuple(unchecked), seconds)
