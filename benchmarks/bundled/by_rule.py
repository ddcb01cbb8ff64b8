"""Activities inside trials that have one label a file, and that begin and end at rest.

These labels come from rules on the signal, not from people who watched.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from har_symbolic.arrays import Bools, Floats
from har_symbolic.recording import Bout, Recording

GAITS = ("walking", "upstairs", "downstairs", "jogging")
_STEPPING, _MOVING, _STILL = 0.7, 0.6, 0.25  # m/s² of deviation within a second
_WINDOW_S = 2.6


def trial_bouts(recording: Recording, label: str) -> Recording:
    """Keep the part that moves as ``label``. Rest is lying after a fall, standing by a gait."""
    shake = deviation(recording)
    if label == "fall":
        impact = np.linalg.norm(recording.samples[:, :3], axis=1).argmax()
        found = _bouts(recording, (shake < _STILL) & (np.arange(len(shake)) > impact), "lying")
    elif label in GAITS:
        found = _bouts(recording, shake > _STEPPING, label, -0.3)
        found += (
            _bouts(recording, shake < _STILL, "standing") if recording.placement != "wrist" else []
        )
    else:
        found = _bouts(recording, shake > _MOVING, label, 0.6)
    return replace(recording, bouts=tuple(sorted(found, key=lambda bout: bout.start)))


def there_and_back(recording: Recording, labels: tuple[str, str]) -> Recording:
    """Cut a trial into a movement and its reverse. If it is not clearly so, it gets no bouts."""
    times, width = recording.times, round(0.4 / np.diff(recording.times).mean())
    smooth = uniform_filter1d(recording.samples[:, :3], width, axis=0)
    smooth = uniform_filter1d(smooth, width, axis=0)
    effort = np.maximum(np.linalg.norm(np.gradient(smooth, axis=0), axis=1) * width - 0.25, 0)
    mass, moment = np.cumsum(effort) + 1e-9, np.cumsum(effort * (times - times[0]))
    # Otsu's threshold, on time: the cut that best parts the effort in two.
    apart = (moment[-1] * mass / mass[-1] - moment) ** 2 / (mass * (mass[-1] - mass) + 1e-9)
    cut = mass[apart.argmax()]
    marks = np.interp([0.04, 0.96, 1.04, 1.96], [0, 1, 2], [0, cut, mass[-1]])
    a, b, c, d = np.interp(marks, mass, times).tolist()
    clear = (
        np.linalg.norm(smooth[width] - smooth[-width]) < 4
        and 0.25 < cut / mass[-1] < 0.75
        and c - b > 0.3
        and all(0.7 < length < 5 for length in (b - a, d - c))
    )
    bouts = Bout(a, b, labels[0]), Bout(c, d, labels[1])
    return replace(recording, bouts=bouts if clear else ())


def deviation(recording: Recording) -> Floats:
    """Return the acceleration's standard deviation in the second around each sample."""
    second, axes = round(1 / np.diff(recording.times).mean()), recording.samples[:, :3]
    mean, square = (uniform_filter1d(each, second, axis=0) for each in (axes, axes * axes))
    return np.sqrt(np.maximum(square - mean * mean, 0).sum(axis=1))


def runs(flags: Bools, shortest: int = 1) -> list[tuple[int, int]]:
    """Return the first index and the one past the last, of each run that is long enough."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [(first, last) for first, last in edges.tolist() if last - first >= shortest]


def _bouts(recording: Recording, flags: Bools, label: str, margin_s: float = 0.0) -> list[Bout]:
    times, bouts = recording.times, []
    for first, stop in runs(flags):
        start = max(times[first] - margin_s, bouts[-1].end if bouts else times[0])
        end = min(times[stop - 1] + margin_s, times[-1])
        if end - start >= _WINDOW_S:
            bouts.append(Bout(start, end, label))
    return bouts
