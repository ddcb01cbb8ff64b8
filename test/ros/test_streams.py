"""Bad streams, over DDS."""

from dataclasses import replace

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2

from har_symbolic import HarError, Recording, load_model, recognize
from har_symbolic.model.file import model_id
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.recording import GRAVITY
from har_symbolic.ros import messages, topics
from har_symbolic.ros.messages import ERROR, OK, STALE, WARN, values_of

from benchmarks.faults import FAULTS
from test.rig import answers, known

pytestmark = pytest.mark.filterwarnings("ignore::har_symbolic.HarWarning")


def offline(times, samples, model):
    try:
        return recognize(Recording(times, samples), model, nominal_rate_hz=50).predictions
    except HarError:
        return []


def test_each_wearers_fault_gives_the_offline_labels_and_its_own_diagnosis(rig, stroll, everyday):
    faults = {"healthy": (lambda times, samples, _: (times, samples), None, True), **FAULTS}
    rig.pipeline(wearers=list(faults), nominal_rate_hz=50)
    states = {name: rig.states(name) for name in faults}
    rig.until(lambda: all(states.values()))
    expected = {}
    for name, (spoil, _, _) in faults.items():
        times, samples = spoil(stroll.times, stroll.samples, np.random.default_rng(0))
        expected[name] = offline(times, samples, everyday), len(times)
        rig.send(times, samples, name)
    for name, (_, counter, labelled) in faults.items():
        predictions, count = expected[name]
        statuses = rig.health["preprocessing", f"{rig.namespace}/{name}"]
        rig.until(lambda s=statuses: s and s[-1].message.startswith("no messages for"))
        rig.until(lambda s=states[name]: s[-1].label == "unknown")
        counts = values_of(statuses[-1])
        assert bool(predictions) == labelled, name
        assert answers(known(states[name])) == answers(predictions), name
        assert int(counts["received"]) == count, name
        assert int(counts[counter]) > 0 if counter else counts["invalid"] == counts["gap"] == "0"


def test_wrong_units_are_named_and_parameters_mend_them_while_running(rig, stroll):
    rig.pipeline()
    labels = rig.labels()
    in_g = replace(stroll, samples=stroll.samples / np.repeat([GRAVITY, 1], 3))
    step = rig.walker(in_g)
    rig.diagnosis("preprocessing", level=WARN, says="set accel_unit to g", step=step)
    assert set(labels) == {"unknown"}
    assert "accel_unit must be one of" in rig.set("preprocessing", accel_unit="furlong").reason
    assert rig.set("preprocessing", accel_unit="g").successful
    rig.until(lambda: step() or labels[-1] == "walking")


@pytest.mark.parametrize(
    ("factors", "says"), [([0, 0], "dead sensor"), ([1, np.nan], "everyday-accel")]
)
def test_a_sensor_that_cannot_serve_is_an_error(rig, stroll, factors, says):
    rig.pipeline(model="waist")
    step = rig.walker(replace(stroll, samples=stroll.samples * np.repeat(factors, 3)))
    assert rig.diagnosis("preprocessing", says=says, step=step).level[0] == ERROR


def test_a_best_effort_driver_with_other_axes_and_units_gives_the_same_windows(rig, stroll):
    rig.pipeline(axes="-y,x,z", accel_unit="g", gyro_unit="deg/s", model="pocket")
    states = rig.states()
    rig.until(lambda: states)
    theirs = stroll.samples[:, [1, 0, 2, 4, 3, 5]] * [1, -1, 1, 1, -1, 1]
    theirs *= np.repeat([1 / GRAVITY, 180 / np.pi], 3)
    rig.send(stroll.times, theirs, topic=replace(topics.IMU, reliable=False))
    expected = recognize(stroll, load_model("pocket")).predictions
    rig.until(lambda: len(known(states)) == len(expected))
    assert answers(known(states)) == answers(expected)


