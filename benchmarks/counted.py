"""Walks whose steps a rule has counted from a sensor on the leg. No person counted them."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, find_peaks, sosfiltfilt

from har_symbolic import Recording
from har_symbolic.arrays import Floats
from har_symbolic.preprocessing.cycles import find_period
from har_symbolic.recording import ACCELEROMETER, Bout

from benchmarks.bundled.corpus import (
    MOTIONSENSE,
    SELFBACK,
    SOURCES,
    SPORTS,
    UMAFALL,
    as_published,
    excerpt,
)

RATE_HZ = 25
_GAITS = ("walking", "upstairs", "downstairs", "jogging")


class Walk(NamedTuple):
    """A recording, and the times of its steps."""

    source: str
    place: str
    recording: Recording
    steps: Floats


def reported(recording: Recording) -> bool:
    """Say whether a person is in the half that chose no setting: those with even numbers."""
    return int(recording.subject[-1]) % 2 == 0


def evenly(recording: Recording, rate_hz: float = RATE_HZ) -> Recording:
    """Interpolate onto an even grid."""
    times = np.arange(recording.times[0], recording.times[-1], 1 / rate_hz)
    columns = [np.interp(times, recording.times, column) for column in recording.samples.T]
    return replace(recording, times=times, samples=np.column_stack(columns))


def plainest(recording: Recording) -> Recording:
    """Keep only the accelerometer, at 12.5 Hz."""
    slow = evenly(recording, 12.5)
    return replace(slow, samples=slow.samples[:, :3], channels=ACCELEROMETER)


def swings(limb: Recording, lowest_hz: float = 0.3) -> Floats:
    """Return when a limb's angle, by its gyroscope, turns back: for a leg, once a step."""
    limb = evenly(limb)
    band = butter(2, (lowest_hz, 2.0), "bandpass", fs=RATE_HZ, output="sos")
    angles = sosfiltfilt(band, np.cumsum(limb.samples[:, 3:], axis=0) / RATE_HZ, axis=0)
    # Turning about the vertical is no swing.
    up = limb.samples[:, :3].mean(axis=0)
    angles -= np.outer(angles @ up, up) / (up @ up)
    angle = angles @ np.linalg.eigh(angles.T @ angles)[1][:, -1]
    least = max(0.1, 0.3 * np.ptp(np.percentile(angle, [5, 95])))
    turns = [find_peaks(side * angle, prominence=least)[0] for side in (1, -1)]
    return limb.times[np.sort(np.concatenate(turns))]


def _strides(thigh: Recording) -> Floats:
    """Return step times from the period of a thigh's acceleration; none if that is unsteady."""
    thigh = evenly(thigh, 100)
    blocks = np.array_split(thigh.samples, 6)
    periods = np.array([find_period(block, 85, 220) or np.nan for block in blocks])
    if not periods.max() < 1.15 * periods.min():
        return np.empty(0)
    phase = np.cumsum(np.repeat(2 / periods, [len(block) for block in blocks]))
    return np.interp(np.arange(0.5, phase[-1]), phase, thigh.times)


def _is_gait(recording: Recording) -> bool:
    return bool(recording.bouts) and recording.bouts[0].label.startswith(_GAITS)


def _minute(recording: Recording, start: float) -> Recording:
    return excerpt(recording, Bout(start, start + 60, recording.bouts[0].label))


def _is_clear(walk: Walk) -> bool:
    """Strides of odd lengths are where the rule misses a swing, or finds one too many."""
    strides = walk.steps[2:] - walk.steps[:-2]
    return bool(np.mean(np.abs(strides / np.median(strides) - 1) > 0.3) <= 0.05)


def walks(data: Path) -> list[Walk]:
    """Return the walks whose count is clear."""
    return list(filter(_is_clear, _candidates(data)))


def _candidates(data: Path) -> Iterator[Walk]:
    parts = SOURCES[SPORTS].parts
    for units in zip(*(as_published(data, SPORTS, p).recordings for p in parts), strict=True):
        if _is_gait(units[0]):
            minutes = [_minute(unit, 120) for unit in units]
            right, left = map(swings, minutes[3:])
            if abs(len(right) - len(left)) <= 2:
                for part, minute in zip(parts, minutes, strict=True):
                    yield Walk(SPORTS, str(part).split("_")[-1], minute, right)
    for one in filter(_is_gait, as_published(data, MOTIONSENSE, None).recordings):
        yield Walk(MOTIONSENSE, "pocket", one, swings(one))
    ankles = filter(_is_gait, as_published(data, UMAFALL, "ankle").recordings)
    truth = {one.name: swings(one) for one in ankles}
    for part in SOURCES[UMAFALL].parts:
        for one in as_published(data, UMAFALL, part).recordings:
            if len(truth.get(one.name, ())) >= 8:
                yield Walk(UMAFALL, str(part), one, truth[one.name])
    slow = [as_published(data, SELFBACK, part).recordings for part in ("thigh34", "wrist34")]
    wrists = {one.subject: one for one in slow[1] if "walk_slow" in one.name}
    for one in (one for one in slow[0] if "walk_slow" in one.name and one.times[-1] > 90):
        if len(steps := _strides(thigh := _minute(one, 30))):
            yield Walk(SELFBACK, "thigh", thigh, steps)
            yield Walk(SELFBACK, "wrist", _minute(wrists[one.subject], 30), steps)
