"""The parts that a model is made of.

A stage is a frozen dataclass of plain values, so the model file can store any of them without
knowing it. Its fields may be ``bool``, ``int``, ``float``, ``str``, ``None``, numeric arrays, other
stages, and tuples of those. What changes with a stream lives in the object that ``start`` returns.
Modules that define stages import neither scikit-learn nor any other training library.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from har_symbolic.arrays import Array, Bools, Floats

Symbols = Mapping[str, Array]
"""Named numeric arrays, each with one leading row a window. This is what crosses the wire."""


@dataclass(frozen=True, eq=False)
class Stage:
    """An immutable part of a model. ``kind`` is its name in model files, and never changes.

    ``since`` is the first format version that has it. A field that came later than its stage
    gives that version in its metadata, and is stored only where it differs from its default.
    """

    kind: ClassVar[str]
    since: ClassVar[int] = 1

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, _frozen(getattr(self, field.name)))
        self.check()

    def check(self) -> None:
        """Raise ``HarError`` unless the fields fit together. They may come from any file."""


def _frozen(value: object) -> object:
    if isinstance(value, np.ndarray):
        array = np.array(value, order="C")
        array.flags.writeable = False
        return array
    if isinstance(value, tuple | list):
        return tuple(_frozen(item) for item in value)
    return value.item() if isinstance(value, np.generic) else value


class Segment(NamedTuple):
    """``samples``, shape (channels, time), that begin ``start`` samples into the stream."""

    start: int
    samples: Floats


class Cutter(Protocol):
    """A segmenter's state on one unbroken stream."""

    @property
    def wanted(self) -> int:
        """How many more samples to gather before the next ``push`` is worth its cost."""

    def push(self, samples: Floats) -> list[Segment]:
        """Take (n, channels) samples; return the segments that they complete.

        The segments must not depend on how the stream is cut into chunks.
        """


@dataclass(frozen=True, eq=False)
class Segmenter(Stage, ABC):
    """Cuts a filtered stream into the pieces that get a label."""

    @property
    @abstractmethod
    def longest(self) -> int:
        """The most samples that a segment can hold."""

    @property
    def period(self) -> int | None:
        """Samples from one segment to the next; None where that follows the signal."""
        return None

    @abstractmethod
    def start(self) -> Cutter:
        """Begin a stream."""


@dataclass(frozen=True, eq=False)
class Encoder(Stage, ABC):
    """Turns windows into symbols."""

    @abstractmethod
    def encode(self, windows: Floats) -> Symbols:
        """Encode finite (cases, channels, time) windows, each independently of the others."""


class HeadOutput(NamedTuple):
    """``probabilities`` (cases, classes), and whether each case is like the training data.

    ``placements`` is p(placement | class), (cases, placements, classes), if the head can tell.
    """

    probabilities: Floats
    familiar: Bools
    placements: Floats | None = None


@dataclass(frozen=True, eq=False)
class Head(Stage, ABC):
    """Turns symbols into class probabilities, and declares what else it can do."""

    can_adapt: ClassVar[bool] = False
    can_explain: ClassVar[bool] = False

    @abstractmethod
    def probabilities(self, symbols: Symbols) -> Floats:
        """Return (cases, classes), with rows that sum to 1."""

    def predict(self, symbols: Symbols) -> HeadOutput:
        """Add familiarity. A head that detects out-of-distribution input overrides this."""
        probabilities = self.probabilities(symbols)
        return HeadOutput(probabilities, np.ones(len(probabilities), dtype=bool))
