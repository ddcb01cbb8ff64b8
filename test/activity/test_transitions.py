"""Transitions. The bundled detectors saw these people: docs/transitions.md has held-out scores."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from har_symbolic import HarError, Recognizer, load_model, read_recording, recognize
from har_symbolic.activity import transition_detector
from har_symbolic.activity.state import WearerState
from har_symbolic.io.datasets import read_dataset
from har_symbolic.io.simulated import simulate
from har_symbolic.training.examples import cut_recording
from har_symbolic.training.fit import fit_model, plan_training, training_examples
from har_symbolic.training.transitions import transition_of

from benchmarks.bundled.by_rule import there_and_back
from benchmarks.bundled.trials import resampled, rotated, without_gyroscope

# From HAPT's labels.txt, for the first session.
LABELS = ["sit_down", "stand_up", "lie_down", "get_up", "lie_down", "get_up"]


def between(recording, start, end):
    rows = slice(*np.searchsorted(recording.times, [start, end]))
    return replace(recording, times=recording.times[rows], samples=recording.samples[rows])


@pytest.fixture(scope="module")
def sessions(data):
    return read_dataset(data / "hapt.zip", include="*user0[35]*", transitions=True).recordings


@pytest.fixture(scope="module")
def session(sessions):
    return between(sessions[0], 6, 160)


def moves(recording):
    return [bout for bout in recording.bouts if transition_of(bout.label)]


def middles(recording):
    return [(bout.start + bout.end) / 2 for bout in moves(recording)]


def found(recording, model, **options):
    events = recognize(recording, model, **options).events
    return [event for event in events if event.kind == "transition"]


@pytest.mark.parametrize("name", ["everyday", "everyday-accel"])
@pytest.mark.parametrize("rate_hz", [12.5, 50])
def test_each_change_of_posture_is_one_event_at_its_middle(session, name, rate_hz):
    events = found(resampled(without_gyroscope(session), rate_hz), load_model(name))
    assert [event.label for event in events] == LABELS
    assert [event.time for event in events] == pytest.approx(middles(session), abs=1)
    durations = [bout.end - bout.start for bout in moves(session)]
    assert [event.details["duration_s"] for event in events] == pytest.approx(durations, rel=0.5)


def test_the_open_model_finds_a_sitting_down_in_data_that_it_never_saw(session):
    (event,) = found(between(session, 0, 42), load_model("everyday-open"))
    assert (event.label, event.time) == ("sit_down", pytest.approx(middles(session)[0], abs=1))


def test_neither_the_mounting_nor_the_chunks_matter(session, everyday):
    plain = found(session, everyday)
    askew = found(rotated(session, Rotation.from_rotvec([1.1, -2.0, 0.7])), everyday)
    assert [e.time for e in askew] == pytest.approx([e.time for e in plain], abs=0.02)
    recognizer = Recognizer(everyday)
    for rows in np.array_split(np.arange(len(session.times)), 211):
        recognizer.push(session.times[rows], session.samples[rows])
    assert [event for event in recognizer.take_events() if event.kind == "transition"] == plain


@pytest.mark.parametrize("placement", ["wrist", "ankle", "thigh"])
def test_a_placement_gives_only_what_it_can_show(session, everyday, placement):
    labels = {event.label for event in found(session, everyday, placement=placement)}
    assert labels <= ({"sit_down", "stand_up"} if placement == "thigh" else set())


def test_the_end_of_the_data_decides_a_transition_just_before_it(session, everyday):
    stage = everyday.posture.start(list(everyday.meaning_of.values()), WearerState())
    short = between(session, 0, moves(session)[0].end + 1)
    for spans, samples in cut_recording(everyday.front, short)[1]:
        for window in everyday.score(spans, everyday.encode(samples)):
            assert not stage.push(window)[0].events
    (event,) = stage.last_events()
    assert (event.label, event.time) == ("sit_down", pytest.approx(middles(session)[0], abs=1))


def test_a_fall_is_no_lying_down(data, everyday):
    fall = read_recording(data / "sisfall.zip" / "SA01" / "F01_SA01_R01.txt")
    assert found(fall, everyday) == []


@pytest.mark.parametrize("activity", ["standing", "walking"])
def test_the_detector_does_not_run_in_steady_activity(everyday, monkeypatch, activity):
    monkeypatch.setattr(transition_detector, "features", None)
    assert found(simulate([(activity, 30.0)]), everyday) == []


@pytest.mark.parametrize(
    "change",
    [
        {"weights": np.zeros((2, 2))},
        {"biases": np.full(128, np.inf)},
        {"outputs": np.zeros(3)},
        {"least_evidence": (1.0,)},
        {"least_evidence": (0.0,) * 4},
    ],
)
def test_an_impossible_detector_is_refused(everyday, change):
    with pytest.raises(HarError, match="transition detector"):
        replace(everyday.posture.transitions, **change)


def test_training_with_context_makes_events_of_labelled_transitions(sessions, session):
    others = [replace(between(one, 0, 190), bouts=one.bouts[:13]) for one in sessions[1:3]]
    plan = plan_training("dilated-sfa", others, {"context": "true", "window_s": "2.56"})
    model = fit_model(plan, training_examples(plan, others))
    assert set(model.labels) == {"standing", "sitting", "lying", "walking"}
    assert [event.label for event in found(between(session, 0, 65), model)] == LABELS[:2]


def test_the_rule_cuts_a_trial_into_its_two_movements(session):
    times = np.arange(600) / 50
    tilt = np.interp(times, [2, 4, 8, 9.5], [0, 1.2, 1.2, 0])
    samples = 9.81 * np.column_stack([np.sin(tilt), 0 * tilt, np.cos(tilt)])
    trial = replace(without_gyroscope(session), times=times, samples=samples)
    down, up = there_and_back(trial, ("down", "up")).bouts
    assert [down.start, down.end, up.start, up.end] == pytest.approx([2, 4, 8, 9.5], abs=0.15)
    assert not there_and_back(between(trial, 0, 7), ("down", "up")).bouts
