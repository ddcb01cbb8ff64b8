from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from har_symbolic import Recording, load_model, recognize
from har_symbolic.errors import HarError
from har_symbolic.io.simulated import simulate
from har_symbolic.preprocessing.filters import Filters
from har_symbolic.preprocessing.order import Run
from har_symbolic.report.overview import Interval, build_overview
from har_symbolic.report.plots.timeline import plot_lanes
from har_symbolic.report.recording_page import write_recording_page
from har_symbolic.report.trace import Trace

WALK = simulate([("walking", 60.0)])


def chunks(recording, size):
    for first in range(0, len(recording.times), size):
        part = slice(first, first + size)
        yield Recording(recording.times[part], recording.samples[part])


def seconds(overview):
    return {k: sum(s.duration_s for s in v) for k, v in overview.intervals_by_label.items()}


def label_at(overview, time):
    return next(
        interval.label for interval in overview.intervals if interval.start <= time < interval.end
    )


@pytest.mark.parametrize("size", [333, 10_000])
def test_it_finds_what_recognize_does_and_labels_every_moment_once(everyday, size):
    demo, falls = simulate(), load_model("falls")
    demo = replace(demo, times=demo.times + 1.7e9)
    timeline = recognize(demo, everyday, falls)
    overview = build_overview(chunks(demo, size), everyday, falls)
    found = {k: v for k, v in seconds(overview).items() if k in everyday.labels}
    assert found == pytest.approx(timeline.seconds_by_label)
    expected = [(e.kind, e.time - 1.7e9) for e in timeline.events if e.label == "fall"]
    assert expected
    assert [(e.kind, pytest.approx(e.time)) for e in overview.fall_events] == expected
    assert (overview.intervals[0].start, overview.duration_s) == pytest.approx((0, 120), abs=1e-3)
    assert all(abs(a.end - b.start) < 2e-3 for a, b in pairwise(overview.intervals))


@pytest.mark.parametrize("hole", [(20, 40), (0, 20), (40, 60)])
@pytest.mark.parametrize("value", [np.nan, 0.0, 5.0])
def test_time_with_a_dead_or_invalid_sensor_is_unknown(everyday, hole, value):
    samples = WALK.samples.copy()
    samples[50 * hole[0] : 50 * hole[1]] = value
    overview = build_overview([replace(WALK, samples=samples)], everyday, None)
    assert {label_at(overview, time) for time in range(hole[0] + 3, hole[1])} == {"unknown"}
    assert seconds(overview)["walking"] == pytest.approx(40, abs=4)
    assert overview.warnings


def test_a_gap_is_unknown_and_the_signal_is_not_drawn_across_it(everyday):
    times = WALK.times + 100 * (WALK.times >= 30)
    overview = build_overview([replace(WALK, times=times)], everyday, None)
    assert [interval.label for interval in overview.intervals][:3] == [
        "walking",
        "unknown",
        "walking",
    ]
    assert overview.intervals[1].end == pytest.approx(130)
    drawn_s = np.flatnonzero(np.isfinite(overview.trace.high)) * overview.trace.slice_s
    assert not ((drawn_s > 30.2) & (drawn_s < 129.8)).any()


def test_good_data_with_no_answer_is_uncertain_not_unknown(everyday):
    doubting = replace(everyday, head=replace(everyday.head, max_strangeness=0.0))
    assert seconds(build_overview([WALK], doubting, None))["uncertain"] > 58


@pytest.mark.parametrize("size", [1501, 10_000])
@pytest.mark.parametrize("centred", [False, True])
def test_a_clock_that_starts_again_is_laid_end_to_end(everyday, size, centred):
    acted = simulate([("walking", 30.0), ("jogging", 30.0)])
    acted = replace(acted, times=np.tile(acted.times[:1500], 2))
    model = replace(everyday, vote=replace(everyday.vote, centred=centred))
    overview = build_overview(chunks(acted, size), model, None)
    assert (label_at(overview, 15), label_at(overview, 45)) == ("walking", "jogging")
    assert overview.duration_s == pytest.approx(60)
    assert seconds(overview)["unknown"] < 2 * 1.28


@pytest.mark.parametrize("stray", [1e9, -1e9, np.nan, np.inf])
def test_a_stray_stamp_changes_nothing(everyday, stray):
    times = WALK.times.copy()
    times[1000] = stray
    overview = build_overview([replace(WALK, times=times)], everyday, None)
    assert overview.duration_s == pytest.approx(60)
    assert len(overview.intervals_by_label["walking"]) == 1


def test_stamps_that_never_advance_get_the_clock_that_recognition_gives_them(everyday):
    overview = build_overview([replace(WALK, times=0 * WALK.times)], everyday, None)
    assert overview.duration_s == pytest.approx(60, abs=0.1)
    assert seconds(overview)["walking"] > 58


@pytest.mark.parametrize("given", [[], [replace(WALK, times=WALK.times * np.nan)]])
def test_no_stamped_samples_are_refused(everyday, given):
    with pytest.raises(HarError, match="inspect"):
        build_overview(given, everyday, None)


def test_a_trace_keeps_one_peak_of_a_day_in_its_place():
    trace = Trace(
        ["level"], replace(load_model("pocket").front, rate_hz=1.0, filters=Filters(1, 0))
    )
    for hour in range(24):
        times = 3600.0 * hour + np.arange(3600)
        trace.push(Run(1e6 * times, 9.0 * (times == 50_000)[:, np.newaxis], False))
    assert len(trace.high) < 5000
    assert (np.nanmax(trace.high), np.nanmax(trace.low)) == (9, 0)
    assert np.nanargmax(trace.high) == 50_000 // trace.slice_s


def test_a_day_of_short_bouts_gives_a_small_page_with_true_shares(everyday, tmp_path, ax):
    intervals = []
    for start in range(0, 86_400, 12):
        intervals += [
            Interval(start, start + 3, "walking", 2.0, 6),
            Interval(start + 3, start + 12, "lying"),
        ]
    day = replace(build_overview([WALK], everyday, None), intervals=intervals)
    write_recording_page(day, "day", tmp_path / "day.html")
    html = (tmp_path / "day.html").read_text("utf-8")
    assert len(html) < 500_000
    assert all(fact in html for fact in ("300 longest of 14,400", "18 h 0 min", "43,200"))
    plot_lanes(ax, day)
    lying, walking = (patch.get_data() for patch in ax.patches)
    assert lying.baseline - lying.values == pytest.approx(3 * (walking.baseline - walking.values))
