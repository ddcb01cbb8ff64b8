"""Finding the Imu in a bag: on a topic of its own, or inside a custom message."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial, reduce
from itertools import islice
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.serde import SerdeError
from rosbags.typesys import (
    Stores,
    TypesysError,
    get_types_from_idl,
    get_types_from_msg,
    get_typestore,
)

from har_symbolic.arrays import Bools, Floats
from har_symbolic.errors import HarError
from har_symbolic.io.rosbag.bag import Bag
from har_symbolic.io.rosbag.imu import ACCELERATION, DOUBLES, IMU_TYPE, ROTATION, split_imu
from har_symbolic.io.rosbag.storage import Topic

Split = Callable[[Sequence[bytes]], tuple[Floats, Floats, Bools]]

_MAX_DEPTH = 4
_IDL_SEPARATOR = re.compile(r"^={80}\nIDL: .*\n", re.M)
_IDL_INCLUDE = re.compile(r"^\s*#.*", re.M)  # rosbags has no preprocessor


@dataclass(frozen=True)
class ImuSource:
    """``name`` is the topic's, with ``.field`` added for an Imu inside another message.

    ``split`` does for the topic's messages what ``split_imu`` does for plain ones.
    """

    name: str
    topic: Topic
    split: Split
    warning: str = ""


def choose_imu(bag: Bag, wanted: str | None) -> ImuSource:
    """Return the Imu that was asked for, or the only one; otherwise list what there is."""
    topics = bag.topics
    if wanted:
        topics = [topic for topic in topics if _is_named(topic.name, wanted.partition(".")[0])]
    sources = [source for topic in topics for source in _declared(bag, topic)]
    if not any(source.topic.count for source in sources):
        sources += [source for topic in topics for source in _inferred(bag, topic)]
    if wanted and "." in wanted:
        sources = [source for source in sources if _is_named(source.name, wanted)]
    filled = [source for source in sources if source.topic.count]
    if len(filled) == 1:
        return filled[0]
    raise HarError(_why_not(bag, wanted, filled or sources))


def _why_not(bag: Bag, wanted: str | None, sources: list[ImuSource]) -> str:
    if sources and sources[0].topic.count:
        names = ", ".join(f"{source.name} ({source.topic.count:,} messages)" for source in sources)
        return f"{bag.path} has several Imu topics: {names}; choose one with --topic"
    if bag.damaged:
        return (
            f"{bag.path} is damaged or cut short before its first whole Imu message"
            f"{f' on {wanted}' if wanted else ''}; copy it again"
        )
    topics = ", ".join(f"{t.name} ({t.type}, {t.count:,} messages)" for t in bag.topics) or "none"
    if sources:
        cause = f"no messages on its Imu topic {sources[0].name}"
        fix = "record again while the driver is publishing"
    elif wanted:
        cause, fix = f"no Imu on {wanted}", "give --topic one that holds an Imu"
    else:
        cause, fix = "no Imu topic", "record one of type sensor_msgs/Imu"
    if not sources and any(_is_undefined(topic) for topic in bag.topics):
        fix += ", or record as MCAP, which stores the definitions of custom types"
    return f"{bag.path} has {cause}; {fix}. Its topics: {topics}"


def _is_named(name: str, wanted: str) -> bool:
    return name.strip("/") == wanted.strip("/")


def _declared(bag: Bag, topic: Topic) -> Iterator[ImuSource]:
    if topic.type == IMU_TYPE:
        yield ImuSource(topic.name, topic, partial(split_imu, ros1=bag.ros1))
    elif "Imu" in topic.definition and (store := _typestore(topic, bag.ros1)):
        read = store.deserialize_ros1 if bag.ros1 else store.deserialize_cdr
        for path in _imu_fields(store.fielddefs, topic.type):
            split = partial(_split_nested, partial(read, typename=topic.type), path)
            yield ImuSource(".".join((topic.name, *path)), topic, split)


def _typestore(topic: Topic, ros1: bool) -> Any:
    """Load a topic's own definition. Each gets a store, since custom types may share a name."""
    try:
        if re.search(r"^\s*module \w+\s*{", topic.definition, re.M):
            types = {}
            for idl in filter(str.strip, _IDL_SEPARATOR.split(topic.definition)):
                types.update(get_types_from_idl(_IDL_INCLUDE.sub("", idl)))
        else:
            types = get_types_from_msg(topic.definition, topic.type)
        store = get_typestore(Stores.EMPTY)
        store.register({**_stock_types(ros1), **types})
    except (TypesysError, RecursionError):
        return None
    return store


@cache
def _stock_types(ros1: bool) -> dict[str, Any]:
    return dict(get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE).fielddefs)


def _imu_fields(types: Any, name: str, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    if name == IMU_TYPE:
        yield path
    elif name in types and len(path) < _MAX_DEPTH:
        for field, (kind, inner) in types[name][1]:
            if kind == Nodetype.NAME:
                yield from _imu_fields(types, inner, (*path, field))


def _split_nested(
    read: Callable[[bytes], Any], path: tuple[str, ...], messages: Sequence[bytes]
) -> tuple[Floats, Floats, Bools]:
    stamps, bodies = np.full(len(messages), np.nan), np.zeros((len(messages), DOUBLES))
    for index, data in enumerate(messages):
        try:
            message = read(data)
        except (SerdeError, TypesysError, KeyError, ValueError):
            continue
        imu = reduce(getattr, path, message)
        for at, vector, covariance in (
            (ROTATION, imu.angular_velocity, imu.angular_velocity_covariance),
            (ACCELERATION, imu.linear_acceleration, imu.linear_acceleration_covariance),
        ):
            bodies[index, at : at + 4] = vector.x, vector.y, vector.z, covariance[0]
        stamps[index] = _stamp(imu) or _stamp(message)
    return stamps, bodies, ~np.isnan(stamps)


def _stamp(message: Any) -> float:
    try:
        return float(message.header.stamp.sec + message.header.stamp.nanosec * 1e-9)
    except AttributeError:
        return 0.0


def _is_undefined(topic: Topic) -> bool:
    return not topic.definition and topic.type not in _stock_types(False)


def _inferred(bag: Bag, topic: Topic) -> Iterator[ImuSource]:
    """Before Iron, sqlite3 bags hold no definitions: look for an Imu at a message's start.

    A unit quaternion and a vector as long as gravity, each in its place, do not come by chance.
    """
    if not _is_undefined(topic) or not topic.count:
        return
    first = [data for _, data in islice(bag.messages(topic), 50)]
    for wrapped in (True, False):
        _, bodies, whole = split_imu(first, wrapped=wrapped)
        with np.errstate(all="ignore"):
            quaternion = np.linalg.norm(bodies[:, :4], axis=1)
            gravity = np.linalg.norm(bodies[:, ACCELERATION : ACCELERATION + 3], axis=1)
            is_unit = (abs(quaternion - 1) < 0.01) | (quaternion == 0)
            fits = whole & is_unit & (abs(gravity - 10) < 5)
        if fits.sum() > len(first) / 2:
            warning = (
                f"the bag does not define {topic.type}; {topic.name} was read as a message that "
                "starts with an Imu, which its values fit"
            )
            yield ImuSource(topic.name, topic, partial(split_imu, wrapped=wrapped), warning)
            return
