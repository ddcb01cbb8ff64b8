"""What a falls model learns from: each impact, and many varied copies of it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from har_symbolic.activity.falls import DIRECTIONS, FALL, NO_FALL
from har_symbolic.arrays import Floats
from har_symbolic.preprocessing.fall_spans import PEAK, SPAN
from har_symbolic.preprocessing.frontend import Frontend
from har_symbolic.preprocessing.holes import HoleResampler
from har_symbolic.preprocessing.impacts import degrees_between, postures
from har_symbolic.preprocessing.values import columns_of
from har_symbolic.recording import ACCELEROMETER, GRAVITY, Recording
from har_symbolic.training.examples import Examples, as_examples
from har_symbolic.training.fall_variations import (
    RATE_HZ,
    Random,
    collapsed,
    put_down,
    shaken,
    varied,
)

_MARGIN_S, _LEAD_UP_S = 1.0, 2.5
_AROUND_S = 4.5
_ON_IMPACT_S, _NEAR_S = 0.4, 1.3
_COPIES_OF_FALL, _COPIES_OF_HARMLESS, _MOST_HARMLESS = 24, 8, 6000


def fall_class(label: str) -> str:
    """Map an activity to a class: ``fall backward on a slip`` gives ``fall_backward``."""
    words = re.split(r"[\W_]+", label.lower())
    if words[0] != FALL:
        return NO_FALL
    return next((name for name, way in DIRECTIONS.items() if way in words), FALL)


def label_impacts(recording: Recording, times: Floats, spans: Floats) -> list[str]:
    """Label one impact in each bout of falling, and leave out (``""``) its other peaks."""
    labels = np.full(len(times), NO_FALL, dtype=object)
    # The impact proper is hard and turns the body over. A hole may hide it.
    size = np.maximum(np.linalg.norm(spans[:, :, PEAK], axis=1), GRAVITY)
    weight = size * (60 + np.minimum(degrees_between(*postures(spans)), 60.0))
    for bout in recording.bouts:
        inside = (times > bout.start - _MARGIN_S) & (times < bout.end + _MARGIN_S)
        if fall_class(bout.label) != NO_FALL and inside.any():
            impact = np.where(inside, weight, -1.0).argmax()
            labels[inside & (times > times[impact] - _LEAD_UP_S)] = ""
            labels[impact] = fall_class(bout.label)
    return list(labels)


class _Moment(NamedTuple):
    """A time in a recording, to be copied. If ``simulated``, only what leads up to it is real."""

    recording: int
    time: float
    label: str = NO_FALL
    simulated: bool = False


def with_copies(front: Frontend, recordings: Sequence[Recording], clean: Examples) -> Examples:
    """Add the candidates that ``front`` finds in varied copies of the recordings.

    Each dataset and placement gives a bounded number. A subject that is named ``dataset/person``
    belongs to that dataset, and all others to one.
    """
    groups, rng = defaultdict(list), np.random.default_rng(0)
    for index, recording in enumerate(recordings):
        groups[recording.subject.rpartition("/")[0], recording.placement].append(index)
    windows = list(clean.windows)
    rows = list(zip(*(getattr(clean, field.name) for field in fields(clean)[1:]), strict=True))
    for own in groups.values():
        for moment in _moments(recordings, own, clean.take(np.isin(clean.recording, own)), rng):
            source, half_s = recordings[moment.recording], front.window_s / 2
            for span in _copy(front, source, moment, rng):
                windows.append(span)
                who = source.subject, source.placement, moment.recording
                times = moment.time - half_s, moment.time + half_s
                rows.append((moment.label, *who, *times, 0, True))
    order = sorted(range(len(rows)), key=lambda at: rows[at][3:5])  # by recording and time
    return as_examples([windows[at] for at in order], [rows[at] for at in order])


def _moments(
    recordings: Sequence[Recording], own: list[int], clean: Examples, rng: Random
) -> Iterator[_Moment]:
    middles = (clean.start + clean.end) / 2
    impacts = list(map(_Moment, clean.recording.tolist(), middles.tolist(), clean.labels.tolist()))
    yield from [one for one in impacts if one.label not in ("", NO_FALL)] * _COPIES_OF_FALL
    harmless = np.flatnonzero(clean.labels == NO_FALL)
    count = min(_COPIES_OF_HARMLESS * len(harmless), _MOST_HARMLESS)
    if count:  # Hard impacts that are followed by rest come closest to a fall.
        size = np.linalg.norm(np.asarray(clean.windows)[harmless], axis=1)
        odds = ((size[:, PEAK] + 1) / (1 + size[:, -SPAN // 4 :].std(axis=1))) ** 2
        yield from (impacts[row] for row in rng.choice(harmless, count, p=odds / odds.sum()))
    # Lying down gently is no candidate, until a hole or the end of the data makes it one.
    turns = np.hstack([_turns(index, recordings[index]) for index in own])
    if turns.size and count:
        odds = (turns[2] + 15) ** 3
        for index, time, _ in rng.choice(turns.T, count // 2, p=odds / odds.sum()):
            yield _Moment(int(index), time)
        for index, time, _ in rng.choice(turns.T, min(count, _MOST_HARMLESS // 9)):
            yield _Moment(int(index), time, FALL if rng.random() < 0.25 else NO_FALL, True)


def _turns(index: int, recording: Recording) -> Floats:
    """Return the rows ``index``, a time far from any fall, and the degrees turned around it."""
    times, samples = _usable(recording, slice(None))
    _, firsts = np.unique(np.floor(2 * times), return_index=True)
    if len(firsts) < 5:
        return np.empty((3, 0))
    sums, times = np.add.reduceat(samples, firsts), times[firsts[2:-2]]
    far = np.ones(len(times), dtype=bool)
    for bout in recording.bouts:
        if fall_class(bout.label) != NO_FALL:
            far &= (times < bout.start - _AROUND_S) | (times > bout.end + _AROUND_S)
    return np.array([0 * times + index, times, degrees_between(sums[:-4], sums[4:])])[:, far]


def _usable(recording: Recording, rows: slice) -> tuple[Floats, Floats]:
    times = recording.times[rows]
    samples = recording.samples[rows, columns_of(ACCELEROMETER, recording.channels)]
    good = np.isfinite(times) & (np.abs(samples) < 40 * GRAVITY).all(axis=1)
    return _rising(times[good], samples[good])


def _rising(times: Floats, samples: Floats) -> tuple[Floats, Floats]:
    later = times > np.append(-np.inf, np.maximum.accumulate(times))[:-1]
    return times[later], samples[later]


def _copy(front: Frontend, recording: Recording, moment: _Moment, rng: Random) -> list[Floats]:
    """Return the spans that stand for the moment in one varied copy of it."""
    edges = np.searchsorted(recording.times, [moment.time - _AROUND_S, moment.time + _AROUND_S])
    times, samples = _usable(recording, slice(*edges))
    if len(times) < 20 or not 1 < np.ptp(times) <= 2 * _AROUND_S:
        return []
    samples = _resampled(times, samples, RATE_HZ)
    at = int(np.clip((moment.time - times[0]) * RATE_HZ, 0, len(samples) - 1))
    if moment.simulated and moment.label == FALL:
        samples = collapsed(samples, at, rng)
    elif moment.simulated and rng.random() < 0.25:
        samples = shaken(samples, at, rng)
    elif moment.simulated:
        samples, at = put_down(samples, at, rng)
    elif moment.label == NO_FALL and rng.random() < 0.25:
        samples, at = samples[::-1], len(samples) - 1 - at  # Getting up, reversed, is lying down.
    times, samples = _rising(*varied(samples, at, rng, restless=not moment.simulated))
    if len(times) < 2:
        return []
    rows = np.vstack([_resampled(times, samples, front.rate_hz), np.zeros((PEAK, 3))])
    spans = [one for one in front.segmenter.start().push(rows) if one.samples.shape[1] == SPAN]
    apart = [abs(times[0] + (one.start + PEAK) / front.rate_hz) for one in spans]
    # A fall need only be seen once, but nothing harmless may ever look like one.
    most_s = (
        _NEAR_S if moment.label == NO_FALL else np.clip(min(apart or [0]), _ON_IMPACT_S, _NEAR_S)
    )
    return [one.samples for one, seconds in zip(spans, apart, strict=True) if seconds <= most_s]


def _resampled(times: Floats, samples: Floats, rate_hz: float) -> Floats:
    return HoleResampler(rate_hz, 1e6 * times[0]).push(1e6 * times, samples, last=True)
