"""The true activity and the wearer, as ``std_msgs/String`` topics beside the Imu.

A label holds from its message's time of recording until the next; an empty one means unlabelled.
"""

import struct
from dataclasses import dataclass

import numpy as np

from har_symbolic.arrays import Floats, Ints
from har_symbolic.io.rosbag.bag import Bag
from har_symbolic.io.rosbag.storage import Topic
from har_symbolic.recording import Bout

LABEL_TOPIC, SUBJECT_TOPIC = "label", "subject"
STRING_TYPE = "std_msgs/msg/String"


@dataclass(frozen=True)
class Changes:
    """What a topic said: ``texts[0]`` is empty, and ``texts[i + 1]`` holds from ``times_ns[i]``."""

    times_ns: Ints
    texts: list[str]

    def bouts(self, recorded_ns: Ints, times: Floats, end: float) -> tuple[Bout, ...]:
        """Label samples by their times of recording, and give the result on their own clock."""
        which = np.searchsorted(self.times_ns, recorded_ns, side="right")
        firsts = np.flatnonzero(np.diff(which, prepend=-1))
        edges = [*times[firsts].tolist(), end]
        return tuple(
            Bout(edges[run], edges[run + 1], self.texts[index])
            for run, index in enumerate(which[firsts])
            if self.texts[index] and edges[run] < edges[run + 1]
        )


def read_changes(bag: Bag, imu: Topic, name: str) -> Changes:
    """Read the topic ``name`` of the nearest namespace that holds the Imu's topic."""
    parts = imu.name.strip("/").split("/")
    nearest_first = ["/".join((*parts[:depth], name)) for depth in range(len(parts), -1, -1)]
    strings = {topic.name.strip("/"): topic for topic in bag.topics if topic.type == STRING_TYPE}
    topic = next((strings[place] for place in nearest_first if place in strings), None)
    times, texts = [], [""]
    for time, data in bag.messages(topic) if topic else ():
        text = _decode(data, bag.ros1)
        if text != texts[-1]:
            times.append(min(time, 2**63 - 1))
            texts.append(text)
    return Changes(np.maximum.accumulate(np.array(times, dtype=np.int64)), texts)


def _decode(data: bytes, ros1: bool) -> str:
    at = 0 if ros1 else 4
    try:
        (length,) = struct.unpack_from("<I" if ros1 or data[1] else ">I", data, at)
    except (struct.error, IndexError):
        return ""
    return data[at + 4 : at + 4 + length].rstrip(b"\0").decode(errors="replace").strip()
