"""The movement between two moments of rest: how far it raised or lowered the sensor."""

import numpy as np

from har_symbolic.arrays import Floats

BLOCKS = 16
"""A window's acceleration travels beside its symbols as this many means."""
_ACTIVE = 0.12  # m/s² of change from one block to the next


def block_means(acceleration: Floats) -> Floats:
    """Shorten (cases, 3, time) to (cases, BLOCKS, 3)."""
    edges = np.arange(BLOCKS + 1) * acceleration.shape[2] // BLOCKS
    sums = np.add.reduceat(acceleration, edges[:-1], axis=2)
    return (sums / np.maximum(edges[1:] - edges[:-1], 1)).transpose(0, 2, 1)


def rise_m(blocks: Floats, block_s: float) -> float:
    """Integrate the acceleration's magnitude twice, over (n, 3) blocks that begin and end at rest.

    The magnitude at rest differs with the sensor's tilt, so the baseline follows the tilt. The
    speed must end at zero, and its error is taken out in step with the amount of movement.
    """
    first, last = blocks[:4].mean(axis=0), blocks[-3:].mean(axis=0)
    chord = last - first
    progress = ((blocks - first) @ chord / (chord @ chord + 0.5)).clip(0, 1)
    sizes = np.sqrt((blocks * blocks).sum(axis=1))
    before, after = sizes[:4].mean(), sizes[-3:].mean()
    change = np.sqrt((np.diff(blocks, axis=0, prepend=blocks[:1]) ** 2).sum(axis=1))
    effort = np.convolve(change, np.ones(5) / 5, "same")
    active = effort > _ACTIVE
    if not active.any():
        return 0.0
    speed = np.cumsum((sizes - before - progress * (after - before)) * active) * block_s
    done = np.cumsum(effort * active)
    return float((speed - speed[-1] * done / done[-1]) @ active * block_s)
