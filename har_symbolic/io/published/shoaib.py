"""Shoaib: five phones side by side in one file a person, at 50 Hz, with the activity last."""

import io
from collections.abc import Iterator

from har_symbolic.errors import HarError
from har_symbolic.io.published.dataset_format import (
    DatasetFormat,
    Member,
    content,
    runs,
)
from har_symbolic.recording import Recording

_FIRST_COLUMN = {"belt": 56, "left_pocket": 0, "right_pocket": 14, "wrist": 28, "upper_arm": 42}
# A phone's columns: a stamp too coarse to use, Ax Ay Az, Lx Ly Lz, Gx Gy Gz, Mx My Mz, a blank.
_OFFSETS = (1, 2, 3, 7, 8, 9)
_LABEL_COLUMN = 69


def _read(member: Member) -> Iterator[Recording]:
    import pandas as pd

    columns = [_FIRST_COLUMN[member.position] + offset for offset in _OFFSETS]
    text = io.BytesIO(content(member.file))
    try:
        table = pd.read_csv(text, header=None, skiprows=2, usecols=[*columns, _LABEL_COLUMN])
        samples = table[columns].to_numpy(dtype=float)
    except ValueError as error:
        raise HarError(
            f"{member.file.path} is not Shoaib's table of 70 columns; fetch the dataset again"
        ) from error
    labels = table[_LABEL_COLUMN].fillna("").astype(str).str.strip().replace("upsatirs", "upstairs")
    # The activities were recorded apart, and only put end to end in the file.
    for first, stop, label in runs(labels.to_numpy()):
        name = f"{member.name}:{first + 3}"
        yield member.recording(samples[first:stop], 50, label, member.match[1], name=name)


SHOAIB = DatasetFormat(
    name="Shoaib",
    path=r"Participant_(\d+)\.csv",
    opening=r"[^\n]*\n(?i:[^,\n]*,Ax,Ay,Az,Lx,Ly,Lz,Gx,Gy,Gz,Mx,My,Mz,)",
    read=_read,
    positions=tuple(_FIRST_COLUMN),
    credit="Shoaib, Bosch, Incel, Scholten and Havinga, "
    '"Fusion of Smartphone Motion Sensors for Physical Activity Recognition", Sensors 14(6), 2014',
    terms="see the readme that comes with the data",
)
