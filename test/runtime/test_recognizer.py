import subprocess
import sys
import warnings

import numpy as np
import pytest

from har_symbolic import (
    HarError,
    HarWarning,
    Recognizer,
    Recording,
    load_model,
    read_recording,
    recognize,
)

from benchmarks.faults import FAULTS, at_rate

pytestmark = pytest.mark.filterwarnings("ignore::har_symbolic.HarWarning")
RNG = np.random.default_rng


@pytest.fixture(scope="module")
def real(hapt_file):
    return read_recording(hapt_file)


def piece_of(recording, label):
    bout = max((b for b in recording.bouts if b.label == label), key=lambda b: b.end - b.start)
    rows = (recording.times >= bout.start) & (recording.times < bout.end)
    return recording.times[rows], recording.samples[rows]


def answers(predictions):
    return [(p.start, p.end, p.label, p.raw_label, round(p.confidence, 9)) for p in predictions]


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_counted_and_never_gives_a_wrong_label(real, everyday, name):
    spoil, counter, labelled = FAULTS[name]
    recognizer, predictions = Recognizer(everyday), []
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        try:
            predictions = recognizer.push(*spoil(*piece_of(real, "walking"), RNG(0)))
        except HarError as error:
            told.append(error)
    assert {p.label for p in predictions} - {"uncertain"} == ({"walking"} if labelled else set())
    assert bool(predictions) == labelled
    if counter:
        assert recognizer.faults[counter] and told
    else:
        assert not any(recognizer.faults.values()) and not told
    if counter in ("repeated", "late", "stray", "invalid", "spread", "restamped"):
        assert recognizer.faults["gap"] == recognizer.faults["reset"] == 0


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("in_g", "accel_unit to g"),
        ("in_degrees", "gyro_unit to deg/s"),
        ("without_gravity", "gravity removed"),
        ("zeros", "dead sensor"),
        ("frozen", "dead sensor"),
        ("gyroscope_absent", "everyday-accel"),
    ],
)
@pytest.mark.parametrize("activity", ["walking", "sitting"])
def test_a_warning_names_the_likely_cause_and_the_fix(real, everyday, name, advice, activity):
    spoiled = Recording(*FAULTS[name][0](*piece_of(real, activity), RNG(0)))
    with pytest.warns(HarWarning, match=advice):
        timeline = recognize(spoiled, everyday)
    assert advice in timeline.warnings[0]
    assert {p.label for p in timeline.predictions} <= {activity, "uncertain"}


@pytest.mark.parametrize("rate_hz", [5, 2, 9])
def test_slow_input_is_an_error_that_names_both_rates(stroll, everyday, rate_hz):
    slow = Recording(*at_rate(rate_hz)(stroll.times, stroll.samples, RNG(0)))
    with pytest.raises(HarError, match=f"at {rate_hz} Hz, too slow for a 50 Hz model"):
        recognize(slow, everyday)


def test_a_stream_that_was_too_slow_can_recover(stroll, everyday):
    recognizer = Recognizer(everyday)
    with pytest.raises(HarError):
        recognizer.push(stroll.times[:500:10], stroll.samples[:500:10])
    assert recognizer.push(stroll.times[500:], stroll.samples[500:])[-1].label == "walking"


def test_stamps_that_start_again_give_the_same_labels_again(real, everyday):
    recognizer = Recognizer(everyday)
    first, second = (recognizer.push(real.times[:3000], real.samples[:3000]) for _ in range(2))
    assert len(first) == 45
    assert answers(second) == answers(first)


def test_streaming_in_odd_chunks_equals_recognize(real, everyday):
    falls = load_model("falls")
    recognizer, predictions = Recognizer(everyday, falls=falls), []
    for rows in np.split(np.arange(len(real.times)), np.sort(RNG(0).integers(0, 20_000, 300))):
        predictions += recognizer.push(real.times[rows], real.samples[rows])
    predictions += recognizer.finish()
    timeline = recognize(real, everyday, falls)
    assert answers(predictions) == answers(timeline.predictions)
    assert [(e.time, e.kind, e.label) for e in recognizer.take_events()] == [
        (e.time, e.kind, e.label) for e in timeline.events
    ]
    assert recognizer.take_events() == []


@pytest.mark.parametrize(("count", "windows"), [(0, 0), (127, 0), (128, 1)])
def test_exactly_one_window_of_samples_gives_one_result(stroll, everyday, count, windows):
    timeline = recognize(Recording(stroll.times[:count], stroll.samples[:count]), everyday)
    assert len(timeline.predictions) == windows
    assert any("no whole window" in line for line in timeline.warnings) == (not windows)


def test_the_kind_of_array_makes_no_difference_and_input_is_untouched(stroll, everyday):
    whole = np.rint(stroll.samples * 1.2)
    expected = answers(Recognizer(everyday).push(stroll.times, whole))
    assert expected
    for samples in (whole.astype(int), whole.astype("f4"), np.asfortranarray(whole), whole.copy()):
        samples.flags.writeable = False
        assert answers(Recognizer(everyday).push(stroll.times, samples)) == expected


def test_channels_may_come_in_any_order_and_with_others(stroll, everyday):
    samples = np.column_stack([stroll.samples[:, ::-1], np.full(1000, np.nan)])
    shuffled = Recognizer(everyday, ("gz", "gy", "gx", "az", "ay", "ax", "heart"))
    expected = Recognizer(everyday).push(stroll.times, stroll.samples)
    assert answers(shuffled.push(stroll.times, samples)) == answers(expected)


def test_mistakes_are_named(stroll, everyday):
    with pytest.raises(HarError, match=r"\(6, 1000\), expected \(1000, 6\).*transposed"):
        Recognizer(everyday).push(stroll.times, stroll.samples.T)
    with pytest.raises(HarError, match=r"no gyroscope.*everyday-accel"):
        Recognizer(load_model("waist"), ("ax", "ay", "az"))
    with pytest.raises(HarError, match="load_model"):
        Recognizer("everyday")
    with pytest.raises(HarError, match="labels no activities"):
        Recognizer(load_model("falls"))
    with pytest.raises(HarError, match="not trained to detect falls"):
        Recognizer(everyday, falls=everyday)


def test_recognition_imports_no_ros_table_plotting_or_training_library():
    script = """
import sys
from har_symbolic import load_model, recognize
from har_symbolic.io.simulated import simulate
assert recognize(simulate(), load_model("everyday"), load_model("falls")).predictions
print(*{"rclpy", "sklearn", "pandas", "matplotlib", "jax"} & set(sys.modules))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == []


def test_a_sensor_turned_by_hand_is_no_gait_with_confidence(data, everyday):
    windows = recognize(read_recording(data / "bags" / "ros1_razor_69hz.bag"), everyday).predictions
    gaits = {"walking", "upstairs", "downstairs", "jogging"}
    assert len(windows) > 15
    assert not [
        w for w in windows if w.label in gaits or (w.raw_label in gaits and w.confidence > 0.7)
    ]
