"""Where the steps or the repetitions are, in a trace of acceleration."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from har_symbolic.arrays import Bools, Floats

TRACE_HZ = 12.5
"""The rate of a trace, whose columns are the acceleration's three axes and its magnitude."""
PACES_HZ = np.geomspace(0.7, 3.9, 72)
"""The step rates that can be followed."""
FRAME, HOP = 56, 8
"""The samples from which a pace is judged, and those between two judgements."""
_HARMONICS = np.array([0.25, 0.5, 0.75, 1.0, 1.5, 2.0])
_BINS = np.minimum(np.rint(np.outer(PACES_HZ, _HARMONICS) * 256 / TRACE_HZ).astype(int), 128)
_OCTAVES = np.log2(PACES_HZ / 1.8)
WEIGHTS = np.array(
    [-6.5, -7.3, -0.6, 5.8, 0.8, 1.0, 5.8, 20.2, -2.9, 11.2, 7.6, 12.6, -0.7, -4.5, 4.1]
)
"""How much each of ``pace_evidence`` counts. ``benchmarks.counts --fit`` gives them."""
_CHANGE = np.minimum(15 * np.abs(_OCTAVES[:, np.newaxis] - _OCTAVES), 6)  # from pace to pace
_FAINTEST = 0.2  # m/s²: the least motion that can be a step
_WEAKEST = 0.42  # and its least share of the motion in the seconds around it
_CLEAR = 0.2  # the share of the variance that a clear step and stride hold
_LAGS = np.arange(4, 76)  # Repetitions last 0.3 to 6 s.
_ALIKE = 0.2  # the least rise in autocorrelation that is a rhythm


class Beats(NamedTuple):
    """Steps or repetitions: their times, their lengths, and whether the rhythm there is clear."""

    times: Floats
    periods_s: Floats
    clear: Bools


NO_BEATS = Beats(np.empty(0), np.empty(0), np.empty(0, bool))


def find_steps(trace: Floats) -> Beats:
    """Follow the step rate through a trace, and mark each jolt of the body at that rate."""
    moving, samples = without_gravity(trace), np.arange(len(trace))
    evidence, bounce = pace_evidence(moving), moving[:, 3:]
    path = _best_path(evidence @ WEIGHTS)
    frames = np.arange(len(path))
    pace_hz = np.interp(samples, HOP * frames, PACES_HZ[path])
    # The pace says roughly how the phase runs; the magnitude's own phase corrects it.
    phase = 2 * np.pi * np.cumsum(pace_hz) / TRACE_HZ
    real, imaginary = _smooth(bounce * np.column_stack([np.cos(phase), -np.sin(phase)]), 25).T
    turns = np.maximum.accumulate(phase + np.unwrap(np.arctan2(imaginary, real))) / (2 * np.pi)
    at = np.interp(np.arange(np.ceil(turns[0]), turns[-1]), turns, samples)
    near, around = (np.interp(at, samples, _smooth(bounce**2, n)[:, 0] ** 0.5) for n in (9, 63))
    at = at[near > np.maximum(_FAINTEST, _WEAKEST * around)]
    stride_and_step = evidence[frames, path, :12].reshape(-1, 2, 6)[:, :, [1, 3]]
    shares = (stride_and_step**2).sum(axis=2).max(axis=1)
    clear = np.interp(at, HOP * frames, shares) > _CLEAR
    return Beats(at / TRACE_HZ, 1 / np.interp(at, samples, pace_hz), clear)


def without_gravity(trace: Floats) -> Floats:
    """Take out what changes more slowly than a stride."""
    return trace - _smooth(trace, 31)


