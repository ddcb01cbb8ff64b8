"""RealWorld: a zip for each person, sensor and activity, with a table for each body position."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from har_symbolic.io.published.dataset_format import DatasetFormat, Member, numbers
from har_symbolic.recording import Recording

_POSITIONS = ("waist", "chest", "forearm", "head", "shin", "thigh", "upperarm")
_RENAMED = {"climbingup": "upstairs", "climbingdown": "downstairs", "running": "jogging"}


def _read(member: Member) -> Iterator[Recording]:
    subject, activity, position = member.match.groups()
    if position != member.position:
        return
    # Columns: a row number, milliseconds since 1970, x, y, z.
    table = numbers(member.file, 5, header_rows=1)
    stamps, samples = table[:, 1], table[:, 2:]
    warnings: tuple[str, ...] = ()
    (gyroscope,) = member.companions.values()
    if gyroscope:
        rotation = numbers(gyroscope, 5, header_rows=1)
        rotation = rotation[np.argsort(rotation[:, 1], kind="stable")]
        both = (stamps >= rotation[0, 1]) & (stamps <= rotation[-1, 1])
        stamps = stamps[both]
        rates = [np.interp(stamps, rotation[:, 1], axis) for axis in rotation[:, 2:].T]
        samples = np.column_stack([samples[both], *rates])
    else:
        warnings = (f"{member.name} has no gyroscope file beside it",)
    if len(stamps):
        times, label = (stamps - stamps[0]) / 1000, _RENAMED.get(activity, activity)
        yield member.recording(samples, 50, label, subject, times=times, warnings=warnings)


def _gyroscope_path(path: Path) -> Path:
    holders = [re.sub(r"^acc(_\w+_csv(\.zip)?)$", r"gyr\1", part) for part in path.parent.parts]
    return Path(*holders, path.name.replace("acc", "Gyroscope", 1))


REALWORLD = DatasetFormat(
    name="RealWorld",
    path=rf"proband(\d+)/(?:[^/]+/)*acc_([a-z]+)(?:_\d+)?_({'|'.join(_POSITIONS)})\.csv",
    read=_read,
    needs=lambda path: [_gyroscope_path(path)],
    # Every recording comes again as a database, and there are sensors that we do not read.
    unused_zips=r"\w+_sqlite\.zip|(gps|lig|mag|mic)_\w+_csv\.zip",
    positions=_POSITIONS,
    credit='Sztyler and Stuckenschmidt, "On-body Localization of Wearable Devices", PerCom 2016',
    terms="see the publisher's page",
)
