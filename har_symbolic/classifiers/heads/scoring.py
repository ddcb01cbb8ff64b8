"""Heads whose probabilities are scores at a learned temperature, and the checks that they share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from har_symbolic.arrays import Array, Floats, softmax
from har_symbolic.errors import require
from har_symbolic.stage import Head, Symbols


@dataclass(frozen=True, eq=False)
class ScoringHead(Head, ABC):
    """Probabilities are ``softmax(sharpness * scores)``."""

    sharpness: float = field(default=1.0, kw_only=True)

    def check(self) -> None:
        require(0 < self.sharpness < np.inf, f"sharpness must be positive, got {self.sharpness}")

    @abstractmethod
    def scores(self, symbols: Symbols) -> Floats:
        """Return (cases, classes); the highest score wins."""

    def probabilities(self, symbols: Symbols) -> Floats:
        return softmax(self.sharpness * self.scores(symbols))


def shaped(array: Array, name: str, *shape: int | None, kinds: str = "f") -> tuple[int, ...]:
    """Return the shape of a finite array, if it is ``shape``, where None is any size but 0."""
    require(
        array.dtype.kind in kinds
        and array.ndim == len(shape)
        and all(
            size > 0 and want in (None, size) for size, want in zip(array.shape, shape, strict=True)
        ),
        f"{name} is {array.dtype} of shape {array.shape}, expected shape {shape}; "
        "the model, or the symbols sent to it, are damaged",
    )
    require(np.isfinite(array).all(), f"{name} holds NaN or infinity, expected finite values")
    return array.shape


def symbol(symbols: Symbols, name: str, *shape: int | None) -> Array:
    """Return the named array, with ``shape`` for each window. It may come from a message."""
    require(name in symbols, f"the symbols hold no {name!r}; use the same model in every node")
    shaped(symbols[name], name, None, *shape, kinds="fiu")
    return symbols[name]
