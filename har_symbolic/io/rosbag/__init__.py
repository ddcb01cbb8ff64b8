"""ROS 1 and ROS 2 bags. Importing this package loads no bag library."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType

from har_symbolic.errors import HarError, require
from har_symbolic.io.archive import File, names_one_file
from har_symbolic.io.base import Format, Reading, apply_options
from har_symbolic.io.options import ReadOptions
from har_symbolic.io.rosbag.locate import CRASH_LOGS, METADATA, find_bags, is_bag
from har_symbolic.recording import Recording


class BagFormat(Format):
    """A bag's folder, its ``metadata.yaml``, or one storage file."""

    def open(self, path: Path, files: Sequence[File], options: ReadOptions) -> Reading | None:
        if is_bag(path):
            require(not options.columns, f"{path} is a bag and has no columns; leave out --columns")
            chunks = apply_options(stream_bag(path, options.topic), options)
            return Reading(chunks, {"format": "ROS bag of sensor_msgs/Imu, which is defined in SI"})
        if not names_one_file(path, files) and (bags := list(find_bags(files))):
            raise HarError(f"{path} holds several recordings; name one, such as {bags[0]}")
        return None

    def find(self, files: Sequence[File]) -> dict[Path, list[File]]:
        return find_bags(files)

    def companions(self, file: File) -> list[Path]:
        if file.path.name == METADATA:
            return [file.path.parent]
        return [Path(f"{file.path}{ending}") for ending in CRASH_LOGS]


def stream_bag(path: str | Path, topic: str | None = None) -> Iterator[Recording]:
    """Read a bag's Imu topic in chunks, each with its own bouts and any new warnings."""
    return import_bag_module("read").read_chunks(Path(path).expanduser(), topic)


def import_bag_module(name: str) -> ModuleType:
    """Import ``read`` or ``write``. They need rosbags, which rosdep does not install."""
    try:
        return import_module(f"{__name__}.{name}")
    except ImportError as error:
        raise HarError(
            f"bags need the rosbags library, which cannot be imported ({error}); run: pip install "
            "--upgrade rosbags (if pip refuses, in a venv made with --system-site-packages)"
        ) from error