def pace_evidence(moving: Floats) -> Floats:
    """Return (frames, paces, 15) values that tell a step rate from its halves and multiples.

    They are the relative amplitudes of the magnitude and of the axes at multiples of the pace,
    and the pace itself: usual paces are likelier, and faster ones come with harder steps.
    """
    padded = np.pad(moving, ((FRAME // 2, FRAME // 2 - 1), (0, 0)))
    frames = sliding_window_view(padded, FRAME, axis=0)[::HOP] * np.hanning(FRAME)
    power = np.abs(np.fft.rfft(frames, 256)) ** 2
    power = np.stack([power[:, 3], power[:, :3].sum(axis=1)], axis=2)
    total = power.sum(axis=1, keepdims=True) * FRAME / 384 + 1.0  # A pure tone's share is 1.
    amplitudes = np.sqrt(power / total)[:, _BINS].swapaxes(2, 3).reshape(len(frames), -1, 12)
    vigour = np.log(total[:, :, 0] / 2000) / 2
    prior = np.broadcast_arrays(_OCTAVES, _OCTAVES**2, _OCTAVES * vigour)
    return np.concatenate([amplitudes, np.stack(prior, axis=2)], axis=2)


def _best_path(scores: Floats) -> list[int]:
    """Find the likeliest pace in each frame, where a change of pace has a cost (Viterbi)."""
    totals = [scores[0]]
    for row in scores[1:]:
        totals.append(row + (totals[-1] - _CHANGE).max(axis=1))
    path = [int(totals.pop().argmax())]
    while totals:
        path.append(int((totals.pop() - _CHANGE[path[-1]]).argmax()))
    return path[::-1]


def find_repetitions(trace: Floats) -> Beats:
    """Find the period at which a trace repeats, and mark each full swing of about that length.

    A lift shows in the vertical speed, and a turning limb in the axes. Either may repeat twice
    in one repetition, so the period is the first that suits both.
    """
    length, padded = len(trace), 4 * len(trace)
    hz = np.fft.rfftfreq(padded, 1 / TRACE_HZ)[:, np.newaxis] + 1e-9
    spectrum = np.fft.rfft(trace - _smooth(trace, 125), padded, axis=0)
    axes, speed = spectrum[:, :3] / np.hypot(1, hz), spectrum[:, 3:] / (1j * np.hypot(0.2, hz))
    views = [_limited(np.fft.irfft(view, axis=0)[:length]) for view in (axes, speed)]
    spectra = [np.fft.rfft(view, padded, axis=0) for view in views]
    likeness = np.fft.irfft([(np.abs(each) ** 2).sum(axis=1) for each in spectra])
    likeness /= likeness[:, :1] + 0.03 * length  # A view that barely moves has no say.
    both, lags = likeness.mean(axis=0), _LAGS[: max(0, length // 2 - _LAGS[0])]
    lags = lags[(both[lags] >= both[lags - 1]) & (both[lags] > both[lags + 1])]
    # A peak must rise out of a dip: slow drift resembles itself at every short lag.
    rises = both[lags] - np.minimum.accumulate(both)[lags].clip(-0.1, None)
    if rises.max(initial=0) < _ALIKE:
        return NO_BEATS
    lag = lags[np.argmax(rises >= 0.7 * rises.max())]
    band = np.exp(-0.5 * (np.log(hz * lag / TRACE_HZ) / 0.4) ** 2)
    weights = likeness[:, lag].clip(0.05, None).repeat([3, 1])
    swings = np.fft.irfft(np.hstack(spectra) * weights * band, axis=0)[:length]
    return _full_swings(swings @ np.linalg.eigh(swings.T @ swings)[1][:, -1], lag / TRACE_HZ)


def _limited(view: Floats) -> Floats:
    """Scale to at most 1, flattening the peaks: picking up a weight can dwarf lifting it."""
    size = np.linalg.norm(view, axis=1, keepdims=True)
    view = view / np.hypot(size, max(np.percentile(size, 80), 0.3))
    return np.asarray(view - view.mean(axis=0))


def _full_swings(swing: Floats, period_s: float) -> Beats:
    """Pair each large half wave with the opposite one that follows."""
    large = np.flatnonzero(np.abs(swing) > 0.45 * np.percentile(np.abs(swing), 90))
    halves = large[np.diff(np.sign(swing[large]), prepend=0) != 0]
    times = halves[1::2] / TRACE_HZ
    if len(times) < 3:
        return NO_BEATS
    return Beats(times, np.full(len(times), period_s), np.ones(len(times), bool))


def _smooth(columns: Floats, length: int) -> Floats:
    """Take the moving mean of each column, with a Hann window of an odd length."""
    window, kept = np.hanning(length + 2)[1:-1], slice(length // 2, length // 2 + len(columns))
    sums = np.column_stack([np.convolve(each, window)[kept] for each in columns.T])
    return sums / np.convolve(np.ones(len(columns)), window)[kept, np.newaxis]
