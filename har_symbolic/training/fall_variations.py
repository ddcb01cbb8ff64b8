"""A few seconds of acceleration, as another person, device or link would have given them."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.spatial.transform import Rotation

from har_symbolic.arrays import Bools, Floats
from har_symbolic.recording import GRAVITY

RATE_HZ = 100.0
"""The rate of what these functions take and make."""
_RATES_HZ = (12, 12.5, 16, 20, 25, 25, 32, 40, 50, 50, 50, 100)
_RANGES_G = (2, 3, 4, 4, 8, 8, 16, 16)
_PACKET_S = 0.2
Random = np.random.Generator


def varied(
    samples: Floats, impact: int, rng: Random, restless: bool = True
) -> tuple[Floats, Floats]:
    """Return new samples, and their times in seconds from row ``impact``."""
    trend = gaussian_filter1d(samples, 0.2 * RATE_HZ, axis=0, truncate=2.0)
    samples = trend + (samples - trend) * np.exp(rng.uniform(-0.4, 0.25))
    if rng.random() < 0.3:  # A mat, or loose clothes.
        samples = gaussian_filter1d(samples, rng.uniform(1, 3.5), axis=0)
    times = (np.arange(len(samples)) - impact) / RATE_HZ * np.exp(rng.uniform(-0.18, 0.22))
    if rng.random() < 0.25:  # Volunteers lie still after a fall, and others may not.
        stir = gaussian_filter1d(rng.normal(0, 1, samples.shape), rng.uniform(3, 12), axis=0)
        begun = np.clip(2 * (times - rng.uniform(0, 1.5)), 0, 1) * restless
        samples += stir * (begun * _between(0.2, 2, rng) / stir.std())[:, np.newaxis]
    times, samples = _measured(times, samples, rng)
    kept = _delivered(times, rng)
    if rng.random() < 0.05:
        spikes = rng.random(len(times)) < rng.uniform(0.002, 0.05)
        samples[spikes] += rng.normal(0, _between(5, 150, rng), (spikes.sum(), 3))
    if rng.random() < 0.04:  # The device begins to remove gravity.
        later = times > rng.uniform(0.8, 2)
        samples[later] -= gaussian_filter1d(samples, len(times) / np.ptp(times) / 4, axis=0)[later]
    return times[kept], samples[kept]


def _measured(times: Floats, samples: Floats, rng: Random) -> tuple[Floats, Floats]:
    rate_hz, limit = rng.choice(_RATES_HZ), rng.choice(_RANGES_G) * GRAVITY
    samples = np.clip(samples @ _rotation(rng), -limit, limit)
    if rng.random() < 0.4:
        samples = uniform_filter1d(samples, round(RATE_HZ / rate_hz), axis=0)
    stamps = np.arange(times[0] + rng.random() / rate_hz, times[-1], 1 / rate_hz)
    samples = np.column_stack([np.interp(stamps, times, axis) for axis in samples.T])
    samples = samples * rng.normal(1, 0.025, 3) + rng.normal(0, 0.2, 3)
    samples += rng.normal(0, _between(0.005, 0.2, rng), samples.shape)
    if rng.random() < 0.25:  # Stamped on arrival.
        stamps = np.sort(stamps + rng.exponential(rng.uniform(0.003, 0.05), len(stamps)))
    return stamps, samples


def _delivered(times: Floats, rng: Random) -> Bools:
    """Mark what a link delivers: it loses packets, drops out once, or starts or ends nearby."""
    kept, (lossy, holed, ends, starts) = np.ones(len(times), dtype=bool), rng.random(4)
    if lossy < 0.17:
        packets = ((times - times[0]) / _PACKET_S + rng.random()).astype(int)
        kept &= (rng.random(packets[-1] + 1) > rng.uniform(0.05, 0.2))[packets]
    if holed < 0.27:
        half_s = _between(0.25, 0.8 if holed < 0.2 else 2.5, rng) / 2
        kept &= np.abs(times - rng.normal(0, rng.choice([0.1, 0.8]))) > half_s
    if ends < 0.17:
        kept &= times < rng.uniform(0, 2)
    if starts < 0.08:
        kept &= times > rng.uniform(-2, -0.3)
    return kept


def put_down(samples: Floats, at: int, rng: Random) -> tuple[Floats, int]:
    """From row ``at``, drop the device or put it on a table. Return the row of its impact too."""
    held, flat = samples[max(0, at - 20) : at + 1].mean(axis=0) + 1e-3, GRAVITY * _rotation(rng)[0]
    if rng.random() < 0.55:
        flight_s = rng.uniform(0.22, 0.7)
        speed = GRAVITY * flight_s
        spin = rng.normal(0, _between(0.02, 1.0, rng), 3)
        parts = [np.tile(spin, (round(flight_s * RATE_HZ), 1))]
    else:
        shares = np.linspace(0, 1, rng.integers(30, 150))[:, np.newaxis]
        path = held + (flat - held) * (1 - np.cos(np.pi * shares)) / 2
        weight = GRAVITY - rng.uniform(0, 3) * np.sin(2 * np.pi * shares)
        tremor = gaussian_filter1d(rng.normal(0, rng.uniform(0, 2), path.shape), 3, axis=0)
        speed, spin = _between(0.1, 0.9, rng), flat
        parts = [path / np.linalg.norm(path, axis=1, keepdims=True) * weight + tremor]
    impact, softness = at + len(parts[0]), _between(2, 10, rng)
    for _ in range(rng.integers(1, 4)):
        pulse = np.hanning(round(softness) + 2)[1:-1, np.newaxis]
        way = flat / GRAVITY + rng.normal(0, rng.uniform(0, 0.8), 3)
        parts.append(flat + pulse / pulse.sum() * speed * RATE_HZ * way)
        speed *= rng.uniform(0, 0.35)
        parts.append(np.tile(spin, (round(2 * speed / GRAVITY * RATE_HZ), 1)))
    return np.vstack([samples[:at], *parts, np.tile(flat, (round(4 * RATE_HZ), 1))]), impact


def collapsed(samples: Floats, at: int, rng: Random) -> Floats:
    """Let the wearer land at row ``at``, and never move again.

    Without these, only devices would ever lie quite still, and a faint would pass for one.
    """
    seconds = (np.arange(at + round(4 * RATE_HZ)) - at) / RATE_HZ
    moving = np.pad(samples[:at], ((0, len(seconds) - at), (0, 0)))
    held = samples[max(0, at - 150) : at + 1].mean(axis=0) + 1e-3
    axis = np.cross(held, rng.normal(size=3))
    begin_s, end_s = -rng.uniform(0.4, 1.0), rng.uniform(0, 0.5)
    share = (1 - np.cos(np.pi * np.clip((seconds - begin_s) / (end_s - begin_s), 0, 1))) / 2
    angles = np.outer(share * np.radians(rng.uniform(60, 115)), axis / np.linalg.norm(axis))
    ups = Rotation.from_rotvec(angles).apply(held / np.linalg.norm(held))

    def bell(middle_s: float, width_s: float) -> Floats:
        return np.exp(-0.5 * ((seconds - middle_s) / width_s) ** 2) / (width_s * 2.5066)

    speed, width_s = rng.uniform(2.0, 3.2), rng.uniform(0.14, 0.22)
    weight = GRAVITY + speed * (bell(0, rng.uniform(0.025, 0.06)) - bell(-1.8 * width_s, width_s))
    fading = np.clip((begin_s - seconds) / 0.6 + 0.5, 0, 1) * (seconds < 0)
    return np.asarray(ups * weight[:, np.newaxis] + (moving - held) * fading[:, np.newaxis])


def shaken(samples: Floats, at: int, rng: Random) -> Floats:
    """Shake the device until row ``at``, and hold it another way from then on."""
    seconds = (np.arange(len(samples)) - at) / RATE_HZ
    wave = np.sin(2 * np.pi * rng.uniform(3, 7) * seconds) * rng.uniform(10, 40)
    wave *= (seconds > -rng.uniform(0.8, 2.5)) & (seconds < 0.2)
    share = np.clip(seconds / rng.uniform(0.3, 1.5) + 0.7, 0, 1)[:, np.newaxis]
    turned = Rotation.from_rotvec(share * rng.normal(0, 1, 3)).apply(samples)
    return np.asarray(turned + np.outer(wave, _rotation(rng)[0]))


def _between(low: float, high: float, rng: Random) -> float:
    return float(low * (high / low) ** rng.random())


def _rotation(rng: Random) -> Floats:
    return np.asarray(Rotation.from_quat(rng.normal(size=4)).as_matrix())
