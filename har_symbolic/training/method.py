"""What a registry entry holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from har_symbolic.preprocessing.frontend import Frontend
from har_symbolic.preprocessing.physics import CHECKS
from har_symbolic.preprocessing.windows import FixedWindows
from har_symbolic.recording import Recording
from har_symbolic.stage import Segmenter
from har_symbolic.training.examples import Examples, SegmentLabeller


@dataclass(frozen=True)
class Recipe:
    """The settings around an estimator. ``None`` follows the training data.

    Each of ``meanings`` is ``LABEL:MEANING``, and each of ``class_weights`` ``LABEL:WEIGHT``.
    """

    rate_hz: float | None = None
    channels: tuple[str, ...] | None = None
    window_s: float | None = None
    overlap: float = 0.5
    median: int = 5
    lowpass_hz: float = 20.0
    trim: float = 0.0
    vote: int = 3
    centred: bool = False
    min_confidence: float = 0.5
    meanings: tuple[str, ...] | None = None
    despike: bool = False
    min_rate_hz: float | None = None
    optional_gyroscope: bool = False
    augment: tuple[str, ...] | None = None
    balance: bool = False
    class_weights: tuple[str, ...] | None = None
    context: bool = False


def fixed_windows(recipe: Recipe) -> Segmenter:
    """Build the usual segmenter."""
    assert recipe.window_s is not None and recipe.rate_hz is not None
    length = round(recipe.window_s * recipe.rate_hz)
    return FixedWindows(length, max(1, round(length * (1 - recipe.overlap))))


@dataclass(frozen=True)
class Method:
    """One way to recognise activities.

    ``estimator`` is ``"module:Class"``, imported only to train. It gets ``settings``, and the
    model's ``rate_hz`` and ``channels`` where it has parameters of those names. A method that is
    not ``deployable`` is for comparison, and cannot be saved. ``segmenter``
    is given a recipe with nothing left open. ``prefers`` are the channels used where the data has
    them and the user chose none. ``labeller`` replaces the rule that a segment has the label of
    the bout that holds it. ``copier`` adds varied copies to train on. ``checks`` are the tests of
    physics that make sense for its segments.
    """

    name: str
    summary: str
    paper: str
    estimator: str
    recipe: Recipe = field(default_factory=Recipe)
    settings: Mapping[str, Any] = field(default_factory=dict)
    segmenter: Callable[[Recipe], Segmenter] = fixed_windows
    prefers: tuple[str, ...] = ()
    labeller: SegmentLabeller | None = None
    copier: Callable[[Frontend, Sequence[Recording], Examples], Examples] | None = None
    checks: tuple[str, ...] = CHECKS
    deployable: bool = True
