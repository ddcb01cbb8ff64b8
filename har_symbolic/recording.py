"""A recording: stamped samples in SI, as in REP-145."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike

from har_symbolic.arrays import Floats, as_floats
from har_symbolic.errors import HarError

GRAVITY = 9.80665
ACCELEROMETER = ("ax", "ay", "az")
GYROSCOPE = ("gx", "gy", "gz")
CHANNELS = ACCELEROMETER + GYROSCOPE
PLACEMENTS = ("trunk", "thigh", "wrist", "ankle")
AUTO = "auto"
"""The placement is inferred."""


@dataclass(frozen=True)
class Bout:
    """One activity, from ``start`` up to but not including ``end``, in seconds."""

    start: float
    end: float
    label: str


@dataclass(frozen=True, eq=False)
class Recording:
    """Stamped samples. Acceleration is in m/s² and includes gravity; rotation is in rad/s.

    Parameters
    times : array, shape (n,). Seconds.
    samples : array, shape (n, channels). One row for each time.
    channels : tuple of str, default=ax ay az gx gy gz. Other names are plain numbers.
    bouts : tuple of Bout, default=(). The true activities, in order; other time is unlabelled.
    subject : str, default="". Who wore the sensor.
    name : str, default="". What messages call the recording.
    warnings : tuple of str, default=(). What the reader was uncertain about.
    placement : str, default="". For training: ``trunk``, ``thigh``, ``wrist`` or ``ankle``.
    """

    times: Floats
    samples: Floats
    channels: tuple[str, ...] = CHANNELS
    _: KW_ONLY
    bouts: tuple[Bout, ...] = ()
    subject: str = ""
    name: str = ""
    warnings: tuple[str, ...] = ()
    placement: str = ""

    def __post_init__(self) -> None:
        channels = as_channels(self.channels)
        times, samples = as_samples(self.times, self.samples, channels)
        for name, value in (("times", times), ("samples", samples), ("channels", channels)):
            object.__setattr__(self, name, value)


def as_channels(channels: Sequence[str]) -> tuple[str, ...]:
    """Check a list of channel names."""
    names = tuple(channels)
    named = not isinstance(channels, str) and all(isinstance(name, str) for name in names)
    if not names or not named or len(set(names)) != len(names):
        raise HarError(f"channels must be distinct names, such as {CHANNELS}; got {channels!r}")
    return names


def as_samples(
    times: ArrayLike, samples: ArrayLike, channels: Sequence[str]
) -> tuple[Floats, Floats]:
    """Check the shapes of stamped samples. Bad values are the stream cleaner's business."""
    stamps, values = as_floats(times, "times"), as_floats(samples, "samples")
    if stamps.ndim != 1:
        raise HarError(f"times has shape {stamps.shape}, expected (n,) in seconds")
    expected = (len(stamps), len(channels))
    if not len(stamps) and not values.size:
        return stamps, values.reshape(expected)
    if values.shape != expected:
        fix = (
            "it looks transposed, pass samples.T"
            if values.shape == expected[::-1]
            else "give one row for each time, and name the columns with channels="
        )
        raise HarError(
            f"samples has shape {values.shape}, expected {expected} for {' '.join(channels)}; {fix}"
        )
    return stamps, values


def check_placement(placement: str) -> None:
    """Refuse a name that is no placement."""
    if placement not in (AUTO, *PLACEMENTS):
        raise HarError(
            f"placement must be one of {', '.join((AUTO, *PLACEMENTS))} (a trouser pocket is "
            f"thigh, and a belt or the chest is trunk); got {placement!r}"
        )
