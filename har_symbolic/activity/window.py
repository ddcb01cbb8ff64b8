"""A window that the head has scored, and the stages that it then passes through."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from har_symbolic.activity.results import UNCERTAIN, Event
from har_symbolic.activity.state import WearerState
from har_symbolic.arrays import Floats
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.stage import Stage, Symbols


@dataclass(slots=True)
class ScoredWindow:
    """Row ``row`` of ``symbols``. Stages refine ``probabilities``, and fill in the label.

    ``places`` is the head's p(placement | class). ``withheld`` classes may not become the label.
    A ``late`` window comes after ones that it should have preceded. ``events`` are what a stage
    found by the time of this window.
    """

    span: Span
    probabilities: list[float]
    familiar: bool
    symbols: Symbols
    row: int
    places: Floats | None = None
    placement: str = UNCERTAIN
    withheld: Sequence[int] = ()
    winner: int | None = None
    group: str = UNCERTAIN
    late: bool = False
    events: Sequence[Event] = ()

    @property
    def best(self) -> int:
        """The most probable class."""
        return self.probabilities.index(max(self.probabilities))

    def share(self, classes: Sequence[int]) -> float:
        """Return the probability of any of these classes."""
        return sum(self.probabilities[code] for code in classes)

    def value(self, name: str) -> float:
        """Return a plain value that travelled beside the symbols, or 0 if there is none."""
        return float(self.symbols[name].item(self.row)) if name in self.symbols else 0.0

    def vector(self, name: str) -> list[float]:
        """Return such a value that has three axes."""
        return self.symbols[name][self.row].tolist() if name in self.symbols else [0.0] * 3


class StageState(ABC):
    """A stage's memory of one unbroken stream. Windows leave in the order in which they came."""

    @abstractmethod
    def push(self, window: ScoredWindow) -> list[ScoredWindow]:
        """Take the next window; return those that are now settled."""

    def close(self) -> list[ScoredWindow]:
        """Settle the windows that still wait."""
        return []

    def last_events(self) -> Sequence[Event]:
        """Return what only the end of the stream decides. No window is left to carry it."""
        return ()


@dataclass(frozen=True, eq=False)
class WindowStage(Stage, ABC):
    """A stage that follows the head."""

    def describe(self, acceleration: Floats) -> Symbols:
        """Return the plain values that the stage needs of (cases, 3, time) windows."""
        return {}

    @abstractmethod
    def start(self, meanings: Sequence[str], wearer: WearerState) -> StageState:
        """Begin an unbroken stream, for classes with these meanings."""
