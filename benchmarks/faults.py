"""Ways in which a stream goes wrong, for the soak run and for the tests.

Each takes a steady 50 Hz piece (times, samples) and a random generator, and returns it spoiled.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d

from har_symbolic.recording import GRAVITY


def _somewhere(times, rng):
    return int(rng.integers(len(times) // 3, 2 * len(times) // 3))


def at_rate(rate_hz, jitter=0.0):
    def spoil(times, samples, rng):
        stamps = np.arange(times[0], times[-1] + 1e-9, 1 / rate_hz)
        stamps[1:-1] += rng.uniform(-jitter, jitter, len(stamps) - 2) / rate_hz
        return stamps, CubicSpline(times, samples)(stamps)

    return spoil


def stamped_on_arrival(times, samples, rng):
    whole = len(times) // 10 * 10
    arrivals = np.repeat(times[9:whole:10], 10) - np.tile(np.arange(9, -1, -1) * 5e-5, whole // 10)
    return arrivals, samples[:whole]


def repeated(times, samples, rng):
    at = _somewhere(times, rng)
    return np.insert(times, at, times[at]), np.insert(samples, at, samples[at], axis=0)


def late(times, samples, rng):
    order, at = np.arange(len(times)), _somewhere(times, rng)
    order[at : at + 3] = at + 1, at + 2, at
    return times[order], samples[order]


def zero_stamps(times, samples, rng):
    return np.zeros_like(times), samples


def clock_set_back(times, samples, rng):
    return times - 1e7 * (np.arange(len(times)) >= _somewhere(times, rng)), samples


def future_stamp(times, samples, rng):
    return times + 1e6 * (np.arange(len(times)) == _somewhere(times, rng)), samples


def hole(seconds):
    def spoil(times, samples, rng):
        start = times[_somewhere(times, rng)]
        kept = (times <= start) | (times > start + seconds - 0.01)
        return times[kept], samples[kept]

    return spoil


def one_value(value):
    def spoil(times, samples, rng):
        spoiled = samples.copy()
        spoiled[_somewhere(times, rng), rng.integers(6)] = value
        return times, spoiled

    return spoil


def values(change):
    return lambda times, samples, rng: (times, change(samples))


def _scaled(accelerometer=1.0, gyroscope=1.0):
    return values(lambda samples: samples * np.repeat([accelerometer, gyroscope], 3))


def without_gravity(times, samples, rng):
    return times, samples - uniform_filter1d(samples, 50, axis=0) * np.repeat([1, 0], 3)


# name: (how to spoil, the counter that must show it, whether everyday's labels go on)
FAULTS = {
    "rate_20": (at_rate(20, 0.1), None, True),
    "rate_400": (at_rate(400, 0.3), None, True),
    "rate_5": (at_rate(5), "too_slow", False),
    "rate_2": (at_rate(2), "too_slow", False),
    "stamped_on_arrival": (stamped_on_arrival, "spread", True),
    "repeated": (repeated, "repeated", True),
    "late": (late, "late", True),
    "zero_stamps": (zero_stamps, "restamped", True),
    "clock_set_back": (clock_set_back, "reset", True),
    "future_stamp": (future_stamp, "stray", True),
    "short_hole": (hole(0.24), None, True),
    "long_hole": (hole(1.0), "gap", True),
    "nan": (one_value(np.nan), "invalid", True),
    "infinity": (one_value(-np.inf), "invalid", True),
    "impossible_value": (one_value(1e9), "invalid", True),
    "in_g": (_scaled(accelerometer=1 / GRAVITY), "in_g", False),
    "in_mg": (_scaled(accelerometer=1000 / GRAVITY), "wrong_scale", False),
    "in_degrees": (_scaled(gyroscope=180 / np.pi), "in_degrees", False),
    "without_gravity": (without_gravity, "no_gravity", False),
    "zeros": (_scaled(0.0, 0.0), "dead", False),
    "frozen": (values(lambda samples: np.tile(samples[0], (len(samples), 1))), "dead", False),
    "gyroscope_absent": (_scaled(gyroscope=np.nan), "no_gyroscope", True),
    "gyroscope_zero": (_scaled(gyroscope=0.0), "no_gyroscope", True),
}
