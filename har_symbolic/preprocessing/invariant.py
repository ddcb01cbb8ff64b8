"""Channels that do not change when the sensor is rotated.

Each window gets a frame of its own: ``up`` is its mean acceleration, ``forward`` the horizontal
direction in which acceleration varies most, and ``sideways`` is up × forward. The C kernel repeats
this arithmetic in this order, so that both give the same bits.
"""

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import require

_PARTS = ("norm", "vertical", "horizontal", "forward", "sideways")
ACCELEROMETER_INVARIANTS = (*(f"acceleration {part}" for part in _PARTS), "vertical speed", "jerk")
INVARIANTS = (
    *ACCELEROMETER_INVARIANTS,
    *(f"rotation {part}" for part in _PARTS),
    "vertical share of rotation",
    "sway",
    "turn",
)


def invariant_channels(windows: Floats) -> Floats:
    """Turn (cases, 3 or 6, time), as ``ax ay az [gx gy gz]``, into (cases, 7 or 15, time)."""
    require(
        windows.ndim == 3 and windows.shape[1] in (3, 6) and windows.shape[2],
        f"rotation-invariant channels need windows of ax ay az, or ax ay az gx gy gz; "
        f"got shape {windows.shape}",
    )
    axes = windows.transpose(1, 0, 2)
    up = _unit(_mean(axes[:3]))
    frame = (up, *_horizontal_basis(up))
    acceleration = [_dot(axes[:3], direction) for direction in frame]
    heading = _heading(*acceleration)
    channels = _parts(heading, *acceleration)
    _, vertical, _, forward, sideways = channels
    change = np.diff(axes[:3], prepend=axes[:3, :, :1])
    channels += [_integral(vertical), np.sqrt(_dot(change, change))]
    if len(axes) == 6:
        rotation = _parts(heading, *(_dot(axes[3:], direction) for direction in frame))
        norm, yaw, _, roll, pitch = rotation
        sway = forward * (pitch - _mean(pitch)) - sideways * (roll - _mean(roll))
        channels += [*rotation, yaw / (norm + 1e-9), sway, _integral(yaw)]
    return np.stack(channels, axis=1)


def _parts(heading: Floats, vertical: Floats, x: Floats, y: Floats) -> list[Floats]:
    cos, sin = heading
    flat = x * x + y * y
    norm = np.sqrt(flat + vertical * vertical)
    return [norm, vertical, np.sqrt(flat), cos * x + sin * y, cos * y - sin * x]


def _integral(values: Floats) -> Floats:
    """Integrate over samples, with neither drift nor offset."""
    total = np.cumsum(values - _mean(values), axis=-1)
    return total - _mean(total)


def _mean(values: Floats) -> Floats:
    return _total(values) / values.shape[-1]


def _total(values: Floats) -> Floats:
    # ``sum`` adds in an order that follows the memory layout; this order is fixed.
    return np.cumsum(values, axis=-1)[..., -1:]


def _dot(a: Floats, b: Floats) -> Floats:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _unit(vector: Floats) -> Floats:
    """Normalise along the first axis; a null vector becomes the first unit vector."""
    norm = np.sqrt(sum(part * part for part in vector))
    unit = vector / np.where(norm > 0, norm, 1.0)
    unit[0] = np.where(norm > 0, unit[0], 1.0)
    return unit


def _horizontal_basis(up: Floats) -> tuple[Floats, Floats]:
    """Complete a right-handed frame, stably for every direction (Duff et al., 2017)."""
    x, y, z = up
    sign = np.where(z < 0, -1.0, 1.0)
    a = -1.0 / (sign + z)
    b = x * y * a
    first = np.stack([1.0 + sign * x * x * a, sign * b, -sign * x])
    return first, np.stack([b, sign + y * y * a, -y])


def _heading(vertical: Floats, x: Floats, y: Floats) -> Floats:
    """Return the cosine and sine of ``forward`` in the horizontal basis."""
    half, xy = 0.5 * (_total(x * x) - _total(y * y)), _total(x * y)
    root = np.sqrt(half * half + xy * xy)
    # Two forms of the covariance's leading eigenvector; each vanishes where the other is accurate.
    heading = _unit(np.where(half >= 0, [half + root, xy], [xy, root - half]))
    rise = np.diff(vertical, prepend=vertical[..., :1])
    lead = heading[0] * _total(x * rise) + heading[1] * _total(y * rise)
    return np.where(lead < 0, -heading, heading)
