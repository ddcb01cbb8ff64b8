"""WISDM 2019: a file for each person, device and sensor, with 18 activities of three minutes."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from har_symbolic.io.published.dataset_format import DatasetFormat, Member, runs, table
from har_symbolic.recording import Recording

_NAMES = (
    "walking,jogging,stairs,sitting,standing,typing,brushing teeth,eating soup,eating chips,"
    "eating pasta,drinking,eating a sandwich,kicking a ball,playing catch,dribbling a ball,"
    "writing,clapping,folding clothes"
)
ACTIVITIES = dict(zip("ABCDEFGHIJKLMOPQRS", _NAMES.split(","), strict=True))
_DEVICES = {"wrist": "watch", "pocket": "phone"}
_COLUMNS = {"person": str, "activity": str, "ns": float, "x": float, "y": float, "z": float}


def _read(member: Member) -> Iterator[Recording]:
    if member.match[2] != _DEVICES[member.position]:
        return
    (gyroscope,) = member.companions.values()
    options = {"names": list(_COLUMNS), "comment": ";"}
    rows = table(member.file, _COLUMNS, **options)
    turning = table(gyroscope, _COLUMNS, **options) if gyroscope else rows[:0]
    for first, stop, code in runs(rows["activity"].to_numpy()):
        # The rate varies from 20 to 50 Hz, and some files repeat their rows.
        own, turns = (
            part.drop_duplicates("ns").sort_values("ns")[["ns", *"xyz"]].to_numpy()
            for part in (rows[first:stop], turning[turning["activity"] == code])
        )
        samples = own[:, 1:]
        if len(turns) and np.abs(turns[[0, -1], 0] - own[[0, -1], 0]).max() < 2e9:
            rates = (np.interp(own[:, 0], turns[:, 0], axis) for axis in turns[:, 1:].T)
            samples = np.column_stack([samples, *rates])
        fields = {"times": (own[:, 0] - own[0, 0]) / 1e9, "name": f"{member.name}:{first + 1}"}
        yield member.recording(samples, 20, ACTIVITIES.get(code, ""), member.match[1], **fields)


def _gyroscope_path(path: Path) -> Path:
    folder = path.parent.with_name("gyro") if path.parent.name == "accel" else path.parent
    return folder / path.name.replace("accel", "gyro")


WISDM_2019 = DatasetFormat(
    name="WISDM-2019",
    path=r"data_(\d{4})_accel_(phone|watch)\.txt",
    read=_read,
    needs=lambda path: [_gyroscope_path(path)],
    positions=tuple(_DEVICES),
    credit="Weiss, 2019, doi:10.24432/C5HK59",
    terms="reported as CC BY 4.0",
)
