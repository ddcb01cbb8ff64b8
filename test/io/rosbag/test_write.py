"""Written bags, checked without rosbags: by sqlite3, mcap, PyYAML and rclpy's deserialiser."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
import yaml
from mcap.reader import make_reader

from har_symbolic.errors import HarError
from har_symbolic.io.read import read_recording
from har_symbolic.io.rosbag.write import write_bag
from har_symbolic.recording import ACCELEROMETER, Bout, Recording

SAMPLES = np.random.default_rng(0).normal(size=(200, 6))
TIMES = np.arange(200) / 50
BOUTS = (Bout(0.5, 2.0, "=café <b>"), Bout(2.0, 2.5, "sit"), Bout(3.0, 4.0, "sit"))
WALK = Recording(TIMES, SAMPLES, bouts=BOUTS, subject="007")


def rows_of(bag):
    """(topic, type, time, bytes) in the order of playing."""
    (file,) = (path for path in bag.iterdir() if path.name != "metadata.yaml")
    if file.suffix == ".mcap":
        with file.open("rb") as stream:
            found = make_reader(stream, validate_crcs=True).iter_messages()
            return [(c.topic, s.name, m.log_time, m.data) for s, c, m in found]
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return database.execute(
            "SELECT name, type, timestamp, data FROM messages JOIN topics ON topic_id = topics.id "
            "ORDER BY timestamp, messages.id"
        ).fetchall()


@pytest.mark.parametrize("mcap", [False, True])
@pytest.mark.parametrize("width", [3, 6])
def test_ros_itself_decodes_what_was_written(tmp_path, mcap, width):
    deserialise = pytest.importorskip("rclpy.serialization").deserialize_message
    from sensor_msgs.msg import Imu
    from std_msgs.msg import String

    walk = Recording(TIMES, SAMPLES[:, :width], WALK.channels[:width], bouts=BOUTS, subject="007")
    write_bag([walk], tmp_path / "walk", mcap)
    types = {"sensor_msgs/msg/Imu": Imu, "std_msgs/msg/String": String}
    latest, heard = {"/label": ""}, []
    for topic, kind, time, data in rows_of(tmp_path / "walk"):
        message = deserialise(data, types[kind])
        if topic != "/imu/data_raw":
            latest[topic] = message.data
            continue
        stamp, a, g = message.header.stamp, message.linear_acceleration, message.angular_velocity
        assert stamp.sec * 10**9 + stamp.nanosec == time == len(heard) * 20_000_000
        assert [a.x, a.y, a.z, g.x, g.y, g.z][:width] == SAMPLES[len(heard), :width].tolist()
        assert message.header.frame_id == "imu_link"
        assert message.orientation_covariance[0] == -1
        assert message.angular_velocity_covariance[0] == (-1 if width == 3 else 0)
        assert latest["/subject"] == "007"
        heard.append(latest["/label"])
    assert heard == [""] * 25 + ["=café <b>"] * 75 + ["sit"] * 25 + [""] * 25 + ["sit"] * 50


@pytest.mark.parametrize("mcap", [False, True])
def test_the_metadata_has_the_shapes_that_humble_and_jazzy_parse(tmp_path, mcap):
    write_bag([WALK], bag := tmp_path / "walk", mcap)
    info = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    rows = rows_of(bag)
    assert info["version"] == 8
    assert info["storage_identifier"] == ("mcap" if mcap else "sqlite3")
    assert info["message_count"] == info["files"][0]["message_count"] == len(rows)
    assert info["duration"]["nanoseconds"] == rows[-1][2] - rows[0][2]
    assert (bag / info["relative_file_paths"][0]).is_file()
    assert isinstance(info["custom_data"], dict)
    assert info["compression_mode"] == info["compression_format"] == ""
    for entry in info["topics_with_message_count"]:
        topic = entry["topic_metadata"]
        assert topic["offered_qos_profiles"] == ""
        assert topic["serialization_format"] == "cdr"
        assert entry["message_count"] == sum(row[0] == topic["name"] for row in rows)


@pytest.mark.parametrize("mcap", [False, True])
def test_labels_and_subject_read_back(tmp_path, mcap):
    (home := tmp_path / "50% done?#").mkdir()
    write_bag([WALK], home / "walk", mcap)
    read = read_recording(home / "walk")
    np.testing.assert_array_equal(read.samples, SAMPLES)
    assert [(round(b.start, 6), round(b.end, 6), b.label) for b in read.bouts] == [
        (b.start, b.end, b.label) for b in BOUTS
    ]
    assert (read.subject, read.warnings) == ("007", ())


def test_stamps_that_repeat_or_restart_keep_their_order(tmp_path):
    times = np.r_[100 + TIMES[:100], 100 + TIMES[:100]]
    times[[10, 20]] = times[9], times[17]
    write_bag([Recording(times, SAMPLES)], tmp_path / "loop")
    read = read_recording(tmp_path / "loop")
    np.testing.assert_array_equal(read.samples, SAMPLES)
    np.testing.assert_allclose(read.times, times, rtol=0, atol=1e-9)


def test_negative_times_start_at_zero(tmp_path):
    write_bag([Recording(TIMES - 1, SAMPLES[:, :3], ACCELEROMETER)], tmp_path / "early")
    np.testing.assert_allclose(read_recording(tmp_path / "early").times, TIMES, atol=1e-9)


def test_what_an_imu_message_cannot_hold_is_refused(tmp_path):
    with pytest.raises(HarError, match="convert to CSV"):
        write_bag([Recording(TIMES, SAMPLES[:, :2], ("rss", "variance"))], tmp_path / "radio")
    with pytest.raises(HarError, match="stamp cannot hold"):
        write_bag([Recording(TIMES + 2**31, SAMPLES)], tmp_path / "late")
