from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from har_symbolic.preprocessing.faults import Fault
from har_symbolic.preprocessing.filters import Filters
from har_symbolic.preprocessing.frontend import Frontend
from har_symbolic.preprocessing.stream import Stream, Timing
from har_symbolic.preprocessing.windows import FixedWindows
from har_symbolic.recording import CHANNELS

from benchmarks.faults import FAULTS

FRONT = Frontend(50.0, CHANNELS, Filters(), FixedWindows(128, 64))


def cut(times, samples, cuts=(), front=FRONT, timing=None, arrivals=None):
    stream, spans, windows = Stream({"main": front}, CHANNELS, timing), [], []
    for rows in np.split(np.arange(len(times)), sorted(cuts)):
        arrived = None if arrivals is None else arrivals[rows]
        for piece in stream.cut(times[rows], samples[rows], arrived):
            batches = piece.windows["main"]
            spans += [span for batch in batches for span in batch.spans]
            windows += [window for batch in batches for window in batch.samples]
    return stream, spans, np.array(windows)


def test_windows_are_the_filtered_signal_every_hop(stroll):
    _, spans, windows = cut(stroll.times + 1.7e9, stroll.samples)
    filtered = Filters().start(50).push(stroll.samples)
    assert len(spans) == 1 + (1000 - 128) // 64
    assert spans[2] == pytest.approx((1.7e9 + 2.56, 1.7e9 + 5.12, 0), abs=1e-6, rel=0)
    np.testing.assert_array_equal(windows[2], filtered[128:256].T)


@given(
    st.lists(st.sampled_from(sorted(FAULTS)), min_size=3, max_size=3),
    st.lists(st.integers(0, 1200), max_size=40),
    st.integers(0, 1000),
)
def test_any_chunking_of_any_faults_gives_the_same_windows(stroll, names, cuts, seed):
    rng, thirds = np.random.default_rng(seed), np.array_split(np.arange(1000), 3)
    pieces = [
        FAULTS[n][0](stroll.times[r], stroll.samples[r], rng)
        for n, r in zip(names, thirds, strict=True)
    ]
    times, samples = (np.concatenate(column) for column in zip(*pieces, strict=True))
    _, spans, windows = cut(times, samples)
    _, chunked_spans, chunked_windows = cut(times, samples, [*cuts, *range(seed, seed + 60)])
    assert chunked_spans == spans
    np.testing.assert_array_equal(chunked_windows, windows)


STEPS = [0.0, 1e-5, 1e-3, 0.02, 0.02, 0.02, 0.05, 0.2, 0.3, 5.0, -0.01, -0.2, -3.0, 1e9, np.nan]


@given(st.lists(st.tuples(st.sampled_from(STEPS), st.integers(1, 12)), min_size=1, max_size=40))
def test_any_stamps_give_the_same_finite_windows_one_sample_at_a_time(stroll, runs):
    steps = np.repeat(*zip(*runs, strict=True))
    times, samples = np.nancumsum(steps) + 0 * steps, stroll.samples[: len(steps)]
    short = replace(FRONT, segmenter=FixedWindows(4, 2), checks=())
    _, spans, windows = cut(times, samples, front=short)
    _, single_spans, single_windows = cut(times, samples, range(len(times)), short)
    assert single_spans == spans
    assert np.isfinite(windows).all()
    np.testing.assert_array_equal(single_windows, windows)


@pytest.mark.parametrize("size", [2, 10, 50])
def test_bursts_that_share_a_stamp_give_the_windows_of_the_steady_stream(stroll, size):
    arrivals = np.repeat(stroll.times[size - 1 :: size], size)
    _, steady_spans, steady = cut(stroll.times, stroll.samples)
    _, spans, windows = cut(arrivals, stroll.samples)
    assert len(spans) >= len(steady_spans) - 1  # The last burst is held.
    assert spans == steady_spans[: len(spans)]
    np.testing.assert_array_equal(windows, steady[: len(spans)])


def test_a_lost_burst_is_a_gap_and_not_stretched_time(stroll):
    kept = np.delete(np.arange(1000), slice(500, 520))
    stream, spans, _ = cut(np.repeat(stroll.times[9::10], 10)[kept], stroll.samples[kept])
    assert stream.tally[Fault.GAP] == 1
    assert not any(span.start < 10.2 < span.end for span in spans)


def test_stuck_stamps_follow_the_nominal_rate_before_the_time_of_arrival(stroll):
    zeros, arrivals = np.zeros(1000), 7 + np.arange(1000) / 25
    by_arrival, spans, _ = cut(zeros, stroll.samples, arrivals=arrivals)
    assert spans[-1].end == pytest.approx(40, abs=1.3)
    assert "time of arrival" in by_arrival.advice(Fault.RESTAMPED)
    _, spans, _ = cut(zeros, stroll.samples, timing=Timing(nominal_rate_hz=100), arrivals=arrivals)
    assert spans[-1].end == pytest.approx(10, abs=1.3)


