"""ROS 1 and ROS 2 bags. Importing this package loads no bag library."""

from collections.abc import Iterator
from pathlib import Path

from har_symbolic.io.rosbag.locate import find_bags, is_bag
from har_symbolic.recording import Recording

__all__ = ["find_bags", "is_bag", "stream_bag"]


def stream_bag(path: str | Path, topic: str | None = None) -> Iterator[Recording]:
    """Read a bag's Imu topic in chunks, each with its own bouts and any new warnings."""
    from har_symbolic.io.rosbag.read import read_chunks

    return read_chunks(Path(path).expanduser(), topic)
