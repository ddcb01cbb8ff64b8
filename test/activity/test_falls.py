import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from har_symbolic import Event, HarError, load_model
from har_symbolic.activity.falls import Observation
from har_symbolic.activity.meanings import meaning_by_name
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.runtime.branches import FALLS, Results
from har_symbolic.runtime.pipeline import Pipeline

from test.activity.windows import scored

# A model of format 1 follows the wearer by activity labels alone.
FORMAT_1 = load_model(Path(__file__).parent.parent / "model" / "formats" / "v1" / "falls.har")
MODEL = replace(FORMAT_1, labels=("fall", "fall_backward", "fall_forward", "no_fall"))
UP, FLAT, SIDE = np.array([[0, 0, 9.8], [9.8, 0, 0], [0, 9.8, 0]]).tolist()


def hit(watch, time, probabilities=(0, 0, 1, 0), before=UP, after=FLAT):
    impact = scored(probabilities, True, time - 2, time + 2, impact_s=2, before=before, after=after)
    watch.branches[FALLS].push(impact, results := Results([], []))
    return results.events


def live(watch, start, end, label, gravity, motion=0.05):
    """Give 2 s windows, one a second, and return the kinds and times of the events."""
    seen = gravity, motion, meaning_by_name(label)
    windows = [
        watch.state.falls.observe(Observation(at, at + 2, *seen)) for at in range(start, end - 1)
    ]
    return [(event.kind, event.time) for events in windows for event in events]


@pytest.fixture
def down():
    """A wearer who walked, and fell at 10 s."""
    watch = Pipeline({FALLS: MODEL})
    live(watch, 0, 9, "walking", UP, 2.0)
    hit(watch, 10)
    return watch


@pytest.mark.parametrize(
    ("probabilities", "direction"),
    [
        ((0, 0.02, 0.78, 0.2), "forward"),
        ((0.2, 0.3, 0.3, 0.2), "unknown"),
        ((0.8, 0, 0, 0.2), "unknown"),
    ],
)
def test_a_fall_has_the_time_of_its_impact_and_a_direction_only_when_confident(
    probabilities, direction
):
    watch = Pipeline({FALLS: MODEL})
    (event,) = hit(watch, 10, probabilities)
    assert (event.time, event.kind, event.label, watch.fallen) == (10, "fall", "fall", True)
    assert event.details == {"confidence": pytest.approx(0.8), "direction": direction}


def test_a_harmless_impact_gives_nothing():
    watch = Pipeline({FALLS: MODEL})
    assert hit(watch, 10, (0.1, 0.1, 0.1, 0.7)) == []
    assert not watch.fallen


def test_further_peaks_and_rolling_on_the_floor_are_the_same_fall(down):
    down.state.falls.restart()
    assert hit(down, 11) == hit(down, 40, before=FLAT, after=SIDE) == []


def test_much_later_a_fall_from_the_landing_posture_is_a_new_one(down):
    """Someone who was lifted into a bed still counts as down, and may fall out of it."""
    assert [event.time for event in hit(down, 4000, before=FLAT, after=SIDE)] == [4000]


def test_a_span_that_comes_late_repeats_no_fall_and_hides_none(down):
    watch = down.state.falls
    again, other = (Event(time, "fall", "fall") for time in (10.5, 2.0))
    assert [watch.late_impact(one, UP, FLAT) for one in (again, other, other)] == [[], [other], []]
    assert hit(down, 11) == [] and watch.fall.time == 10


def test_falling_again_while_getting_up_is_a_new_fall(down):
    assert [event.time for event in hit(down, 30)] == [30]


@pytest.mark.parametrize("label", ["lying", "sitting", "standing", "uncertain", "my own label"])
@pytest.mark.parametrize("motion", [0.05, 3.0])
@pytest.mark.parametrize("gravity", [FLAT, SIDE])
def test_on_the_floor_no_posture_label_and_no_struggle_clears_a_fall(down, label, motion, gravity):
    assert live(down, 11, 600, label, gravity, motion) == [("still_down", 20)]
    assert down.fallen


def test_sitting_up_is_not_being_up(down):
    assert live(down, 11, 600, "sitting", UP) == [("still_down", 20)]


def test_short_moments_mistaken_for_walking_do_not_add_up(down):
    for start in range(11, 300, 10):
        live(down, start, start + 10, "walking", FLAT, 2.0)
        live(down, start + 9, start + 11, "lying", FLAT)
    assert down.fallen