def test_a_clock_that_stops_goes_on_at_the_rate_so_far(stroll):
    _, spans, _ = cut(np.minimum(np.arange(1000) / 25, 20.0), stroll.samples)
    assert spans[-1].end == pytest.approx(40, abs=1.3)
    assert {span.resets for span in spans} == {0}


@pytest.mark.parametrize(
    ("missing", "max_gap_s", "gaps"), [(11, 0.25, 0), (12, 0.25, 1), (12, 0.3, 0)]
)
def test_a_hole_is_bridged_up_to_the_limit(stroll, missing, max_gap_s, gaps):
    kept = np.delete(np.arange(1000), slice(500, 500 + missing))
    stream, spans, _ = cut(stroll.times[kept], stroll.samples[kept], timing=Timing(max_gap_s))
    assert stream.tally[Fault.GAP] == gaps
    assert any(span.start < 10.1 < span.end for span in spans) == (not gaps)


def test_the_due_stamp_is_that_of_the_sample_which_completes_the_window(stroll):
    stream, _, _ = cut(stroll.times[:150], stroll.samples[:150])
    assert stream.due_s == pytest.approx(stroll.times[191], abs=2e-6)


def test_bursts_with_uneven_arrival_are_spread_near_their_true_times(stroll):
    rng, ramp = np.random.default_rng(0), stroll.samples.copy()
    ramp[:, 5] = stroll.times / 10
    delays = np.repeat(rng.uniform(0, 0.03, 100), 10) + np.tile(np.arange(10) * 0.002, 100)
    delays[504:510] += 0.04  # One burst comes in two parts.
    stream, spans, windows = cut(np.repeat(stroll.times[9::10], 10) + delays, ramp)
    assert set(+stream.tally) == {Fault.SPREAD}
    assert len(spans) == 14
    assert np.median(np.abs(np.diff(10 * windows[:, 5]) - 0.02)) < 0.002
    assert np.abs(10 * windows[:, 5, -1] - [span.end - 0.12 for span in spans]).max() < 0.1


def test_bursts_are_spread_again_after_one_that_held_a_single_sample(stroll):
    kept = np.delete(np.arange(999), [151, 152])
    stream, spans, _ = cut(np.repeat(stroll.times[2:999:3], 3)[kept], stroll.samples[kept])
    assert len(spans) == 14
    assert stream.tally[Fault.REPEATED] <= 2


@pytest.mark.parametrize("factor", [0, 1])
def test_one_message_sent_over_and_over_is_a_dead_sensor(stroll, factor):
    stream, spans, _ = cut(np.zeros(200), np.tile(factor * stroll.samples[0], (200, 1)))
    assert not spans
    assert stream.tally[Fault.DEAD]


def test_a_stray_stamp_on_a_repeated_value_is_no_dead_sensor(stroll):
    times, samples = stroll.times.copy(), stroll.samples.copy()
    times[500], samples[500] = 1e5, samples[499]
    stream, _, _ = cut(times, samples)
    assert +stream.tally == {Fault.STRAY: 1}


@pytest.mark.parametrize("spacing_s", [0, 1e-4])
def test_a_burst_from_before_a_silence_completes_no_window_after_it(stroll, spacing_s):
    times = np.repeat(stroll.times[9::10], 10) + np.tile(np.arange(10) * spacing_s, 100)
    stream = Stream({"main": FRONT}, CHANNELS)
    list(stream.cut(times[:130], stroll.samples[:130]))
    stream.wait(2.0)
    list(stream.cut(times[130:230] + 3600, stroll.samples[130:230]))
    assert (stream.main.windows, stream.tally[Fault.GAP]) == (0, 1)


def test_a_steady_stream_goes_on_after_a_silence_that_left_no_hole(stroll):
    stream = Stream({"main": FRONT}, CHANNELS)
    list(stream.cut(stroll.times[:100], stroll.samples[:100]))
    stream.wait(2.0)
    list(stream.cut(stroll.times[100:128], stroll.samples[100:128]))
    assert stream.main.windows == 1


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e3])
def test_a_fault_in_one_channel_stops_only_the_branches_that_read_it(stroll, value):
    samples, plain = stroll.samples.copy(), replace(FRONT, channels=CHANNELS[:3])
    samples[300:600, 4] = value
    stream = Stream({"both": FRONT, "plain": plain}, CHANNELS)
    pieces = [piece.windows for piece in stream.cut(stroll.times, samples)]
    found = {
        name: np.concatenate([batch.samples for piece in pieces for batch in piece[name]])
        for name in stream.feeds
    }
    np.testing.assert_array_equal(found["both"], cut(stroll.times, samples)[2])
    np.testing.assert_array_equal(found["plain"], cut(stroll.times, stroll.samples, front=plain)[2])
    assert [feed.covered_s for feed in stream.feeds.values()] == pytest.approx([14, 20])
    assert [feed.tally[Fault.GAP] for feed in stream.feeds.values()] == [1, 0]
