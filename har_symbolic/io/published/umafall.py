"""UMAFall: one trial a file, from a phone and four tags. Each row is one sensor's reading."""

import re
import warnings
from collections.abc import Iterator

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import HarWarning
from har_symbolic.io.published.dataset_format import DatasetFormat, Member, content, evenly_timed
from har_symbolic.recording import GRAVITY, Recording

ACTIVITIES = {
    "Walking": "walking",
    "Jogging": "jogging",
    "GoUpstairs": "upstairs",
    "GoDownstairs": "downstairs",
    "Aplausing": "clapping",
    "Bending": "bending",
    "HandsUp": "raising the hands",
    "Hopping": "hopping",
    "MakingACall": "making a call",
    "OpeningDoor": "opening a door",
    "LyingDown_OnABed": "lie down and get up",
    "Sitting_GettingUpOnAChair": "sit and rise",
    "forwardFall": "fall forward",
    "backwardFall": "fall backward",
    "lateralFall": "fall sideways",
}
_SENSOR_IDS = {"waist": 2, "chest": 1, "wrist": 3, "ankle": 4, "pocket": 0}


def _read(member: Member) -> Iterator[Recording]:
    text, sensor = content(member.file), _SENSOR_IDS[member.position]
    try:
        acceleration, rotation = (_rows(text, kind, sensor) for kind in (0, 1))
    except ValueError:
        message = f"the numbers of {member.name} are damaged, so it was left out"
        warnings.warn(message, HarWarning, stacklevel=2)
        return
    if len(acceleration) < 2:  # Some trials lack a tag.
        return
    samples = acceleration[:, 1:] * GRAVITY
    if len(rotation) > 1:  # A tag sends both in one packet.
        rows = min(len(samples), len(rotation))
        samples = np.hstack([samples[:rows], np.radians(rotation[:rows, 1:])])
    rate_hz = evenly_timed(member.file, acceleration[:, 0] / 1000)
    yield member.recording(samples, rate_hz, ACTIVITIES[member.match[2]], str(int(member.match[1])))


def _rows(text: bytes, kind: int, sensor: int) -> Floats:
    """Return the milliseconds and x, y, z of one kind of reading from one device."""
    row = rb"\n(\d+);\d+;([^;\n]+);([^;\n]+);([^;\n]+);%d;%d\b" % (kind, sensor)
    return np.array([[*map(float, cells)] for cells in re.findall(row, text)]).reshape(-1, 4)


UMAFALL = DatasetFormat(
    name="UMAFall",
    path=rf"UMAFall_Subject_(\d+)_(?:ADL|Fall)_({'|'.join(ACTIVITIES)})_[\d_-]+\.csv",
    read=_read,
    positions=tuple(_SENSOR_IDS),
    credit="Casilari, Santoyo-Ramón and Cano-García, 2017, figshare 4214283",
    terms="reported as CC BY 4.0",
)
