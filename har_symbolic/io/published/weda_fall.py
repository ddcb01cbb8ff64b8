"""WEDA-FALL: a watch, with a file for each trial and sensor, in SI at 40 or 50 Hz."""

from collections.abc import Iterator

import numpy as np

from har_symbolic.io.published.dataset_format import DatasetFormat, Member, evenly_timed, numbers
from har_symbolic.recording import Recording

ACTIVITIES = {
    "D01": "walking",
    "D02": "jogging",
    "D03": "stairs",
    "D04": "sit and rise",
    "D05": "collapse into a chair",
    "D06": "crouch and tie shoes",
    "D07": "stumble",
    "D08": "jump",
    "D09": "hit a table",
    "D10": "clapping",
    "D11": "opening a door",
    "F01": "fall forward on a slip",
    "F02": "fall sideways on a slip",
    "F03": "fall backward on a slip",
    "F04": "fall forward on a trip",
    "F05": "fall backward sitting down",
    "F06": "fall forward from a seat",
    "F07": "fall backward from a seat",
    "F08": "fall sideways from a seat",
}


def _read(member: Member) -> Iterator[Recording]:
    files = filter(None, (member.file, *member.companions.values()))
    tables = [numbers(file, 4, header_rows=1) for file in files]
    samples = np.hstack([each[: min(map(len, tables)), 1:] for each in tables])
    label, subject = ACTIVITIES[member.match[1]], str(int(member.match[2]))
    yield member.recording(samples, evenly_timed(member.file, tables[0][:, 0]), label, subject)


WEDA_FALL = DatasetFormat(
    name="WEDA-FALL",
    path=rf"50Hz/({'|'.join(ACTIVITIES)})/U(\d+)_R\d+_accel\.csv",
    read=_read,
    one_per_file=True,
    needs=lambda path: [path.with_name(path.name.replace("accel", "gyro"))],
    placement="wrist",
    credit="Marques and Moreno, Sensors, 2023",
    terms="no licence found",
)
