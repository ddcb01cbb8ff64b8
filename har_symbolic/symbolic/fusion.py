"""Axis fusion (Sousa Lima et al., 2018): from a sensor's axes to the series that get words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.stage import Stage
from har_symbolic.symbolic.ranges import check_count

FUSIONS = ("stack", "magnitude", "pca")


@dataclass(frozen=True, eq=False)
class Fusion(Stage):
    """``stack`` keeps every channel; ``magnitude`` and ``pca`` make one series of each sensor.

    Each three channels are a sensor, so that m/s² is never added to rad/s; channels that do not
    come in threes are all one sensor. ``axes``, (sensors, channels of each), are the principal
    directions, for ``pca`` only. ``derivatives`` appends the differences of every series.
    """

    kind = "fusion"
    mode: str
    channels: int
    axes: Floats | None = None
    derivatives: bool = False

    def check(self) -> None:
        require(
            self.mode in FUSIONS, f"fusion must be one of {', '.join(FUSIONS)}; got {self.mode!r}"
        )
        check_count(self.channels, "the number of channels")
        sensors = _sensors(self.channels)
        require(
            self.mode != "pca"
            if self.axes is None
            else self.mode == "pca" and self.axes.shape == sensors and np.isfinite(self.axes).all(),
            f"pca fusion, and no other, needs finite axes of shape {sensors}",
        )

    @property
    def series(self) -> int:
        """How many series come out."""
        fused = self.channels if self.mode == "stack" else _sensors(self.channels)[0]
        return fused * (2 if self.derivatives else 1)

    def apply(self, windows: Floats) -> Floats:
        """Turn (cases, channels, time) into (cases, series, time)."""
        series = windows
        if self.mode != "stack":
            sensors = windows.reshape(len(windows), *_sensors(self.channels), -1)
            if self.axes is None:
                series = np.linalg.norm(sensors, axis=2)
            else:
                series = (sensors * self.axes[..., np.newaxis]).sum(axis=2)
        if self.derivatives:
            return np.concatenate([series, np.diff(series, prepend=series[..., :1])], axis=1)
        return series

    def names(self, channels: Sequence[str] | None = None) -> tuple[str, ...]:
        """Name each series, from the channels' names."""
        names = [f"ch{at}" for at in range(self.channels)] if channels is None else list(channels)
        require(
            len(names) == self.channels,
            f"channels holds {len(names)} names, but X has {self.channels} channels",
        )
        if self.mode != "stack":
            sensors = np.reshape(names, _sensors(self.channels))
            names = [f"{self.mode}({','.join(sensor)})" for sensor in sensors]
        return (*names, *(f"{name}'" for name in names if self.derivatives))


def fit_fusion(windows: Floats, mode: str, derivatives: bool = False) -> Fusion:
    """Learn from (cases, channels, time); only ``pca`` has anything to learn."""
    channels = windows.shape[1]
    axes = None
    if mode == "pca":
        samples = windows.swapaxes(0, 1).reshape(*_sensors(channels), -1)
        centred = samples - samples.mean(axis=2, keepdims=True)
        axes = np.linalg.eigh(centred @ centred.swapaxes(1, 2))[1][..., -1]
        # An eigenvector's sign is arbitrary; fixing it gives the same words on every machine.
        axes *= np.sign(np.take_along_axis(axes, np.abs(axes).argmax(axis=1)[:, np.newaxis], 1))
    return Fusion(mode, channels, axes, bool(derivatives))


def _sensors(channels: int) -> tuple[int, int]:
    return (1, channels) if channels % 3 else (channels // 3, 3)
