"""Simulated sets of barbell lifts, as a wrist's accelerometer sees them."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from har_symbolic.recording import ACCELEROMETER, GRAVITY, Bout, Recording

LIFTS = {
    "bench": (-0.4, 1.1, 0.1, 0.9, 0.5, 0.2),
    "squat": (-0.55, 1.3, 0.1, 1.1, 0.8, 0.35),
    "press": (0.55, 0.9, 0.3, 1.0, 0.6, 0.3),
    "deadlift": (0.55, 1.2, 0.5, 1.1, 1.0, 0.15),
    "row": (0.3, 0.6, 0.05, 0.7, 0.2, 0.25),
}
"""The travel in metres; seconds out, held, back and at rest; the wrist's turn in radians."""
_FINE_HZ = 50


def lift_set(name, repetitions, seed):
    """One set at 12.5 Hz. Repetitions vary and slow down, and the arm moves before and after."""
    random = np.random.default_rng(seed)
    travel, *phases_s, turn = LIFTS[name]
    pace, parts = random.uniform(0.75, 1.25), [np.zeros(random.integers(25, 125))]
    for number in range(repetitions):
        varied = np.exp(random.normal(0, (0.1, 0.4, 0.1, 0.4))) * (1 + 0.2 * number / repetitions)
        out, held, back, rest = np.rint(_FINE_HZ * pace * varied * phases_s).astype(int)
        stroke = np.r_[np.linspace(0, 1, out), np.ones(held), np.linspace(1, 0, back), [0] * rest]
        parts.append(random.normal(1, 0.07) * (1 - np.cos(np.pi * stroke)) / 2)
    path = gaussian_filter1d(np.concatenate([*parts, np.zeros(random.integers(25, 125))]), 3)
    times = np.arange(len(path)) / _FINE_HZ

    def noise(size, seconds):
        values = gaussian_filter1d(random.normal(size=(len(path), 3)), seconds * _FINE_HZ, axis=0)
        return size * values / values.std()

    handling = 1 + 3 * np.exp(-np.minimum(times, times[-1] - times))[:, np.newaxis]
    force = noise(0.2, 0.06) * handling
    force[:, 1] += GRAVITY + travel * np.gradient(np.gradient(path)) * _FINE_HZ**2
    tilt = np.outer(path, [turn * random.uniform(0.2, 1.2), 0, 0]) + noise(0.04, 0.7) * handling
    samples = Rotation.from_rotvec(tilt).apply(force) + random.normal(0, 0.2, 3)
    bout = Bout(0.0, times[-1], name)
    return Recording(times[::4], samples[::4], ACCELEROMETER, bouts=(bout,), subject=str(seed))
