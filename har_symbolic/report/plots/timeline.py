"""A recording over time: its activities, its signal and its cadence."""

from typing import TYPE_CHECKING

import numpy as np

from har_symbolic.activity.falls import FALL
from har_symbolic.arrays import Floats
from har_symbolic.report.colours import label_colour
from har_symbolic.report.overview import Interval, Overview
from har_symbolic.report.plots.style import FAINT, INK, fill, frame, name_rows, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SLICES = 480
_MOST_SHAPES = 300
_UNITS = (("days", 86_400.0), ("h", 3600.0), ("min", 60.0), ("s", 1.0))


def plot_lanes(ax: "Axes", overview: Overview, longest: int = 24) -> None:
    """Draw a lane for each label. In a long recording, its height is the share of each slice."""
    unit_s = _time_axis(ax, overview)
    groups = overview.intervals_by_label
    for lane, (label, intervals) in enumerate(groups.items()):
        style = fill(label, overview.model.labels)
        ax.axhline(lane + 0.4, color=FAINT, linewidth=0.4, zorder=0)
        if is_crowded(overview):
            edges, shares = _shares(intervals, overview.duration_s)
            floor = lane + 0.4
            tops = floor - 0.8 * shares
            ax.stairs(tops, edges / unit_s, baseline=floor, fill=True, rasterized=True, **style)
        else:
            ax.broken_barh(_extents(intervals, unit_s), (lane - 0.4, 0.8), **style)
    name_rows(ax, groups, longest)
    frame(ax)


def plot_signal(ax: "Axes", overview: Overview) -> None:
    """Draw the signal's range over the activities, each fall, and where none was checked."""
    unit_s, trace = _time_axis(ax, overview), overview.trace
    across = ax.get_xaxis_transform()
    for label, intervals in () if is_crowded(overview) else overview.intervals_by_label.items():
        style = fill(label, overview.model.labels)
        style.update(facecolor=f"{label_colour(label)}38", edgecolor=FAINT)  # 38 is its opacity
        ax.broken_barh(_extents(intervals, unit_s), (0, 1), transform=across, **style)
    times = (np.arange(len(trace.low)) + 0.5) * trace.slice_s / unit_s
    ax.fill_between(times, trace.low, trace.high, color=INK, linewidth=0.5, rasterized=True)
    if overview.coverage and overview.coverage.unchecked:
        rest = [(a / unit_s, (b - a) / unit_s) for a, b, _ in overview.coverage.unchecked]
        ax.broken_barh(rest, (0.96, 0.04), transform=across, color=INK, linewidth=0.5)
    falls = [event.time / unit_s for event in overview.fall_events if event.kind == FALL]
    if falls:
        ax.plot(falls, np.ones(len(falls)), "v", color=INK, clip_on=False, transform=across)
        ax.vlines(falls, 0, 1, INK, "dotted", linewidth=0.8, transform=across)
    ax.margins(y=0.12)
    ax.locator_params(axis="y", nbins=4)
    ax.set_ylabel(plain(trace.name, 16))
    frame(ax, "left", "bottom")


def plot_cadence(ax: "Axes", overview: Overview) -> None:
    """Draw each rhythmic bout at its mean steps a minute."""
    unit_s = _time_axis(ax, overview)
    gaits = [interval for interval in overview.intervals if interval.cadence_hz]
    rates = [60 * interval.cadence_hz for interval in gaits]
    starts, ends = [s.start / unit_s for s in gaits], [s.end / unit_s for s in gaits]
    colours = [label_colour(interval.label) for interval in gaits]
    lines = ax.hlines(rates, starts, ends, colours, linewidth=1.5 if is_crowded(overview) else 3)
    lines.set(capstyle="round", rasterized=is_crowded(overview))
    ax.set(ylim=(min(rates, default=100) - 15, max(rates, default=100) + 15), ylabel="steps/min")
    ax.locator_params(axis="y", nbins=3)
    frame(ax, "left", "bottom")


def is_crowded(overview: Overview) -> bool:
    """Whether slices of time are drawn, as pixels, because there are too many intervals to see."""
    return len(overview.intervals) > _MOST_SHAPES


def _time_axis(ax: "Axes", overview: Overview) -> float:
    """Span the recording, and return the seconds in one unit of the axis."""
    name, unit_s = next((u for u in _UNITS if overview.duration_s >= 3 * u[1]), _UNITS[-1])
    ax.set(xlim=(0, overview.duration_s / unit_s), xlabel=f"time from the first sample ({name})")
    return unit_s


def _extents(intervals: list[Interval], unit_s: float) -> list[tuple[float, float]]:
    return [(interval.start / unit_s, interval.duration_s / unit_s) for interval in intervals]


def _shares(intervals: list[Interval], duration_s: float) -> tuple[Floats, Floats]:
    """Return the edges of equal slices, and the share of each that the intervals fill."""
    edges = np.linspace(0, duration_s, _SLICES + 1)
    times = np.ravel([(interval.start, interval.end) for interval in intervals])
    filled = np.cumsum(np.ravel([(0, interval.duration_s) for interval in intervals]))
    return edges, np.diff(np.interp(edges, times, filled)) / edges[1]
