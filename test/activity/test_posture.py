import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from har_symbolic.activity.meanings import meaning_by_name
from har_symbolic.activity.posture import Posture

from test.activity.windows import scored

LABELS = ("jogging", "lying", "sitting", "standing", "walking")
WAIST, THIGH = 0.2, 0.45


def start(labels):
    return Posture().start([meaning_by_name(label) for label in labels], None)


def refine(tracker, probabilities, gravity, motion, swing):
    (window,) = tracker.push(scored(probabilities, gravity=gravity, motion=motion, swing=swing))
    return np.array(window.probabilities)


def shares(**named):
    return np.array([named.get(label, 0.0) for label in LABELS])


def gravity(tilt_deg):
    return 9.81 * np.array([0.0, np.sin(np.radians(tilt_deg)), np.cos(np.radians(tilt_deg))])


def walk(tracker, swing=WAIST, tilt_deg=0, windows=10):
    for _ in range(windows):
        refine(tracker, shares(walking=1), gravity(tilt_deg), 2.5, swing)
    return tracker


def rest(tracker, tilt_deg, windows=1, **named):
    for _ in range(windows):
        refined = refine(tracker, shares(**named), gravity(tilt_deg), 0.03, 0.0)
    return dict(zip(LABELS, refined, strict=True))


def best(tracker, tilt_deg):
    refined = rest(tracker, tilt_deg, lying=0.3, sitting=0.37, standing=0.33)
    return max(refined, key=refined.get)


@pytest.fixture
def tracker():
    return start(LABELS)


def test_a_cold_start_changes_nothing(tracker):
    assert rest(tracker, 90, windows=20, lying=0.4, sitting=0.6)["lying"] == 0.4


@pytest.mark.parametrize(
    ("swing", "tilt_deg", "posture"),
    [
        (WAIST, 2, "standing"),
        (WAIST, 30, "sitting"),
        (WAIST, 90, "lying"),
        (THIGH, 10, "standing"),
        (THIGH, 90, "sitting"),
    ],
)
def test_after_a_walk_tilt_settles_an_open_posture(tracker, swing, tilt_deg, posture):
    assert best(walk(tracker, swing), tilt_deg) == posture


def test_a_level_waist_is_lying_even_where_the_symbols_say_sitting(tracker):
    assert rest(walk(tracker), 95, lying=0.1, sitting=0.9)["lying"] > 0.8


def test_a_level_thigh_leaves_sitting_against_lying_to_the_symbols(tracker):
    refined = rest(walk(tracker, THIGH), 85, lying=0.8, sitting=0.2)
    assert refined["lying"] == pytest.approx(0.8, abs=0.03)


def test_standing_shows_up_where_there_is_no_walking(tracker):
    rest(tracker, 0, windows=6, standing=0.95, sitting=0.05)
    assert rest(tracker, 20, lying=0.6, sitting=0.4)["sitting"] > 0.8


def test_an_up_taken_from_mistaken_standing_does_not_confirm_itself(tracker):
    rest(tracker, 0, windows=3, standing=0.95, sitting=0.05)
    assert rest(tracker, 0, windows=5, standing=0.3, sitting=0.7)["sitting"] == 0.7


def test_a_few_steps_teach_a_new_mounting(tracker):
    walk(walk(tracker, windows=100), tilt_deg=90, windows=5)
    assert (best(tracker, 90), best(tracker, 0)) == ("standing", "lying")


def test_one_odd_step_does_not(tracker):
    walk(walk(tracker), tilt_deg=90, windows=1)
    assert (best(tracker, 0), best(tracker, 90)) == ("standing", "lying")


def test_sure_standing_outvotes_a_stale_up(tracker):
    rest(walk(tracker, windows=100), 90, windows=9, standing=0.99, sitting=0.01)
    assert best(tracker, 90) == "standing"


def test_a_stale_up_does_not_overturn_a_sure_answer(tracker):
    assert rest(walk(tracker), 95, lying=0.001, sitting=0.999)["sitting"] > 0.4


def test_walking_with_no_motion_teaches_nothing(tracker):
    for _ in range(10):
        refine(tracker, shares(walking=1), gravity(0), 0.1, WAIST)
    assert best(tracker, 90) == "sitting"


def test_it_works_without_lying_and_with_a_users_own_label():
    tracker = start(("rowing", "sitting", "standing", "walking"))
    for _ in range(5):
        refine(tracker, np.array([0.0, 0, 0, 1]), gravity(0), 4.0, THIGH)
    refined = refine(tracker, np.array([0.2, 0.3, 0.5, 0]), gravity(80), 0.03, 0.0)
    assert refined[0] == 0.2 and refined[1] > 0.7


@given(
    st.lists(
        st.tuples(
            st.lists(st.floats(1e-9, 1).map(lambda x: x**4), min_size=5, max_size=5),
            st.tuples(*[st.floats() | st.floats(-10, 10)] * 3),
            st.floats() | st.floats(0, 5),
            st.floats() | st.floats(0, 1),
        ),
        max_size=30,
    )
)
def test_any_input_gives_probabilities_and_leaves_the_gaits_alone(windows):
    tracker = walk(start(LABELS))
    for weights, mean, motion, swing in windows:
        given = np.array(weights) / sum(weights)
        given.flags.writeable = False
        refined = refine(tracker, given, np.array(mean), motion, swing)
        assert refined.sum() == pytest.approx(1) and refined.min() >= 0
        assert refined[[0, 4]].tolist() == given[[0, 4]].tolist()
