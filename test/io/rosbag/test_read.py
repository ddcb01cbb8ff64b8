import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from rosbags.highlevel import AnyReader

from har_symbolic.errors import HarError
from har_symbolic.io.archive import list_files
from har_symbolic.io.read import read_recording
from har_symbolic.io.rosbag import find_bags, is_bag, read, stream_bag
from har_symbolic.io.rosbag.imu import decode_imu
from har_symbolic.recording import Bout

from test.io.rosbag import samples as make
from test.io.rosbag.samples import ROS1, ROS2, SAMPLES, TIMES, assert_reads, imus, write

FORMS = [("bag", name) for name in (None, "BZ2", "LZ4")]
FORMS += [("db3", name) for name in (None, "FILE", "MESSAGE")]
FORMS += [("mcap", name) for name in (None, "STORAGE", "FILE", "MESSAGE")]


def types_of(form):
    return ROS1 if form == "bag" else ROS2


def text(topic, index, words, types=ROS2):
    return topic, index, types.types[make.STRING](words)


@pytest.mark.parametrize(
    ("name", "count", "rate_hz", "mean"),
    [
        ("ros1_robot_50hz.bag", 3061, 50, (-0.02, -0.19, 9.75)),
        ("ros1_razor_69hz.bag", 2144, 69, (-1.79, 3.32, 4.87)),
        ("ros2_slow_at_rest", 37, 6.7, (0.08, 0.10, -9.41)),
        ("ros2_dead_sensor", 469, 6.5, (0, 0, 0)),
        ("ros2_mcap_nested_imu", 2983, 40, (-1.53, -1.14, -10.32)),
    ],
)
def test_real_bags_read_to_their_known_values(data, name, count, rate_hz, mean):
    recording = read_recording(data / "bags" / name)
    assert len(recording.times) == count
    assert (count - 1) / np.ptp(recording.times) == pytest.approx(rate_hz, rel=0.01)
    np.testing.assert_allclose(recording.samples[:, :3].mean(axis=0), mean, atol=0.006)
    assert not recording.warnings


@pytest.mark.parametrize("name", ["ros1_robot_50hz.bag", "ros1_razor_69hz.bag"])
def test_a_real_ros1_bag_reads_as_rosbags_reads_it(data, name):
    with AnyReader([data / "bags" / name]) as reader:
        links = [link for link in reader.connections if link.msgtype == make.IMU]
        messages = [reader.deserialize(raw, make.IMU) for *_, raw in reader.messages(links)]
    vectors = [(m.linear_acceleration, m.angular_velocity) for m in messages]
    expected = [[a.x, a.y, a.z, g.x, g.y, g.z] for a, g in vectors]
    np.testing.assert_array_equal(read_recording(data / "bags" / name).samples, expected)


def test_a_real_empty_topic_is_named(data):
    with pytest.raises(HarError, match=r"no messages on its Imu topic /imu/data_raw.*/tf "):
        read_recording(data / "bags" / "ros2_empty_topic")


@pytest.mark.parametrize(("form", "compression"), FORMS)
def test_every_format_reads_as_a_folder_a_bare_file_and_a_zip(tmp_path, form, compression):
    (home := tmp_path / "home").mkdir()
    bag = write(home / "walk.bag", imus(types_of(form)), form, compression)
    assert not assert_reads(bag).warnings
    file = make.storage_file(bag)
    assert_reads(shutil.copy(file, tmp_path / f"a 100% odd?name#{file.name}"))
    assert_reads(shutil.make_archive(tmp_path / "packed", "zip", home))


@pytest.mark.parametrize("form", ["bag", "db3", "mcap"])
def test_the_parts_of_a_split_bag_are_read_in_numerical_order(tmp_path, form):
    (folder := tmp_path / "split").mkdir()
    for part in range(12):
        rows = range(50 * part, 50 * part + 50)
        piece = write(tmp_path / f"piece{part}", imus(types_of(form), rows), form)
        make.storage_file(piece).rename(folder / f"run_{part}.{form}")
    warnings = assert_reads(folder).warnings
    assert any("no readable metadata.yaml" in warning for warning in warnings) == (form != "bag")


def test_a_missing_part_is_named(tmp_path):
    bag = write(tmp_path / "run", imus())
    listing = bag / "metadata.yaml"
    listing.write_text(listing.read_text().replace("  - run.db3", "  - run.db3\n  - run_1.db3"))
    assert "run_1.db3, which is missing" in assert_reads(bag).warnings[0]


def test_bags_in_a_tree_are_told_apart(tmp_path):
    write(tmp_path / "p1" / "walk", imus(rows=range(3)))
    for name in ("sit_1.bag", "sit_2.bag"):
        write(tmp_path / "p1" / name, imus(ROS1, range(3)), "bag")
    (tmp_path / "notes.csv").write_text("time,ax,ay,az\n")
    found = find_bags(list_files(tmp_path).values())
    counts = {path.name: len(files) for path, files in found.items()}
    assert counts == {"walk": 2, "sit_1.bag": 1, "sit_2.bag": 1}
    assert all(map(is_bag, found))
    assert not is_bag(tmp_path) and not is_bag(tmp_path / "notes.csv")


def test_several_topics_or_none_get_a_list(tmp_path):
    entries = [*imus(topic="/a/imu"), *imus(rows=range(9), topic="/b/imu"), text("/chat", 0, "hi")]
    bag = write(tmp_path / "two", entries)
    with pytest.raises(HarError, match=r"/a/imu \(600 messages\), /b/imu \(9 messages\).*--topic"):
        read_recording(bag)
    assert_reads(bag, 9, topic="b/imu")
    with pytest.raises(HarError, match=r"no Imu on /chat.*/a/imu"):
        read_recording(bag, topic="/chat")
    with pytest.raises(HarError, match=r"no Imu topic.*/chat \(std_msgs/msg/String"):
        read_recording(write(tmp_path / "none", entries[-1:]))