def test_silence_is_stale_and_unknown_and_labels_resume(rig, stroll):
    rig.pipeline()
    labels, events = rig.labels(), rig.listen(topics.EVENTS, decode=messages.decode_event)
    step = rig.walker(stroll)
    status = rig.diagnosis("classifier", level=OK, step=step)
    assert {"input_rate_hz", "lost", "latency_ms", "model"} <= set(values_of(status))
    rig.diagnosis("preprocessing", level=STALE, says=f"s on {rig.namespace}/imu/data_raw")
    rig.until(lambda: labels[-1] == "unknown")
    assert [(event.kind, event.label) for _, event in events[-1:]] == [("ended", "walking")]
    rig.until(lambda: step() or labels[-1] == "walking")
    late = rig.labels()
    assert rig.until(lambda: late)[0] == "walking"
    assert [identity for identity, _ in events] == sorted({identity for identity, _ in events})


def test_no_data_yet_names_the_topic_and_a_publisher_that_cannot_be_heard(rig):
    rig.pipeline(reliable=True, imu_topic="chip")
    status = rig.diagnosis("preprocessing", level=STALE, says="nothing publishes")
    assert status.message.startswith(f"no data yet on {rig.namespace}/chip")
    rig.publisher(replace(topics.IMU, name="chip", reliable=False))
    rig.diagnosis("preprocessing", says=f"the QoS of {rig.namespace}/probe does not match")


def test_no_data_yet_names_a_publisher_of_another_type(rig):
    rig.publisher(replace(topics.FALLEN, name="imu/data_raw"))
    rig.process("preprocessing")  # One process cannot hold two types on one topic.
    status = rig.diagnosis("preprocessing", says="publishes std_msgs/msg/Bool")
    assert "sensor_msgs/msg/Imu is needed" in status.message


def test_bad_inner_messages_are_refused_and_counted(rig, stroll, everyday):
    rig.pipeline()
    labels = rig.labels()
    misshapen = {"samples": np.ones((6, 5)), "counts": np.ones(3, dtype=np.uint8)}
    packet = messages.Packet(
        Span(0.0, 1.0, 0), 0, model_id(everyday), 0.0, misshapen, model_id(load_model("falls"))
    )
    whole = messages.encode_packet(packet)
    for node, topic in (
        ("symbolic", topics.WINDOWS["activity"]),
        ("classifier", topics.SYMBOLS["activity"]),
    ):
        publisher = rig.publisher(topic)
        rig.until(publisher.get_subscription_count)
        for bad in (whole, whole[:100], serialize_message(PointCloud2())):
            publisher.publish(bad)
        status = rig.diagnosis(node, level=WARN, says="refused a message")
        assert values_of(status)["refused"] == "3"
    assert set(labels) == {"unknown"}
    step = rig.walker(stroll)
    rig.until(lambda: step() or labels[-1] == "walking")


def test_a_paused_clock_is_no_fault_but_a_player_that_ends_is(rig, stroll):
    rig.pipeline(use_sim_time=True)
    labels, step = rig.labels(), rig.walker(stroll)
    rig.until(lambda: step() or labels[-1:] == ["walking"])  # with no /clock yet
    clock = rig.probe.create_publisher(Clock, "/clock", 1)
    paused = Clock(clock=Time(sec=1000))
    rig.diagnosis("classifier", level=OK, step=lambda: clock.publish(paused) or step())
    rig.diagnosis("classifier", level=OK, step=lambda: clock.publish(paused) or step())
    for _ in range(5):  # one a second, with no input
        assert rig.diagnosis("preprocessing").level[0] != STALE
        assert labels[-1] != "unknown"
    rig.probe.destroy_publisher(clock)
    rig.until(lambda: labels[-1] == "unknown")


def test_stamps_that_barely_advance_are_not_reported_as_ok(rig, stroll):
    rig.pipeline()
    rows = iter(range(10**6))

    def step():
        row = next(rows)
        rig.send(np.array([1 + row * 1e-6]), stroll.samples[[row % 1000]])

    rig.diagnosis("preprocessing", level=WARN, says="fill no window", step=step)
