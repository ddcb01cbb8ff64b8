"""Bags for the tests, serialised and written by rosbags rather than by the code under test."""

from contextlib import closing

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from har_symbolic.io.read import read_recording

IMU, STRING = "sensor_msgs/msg/Imu", "std_msgs/msg/String"
WRAPPER, PAIR = "custom/msg/Wrapper", "custom/msg/Pair"
START_NS = 1_700_000_000 * 10**9
STEP_NS = 20_000_000
LATENCY_NS = 3 * 10**9
SAMPLES = np.random.default_rng(0).normal([0, 0, 9.8, 0, 0, 0], 0.5, (600, 6))
TIMES = 1_700_000_000 + np.arange(600) / 50

ROS1, ROS2 = get_typestore(Stores.ROS1_NOETIC), get_typestore(Stores.ROS2_HUMBLE)
for store in (ROS1, ROS2):
    for name, text in {
        WRAPPER: "std_msgs/Header header\nsensor_msgs/Imu imu\nstring raw",
        PAIR: "string note\nsensor_msgs/Imu left\nsensor_msgs/Imu right",
    }.items():
        store.register(get_types_from_msg(text, name))


def header(stamp_ns, types=ROS2, frame="imu"):
    stamp = types.types["builtin_interfaces/msg/Time"](*divmod(stamp_ns, 10**9))
    return types.types["std_msgs/msg/Header"](*[7] * (types is ROS1), stamp, frame)


def imu(index, types=ROS2, stamp_ns=None, frame=None, absent=()):
    vector = types.types["geometry_msgs/msg/Vector3"]
    rotation, acceleration = (np.r_[-1.0 * (name in absent), np.zeros(8)] for name in "ga")
    return types.types[IMU](
        header(
            START_NS + index * STEP_NS if stamp_ns is None else stamp_ns,
            types,
            "f" * (index % 9) if frame is None else frame,
        ),
        types.types["geometry_msgs/msg/Quaternion"](0.0, 0.6, 0.0, 0.8),
        np.zeros(9),
        vector(*SAMPLES[index, 3:]),
        rotation,
        vector(*SAMPLES[index, :3]),
        acceleration,
    )


def imus(types=ROS2, rows=range(600), topic="/imu", **settings):
    return [(topic, index, imu(index, types, **settings)) for index in rows]


def write(path, entries, form="db3", compression=None):
    """Write (topic, sample index, message) entries; the bag's clock runs behind the stamps."""
    if form == "bag":
        writer, types, serialise = rosbag1.Writer(path), ROS1, ROS1.serialize_ros1
        writer.chunk_threshold = 20_000
        if compression:
            writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    else:
        plugin = rosbag2.StoragePlugin.MCAP if form == "mcap" else rosbag2.StoragePlugin.SQLITE3
        writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
        types, serialise = ROS2, ROS2.serialize_cdr
        if compression:
            mode = rosbag2.CompressionMode[compression]
            writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
    writer.open()
    with closing(writer):
        links = {}
        for topic, index, message in entries:
            kind = message.__msgtype__
            if topic not in links:
                links[topic] = writer.add_connection(topic, kind, typestore=types)
            time = START_NS + LATENCY_NS + index * STEP_NS
            writer.write(links[topic], time, serialise(message, kind))
    return path


def storage_file(bag):
    return bag if bag.is_file() else next(p for p in bag.iterdir() if p.name != "metadata.yaml")


def assert_reads(path, count=600, **options):
    recording = read_recording(path, **options)
    np.testing.assert_array_equal(recording.samples, SAMPLES[:count])
    np.testing.assert_allclose(recording.times, TIMES[:count], rtol=0, atol=1e-6)
    return recording
