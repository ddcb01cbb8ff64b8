from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from har_symbolic.activity.events import Bouts
from har_symbolic.activity.meanings import meaning_by_name
from har_symbolic.activity.results import Prediction
from har_symbolic.activity.vote import MajorityVote

from test.activity.windows import scored, winners

MEANINGS = {x: meaning_by_name(x) for x in ("a", "b", "sitting", "Standing", "lying")}


def follow(labels, bouts=None, cadence_hz=0.0, origin=0.0):
    """Push 2 s windows, one a second; '?' is uncertain."""
    bouts, events = bouts or Bouts(1, False, MEANINGS), []
    for second, letter in enumerate(labels):
        label, start = letter.replace("?", "uncertain"), origin + second
        events += bouts.push(Prediction(start, start + 2, label, letter, 1.0, {}, cadence_hz))
    return events + bouts.close()


def spans(events):
    assert [event.kind for event in events] == ["started", "ended"] * (len(events) // 2)
    return [(a.label, a.time, b.time) for a, b in zip(events[::2], events[1::2], strict=True)]


@pytest.mark.parametrize(("length", "centred"), [(1, False), (3, False), (7, False), (5, True)])
def test_the_onset_does_not_move_with_the_vote(length, centred):
    voted = winners(MajorityVote(length, centred), map(scored, [[1, 0]] * 10 + [[0, 1]] * 10))
    events = follow(["ab"[winner] for winner in voted], Bouts(length, centred, MEANINGS))
    # The last window of a is centred on 10 s, and the first of b on 11 s.
    assert spans(events) == [("a", 0, 10.5), ("b", 10.5, 21)]
    assert events[1].details == {"duration_s": 10.5}


def test_short_uncertainty_is_bridged_or_shared():
    assert spans(follow("aaa??aaa")) == [("a", 0, 9)]
    assert spans(follow("aaa??bbb")) == [("a", 0, 4.5), ("b", 4.5, 9)]


def test_long_uncertainty_belongs_to_no_activity():
    assert spans(follow("aaa" + "?" * 20 + "aaa")) == [("a", 0, 3.5), ("a", 23.5, 27)]


def test_long_uncertainty_ends_the_activity_without_waiting_for_the_next():
    bouts = Bouts(1, False, MEANINGS)
    bouts.push(Prediction(0, 2, "a", "a", 1.0))
    events = [bouts.push(Prediction(at, at + 2, "uncertain", "a", 0.3)) for at in range(1, 9)]
    assert [(event.kind, event.time) for batch in events for event in batch] == [("ended", 1.5)]


def test_uncertainty_at_either_end_of_the_data_is_not_credited():
    assert spans(follow("??aaa??")) == [("a", 2.5, 5.5)]
    assert follow("????") == follow("") == []


@pytest.mark.parametrize("posture", ["sitting", "Standing", "lying"])
def test_a_posture_has_no_steps_however_rhythmic(posture):
    assert follow([posture] * 9, cadence_hz=2.0)[-1].details == {"duration_s": 10}


def test_a_cadence_alone_is_not_a_count():
    details = follow("a" * 9, cadence_hz=2.0)[-1].details
    assert details == {"duration_s": 10, "cadence_hz": 2.0}


@pytest.mark.parametrize("cadence_hz", [float("nan"), float("inf"), -1.0, 1e308])
def test_an_impossible_cadence_counts_as_none(cadence_hz):
    assert follow("aaa", cadence_hz=cadence_hz)[-1].details == {"duration_s": 4}


def test_after_closing_the_clock_may_start_again():
    bouts = Bouts(3, False, MEANINGS)
    follow("aaaa", bouts, origin=100.0)
    assert spans(follow("aaaa", bouts)) == [("a", 0, 5)]


@given(st.text("ab?", max_size=40), st.integers(1, 9))
def test_bouts_are_in_order_and_within_the_data(labels, length):
    events = follow(labels, Bouts(length, False, MEANINGS))
    times = [0, *(time for _, *ends in spans(events) for time in ends), len(labels) + 1]
    assert all(earlier <= later for earlier, later in pairwise(times))
    assert all(event.details["duration_s"] > 0 for event in events[1::2])
