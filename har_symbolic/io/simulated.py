"""A simulated wearer with a sensor in a front pocket, for the demo and for trying things out.

It shows that the parts work together. It says nothing about accuracy on real people.
"""

from collections.abc import Sequence

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.io import simulated_parameters as wearer
from har_symbolic.recording import GRAVITY, Bout, Recording

RATE_HZ = 50.0
DEMO_SCRIPT = (
    ("standing", 10.0),
    ("walking", 14.0),
    ("upstairs", 13.0),
    ("downstairs", 13.0),
    ("jogging", 13.0),
    ("sitting", 16.0),
    ("walking", 12.0),
    ("fall", 1.0),
    ("lying", 15.0),
    ("walking", 13.0),
)
"""Pairs of an activity and its length in seconds."""
# MotionSense has nobody lying or falling: these lie on their side, as still as people sit.
_GRAVITY = {**wearer.GRAVITY, "lying": (0.0, GRAVITY, 0.0), "fall": (0.0, GRAVITY, 0.0)}
_CHANGE_S = 1.0
_LONGEST_S = 6 * 3600


def simulate(script: Sequence[tuple[str, float]] = DEMO_SCRIPT, seed: int = 0) -> Recording:
    """Act out ``script`` at 50 Hz. The recording's ``bouts`` are the script."""
    bouts = _bouts(script)
    random = np.random.default_rng(seed)
    times = np.arange(round(bouts[-1].end * RATE_HZ)) / RATE_HZ
    samples, up = np.zeros((len(times), 6)), np.zeros((len(times), 3))
    weight = np.zeros(len(times))
    for bout in bouts:
        span = slice(*np.searchsorted(times, [bout.start - _CHANGE_S, bout.end + _CHANGE_S]))
        share = _eased(times[span] - bout.start) if bout is not bouts[0] else 1.0
        share = share - _eased(times[span] - bout.end) * (bout is not bouts[-1])
        samples[span] += share[:, np.newaxis] * _movement(bout.label, len(share), random)
        up[span] += np.outer(share, _GRAVITY[bout.label])
        weight[span] += share * np.linalg.norm(_GRAVITY[bout.label])
        if bout.label == "fall":
            weight[span] += _drop(times[span] - bout.start - _CHANGE_S / 2)
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    samples[:, :3] += up * weight[:, np.newaxis]
    # A change of posture is a rotation, which the gyroscope measures.
    samples[:, 3:] += np.cross(np.gradient(up, axis=0) * RATE_HZ, up)
    return Recording(times, samples, bouts=bouts, subject="simulated", name="simulated wearer")


def _bouts(script: Sequence[tuple[str, float]]) -> tuple[Bout, ...]:
    require(script, "the script is empty; give pairs such as ('walking', 20)")
    bouts, start = [], 0.0
    for label, seconds in script:
        require(
            label in _GRAVITY,
            f"the simulated wearer cannot do {label!r}; choose from {', '.join(_GRAVITY)}",
        )
        require(
            _CHANGE_S <= seconds <= _LONGEST_S - start,
            f"{label} lasts {seconds} s in the script; give each activity at least "
            f"{_CHANGE_S:g} s, and all of them at most {_LONGEST_S} s",
        )
        bouts.append(Bout(start, start + seconds, label))
        start += seconds
    return tuple(bouts)


def _eased(seconds: Floats) -> Floats:
    """Rise smoothly from 0 to 1 around time zero."""
    return (1 + np.sin(np.pi * np.clip(seconds / _CHANGE_S, -0.5, 0.5))) / 2


def _drop(seconds: Floats) -> Floats:
    """Return a fall's change in weight, in m/s²: a free fall, then an impact at time zero."""
    speed = 2.5  # m/s as the hip lands

    def bell(middle: float, width: float) -> Floats:
        return np.exp(-0.5 * ((seconds - middle) / width) ** 2) / (width * np.sqrt(2 * np.pi))

    return speed * (bell(0.0, 0.03) - bell(-0.3, 0.16))


def _movement(label: str, length: int, random: np.random.Generator) -> Floats:
    """Return (length, 6) samples without gravity: tremor and noise, and strides in a gait."""
    frequencies = np.fft.rfftfreq(length, 1 / RATE_HZ)
    bands = np.transpose(wearer.NOISE.get(label, wearer.NOISE["sitting"]))
    density = np.column_stack([np.interp(frequencies, wearer.NOISE_HZ, band) for band in bands])
    white = np.fft.rfft(random.normal(size=(length, 6)), axis=0) * np.sqrt(RATE_HZ / 2)
    samples = np.fft.irfft(white * density, length, axis=0)
    seconds = np.arange(length) / RATE_HZ
    if label not in wearer.HARMONICS:
        return samples
    harmonics = np.array(wearer.HARMONICS[label])
    pace = 1 + 0.02 * np.sin(2 * np.pi * (seconds / 7 + random.random()))
    strides = random.random() + np.cumsum(pace) * wearer.STRIDE_HZ[label] / RATE_HZ
    orders = np.arange(1, len(harmonics) + 1)
    return samples + (np.exp(2j * np.pi * np.outer(strides, orders)) @ harmonics).real
