"""The page about one recording."""

from dataclasses import dataclass, replace
from pathlib import Path

from har_symbolic.activity.falls import FALL
from har_symbolic.activity.results import UNCERTAIN, UNKNOWN, Event
from har_symbolic.report.overview import Interval, Overview
from har_symbolic.report.page import NARROW_IN, WIDE_IN, as_address, new_figure, write_page
from har_symbolic.report.plots.timeline import is_crowded, plot_cadence, plot_lanes, plot_signal

_MOST_BOUTS = 300


@dataclass(frozen=True)
class _Total:
    label: str
    seconds: float
    bouts: int
    longest_s: float
    steps: int
    cycles: int
    cadence_hz: float


@dataclass(frozen=True)
class _Fall:
    """``up_after_s`` is None for a wearer who was not seen to get up before the next or the end."""

    event: Event
    still_down: bool = False
    up_after_s: float | None = None


def write_recording_page(overview: Overview, name: str, path: Path, force: bool = False) -> None:
    """Write the timeline, time per activity, falls, counts, transitions, bouts and data quality."""
    totals = [_total(label, intervals) for label, intervals in overview.intervals_by_label.items()]
    bouts = [one for one in overview.intervals if one.label not in (UNCERTAIN, UNKNOWN)]
    longest = sorted(bouts, key=lambda bout: -bout.duration_s)[:_MOST_BOUTS]
    seconds = {total.label: total.seconds for total in totals}
    write_page(
        "recording.html",
        path,
        force,
        overview.model.labels,
        name=name,
        overview=overview,
        timeline=[_timeline(overview, width_in) for width_in in (NARROW_IN, WIDE_IN)],
        crowded=is_crowded(overview),
        totals=totals,
        usable_s=max(overview.duration_s - seconds.get(UNKNOWN, 0.0), 0.0),
        uncertain_s=seconds.get(UNCERTAIN, 0.0),
        bout_count=len(bouts),
        bouts=sorted(longest, key=lambda bout: bout.start),
        transitions=overview.transitions[-_MOST_BOUTS:],
        falls=_falls(overview.fall_events),
    )


def _timeline(overview: Overview, width_in: float) -> str:
    lane_in = 0.34 if is_crowded(overview) else 0.22
    heights_in = [0.1 + lane_in * len(overview.intervals_by_label), 1.6]
    heights_in += [0.9] * any(interval.cadence_hz for interval in overview.intervals)
    with new_figure(width_in, sum(heights_in) + 0.7) as figure:
        axes = figure.subplots(
            len(heights_in), sharex=True, gridspec_kw={"height_ratios": heights_in}
        )
        plot_lanes(axes[0], overview, 12 if width_in == NARROW_IN else 24)
        plot_signal(axes[1], overview)
        for ax in axes[2:]:
            plot_cadence(ax, overview)
        for ax in axes[:-1]:
            ax.set_xlabel("")
        figure.align_ylabels(axes[1:])
        return as_address(figure)


def _total(label: str, intervals: list[Interval]) -> _Total:
    durations = [interval.duration_s for interval in intervals]
    rhythmic_s = sum(interval.duration_s for interval in intervals if interval.cadence_hz)
    beats = sum(interval.duration_s * interval.cadence_hz for interval in intervals)
    steps, cycles = (sum(getattr(one, name) for one in intervals) for name in ("steps", "cycles"))
    return _Total(
        label,
        sum(durations),
        len(intervals),
        max(durations),
        steps,
        cycles,
        beats / (rhythmic_s or 1),
    )


def _falls(events: list[Event]) -> list[_Fall]:
    falls: list[_Fall] = []
    for event in events:
        if event.kind == FALL:
            falls.append(_Fall(event))
        elif event.kind == "still_down":
            falls[-1] = replace(falls[-1], still_down=True)
        else:
            falls[-1] = replace(falls[-1], up_after_s=float(event.details["down_s"]))
    return falls
