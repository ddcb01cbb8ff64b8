"""The chest set: one uncalibrated accelerometer, one file a person, at 52 Hz."""

from collections.abc import Iterator
from dataclasses import replace

from har_symbolic.io.published.dataset_format import DatasetFormat, Member, numbers, runs
from har_symbolic.recording import Bout, Recording

_ACTIVITIES = {
    1: "working at a computer",
    2: "standing up, walking and stairs",
    3: "standing",
    4: "walking",
    5: "stairs",
    6: "walking and talking",
    7: "standing and talking",
}
_RATE_HZ = 52
_UNCALIBRATED = "the chest set holds uncalibrated counts, which are kept as they are"


def _read(member: Member) -> Iterator[Recording]:
    values = numbers(member.file, 5)
    # The first column counts samples, but is rounded to five digits. Label 0 is undocumented.
    bouts = tuple(
        Bout(first / _RATE_HZ, stop / _RATE_HZ, _ACTIVITIES[code])
        for first, stop, code in runs(values[:, 4])
        if code in _ACTIVITIES
    )
    counts = member.recording(values[:, 1:4].copy(), _RATE_HZ, "", member.match[1], bouts=bouts)
    yield replace(counts, channels=("count_x", "count_y", "count_z"), warnings=(_UNCALIBRATED,))


CHEST = DatasetFormat(
    name="Chest accelerometer",
    path=r"(\d{1,2})\.csv",
    opening=r"(\d+,\d{3,4},\d{3,4},\d{3,4},[0-7]\r?\n){3}",
    read=_read,
    one_per_file=True,
    placement="chest",
    credit="Casale, Pujol and Radeva, Personal and Ubiquitous Computing 16(5), 2012",
    terms="no licence found",
)
