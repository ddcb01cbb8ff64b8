"""Steps and repetitions, in signals whose number of beats is known."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from har_symbolic import Recognizer, load_model, recognize
from har_symbolic.activity.events import Bouts
from har_symbolic.activity.motion import trace_of
from har_symbolic.activity.results import Prediction
from har_symbolic.errors import HarError
from har_symbolic.io.simulated import simulate
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.training.fit import fit_model, plan_training, training_examples

from benchmarks.lifts import lift_set

MEANINGS = {"w": "walking", "u": "stairs", "s": "standing", "l": "other", "m": "other"}


def beats(count, hz, rate_hz=50.0, rest_s=5.0, bounce=2.0, arm=0.0):
    """Return (time, 3): so many bounces between two rests, and one swing of the arm for two."""
    turns = np.clip(np.arange(-rest_s, count / hz + rest_s, 1 / rate_hz) * hz, 0, count)
    up, ahead = 9.8 + bounce * np.sin(2 * np.pi * turns), arm * np.sin(np.pi * turns)
    samples = np.column_stack([ahead, 0 * up, up + 0.3 * ahead])
    noise = np.random.default_rng(0).normal(0, 0.03, samples.shape)
    return Rotation.random(random_state=1).apply(samples) + noise


def ended(samples, labels, rate_hz=50.0):
    """Push 2 s windows, one a second. The last label goes on to the end; '?' is uncertain."""
    bouts, events = Bouts(1, False, MEANINGS), []
    for second in range(int(len(samples) / rate_hz) - 1):
        letter = labels[min(second, len(labels) - 1)]
        window = samples[round(second * rate_hz) : round((second + 2) * rate_hz)]
        prediction = Prediction(second, second + 2, letter.replace("?", "uncertain"), letter, 1.0)
        events += bouts.push(prediction, trace_of(window.T[np.newaxis], rate_hz)[0])
    return [event for event in events + bouts.close() if event.kind == "ended"]


def counts(events, key="steps"):
    return [event.details.get(key) for event in events]


@pytest.mark.parametrize("rate_hz", [12.5, 50.0, 104.0])
@pytest.mark.parametrize(("hz", "bounce"), [(1.0, 0.8), (1.8, 2.0), (2.9, 8.0)])
def test_steps_are_counted_and_the_rest_around_them_is_not(hz, bounce, rate_hz):
    (walk,) = ended(beats(30, hz, rate_hz, bounce=bounce), "w", rate_hz)
    assert walk.details["steps"] == pytest.approx(30, abs=1)
    assert walk.details["cycles"] == walk.details["steps"] // 2


def test_an_arm_that_swings_once_for_two_steps_gives_both():
    assert counts(ended(beats(40, 1.7, bounce=1.2, arm=4.0), "w")) == pytest.approx([40], abs=1)


def test_a_change_of_pace_is_followed():
    samples = np.vstack([beats(20, 1.2, rest_s=0), beats(40, 2.2, rest_s=0), beats(0, 1)])
    assert counts(ended(samples, "w")) == pytest.approx([60], abs=1)


@pytest.mark.parametrize(
    "labels",
    ["s" * 8 + "w" * 16 + "s", "?" * 18 + "w", "w" * 9 + "?", "w" * 9 + "?" * 9 + "w", "wwwuu" * 9],
    ids=[
        "late start and early end",
        "uncertain start",
        "uncertain end",
        "uncertain middle",
        "flips",
    ],
)
def test_each_step_counts_once_wherever_the_labels_change(labels):
    assert sum(filter(None, counts(ended(beats(36, 1.8), labels)))) == pytest.approx(36, abs=1)


def test_a_rhythm_alone_does_not_keep_a_walk_going_for_long():
    (walk,) = ended(beats(200, 2.0), "w" * 10 + "?")
    assert walk.details["duration_s"] < 45


def test_a_walk_far_longer_than_the_memory_loses_no_step():
    assert counts(ended(beats(1000, 1.9), "w")) == pytest.approx([1000], abs=1)


@pytest.mark.parametrize("period_s", [0.5, 1.5, 3.0, 5.0])
def test_other_rhythms_have_cycles_and_no_steps(period_s):
    events = ended(beats(10, 1 / period_s), "l")
    assert counts(events, "cycles") == pytest.approx([10], abs=1)
    assert counts(events) == [None]


def test_repetitions_under_a_wrong_first_label_are_not_lost():
    cycles = counts(ended(beats(10, 0.4, rest_s=1), "mmmml"), "cycles")
    assert sum(filter(None, cycles)) == pytest.approx(10, abs=1)


@pytest.mark.parametrize(
    ("samples", "label"),
    [
        (beats(30, 1.8), "s"),
        (beats(0, 1), "w"),
        (beats(0, 1), "l"),
        (beats(1, 0.3), "l"),
        (np.full((500, 3), np.nan), "w"),
        (np.full((500, 3), np.inf), "l"),
    ],
    ids=["a posture", "no steps", "no movement", "one movement", "NaN", "infinity"],
)
def test_nothing_is_counted(samples, label):
    assert [set(event.details) for event in ended(samples, label)] == [{"duration_s"}]


def test_counts_do_not_depend_on_the_chunks():
    walk = simulate([("standing", 6.0), ("walking", 90.0), ("jogging", 10.0), ("standing", 6.0)])
    recognizer = Recognizer(load_model("everyday"))
    for rows in np.array_split(np.arange(len(walk.times)), 157):
        recognizer.push(walk.times[rows], walk.samples[rows])
    recognizer.finish()
    events = recognizer.take_events()
    assert events == recognize(walk, load_model("everyday")).events
    assert sum(filter(None, counts(events))) > 150


@pytest.mark.parametrize("shape", [(1, 32), (1, 0, 4), (1, 32, 3), (2, 32, 4), (1, 999, 4)])
def test_a_trace_of_the_wrong_shape_is_refused(shape):
    model = load_model("everyday")
    symbols = {**model.encode(np.ones((1, 6, 128))), "trace": np.zeros(shape)}
    with pytest.raises(HarError, match="trace beside the symbols"):
        model.score([Span(0.0, 2.56, 0)], symbols)


@pytest.mark.parametrize("method", ["dilated-sfa", "cycle-templates"])
def test_a_trained_exercise_gets_its_repetitions(method):
    known = [lift_set(name, 10, seed) for name in ("bench", "row") for seed in range(3)]
    plan = plan_training(method, known)
    events = recognize(
        lift_set("bench", 10, 7), fit_model(plan, training_examples(plan, known))
    ).events
    assert sum(filter(None, counts(events, "cycles"))) == pytest.approx(10, abs=1)
    assert not any(counts(events))


def test_a_real_set_of_five_bench_presses(data):
    (path,) = (data / "exports/metawear").glob("*Accelerometer*")
    samples = 9.81 * np.loadtxt(path, delimiter=",", skiprows=1, usecols=(3, 4, 5))
    assert counts(ended(samples, "l", 12.5), "cycles") == [5]
