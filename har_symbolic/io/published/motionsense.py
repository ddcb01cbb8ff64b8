"""MotionSense: an iPhone's Core Motion output, one activity a file, at 50 Hz."""

import re
from collections.abc import Iterator

from har_symbolic.io.published.dataset_format import DatasetFormat, Member, numbers
from har_symbolic.recording import GRAVITY, Recording

_ACTIVITIES = {
    "wlk": "walking",
    "ups": "upstairs",
    "dws": "downstairs",
    "jog": "jogging",
    "sit": "sitting",
    "std": "standing",
}
_HEADER = (
    ",attitude.roll,attitude.pitch,attitude.yaw,gravity.x,gravity.y,gravity.z,rotationRate.x,"
    "rotationRate.y,rotationRate.z,userAcceleration.x,userAcceleration.y,userAcceleration.z"
)


def _read(member: Member) -> Iterator[Recording]:
    values = numbers(member.file, 13, header_rows=1)
    # Core Motion splits acceleration in two, in g, with the opposite sign to REP-145.
    samples = values[:, 4:10].copy()
    samples[:, :3] = -GRAVITY * (values[:, 4:7] + values[:, 10:13])
    label = _ACTIVITIES.get(member.match[1], "")
    yield member.recording(samples, 50, label, member.match[2] or "")


MOTIONSENSE = DatasetFormat(
    name="MotionSense",
    path=rf"(?:({'|'.join(_ACTIVITIES)})_\d+/)?(?:sub_(\d+)|[^/]+)\.csv",
    opening=re.escape(_HEADER) + r"\r?\n",
    read=_read,
    one_per_file=True,
    placement="front trouser pocket",
    credit='Malekzadeh, Clegg, Cavallaro and Haddadi, "Mobile Sensor Data Anonymization", '
    "IoTDI 2019",
    terms="MIT licence",
)
