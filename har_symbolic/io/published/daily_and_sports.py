"""Daily and Sports: five units side by side at 25 Hz, in 60 pieces for each person and activity."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from har_symbolic.io.published.dataset_format import DatasetFormat, Member, numbers
from har_symbolic.recording import Bout, Recording

_NAMES = (
    "sitting,standing,lying,lying,upstairs,downstairs,standing in a lift,moving in a lift,walking,"
    "walking on a treadmill,walking uphill on a treadmill,jogging,stepper,cross trainer,"
    "cycling reclined,cycling upright,rowing,jumping,basketball"
)
ACTIVITIES = _NAMES.split(",")
_POSITIONS = ("chest", "right_wrist", "left_wrist", "right_knee", "left_knee")
_RATE_HZ, _UNIT_COLUMNS = 25, 9  # accelerometer, gyroscope, magnetometer


def _read(member: Member) -> Iterator[Recording]:
    first = _UNIT_COLUMNS * _POSITIONS.index(member.position)
    samples = numbers(member.file, _UNIT_COLUMNS * len(_POSITIONS), wanted=range(first, first + 6))
    yield member.recording(samples, _RATE_HZ, ACTIVITIES[int(member.match[1]) - 1], member.match[2])


def _joined(pieces: list[Recording]) -> list[Recording]:
    """Join the pieces whose numbers follow each other."""

    def run_of(pair: tuple[int, Recording]) -> tuple[str, str, str, int]:
        at, piece = pair
        return piece.subject, piece.bouts[0].label, piece.name[:-6], int(piece.name[-6:-4]) - at

    whole = []
    for (_, label, _, _), pairs in groupby(enumerate(pieces), run_of):
        run = [piece for _, piece in pairs]
        samples = np.vstack([piece.samples for piece in run])
        times, bout = np.arange(len(samples)) / _RATE_HZ, Bout(0, len(samples) / _RATE_HZ, label)
        whole.append(replace(run[0], times=times, samples=samples, bouts=(bout,)))
    return whole


DAILY_AND_SPORTS = DatasetFormat(
    name="Daily-and-Sports",
    path=r"a(0[1-9]|1\d)/p(\d)/s\d\d\.txt",
    read=_read,
    select=_joined,
    positions=_POSITIONS,
    credit="Barshan and Altun, 2010, doi:10.24432/C5C59F",
    terms="reported as CC BY 4.0",
)
