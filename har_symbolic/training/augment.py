"""Windows as another person, device, mounting or vehicle would have given them."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from har_symbolic.activity.meanings import GAITS, NOT_WORN, STILL
from har_symbolic.arrays import Array, Bools, Floats, Ints
from har_symbolic.preprocessing.frontend import Frontend
from har_symbolic.recording import GRAVITY
from har_symbolic.training.examples import Examples

VARIATIONS = (
    *("pace", "rate", "device", "offset", "mirror", "tilt", "flip", "vehicle", "gyroscope"),
    "onset",
)
_RATES_HZ = (12.5, 12.5, 16, 20, 25, 25, 30, 40)
_FASTEST = 1.25
_AS_RECORDED = 0.25
_GROUP, _WARPS, _POOL = 16, 256, 2048


class Augmenter:
    """Draws varied copies of fixed windows. Each variation leaves some of them as they are."""

    def __init__(
        self,
        examples: Examples,
        front: Frontend,
        variations: Sequence[str],
        meaning_of: Mapping[str, str],
    ) -> None:
        self._windows, self._front, self._on = np.asarray(examples.windows), front, set(variations)
        self._length = self._windows.shape[2]
        self._longer = int(_FASTEST * self._length)
        meanings = np.array([meaning_of[label] for label in examples.labels.tolist()])
        self._gait, self._still = np.isin(meanings, GAITS), np.isin(meanings, STILL)
        self._unworn, self._placements = meanings == NOT_WORN, examples.placements
        hops = np.rint(np.diff(examples.start, append=np.inf) * front.rate_hz)
        same = np.append(np.diff(examples.recording) == 0, False)
        self._continued = same & (hops == front.segmenter.period)

    def __call__(self, rows: Ints, rng: np.random.Generator) -> Floats:
        """Return a new copy of each of these windows."""
        self._rng, count = rng, len(rows)
        rows = np.resize(rows, -(-count // _GROUP) * _GROUP)
        x = self._lengthened(rows)
        as_recorded = np.flatnonzero(rng.random(len(rows)) < _AS_RECORDED)
        recorded = x[as_recorded, :, : self._length]
        measured = np.asarray(x[:, 3:].any(axis=(1, 2)))
        paces, warps = self._warps
        chosen = rng.integers(_WARPS, size=len(rows) // _GROUP)
        if "pace" in self._on:
            self._vary_vigour(x, np.repeat(paces[chosen], _GROUP), ~self._unworn[rows])
        if "offset" in self._on:
            thigh, ankle = (self._placements[rows] == name for name in ("thigh", "ankle"))
            moving = ~self._still[rows] & ~self._unworn[rows]
            if x.shape[1] == 6:
                self._move(x, self._some(0.3, measured & moving), thigh)
            self._plant(x, self._some(0.4 * ankle + 0.03 * thigh, self._gait[rows]))
        if "vehicle" in self._on:
            self._drive(x, self._some(0.07, ~self._gait[rows] & ~self._unworn[rows]))
        if "gyroscope" in self._on and x.shape[1] == 6:
            idle = self._some(0.6, self._unworn[rows] & ~measured)
            x[idle, 3:] = self._noise(len(idle), 3e-4, 0.01) + self._normal(len(idle), 0.005)
            measured[idle] = True
        if "device" in self._on:
            self._vary_device(x)
        x = (x.reshape(len(chosen), -1, self._longer) @ warps[chosen]).reshape(*x.shape[:2], -1)
        x[as_recorded] = recorded
        if "onset" in self._on:
            self._start_or_stop(x, rows, measured)
        self._remount(x)
        x[~measured, 3:] = 0
        if "gyroscope" in self._on:
            x[self._some(0.27, measured), 3:] = 0
            for row in self._some(0.04, measured):
                first, stop = np.sort(rng.integers(-self._length, 2 * self._length, 2)).clip(0)
                x[row, 3:, first:stop] = 0
        return x[:count].astype(np.float64)

    def _lengthened(self, rows: Ints) -> Array:
        """Add what a faster pace needs: from the next window if there is one, else mirrored."""
        length, extra, hop = self._length, self._longer - self._length, self._front.segmenter.period
        x = np.empty((len(rows), self._windows.shape[1], self._longer), np.float32)
        x[..., :length] = self._windows[rows]
        x[..., length:] = x[..., length - 2 : length - 2 - extra : -1]
        if hop and extra <= hop <= length:
            on = self._continued[rows]
            x[on, :, length:] = self._windows[rows[on] + 1, :, length - hop : length - hop + extra]
        return x

    @cached_property
    def _warps(self) -> tuple[Floats, Array]:
        """Return paces, and matrices that play a window at that pace through a slower sensor."""
        rng, rate_hz = np.random.default_rng(0), self._front.rate_hz
        varied = (rng.random((2, _WARPS)) < [[0.7], [0.45]]) & [
            [name in self._on] for name in ("pace", "rate")
        ]
        paces = np.exp(rng.normal(-0.03, 0.14, _WARPS) * varied[0]).clip(0.7, _FASTEST)
        ticks, warps = np.arange(self._length), []
        for pace, slower in zip(paces, varied[1], strict=True):
            step = max(1.0, rate_hz / rng.choice(_RATES_HZ)) if slower else 1.0
            read = np.arange(-step * rng.random() * slower, self._length + step, step)
            # Half of the slower sensors filter before they sample, and the others alias.
            width = step if rng.random() < 0.5 else 1.0
            apart = (pace * read[:, np.newaxis]).clip(0, self._longer - 1) - np.arange(self._longer)
            kernel = np.sinc(apart / width) * np.sinc(np.clip(apart / width / 3, -1, 1))
            kernel /= kernel.sum(axis=1, keepdims=True)
            warps.append(kernel.T @ np.maximum(1 - np.abs(ticks - read[:, np.newaxis]) / step, 0))
        return paces, np.array(warps, np.float32)

    def _vary_vigour(self, x: Array, paces: Floats, worn: Bools) -> None:
        gains = paces * np.exp(self._rng.normal(0, [[0.14], [0.2]], (2, len(x))) * (paces != 1))
        shake, swing = np.where(worn, gains, 1).astype(np.float32)[..., np.newaxis, np.newaxis]
        mean = x[:, :3].mean(axis=2, keepdims=True)
        x[:, :3] = mean + shake * (x[:, :3] - mean)
        x[:, 3:] *= swing

    def _move(self, x: Array, rows: Ints, thigh: Bools) -> None:
        """Shift the sensor on its body segment, which adds tangential and centripetal terms."""
        arm, spin = self._normal(len(rows), 0.07), x[rows, 3:]
        # From a thigh, it may go as far down as the shin.
        drops = 0.6 * (2 * self._rng.random(len(rows)) - 1.5).clip(0) * thigh[rows]
        arm -= x[rows, :3].mean(axis=2, keepdims=True) / GRAVITY * drops[:, np.newaxis, np.newaxis]
        change = np.gradient(spin, axis=2) * self._front.rate_hz
        inward = np.cross(spin, np.cross(spin, arm, axis=1), axis=1)
        x[rows, :3] += np.cross(change, arm, axis=1) + inward

    def _plant(self, x: Array, rows: Ints) -> None:
        """Make a leg more like a foot, which rests in stance and moves harder in swing."""
        rest = np.zeros_like(x[rows, :, :1])
        rest[:, :3] = np.median(x[rows, :3], axis=2, keepdims=True)
        rest *= GRAVITY / (np.linalg.norm(rest, axis=1, keepdims=True) + 1e-6)
        moves = x[rows] - rest
        span = max(1, round(0.3 * self._front.rate_hz))
        effort = uniform_filter1d(np.linalg.norm(moves[:, :3], axis=1, keepdims=True), span).clip(0)
        effort /= effort.mean(axis=2, keepdims=True) + 1e-6
        gains = (effort ** self._log_uniform(len(rows), 0.7, 3.0)).clip(0, 1.4)
        x[rows] = rest + moves * gains * self._log_uniform(len(rows), 1.0, 1.8)

    def _drive(self, x: Array, rows: Ints) -> None:
        """Add a vehicle: slow turns and braking, a bouncing suspension, and the road's buzz."""
        hz = np.fft.rfftfreq(2 * self._longer, 1 / self._front.rate_hz) + 1e-3
        up = x[rows, :3].mean(axis=2, keepdims=True) / GRAVITY
        for low_hz, high_hz, size, vertical in (
            (0.05, 0.4, 1.0, False),
            (1.0, 3.0, 1.1, True),
            (0.7, 5.0, 0.5, False),
            (5.0, 20.0, 0.8, False),
        ):
            peaks = self._log_uniform(len(rows), low_hz, high_hz)
            gains = np.exp(-0.5 * (np.log(hz / peaks) / 0.45) ** 2) + 1e-9
            phases = self._rng.standard_normal((2, len(rows), 1 if vertical else 3, len(hz)))
            wave = np.fft.irfft(gains * (phases[0] + 1j * phases[1]))
            wave *= self._log_uniform(len(rows), size / 8, size) / wave.std(axis=2, keepdims=True)
            x[rows, :3] += wave[..., : self._longer] * (up if vertical else 1)
            if not vertical and x.shape[1] == 6:
                x[rows, 3:] += 0.1 * wave[..., -self._longer :]

    def _vary_device(self, x: Array) -> None:
        """Give each axis the gain, bias, noise, resolution and range of some consumer part."""
        every = np.ones(len(x), dtype=bool)
        rows = self._some(0.7, every)
        x[rows, :3] = x[rows, :3] * (1 + self._normal(len(rows), 0.02))
        x[rows, :3] += self._normal(len(rows), 0.15)
        noisy = self._some(0.35, every)
        x[noisy, :3] += self._noise(len(noisy), 0.004, 0.07)
        if x.shape[1] == 6:
            x[rows, 3:] += self._normal(len(rows), 0.01)
            x[noisy, 3:] += self._noise(len(noisy), 5e-4, 0.015)
        rows = self._some(0.08, every)
        steps = self._log_uniform(len(rows), 0.03, 0.3)
        x[rows, :3] = np.rint(x[rows, :3] / steps) * steps
        rows = self._some(0.12, every)
        ranges = GRAVITY * self._rng.choice([2, 3, 4], (len(rows), 1, 1))
        x[rows, :3] = x[rows, :3].clip(-ranges, ranges)

    def _start_or_stop(self, x: Array, rows: Ints, measured: Bools) -> None:
        """Let some gaits have just begun, and make some rests a gait that has just ended."""
        gaits = np.flatnonzero(self._gait[rows])
        if not len(gaits):
            return
        begun, ended = self._some(0.15, self._gait[rows]), self._some(0.3, self._still[rows])
        donors = self._rng.choice(gaits, len(ended))
        x[ended], measured[ended] = x[donors], measured[donors]
        ago_s = np.arange(self._length)[::-1] / self._front.rate_hz
        for some, sign in ((begun, 1), (ended, -1)):
            edge_s = self._rng.uniform(0.35, max(0.35, ago_s[0]), (len(some), 1, 1))
            ramp = np.clip(
                0.5 + sign * (edge_s - ago_s) / self._log_uniform(len(some), 0.2, 0.8), 0, 1
            )
            floor = self._log_uniform(len(some), 0.005, 0.15)
            rest = x[some].mean(axis=2, keepdims=True)
            rest[:, 3:] = 0
            rest *= GRAVITY / (np.linalg.norm(rest, axis=1, keepdims=True) + 1e-6)
            x[some] = rest + (x[some] - rest) * (floor + (1 - floor) * ramp)

    def _remount(self, x: Array) -> None:
        if "mirror" in self._on:  # Left for right. Rotation is an axial vector.
            signs = np.array([-1, 1, 1, 1, -1, -1], np.float32)[: x.shape[1], np.newaxis]
            x[self._rng.random(len(x)) < 0.5] *= signs
        if self._on & {"tilt", "flip"}:
            tilts = self._normal(len(x), 0.15 * ("tilt" in self._on))[..., 0]
            flips = np.pi * np.eye(3)[self._rng.choice([0, 1, 1, 2], len(x))]
            flips *= self._rng.random((len(x), 1)) < 0.4 * ("flip" in self._on)
            turns = (Rotation.from_rotvec(tilts) * Rotation.from_rotvec(flips)).as_matrix()
            triples = x.reshape(len(x), -1, 3, self._length)
            triples[:] = turns[:, np.newaxis].astype(np.float32) @ triples

    def _some(self, share: float | Floats, among: Bools) -> Ints:
        return np.flatnonzero(among & (self._rng.random(len(among)) < share))

    def _normal(self, count: int, deviation: float) -> Array:
        return self._rng.standard_normal((count, 3, 1), np.float32) * np.float32(deviation)

    def _log_uniform(self, count: int, low: float, high: float) -> Array:
        return (low * (high / low) ** self._rng.random((count, 1, 1))).astype(np.float32)

    def _noise(self, count: int, low: float, high: float) -> Array:
        white = self._white[self._rng.integers(_POOL, size=(count, 3))]
        return white * self._log_uniform(count, low, high)

    @cached_property
    def _white(self) -> Array:
        return np.random.default_rng(0).standard_normal((_POOL, self._longer), np.float32)
