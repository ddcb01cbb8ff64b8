"""What the nodes publish beside the labels."""

from dataclasses import replace

import numpy as np
import pytest

from har_symbolic import load_model, read_recording, recognize
from har_symbolic.ros import messages, topics
from har_symbolic.ros.sensor import SensorNode


def test_words_icons_and_the_marker_describe_the_window_that_was_published(rig, stroll, everyday):
    rig.pipeline()
    windows = rig.listen(topics.WINDOWS["activity"], decode=messages.decode_packet)
    words = rig.listen(topics.WORDS, decode=messages.decode_words)
    icons = rig.listen(topics.ICON, decode=messages.decode_icon)
    markers = rig.listen(topics.MARKER)
    rig.until(lambda: markers)
    rig.send(stroll.times[:128], stroll.samples[:128])
    rig.until(lambda: windows and words and icons and markers[-1].text == "walking")
    window = windows[0].arrays["samples"]
    assert [each.channel for each in words[0]] == list(everyday.channels)
    assert [each.sax for each in words[0]] == everyday.glossary.sax_words(window)
    np.testing.assert_array_equal(icons[0], everyday.glossary.image(window))


def test_a_real_fall_is_reported_once_as_it_is_offline(rig, data, everyday):
    path = data / "sisfall.zip" / "SA01" / "F01_SA01_R01.txt"
    rig.pipeline()
    fallen = rig.listen(topics.FALLEN, decode=lambda message: message.data)
    events = rig.listen(topics.EVENTS, decode=lambda message: messages.decode_event(message)[1])
    rig.until(lambda: fallen)
    sensor = rig.node(SensorNode, source=str(path), speed=0)
    rig.until(lambda: sensor.done and fallen[-1] and any(e.kind == "fall" for e in events))
    offline = recognize(read_recording(path), everyday, load_model("falls")).events
    (ours,), (theirs,) = ([e for e in each if e.kind == "fall"] for each in (events, offline))
    assert fallen == [False, True]
    assert (ours.time, ours.details) == (theirs.time, pytest.approx(theirs.details))


def test_the_sensor_waits_for_a_subscriber_and_follows_rep_145(rig, stroll, as_csv):
    path = as_csv(stroll.times[:100] + 1.7e9, stroll.samples[:100, :3])
    sensor = rig.node(SensorNode, source=str(path), speed=20, loop=True)
    rig.diagnosis("sensor", says="waiting for subscribers")
    assert sensor.published == 0
    heard = rig.listen(topics.IMU)
    rig.until(lambda: len(heard) > 100)
    first = heard[0]
    assert (first.header.frame_id, first.header.stamp.sec) == ("imu_link", 1_700_000_000)
    assert first.linear_acceleration.z == pytest.approx(stroll.samples[0, 2])
    assert first.orientation_covariance[0] == first.angular_velocity_covariance[0] == -1
    assert heard[100] == first


def test_the_state_has_the_group_and_the_placement_which_may_change_live(rig, stroll):
    rig.pipeline()
    states, step = rig.states(), rig.walker(stroll)
    rig.until(lambda: step() or (states and states[-1].placement == "thigh"))
    assert (states[-1].group, states[-1].label_confidence) == ("walking", states[-1].confidence)
    assert "placement must be one of" in rig.set("classifier", placement="pocket").reason
    assert rig.set("classifier", placement="ankle").successful
    rig.until(lambda: step() or states[-1].placement == "ankle")


def test_stepping_runs_for_a_subscriber_and_is_false_when_the_data_stops(rig, stroll):
    front = rig.pipeline()["preprocessing"].wearers[0]
    states, step = rig.states(), rig.walker(stroll)
    rig.until(lambda: step() or (states and states[-1].label == "walking"))
    assert not front._running
    flags = rig.listen(topics.FLAGS["stepping"], decode=lambda message: message.data)
    rig.until(lambda: step() or flags)
    assert rig.set("preprocessing", max_gap_s=0.3).successful
    rig.until(lambda: not flags[-1])
    rig.until(lambda: step() or flags[-1])
    assert rig.transition("preprocessing", "deactivate")
    rig.until(lambda: not flags[-1])
    assert flags == [True, False, True, False]


def test_transitions_are_the_same_as_offline_even_at_the_end_of_the_data(rig, hapt_file, everyday):
    whole = read_recording(hapt_file)
    cut = replace(whole, times=whole.times[:2500], samples=whole.samples[:2500])
    offline = [event for event in recognize(cut, everyday).events if event.kind == "transition"]
    assert [event.label for event in offline] == ["sit_down", "stand_up"]
    given = recognize(cut, everyday, placement="trunk").events
    assert {event.details["placement"] for event in given if event.kind == "transition"} == {
        "trunk"
    }
    rig.pipeline()
    events = rig.listen(topics.EVENTS, decode=lambda message: messages.decode_event(message)[1])
    rig.send(cut.times, cut.samples)
    rig.until(lambda: any(event.label == "stand_up" for event in events))
    assert [event for event in events if event.kind == "transition"] == offline
