"""A model: the whole recipe from samples to labels."""

from dataclasses import dataclass
from functools import cached_property

from har_symbolic.activity.motion import describe_motion
from har_symbolic.activity.posture import Posture
from har_symbolic.activity.results import UNCERTAIN, UNKNOWN
from har_symbolic.activity.vote import MajorityVote
from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.model.class_means import ClassMeans
from har_symbolic.preprocessing.frontend import Frontend
from har_symbolic.preprocessing.values import columns_of
from har_symbolic.recording import ACCELEROMETER
from har_symbolic.stage import Encoder, Head, Stage, Symbols
from har_symbolic.symbolic.display_words import DisplayWords

FALLS_METHOD = "falls"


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
    """Everything that training, offline classification and the nodes must agree on."""

    kind = "model"
    method: str
    front: Frontend
    encoder: Encoder
    head: Head
    labels: tuple[str, ...]
    vote: MajorityVote
    glossary: DisplayWords
    card: Card
    posture: Posture | None = None
    portraits: ClassMeans | None = None

    def check(self) -> None:
        require(
            len(set(self.labels)) == len(self.labels) > 1 and all(self.labels),
            "a model needs two or more distinct labels, none of them empty",
        )
        require(
            not {UNCERTAIN, UNKNOWN} & set(self.labels),
            f"the labels {UNCERTAIN} and {UNKNOWN} are reserved; rename that activity",
        )
        require(
            self.posture is None or self.posture.labels == self.labels,
            "the posture stage must have the model's own labels",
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
        """The channels that input must have."""
        return self.front.channels

    @property
    def detects_falls(self) -> bool:
        """Whether this model reports falls rather than activities."""
        return self.method == FALLS_METHOD

    def encode(self, windows: Floats) -> Symbols:
        """Turn (cases, channels, time) windows into symbols, and the plain values beside them."""
        symbols = self.encoder.encode(windows)
        if self._accelerometer is None:
            return symbols
        return {**symbols, **describe_motion(windows[:, self._accelerometer], self.rate_hz)}

    @cached_property
    def _accelerometer(self) -> slice | list[int] | None:
        """The channels whose motion is described; a slice where that spares a copy."""
        columns = [] if self.detects_falls else columns_of(ACCELEROMETER, self.channels)
        return slice(3) if columns == [0, 1, 2] else columns or None


def check_roles(model: Model, falls: Model | None) -> None:
    """Refuse an activity model and a falls model that are not what they are given as."""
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
