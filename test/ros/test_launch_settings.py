"""What the launch files would start, worked out without ``launch``."""

from pathlib import Path
from runpy import run_path

import pytest
import yaml

from har_symbolic.errors import HarError

PIPELINE = run_path(str(Path(__file__).parents[2] / "launch" / "pipeline.launch.py"))


def settings(replay=False, pushed="", **given):
    return {node.name: node.settings for node in PIPELINE["plan"](given, replay, pushed)}


@pytest.fixture
def config(tmp_path):
    def write(section="/**", **files):
        for name, values in files.items():
            text = yaml.safe_dump({section: {"ros__parameters": values}})
            (tmp_path / f"{name}.yaml").write_text(text)
        return str(tmp_path)

    return write


def test_a_given_argument_beats_the_file_even_when_it_equals_the_default(config):
    own = {"model": "nowhere", "reliable": True, "wearers": ["a", "b"], "axes": "y,-x,z"}
    folder = config(preprocessing=own, sensor={"speed": 3, "loop": True})
    nodes = settings(True, config=folder, model="everyday", reliable="false", wearers="", speed="1")
    front, sensor = nodes["preprocessing"], nodes["sensor"]
    assert (front.model, front.reliable, front.wearers, sensor.speed) == ("everyday", False, "", 1)
    assert (front.axes, sensor.loop) == ("y,-x,z", True)


def test_each_argument_reaches_the_nodes_that_have_its_parameter():
    given = {"accel_unit": "g", "gyro_unit": "deg/s", "axes": "-y,x,z", "topic": "chip"}
    nodes = settings(vote="3", wearers="a,b", shard="2/2", **given)
    front = nodes["preprocessing_2"]
    assert [front.accel_unit, front.gyro_unit, front.axes, front.imu_topic] == [*given.values()]
    assert nodes["classifier_2"].vote == 3
    assert [node.own_wearers() for node in nodes.values()] == [["b"]] * 3


def test_a_replay_converts_units_once_and_reads_any_topic_of_a_bag(config):
    folder = config(preprocessing={"accel_unit": "g"})
    nodes = settings(True, config=folder, accel_unit="g", topic="chip")
    sensor, front = nodes["sensor"], nodes["preprocessing"]
    assert (sensor.accel_unit, front.accel_unit) == ("g", "m/s2")
    assert (sensor.imu_topic, front.imu_topic, sensor.topic) == ("chip", "chip", "")


def test_a_replay_subscribes_reliably_unless_told_otherwise(config):
    assert settings(True)["preprocessing"].reliable
    assert not settings(True, reliable="False")["preprocessing"].reliable
    folder = config(preprocessing={"reliable": False})
    assert not settings(True, config=folder)["preprocessing"].reliable


def test_a_section_for_one_node_applies_in_its_namespace_only(config):
    folder = config("/ward/left/classifier", classifier={"vote": 7})
    assert settings(pushed="/ward", namespace="left", config=folder)["classifier"].vote == 7
    assert settings(pushed="/ward", namespace="right", config=folder)["classifier"].vote == 0


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("loop", "ture", "loop must be true or false; got 'ture'"),
        ("use_sim_time", "flase", "use_sim_time must be true or false"),
        ("speed", "fast", "speed must be a number from 0"),
        ("speed", "nan", "speed must be a number from 0"),
        ("vote", "2.5", "vote must be a whole number from 0 to 99"),
        ("accel_unit", "furlong", "accel_unit must be one of"),
        ("gyro_unit", "rpm", "gyro_unit must be one of"),
        ("axes", "x,x,z", "axes must name x, y and z once each"),
        ("shard", "a b/2", "shard must be K/N"),
        ("topic", "imu data", "use letters, digits"),
        ("wearers", "1st", "use letters, digits"),
        ("namespace", "bed-1", "use letters, digits"),
        ("log_level", "loud", "log_level must be one of debug, info"),
        ("source", "nowhere.csv", "nowhere.csv"),
        ("config", "nowhere", "config must be a folder with"),
    ],
)
def test_a_wrong_argument_is_refused_with_the_reason(name, text, reason):
    with pytest.raises(HarError, match=reason):
        settings(True, **{name: text})


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"symbolic": {"model": "nowhere"}}, "there is no model 'nowhere'"),
        ({"sensor": {"source": "nowhere.csv"}}, "nowhere.csv"),
        ({"preprocessing": {"reliable": "ture"}}, "reliable must be true or false"),
        ({"classifier": {"vote": 500}}, "vote must be a whole number"),
        ({"unrelated": {"vote": 1}}, "config must be a folder with"),
    ],
)
def test_a_wrong_value_in_a_file_is_refused_with_the_reason(config, files, reason):
    with pytest.raises(HarError, match=reason):
        settings(True, config=config(**files))


@pytest.mark.parametrize("text", ["vote: 3\n", "/**: [\n"])
def test_a_file_that_ros_cannot_read_is_named(tmp_path, text):
    (tmp_path / "classifier.yaml").write_text(text)
    with pytest.raises(HarError, match=r"compare \S+classifier.yaml with"):
        settings(config=str(tmp_path))
