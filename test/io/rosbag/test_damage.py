import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from mcap.writer import CompressionType, IndexType, Writer

from har_symbolic.errors import HarError
from har_symbolic.io.read import read_recording
from har_symbolic.io.rosbag.ros2 import Ros2Storage
from har_symbolic.io.rosbag.storage import zstd

from test.io.rosbag import samples as make
from test.io.rosbag.samples import ROS1, ROS2, assert_reads, imus, write


def small_chunks(path, compression, types=ROS2, padding=b"", **layout):
    """An MCAP by the format's own library, with many chunks."""
    ros1 = types is ROS1
    serialise = types.serialize_ros1 if ros1 else types.serialize_cdr
    with path.open("wb") as file:
        writer = Writer(file, chunk_size=20_000, compression=CompressionType[compression], **layout)
        writer.start("ros1" if ros1 else "ros2")
        definition = types.generate_msgdef(make.IMU, ros_version=2 - ros1)[0].encode()
        name, encoding = ("sensor_msgs/Imu", "ros1msg") if ros1 else (make.IMU, "ros2msg")
        schema = writer.register_schema(name, encoding, definition)
        channel = writer.register_channel("/imu", "ros1" if ros1 else "cdr", schema)
        for _, index, message in imus(types):
            data = bytes(serialise(message, make.IMU)) + padding * (index == 0)
            writer.add_message(channel, index + 1, data, index + 1)
        writer.finish()
    return path


@pytest.fixture(
    params=["bag", "bag BZ2", "bag LZ4", "db3", "db3 MESSAGE", "NONE", "ZSTD", "LZ4", "mcap"]
)
def file(request, tmp_path):
    form, _, compression = request.param.partition(" ")
    if form.isupper():
        return small_chunks(tmp_path / "walk.mcap", form)
    entries = imus(ROS1 if form == "bag" else ROS2)
    return make.storage_file(write(tmp_path / "walk.bag", entries, form, compression))


@pytest.mark.parametrize("kept", [0.6, 0.9])
def test_what_is_whole_in_a_cut_file_is_read_with_a_warning(file, kept):
    content = file.read_bytes()
    file.write_bytes(content[: int(kept * len(content))])
    recording = read_recording(file)
    assert 600 * (kept - 0.3) < len(recording.times)
    assert_reads(file, len(recording.times))
    assert any("cut short" in warning for warning in recording.warnings)


def test_any_cut_or_spoilt_byte_gives_samples_or_one_clear_error(file):
    content = file.read_bytes()
    random = np.random.default_rng(0)
    for size in (0, 5, 12, 40, 100, 4200):
        file.write_bytes(content[:size])
        try:
            assert_reads(file, len(read_recording(file).times))
        except HarError as error:
            assert "empty or is not a bag" in str(error) or "cut short" in str(error)
    for _ in range(12):
        spoilt = np.frombuffer(content, np.uint8).copy()
        spoilt[random.integers(0, random.choice([5000, len(content)]), 8)] = 255
        file.write_bytes(spoilt.tobytes())
        try:
            assert 0 < len(read_recording(file).times) <= 600
        except HarError as error:
            assert file.name in str(error)


def test_a_ros1_bag_whose_recorder_was_killed_is_read_to_its_last_message(tmp_path):
    bag = write(tmp_path / "walk.bag", imus(ROS1, range(30)), "bag")
    content = bytearray(bag.read_bytes())
    # As rosbag leaves it: no index, and an open chunk whose two sizes are still zero.
    index, size = content.index(b"index_pos=") + 10, content.index(b"size=") + 5
    chunk = size + 8
    while content[chunk - 4 : chunk] != content[size : size + 4]:
        chunk += 1
    end = chunk + int.from_bytes(content[size : size + 4], "little")
    content[index : index + 8] = bytes(8)
    content[size : size + 4] = content[chunk - 4 : chunk] = bytes(4)
    active = tmp_path / "killed.bag.active"
    active.write_bytes(content[:end])
    assert "cut short" in assert_reads(active, 30).warnings[0]


def test_messages_still_in_sqlites_write_ahead_log_are_read(tmp_path):
    source = make.storage_file(write(tmp_path / "whole", imus()))
    with closing(sqlite3.connect(source)) as database:
        rows = database.execute("SELECT * FROM messages WHERE id > 100").fetchall()
        with database:
            database.execute("DELETE FROM messages WHERE id > 100")
        database.execute("PRAGMA journal_mode = WAL")
        with database:
            database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
        killed = shutil.copytree(source.parent, tmp_path / "killed")
    before = {path: path.read_bytes() for path in killed.iterdir()}
    assert_reads(killed)
    assert_reads(killed / source.name)
    assert {path: path.read_bytes() for path in killed.iterdir()} == before


def test_an_mcap_converted_from_ros1_is_read(tmp_path):
    assert not assert_reads(small_chunks(tmp_path / "walk.mcap", "LZ4", ROS1)).warnings


@pytest.mark.parametrize("layout", [{"use_chunking": False}, {"index_types": IndexType.CHUNK}])
def test_an_mcap_without_message_indexes_is_read(tmp_path, layout):
    assert not assert_reads(small_chunks(tmp_path / "walk.mcap", "ZSTD", **layout)).warnings


def test_a_cut_copy_of_the_real_nested_mcap_is_read(data, tmp_path):
    source = data / "bags" / "ros2_mcap_nested_imu"
    (cut := tmp_path / "cut.mcap").write_bytes(make.storage_file(source).read_bytes()[:1_000_000])
    samples = read_recording(cut).samples
    assert len(samples) > 1400
    np.testing.assert_array_equal(samples, read_recording(source).samples[: len(samples)])


def test_broken_metadata_does_not_hide_the_messages(tmp_path):
    bag = write(tmp_path / "walk", imus())
    (bag / "metadata.yaml").write_text("rosbag2_bagfile_information: [")
    assert "no readable metadata.yaml" in assert_reads(bag).warnings[0]
    make.storage_file(bag).unlink()
    with pytest.raises(HarError, match="copy the whole bag"):
        read_recording(bag)


def test_data_that_expands_past_the_limit_is_refused(tmp_path):
    padding = bytes(20 << 20)
    (packed := tmp_path / "walk.db3.zstd").write_bytes(zstd.compress(padding))
    whole = small_chunks(tmp_path / "walk.mcap", "ZSTD", padding=padding)
    (cut := tmp_path / "cut.mcap").write_bytes(whole.read_bytes()[:-100])
    for path in (packed, whole, cut):
        with pytest.raises(HarError, match="past the limit"):
            read_recording(path)


def test_rosbags_still_has_the_private_chunk_index_that_bounds_an_mcap(tmp_path):
    whole = small_chunks(tmp_path / "whole.mcap", "ZSTD")
    with closing(Ros2Storage(whole, whole)) as storage:
        assert [topic.count for topic in storage.topics] == [600]
    huge = small_chunks(tmp_path / "huge.mcap", "ZSTD", padding=bytes(20 << 20))
    with pytest.raises(HarError, match="past the limit"):
        Ros2Storage(huge, huge)
