"""A model: the whole recipe from samples to labels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from har_symbolic.activity.falls import DIRECTIONS, FALL
from har_symbolic.activity.meanings import MEANINGS, meaning_by_name
from har_symbolic.activity.motion import describe_motion, trace_of
from har_symbolic.activity.results import UNCERTAIN, UNKNOWN
from har_symbolic.activity.transition import BLOCKS
from har_symbolic.activity.vote import Damping, MajorityVote
from har_symbolic.activity.window import ScoredWindow, WindowStage
from har_symbolic.arrays import Floats
from har_symbolic.errors import HarError, require
from har_symbolic.model.class_means import ClassMeans
from har_symbolic.preprocessing.fall_spans import PLAIN, RATE_HZ, FallSpans
from har_symbolic.preprocessing.frontend import Frontend, Span
from har_symbolic.preprocessing.values import columns_of
from har_symbolic.recording import ACCELEROMETER
from har_symbolic.stage import Encoder, Head, Stage, Symbols
from har_symbolic.symbolic.display_words import DisplayWords
from har_symbolic.symbolic.fall_features import filled

FALLS_METHOD = "falls"
_MOTION_SHAPES: dict[str, tuple[int, ...]] = {
    "gravity": (3,),
    "motion": (),
    "swing": (),
    "cadence_hz": (),
}
_MOTION_SHAPES |= {"blocks": (BLOCKS, 3)}
_IMPACT_SHAPES = {"impact_s": (), "before": (3,), "after": (3,)}


@dataclass(frozen=True, eq=False)
class Card(Stage):
    """What a user should know before trusting a model.

    ``data`` credits each training set, and ``terms`` says what they allow. ``people`` are those
    trained on, as ``dataset/person``. ``scores`` pairs what was measured, on held-out data, with
    its value from 0 to 1.
    """

    kind = "card"
    name: str = ""
    summary: str = ""
    data: tuple[str, ...] = ()
    terms: str = ""
    placement: str = ""
    people: tuple[str, ...] = ()
    scores: tuple[tuple[str, float], ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Model(Stage):
    """Everything that training, offline classification and the nodes must agree on.

    Models come from ``load_model`` and from training. Of these fields, ``method``, ``labels``
    and ``card`` are public.

    Parameters
    method : str. The name of the method that fitted it.
    front : Frontend. The rate, channels, filters and windows.
    encoder : Encoder. From windows to symbols.
    head : Head. From symbols to probabilities.
    labels : tuple of str. The classes, in the order of the probabilities.
    vote : MajorityVote. The smoothing.
    glossary : DisplayWords. The bins of the words and icons that people read.
    card : Card. The training data, its terms, and the scores.
    posture : WindowStage, default=None. Refines the probabilities from earlier windows.
    portraits : ClassMeans, default=None. Each class's mean icons, for reports.
    meanings : tuple of str, default=(). What each label means; if empty, its name decides.
    """

    kind = "model"
    method: str
    front: Frontend
    encoder: Encoder
    head: Head
    labels: tuple[str, ...]
    vote: MajorityVote
    glossary: DisplayWords
    card: Card
    posture: WindowStage | None = None
    portraits: ClassMeans | None = None
    meanings: tuple[str, ...] = field(default=(), metadata={"since": 2})

    def check(self) -> None:
        require(self.method.replace("-", "_").isidentifier(), "its method has no valid name")
        require(
            len(set(self.labels)) == len(self.labels) > 1 and all(self.labels),
            "a model needs two or more distinct labels, none of them empty",
        )
        require(
            not {UNCERTAIN, UNKNOWN} & set(self.labels),
            f"the labels {UNCERTAIN} and {UNKNOWN} are reserved; rename that activity",
        )
        require(
            len(self.meanings) in (0, len(self.labels)) and set(self.meanings) <= set(MEANINGS),
            f"each label needs one of the meanings {', '.join(MEANINGS)}",
        )
        require(
            not self.detects_falls
            or 0 < len({FALL, *DIRECTIONS} & {*self.labels}) < len(self.labels),
            f"a model with the labels {', '.join(self.labels)} cannot detect falls; "
            "use the bundled model falls, or train one with --method falls",
        )
        require(
            not self.stands_alone
            or (self.detects_falls and (self.rate_hz, self.channels) == (RATE_HZ, ACCELEROMETER)),
            f"fall spans are for the falls method, on ax ay az at {RATE_HZ:g} Hz",
        )
        channels = len(self.channels)
        require(
            self.portraits is None or self.portraits.icons.shape[1] == channels + channels // 3,
            "the mean icons do not fit the model's channels",
        )

    @property
    def rate_hz(self) -> float:
        """The rate that input is resampled to."""
        return self.front.rate_hz

    @property
    def channels(self) -> tuple[str, ...]:
        """The channels that the model reads. An optional gyroscope is among them."""
        return self.front.channels

    @property
    def detects_falls(self) -> bool:
        """Whether this model reports falls rather than activities."""
        return self.method == FALLS_METHOD

    @property
    def stands_alone(self) -> bool:
        """Whether this falls model goes on through holes, and follows the wearer by itself."""
        return isinstance(self.front.segmenter, FallSpans)

    @cached_property
    def meaning_of(self) -> dict[str, str]:
        """What each label means, in the order of ``labels``."""
        meanings = self.meanings or map(meaning_by_name, self.labels)
        return dict(zip(self.labels, meanings, strict=True))

    @property
    def stages(self) -> list[WindowStage]:
        """What follows the head, in order."""
        return [*filter(None, [self.posture]), Damping(), self.vote]

    def encode(self, windows: Floats) -> Symbols:
        """Turn (cases, channels, time) windows into symbols, and the plain values beside them."""
        if windows.shape[2] == PLAIN and self.stands_alone:
            whole, present = filled(windows)
            return {**describe_motion(whole, self.rate_hz), "missing": 1 - present.sum(1) / PLAIN}
        symbols = self.encoder.encode(windows)
        if self._accelerometer is None:
            return symbols
        acceleration = windows[:, self._accelerometer]
        more = self.posture.describe(acceleration) if self.posture else {}
        motion = describe_motion(acceleration, self.rate_hz)
        return {**symbols, **motion, "trace": trace_of(acceleration, self.rate_hz), **more}

    def score(self, spans: Sequence[Span], symbols: Symbols) -> list[ScoredWindow]:
        """Run the head on symbols that may have come from anywhere.

        A falls model's plain windows get no probabilities.
        """
        plain = self.stands_alone and "gravity" in symbols
        shapes = _IMPACT_SHAPES if self.detects_falls and not plain else _MOTION_SHAPES
        if self.detects_falls and not plain:
            for name in shapes:
                if not (np.abs(symbols.get(name, np.inf)) < 1e6).all():
                    raise HarError("these symbols do not describe an impact; use a falls model")
        for name, shape in shapes.items():
            if name in symbols and symbols[name].shape != (len(spans), *shape):
                raise HarError(f"the {name} beside the symbols has the shape {symbols[name].shape}")
        if "trace" in symbols:
            shape, longest = symbols["trace"].shape, self.front.segmenter.longest
            if shape[::2] != (len(spans), 4) or len(shape) != 3 or not 0 < shape[1] <= longest:
                raise HarError(f"the trace beside the symbols has the shape {shape}")
        if plain:
            return [ScoredWindow(span, [], True, symbols, row) for row, span in enumerate(spans)]
        probabilities, familiar, places = self.head.predict(symbols)
        rows = probabilities.tolist()
        require(
            probabilities.shape == (len(spans), len(self.labels))
            and abs(sum(map(sum, rows)) - len(spans)) < 0.01,
            "the symbols do not give one probability for each of the model's labels",
        )
        return [
            ScoredWindow(
                span, rows[row], known, symbols, row, None if places is None else places[row]
            )
            for row, (span, known) in enumerate(zip(spans, familiar.tolist(), strict=True))
        ]

    @cached_property
    def _accelerometer(self) -> slice | list[int] | None:
        """The channels whose motion is described; a slice where that spares a copy."""
        columns = [] if self.detects_falls else columns_of(ACCELEROMETER, self.channels)
        return slice(3) if columns == [0, 1, 2] else columns or None


def check_roles(model: Model, falls: Model | None) -> None:
    """Refuse models that are not what they are given as.

    Parameters
    model : Model. Must label activities.
    falls : Model or None. Must detect falls.
    """
    for given, role in ((model, "model"), (falls or model, "falls")):
        require(
            isinstance(given, Model),
            f"{role} must be a model, got {type(given).__name__}; pass load_model(name_or_path)",
        )
    require(
        not model.detects_falls,
        "a falls model labels no activities; give it as falls, beside a model such as everyday",
    )
    require(
        falls is None or falls.detects_falls,
        "the model given as falls was not trained to detect falls; use the bundled one, falls",
    )
