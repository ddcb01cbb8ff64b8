"""The falls method, from labels to the bundled model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from har_symbolic import Recognizer, Recording, load_model, recognize
from har_symbolic.classifiers.falls import FallClassifier
from har_symbolic.errors import HarError
from har_symbolic.io.datasets import read_dataset
from har_symbolic.recording import ACCELEROMETER, Bout
from har_symbolic.training.methods.falls import fall_class, label_impacts


def impact(peak, seed=0):
    """A span that turns from z to x around a blow of ``peak`` m/s²."""
    seconds = np.arange(-100, 100) / 50
    tilt = np.clip(seconds + 0.8, 0, 0.8) * np.pi / 1.6
    size = 9.8 + (peak - 9.8) * np.exp(-((seconds / 0.05) ** 2))
    noise = np.random.default_rng(seed).normal(0, 0.1, (3, 200))
    return size * np.stack([np.sin(tilt), 0 * tilt, np.cos(tilt)]) + noise


@pytest.fixture(scope="module")
def falls():
    return load_model("falls")


@pytest.fixture(scope="module")
def person(data):
    return read_dataset(data / "sisfall.zip", include="SA01/*").recordings


def alarms(recording, falls):
    events = recognize(recording, load_model("everyday"), falls=falls).events
    return [event for event in events if event.kind == "fall"]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("fall backward on a slip", "fall_backward"),
        ("Fall_Forward", "fall_forward"),
        ("fall", "fall"),
        ("falling asleep", "no_fall"),
        ("lean forward", "no_fall"),
        ("", "no_fall"),
    ],
)
def test_a_label_is_a_fall_if_that_is_its_first_word(label, expected):
    assert fall_class(label) == expected


def test_only_the_main_impact_of_a_fall_is_labelled_as_one():
    recording = Recording([], [], bouts=(Bout(0, 15, "fall sideways"), Bout(15, 30, "lying")))
    spans = np.stack([impact(peak) for peak in (20, 20, 50, 20, 60)])
    labels = label_impacts(recording, np.array([3.0, 6.0, 7.0, 9.0, 20.0]), spans)
    assert labels == ["no_fall", "", "fall_sideways", "", "no_fall"]


@pytest.mark.parametrize("kinds", [["fall"], ["fall_forward", "fall_backward"]])
def test_the_classifier_learns_hard_from_soft_with_any_number_of_fall_classes(kinds):
    spans = np.stack([impact(peak, seed) for peak in (15, 50) for seed in range(4)])
    fitted = FallClassifier().fit(spans, ["no_fall"] * 4 + (kinds * 4)[:4])
    probabilities = fitted.predict_proba([impact(15, 9), impact(50, 9)])
    assert probabilities.sum(axis=1) == pytest.approx(1)
    assert probabilities[0, -1] > 0.8 > 0.2 > probabilities[1, -1]


def test_the_classifier_refuses_what_it_cannot_learn_from():
    spans = np.stack([impact(15), impact(50)])
    with pytest.raises(HarError, match="add recordings of daily life"):
        FallClassifier().fit(spans, ["fall", "fall_forward"])
    with pytest.raises(HarError, match="50 Hz"):
        FallClassifier(rate_hz=100).fit(spans, ["no_fall", "fall"])


def test_the_verdict_does_not_depend_on_the_mounting(falls):
    turns = Rotation.random(8, random_state=0).as_matrix()
    probabilities = falls.head.probabilities(falls.encode(turns @ impact(30)))
    assert np.ptp(probabilities, axis=0).max() < 1e-3


def test_a_span_of_zeros_gets_finite_probabilities(falls):
    assert np.isfinite(falls.head.probabilities(falls.encode(np.zeros((1, 3, 200))))).all()


def test_damaged_symbols_and_heads_are_refused(falls):
    symbols = falls.encode(impact(30)[np.newaxis])
    for damage in {"counts": np.zeros((1, 5))}, {"values": symbols["values"] * np.nan}:
        with pytest.raises(HarError):
            falls.head.probabilities({**symbols, **damage})
    with pytest.raises(HarError):
        replace(falls.head, no_fall=99)


def test_a_training_person_gets_one_alarm_a_fall_and_no_other(person, falls):
    counts = {recording.name: len(alarms(recording, falls)) for recording in person}
    assert len(counts) == 34
    assert counts == {name: int("/F" in name) for name in counts}


def test_a_live_fall_is_reported_within_three_seconds_and_stays(person, falls):
    fall = next(recording for recording in person if "F01" in recording.name)
    struck = fall.times[np.linalg.norm(fall.samples[:, :3], axis=1).argmax()]
    recognizer = Recognizer(load_model("everyday-accel"), ACCELEROMETER, falls=falls)
    states = {}
    for first in range(0, len(fall.times), 20):
        times = fall.times[first : first + 20]
        recognizer.push(times, fall.samples[first : first + 20, :3])
        states[times[-1] - struck] = recognizer.fallen
    assert not any(fallen for since, fallen in states.items() if since < 0)
    assert {fallen for since, fallen in states.items() if since > 2.5} == {True}