@pytest.mark.parametrize(
    ("label", "gravity", "motion", "proof_s"),
    [
        ("walking", UP, 2.0, 5),
        ("standing", UP, 0.05, 8),
        ("my own gait", UP, 2.0, 15),
        ("uncertain", UP, 0.6, 15),
        ("walking", SIDE, 2.0, 15),
        ("walking", FLAT, 2.0, 30),
    ],
)
def test_being_up_clears_a_fall_sooner_the_clearer_it_is(down, label, gravity, motion, proof_s):
    live(down, 11, 31, "lying", FLAT)
    assert live(down, 30, 100, label, gravity, motion) == [("recovered", 30 + proof_s)]
    assert not down.fallen


def test_after_a_fall_from_bed_upright_is_how_the_wearer_last_walked():
    watch = Pipeline({FALLS: MODEL})
    live(watch, 0, 10, "walking", UP, 2.0)
    live(watch, 9, 100, "lying", SIDE)
    hit(watch, 100, before=SIDE)
    assert live(watch, 101, 200, "standing", SIDE) == [("still_down", 110)]
    assert live(watch, 200, 220, "standing", UP) == [("recovered", 208)]


def test_a_gait_that_the_model_never_knows_still_clears_a_fall_from_a_stoop():
    watch = Pipeline({FALLS: MODEL})
    hit(watch, 10, before=SIDE)
    assert live(watch, 11, 200, "uncertain", FLAT, 0.6) == [("still_down", 20)]
    assert live(watch, 200, 300, "uncertain", UP, 0.6) == [("recovered", 245)]


def test_the_order_of_the_two_branches_does_not_matter():
    early, late = Pipeline({FALLS: MODEL}), Pipeline({FALLS: MODEL})
    hit(early, 10)
    for watch in early, late:
        assert live(watch, 0, 12, "walking", UP, 2.0) == []
    assert live(early, 11, 25, "lying", FLAT) == [("still_down", 20)]
    live(late, 11, 25, "lying", FLAT)
    assert [(event.kind, event.time) for event in hit(late, 10)[1:]] == [("still_down", 20)]


def test_a_gap_does_not_clear_a_fall_nor_count_as_time_on_foot(down):
    live(down, 11, 14, "walking", UP, 2.0)
    down.state.falls.restart()
    assert live(down, 100, 104, "walking", UP, 2.0) == []
    assert down.fallen


def test_a_clock_set_back_does_not_hold_a_fall_for_ever():
    watch = Pipeline({FALLS: MODEL})
    hit(watch, 1e9)
    watch.state.falls.restart()
    assert live(watch, 0, 20, "walking", UP, 2.0) == [("recovered", 6)]
    assert len(hit(watch, 30)) == 1


def test_other_models_and_their_symbols_are_refused():
    with pytest.raises(HarError, match="cannot detect falls"):
        replace(MODEL, labels=("walking", "sitting"))
    falls = load_model("falls")
    symbols = falls.encode(
        np.random.default_rng(0).normal(size=(1, 3, MODEL.front.segmenter.longest))
    )
    for wrong in ({"before": np.zeros((1, 4))}, {"after": np.full((1, 3), np.nan)}):
        with pytest.raises(HarError, match=r"has the shape|do not describe an impact"):
            falls.score([Span(0, 4, 0)], {**symbols, **wrong})


@pytest.mark.parametrize(
    ("meaning", "gravity", "motion", "proof_s"),
    [
        ("walking", UP, 2.0, 6),
        ("", UP, 0.6, 16),
        ("walking", SIDE, 2.0, 120),
        ("walking", FLAT, 2.0, None),
        ("", SIDE, 2.0, None),
        ("", UP, 0.05, None),
    ],
)
def test_a_branch_that_stands_alone_follows_its_own_windows(
    down, meaning, gravity, motion, proof_s
):
    watch = down.state.falls
    watch.alone, windows = (
        True,
        [(at, at + 2, gravity, motion, meaning) for at in range(12, 300, 2)],
    )
    events = [event for window in windows for event in watch.watch(Observation(*window))]
    expected = ("recovered", 12 + proof_s) if proof_s else ("still_down", 20)
    assert [(event.kind, event.time) for event in events] == [expected]


def test_labels_only_add_ways_to_recover_to_a_branch_that_stands_alone(down):
    down.state.falls.alone = True
    assert live(down, 11, 100, "lying", FLAT) == []
    assert live(down, 100, 200, "standing", UP) == [("recovered", 108)]


def test_an_open_alarm_is_plain_data_that_a_new_pipeline_carries_on(down):
    assert json.loads(json.dumps(asdict(down.state)))["falls"]["fall"]["time"] == 10
    assert live(Pipeline({FALLS: MODEL}, state=down.state), 11, 30, "lying", FLAT) == [
        ("still_down", 20)
    ]
