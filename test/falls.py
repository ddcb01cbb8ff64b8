"""What a bad link does to a recording around its highest peak."""

from dataclasses import replace

import numpy as np

LINKS = {
    "clean": lambda s: s < np.inf,
    "before": lambda s: np.abs(s + 0.6) > 0.25,
    "on": lambda s: np.abs(s) > 0.25,
    "after": lambda s: np.abs(s - 0.6) > 0.25,
    "ends": lambda s: s <= 1,
    "pauses": lambda s: (s <= 1) | (s > 7),
    "starts": lambda s: s >= -1,
    "lossy": lambda s: np.floor(s / 0.2 + 0.5) % 10 != 3,
    "slow": lambda s: np.diff(np.floor(s * 12.5 + 1e-6), prepend=-np.inf) > 0,
    "no_gyroscope": lambda s: s < np.inf,
}


def peak_s(one):
    return one.times[np.linalg.norm(one.samples[:, :3], axis=1).argmax()]


def through(link, one):
    """Take a link's name, or a rule that keeps samples by their seconds from the peak."""
    seconds, samples = one.times - peak_s(one), one.samples.copy()
    if link == "no_gyroscope":
        samples[np.abs(seconds) < 1, 3:] = np.nan
    kept = LINKS.get(link, link)(seconds)
    return replace(one, times=one.times[kept], samples=samples[kept])


def alarms(events):
    return [event for event in events if event.kind == "fall"]
