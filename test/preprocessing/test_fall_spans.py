import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from har_symbolic.errors import HarError
from har_symbolic.preprocessing.coverage import NO_DATA, CoverageLog
from har_symbolic.preprocessing.fall_spans import PEAK, PLAIN, SPAN, FallSpans
from har_symbolic.preprocessing.holes import HoleResampler

UP, FLAT = np.array([[0, 0, 9.8], [9.8, 0, 0]])


def centres(rows):
    segments = FallSpans().start().push(np.vstack([rows, np.zeros((PEAK, 3))]))
    return [one.start + PEAK for one in segments if one.samples.shape[1] == SPAN]


def change(middle, before=UP, after=FLAT):
    return np.vstack([np.tile(before, (300, 1)), middle, np.tile(after, (300, 1))])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (change([1.5 * UP]), [300]),
        (change([1.3 * UP]), []),
        (change([2 * UP], after=UP), []),
        (change([3 * UP], after=UP), [300]),
        (change([2 * UP, UP, 3 * UP]), [302]),
        (change(np.zeros((50, 3))), [325]),
        (change(np.zeros((50, 3)), after=UP), []),
        (change(np.zeros((130, 3))), []),
        (change([3 * UP], after=FLAT / 10), []),
        (change([2 * UP], after=UP)[:310], [300]),
    ],
)
def test_a_candidate_is_a_peak_or_a_short_hole_across_which_something_changed(rows, expected):
    assert centres(rows) == expected


@given(st.integers(0, 10**6), st.sampled_from([12, 50, 200]), st.lists(st.integers(1, 1500)))
def test_chunks_change_nothing(seed, rate_hz, cuts):
    rng = np.random.default_rng(seed)
    steps_us = rng.uniform(0.5, 1.5, 1500) * 1e6 / rate_hz + 6e5 * (rng.random(1500) < 0.01)
    stamps_us = np.rint(np.cumsum(steps_us))
    samples = UP + rng.normal(0, 3, (1500, 3)) + 90 * (rng.random((1500, 3)) < 0.01)
    found = []
    for places in [], sorted(set(cuts) - {1500}):
        grid, cutter = HoleResampler(50, stamps_us[0]), FallSpans().start()
        chunks = zip(np.split(stamps_us, places), np.split(samples, places), strict=True)
        segments = [one for chunk in chunks for one in cutter.push(grid.push(*chunk))]
        found.append(sorted((one.start, one.samples.tobytes()) for one in segments))
    assert found[0] == found[1] and len(found[0]) >= grid.rows // PLAIN


def test_a_hole_is_zeros_and_a_slow_clock_is_interpolated():
    stamps_us = np.array([0, 100e3, 300e3, 320e3])
    rows = HoleResampler(50, 0).push(stamps_us, np.outer([1, 11, 5, 7], [1.0, 0, 0]))
    assert rows[:6, 0] == pytest.approx([1, 2.5, 4.5, 6.5, 8.5, 10.5])
    assert not rows[6:15].any() and rows[15:, 0] == pytest.approx([5.15, 6.5])


@pytest.mark.parametrize(("blow", "stays"), [([1, 1, 30, 1, 1], False), ([1, 3, 8, 2, 1], True)])
def test_a_spike_goes_and_an_impact_stays(blow, stays):
    rows = HoleResampler(50, 0).push(np.arange(5) * 2e4, np.outer(blow, UP), last=True)
    assert (rows.max() > 2 * 9.8) == stays


def test_fields_that_cannot_work_are_refused():
    with pytest.raises(HarError, match="threshold <= hard"):
        FallSpans(threshold=30, hard=20)


@pytest.mark.parametrize(
    ("checked_s", "lost_s", "falls", "expected"),
    [
        (3480, 120, 0, "no fall in the 58 of 60 minutes that could be checked"),
        (3599, 1, 1, "1 fall in the 59.9 of 60 minutes that could be checked"),
        (86_400, 0, 2, "2 falls in the 24 of 24 hours that could be checked"),
        (0, 50, 0, "falls were not checked: no part of the data could be"),
    ],
)
def test_the_account_hides_no_time(checked_s, lost_s, falls, expected):
    log = CoverageLog()
    log.add(checked_s)
    log.add(lost_s, NO_DATA)
    assert log.coverage().sentence(falls) == expected


def test_the_list_of_stretches_is_bounded_and_the_sum_is_not():
    log = CoverageLog()
    for _ in range(1500):
        log.add(2)
        log.add(1, NO_DATA)
        log.add(1, NO_DATA)
    coverage = log.coverage()
    assert (len(coverage.unchecked), coverage.checked_s) == (1000, 3000)
    assert coverage.unchecked[-1] == (5998, 6000, NO_DATA)
