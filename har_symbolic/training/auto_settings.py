"""The settings that follow the training data: rate, channels, window, median and checks."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from har_symbolic.errors import HarWarning, require
from har_symbolic.preprocessing.faults import Fault
from har_symbolic.preprocessing.frontend import Frontend
from har_symbolic.preprocessing.physics import failed_checks
from har_symbolic.recording import CHANNELS, Recording
from har_symbolic.training.examples import cut_recording, labels_of, where
from har_symbolic.training.method import Method, Recipe, fixed_windows

_USUAL_RATES_HZ = (4, 10, 12.5, 20, 25, 30, 40, 50, 52, 60, 100, 104, 200, 400, 500, 1000)
_WINDOWS_S = (2.56, 2.0, 1.28, 1.0, 0.64, 0.5, 0.32)
_USUAL_FEWEST_SAMPLES, _FEWEST_SAMPLES = 32, 16
_MEDIAN_S = 0.125


def follow(
    method: Method, recipe: Recipe, chosen: Collection[str], recordings: Sequence[Recording]
) -> Recipe:
    """Decide what ``recipe`` leaves open. The fields named in ``chosen`` are the user's own."""
    rate_hz = _rate(recordings) if recipe.rate_hz is None else recipe.rate_hz
    require(0.1 <= rate_hz <= 2000, f"the rate is {rate_hz:g} Hz; set rate_hz to 0.1 to 2000")
    window_s = recipe.window_s
    if window_s is None or ("window_s" not in chosen and method.segmenter is fixed_windows):
        window_s = _window(window_s, rate_hz, recordings)
    median = recipe.median
    if "median" not in chosen:
        # Five samples remove spikes at 50 Hz, but at 12.5 Hz they would remove the steps.
        median = min(median, max(1, (int(_MEDIAN_S * rate_hz) - 1) | 1))
    channels: tuple[str, ...] = CHANNELS
    if not recipe.optional_gyroscope:
        channels = _channels(recipe.channels, method.prefers, recordings)
    return replace(recipe, rate_hz=rate_hz, channels=channels, window_s=window_s, median=median)


def auto_estimator_settings(
    defaults: Mapping[str, Any], usual: Recipe, recipe: Recipe, chosen: Collection[str]
) -> dict[str, Any]:
    """Hand on the rate and channels. Spans in seconds shrink with a window that the data shrank."""
    followed = {name: getattr(recipe, name) for name in ("rate_hz", "channels") if name in defaults}
    if "window_s" not in chosen and usual.window_s and recipe.window_s:
        share = recipe.window_s / usual.window_s
        spans = [name for name in defaults if name.endswith("_s") and share < 1]
        followed |= {name: np.multiply(defaults[name], share).round(3).tolist() for name in spans}
    return followed


def _rate(recordings: Sequence[Recording]) -> float:
    """Take the middle recording's rate, holes aside, and round away the clock's drift."""
    rates = []
    for recording in recordings:
        steps = np.diff(recording.times)
        if (steps > 0).any():
            unbroken = steps[np.abs(steps) <= max(0.25, 5 * np.median(steps[steps > 0]))]
            rates.append(len(unbroken) / max(unbroken.sum(), 1e-9))
    require(rates, "the times in the data do not advance; give its rate with --rate")
    rate_hz = float(sorted(rates)[(len(rates) - 1) // 2])
    usual = min(_USUAL_RATES_HZ, key=lambda usual: abs(usual - rate_hz))
    return float(usual if abs(usual - rate_hz) < 0.02 * usual else f"{rate_hz:.3g}")


def _channels(
    asked: tuple[str, ...] | None, prefers: tuple[str, ...], recordings: Sequence[Recording]
) -> tuple[str, ...]:
    seen = dict.fromkeys(name for recording in recordings for name in recording.channels)
    shared = tuple(name for name in seen if all(name in one.channels for one in recordings))
    require(shared, "the recordings have no channel in common; pick some of them with --include")
    if asked is not None:
        require(
            asked and set(asked) <= set(shared),
            f"channels must be among those of the data, {','.join(shared)}; got {','.join(asked)}",
        )
        return asked
    if prefers and set(prefers) <= set(shared):
        return prefers
    if lacking := [one.name for one in recordings if len(one.channels) < len(seen)]:
        _warn(f"some channels are missing from {where(lacking)}; only {' '.join(shared)} are used")
    return shared


def _window(own_s: float | None, rate_hz: float, recordings: Sequence[Recording]) -> float:
    """Lengthen the method's window for slow data, and shorten it for short bouts."""
    usual_s = own_s or _WINDOWS_S[0]
    window_s = max(usual_s, _USUAL_FEWEST_SAMPLES / rate_hz)
    reason = f"the data comes at {rate_hz:g} Hz"
    typical_s, label = min(_typical_bouts(recordings), default=(np.inf, ""))
    room_s = typical_s / 1.5  # Windows begin half a window apart, wherever the bout does.
    shorter = [s for s in _WINDOWS_S if s < window_s and s * rate_hz >= _FEWEST_SAMPLES]
    if window_s > room_s and shorter:
        window_s = next((s for s in shorter if s <= room_s), shorter[-1])
        reason = f"a bout of {label!r} lasts about {typical_s:.2g} s"
    if window_s != usual_s:
        _warn(
            f"{reason}, so windows last {window_s:.3g} s, not {usual_s:g} s; set window_s to choose"
        )
    return window_s


def _typical_bouts(recordings: Sequence[Recording]) -> list[tuple[float, str]]:
    """Half an activity's time is in bouts this long or longer. One or two bouts show no habit."""
    lengths = defaultdict(list)
    for recording in recordings:
        for bout in recording.bouts:
            lengths[bout.label].append(bout.end - bout.start)
    typical = []
    for label, seconds in lengths.items():
        if len(seconds) >= 3:
            totals = np.cumsum(sorted(seconds))
            typical.append((sorted(seconds)[np.searchsorted(totals, totals[-1] / 2)], label))
    return typical


def passed_checks(front: Frontend, recordings: Sequence[Recording]) -> tuple[str, ...]:
    """Keep the checks that the data passes, or the model would refuse what it was trained on.

    A check goes if 2% of the labelled windows fail it, or half of one activity's.
    """
    if not front.checks:
        return ()
    windows: Counter[str] = Counter()
    failures: dict[Fault, Counter[str]] = defaultdict(Counter)
    for recording in recordings:
        for spans, samples in cut_recording(replace(front, checks=()), recording)[1]:
            starts, ends, _ = np.array(spans).T
            labels = labels_of(recording, starts, ends, 0.5 / front.rate_hz)
            known = labels != ""
            windows.update(labels[known].tolist())
            for fault, marks in failed_checks(samples, front.channels, front.rate_hz).items():
                failures[fault].update(labels[known & marks].tolist())
    dropped = [
        fault
        for fault, failed in failures.items()
        if fault.key in front.checks
        if failed.total() > 0.02 * windows.total()
        or any(2 * count > windows[label] for label, count in failed.items())
    ]
    if dropped:
        _warn(
            f"in {failures[dropped[0]].total() / windows.total():.0%} of the windows, "
            f"{dropped[0].advice}. The model takes the data as it is, and will not check for this"
        )
    return tuple(key for key in front.checks if key not in {fault.key for fault in dropped})


def _warn(message: str) -> None:
    warnings.warn(message, HarWarning, stacklevel=3)
