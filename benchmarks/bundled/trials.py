"""The conditions that held-out recordings are scored under, and what comes of them."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, lfilter
from scipy.spatial.transform import Rotation

from har_symbolic.arrays import Array, Floats
from har_symbolic.errors import HarWarning
from har_symbolic.model.model import Model
from har_symbolic.recording import ACCELEROMETER, GRAVITY, Recording
from har_symbolic.runtime.recognizer import recognize
from har_symbolic.training.examples import labels_of

Random = np.random.Generator


def rotated(recording: Recording, rotation: Rotation) -> Recording:
    """The same movement, with the sensor rotated in its holder."""
    vectors = recording.samples.reshape(-1, 3) @ rotation.as_matrix().T
    return replace(recording, samples=vectors.reshape(recording.samples.shape))


def resampled(recording: Recording, rate_hz: float) -> Recording:
    """Read the sensor at another rate, with no anti-aliasing, as cheap drivers do."""
    first, last = recording.times[[0, -1]]
    times = first + np.arange(int((last - first) * rate_hz + 1e-6) + 1) / rate_hz
    columns = [np.interp(times, recording.times, column) for column in recording.samples.T]
    return replace(recording, times=times, samples=np.stack(columns, axis=1))


def without_gyroscope(recording: Recording) -> Recording:
    """Keep the accelerometer alone."""
    return replace(recording, samples=recording.samples[:, :3], channels=ACCELEROMETER)


def with_spikes(recording: Recording, random: Random, size: float = 8 * GRAVITY) -> Recording:
    """Push one sample in 97 off by ``size``, in any direction."""
    samples = recording.samples.copy()
    ways = random.normal(size=(len(samples[50::97]), 3))
    samples[50::97, :3] += size * ways / np.linalg.norm(ways, axis=1, keepdims=True)
    return replace(recording, samples=samples)


def in_a_car(recording: Recording, random: Random) -> Recording:
    """Add a rough road to an accelerometer: a bounce at a walking rhythm, buzz, and turns."""
    recording = resampled(without_gyroscope(recording), 50)

    def noise(low_hz: float, high_hz: float) -> Floats:
        white = random.normal(size=recording.samples.shape)
        band = lfilter(*butter(2, [low_hz, high_hz], "band", fs=50), white, axis=0)
        return band / band.std()

    bounce = noise(1.2, 2.2)[:, :1] * recording.samples.mean(axis=0) / GRAVITY
    road = 0.6 * bounce + 0.4 * (noise(6, 20) + noise(0.05, 0.3))
    return replace(recording, samples=recording.samples + road)


def _any_way(recording: Recording, random: Random) -> Recording:
    return rotated(recording, Rotation.random(None, random))


CONDITIONS: dict[str, Callable[[Recording, Random], Recording]] = {
    "as recorded": lambda one, _: one,
    "rotated": _any_way,
    "rotated, at 25 Hz": lambda one, random: resampled(_any_way(one, random), 25),
    "rotated, with spikes": lambda one, random: with_spikes(_any_way(one, random), random),
    "rotated, no gyroscope": lambda one, random: without_gyroscope(_any_way(one, random)),
    "12.5 Hz, no gyroscope": lambda one, _: resampled(without_gyroscope(one), 12.5),
    "in a simulated car": lambda one, random: resampled(in_a_car(one, random), 12.5),
}


class Outcome(NamedTuple):
    """A value for each window that lies within one activity."""

    true: Array
    worn: Array
    raw_label: Array
    label: Array
    group: Array
    placement: Array
    confidence: Floats

    def where(self, rows: Array) -> "Outcome":
        """Keep some windows."""
        return Outcome(*(column[rows] for column in self))

    @property
    def accuracy(self) -> float:
        """The share of windows whose unsmoothed label is right."""
        return float(np.mean(self.true == self.raw_label))

    @property
    def calibration_error(self) -> float:
        """The mean gap between confidence and accuracy, over 15 bins of equal width."""
        bins = np.minimum(self.confidence * 15, 14).astype(int)
        gaps = np.bincount(bins, self.confidence - (self.true == self.raw_label))
        return float(np.abs(gaps).sum() / len(bins))


def run(model: Model, recordings: Iterable[Recording], condition: str = "as recorded") -> Outcome:
    """Recognise each recording from a cold start, with the default arguments."""
    rows = []
    for number, given in enumerate(recordings):
        recording = CONDITIONS[condition](given, np.random.default_rng(number))
        if not set(model.front.needed) <= set(recording.channels):
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HarWarning)
            found = recognize(recording, model).predictions
        start, end = np.reshape([(one.start, one.end) for one in found], (-1, 2)).T
        rows += [
            (true, recording.placement, *(getattr(one, name) for name in Outcome._fields[2:]))
            for true, one in zip(labels_of(recording, start, end, 0.01), found, strict=True)
            if true
        ]
    return Outcome(*map(np.array, zip(*rows, strict=True)))


def joined(outcomes: Iterable[Outcome]) -> Outcome:
    """Put outcomes end to end."""
    return Outcome(*map(np.concatenate, zip(*outcomes, strict=True)))