@pytest.mark.parametrize("form", ["bag", "db3", "mcap"])
def test_an_imu_inside_a_custom_message_is_chosen_by_its_field(tmp_path, form):
    types = types_of(form)
    pairs = [
        ("/feet", i, types.types[make.PAIR]("x" * i, make.imu(i + 1, types), make.imu(i, types)))
        for i in range(20)
    ]
    bag = write(tmp_path / "pair", pairs, form)
    with pytest.raises(HarError, match=r"/feet\.left .*/feet\.right "):
        read_recording(bag)
    assert not assert_reads(bag, 20, topic="/feet.right").warnings


def test_a_custom_message_may_be_defined_in_idl(tmp_path):
    pairs = [("/feet", i, ROS2.types[make.PAIR]("", make.imu(0), make.imu(i))) for i in range(20)]
    bag = write(tmp_path / "pair", pairs)
    idl = (
        f'{"=" * 80}\nIDL: custom/msg/Pair\n#include "sensor_msgs/msg/Imu.idl"\n'
        "module custom { module msg { struct Pair { string note; "
        "sensor_msgs::msg::Imu one; sensor_msgs::msg::Imu two; }; }; };\n"
    )
    change = "UPDATE message_definitions SET encoding = 'ros2idl', encoded_message_definition = ?"
    with closing(sqlite3.connect(make.storage_file(bag))) as database, database:
        database.execute(change, (idl,))
    assert_reads(bag, 20, topic="/feet.two")


def forget_definitions(bag):
    with closing(sqlite3.connect(make.storage_file(bag))) as database, database:
        database.execute("DELETE FROM message_definitions")
    return bag


def test_a_wrapped_imu_is_found_without_a_definition_and_nothing_else_is(tmp_path):
    stamps = [make.header(make.START_NS + i * make.STEP_NS, frame="f" * i) for i in range(20)]
    wrapper = ROS2.types[make.WRAPPER]
    wrapped = [("/nav", i, wrapper(stamps[i], make.imu(i, stamp_ns=0), "$VN")) for i in range(20)]
    bag = write(tmp_path / "wrapped", wrapped)
    assert not assert_reads(bag, 20).warnings
    assert (
        "does not define custom/msg/Wrapper"
        in assert_reads(forget_definitions(bag), 20).warnings[0]
    )

    pairs = [("/feet", i, ROS2.types[make.PAIR]("", make.imu(i), make.imu(i))) for i in range(20)]
    with pytest.raises(HarError, match="record as MCAP"):
        read_recording(forget_definitions(write(tmp_path / "pair", pairs)))


@pytest.mark.parametrize("stamp_ns", [0, make.START_NS])
def test_stamps_that_stand_still_give_way_to_the_bags_time(tmp_path, stamp_ns):
    recording = read_recording(write(tmp_path / "still", imus(stamp_ns=stamp_ns)))
    np.testing.assert_allclose(recording.times, TIMES + 3, rtol=0, atol=1e-6)
    assert "times of recording are used" in recording.warnings[0]


def test_a_few_zero_stamps_are_filled_on_the_sensors_clock(tmp_path):
    entries = imus(rows=range(5), stamp_ns=0) + imus(rows=range(5, 600))
    assert "5 messages" in assert_reads(write(tmp_path / "few", entries)).warnings[0]


def test_a_covariance_of_minus_one_marks_a_field_absent(tmp_path):
    recording = read_recording(write(tmp_path / "no_gyroscope", imus(absent="g")))
    assert recording.channels == ("ax", "ay", "az")
    np.testing.assert_array_equal(recording.samples, SAMPLES[:, :3])
    with pytest.raises(HarError, match="has no acceleration"):
        read_recording(write(tmp_path / "no_accelerometer", imus(absent="a")))


@pytest.mark.parametrize("form", ["bag", "mcap"])
def test_labels_follow_the_bags_clock_and_land_on_the_sensors(tmp_path, monkeypatch, form):
    monkeypatch.setattr(read, "CHUNK_MESSAGES", 128)
    types = types_of(form)
    said = [("/p/subject", 0, "p 7"), ("/label", 0, "another wearer's"), ("/p/label", 50, "café")]
    said += [("/p/label", 200, "café"), ("/p/label", 300, ""), ("/p/label", 400, "=sit")]
    entries = [text(*entry, types) for entry in said] + imus(types, topic="/p/imu/data_raw")
    bag = write(tmp_path / "labelled", entries, form)
    assert [len(chunk.times) for chunk in stream_bag(bag)] == [128] * 4 + [88]
    recording = assert_reads(bag)
    bouts = [
        replace(bout, start=round(bout.start - TIMES[0], 4), end=round(bout.end - TIMES[0], 4))
        for bout in recording.bouts
    ]
    assert bouts == [Bout(1, 6, "café"), Bout(8, 12, "=sit")]
    assert recording.subject == "p 7"


def test_both_byte_orders_decode_and_short_messages_are_marked():
    messages = [
        bytes(ROS2.serialize_cdr(make.imu(i), make.IMU, little_endian=i % 2 == 0))
        for i in range(18)
    ]
    times, samples, whole = decode_imu(
        [*messages, messages[0][:-1], b"", b"\0\1\0\0" + b"\xff" * 400]
    )
    assert whole.tolist() == [True] * 18 + [False] * 3
    np.testing.assert_array_equal(samples[whole], SAMPLES[:18])
    np.testing.assert_allclose(times[whole], TIMES[:18], rtol=0, atol=1e-6)
    assert decode_imu([])[1].shape == (0, 6)
