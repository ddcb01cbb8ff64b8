"""WISDM v1.1: everybody in one text, as ``user,activity,nanoseconds,x,y,z;`` at about 20 Hz."""

import re
from collections.abc import Iterator

import numpy as np

from har_symbolic.errors import require
from har_symbolic.io.published.dataset_format import DatasetFormat, Member, content, runs
from har_symbolic.recording import Recording

_NUMBER = r"-?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_ROW = re.compile(rf"(\d+),([A-Za-z]+),(\d{{1,19}}),({_NUMBER}),({_NUMBER}),({_NUMBER}),?")
_BREAK_S = 1.0


def _read(member: Member) -> Iterator[Recording]:
    # A row ends at a semicolon or at a line's end: the text has either, both and several.
    texts = content(member.file).decode("ascii", "replace").replace(";", " ").split()
    # Rows stamped 0 are fillers that hold no measurement.
    rows = [match.groups() for match in map(_ROW.fullmatch, texts) if match and int(match[3])]
    require(rows, f"{member.file.path} has no whole row of WISDM data; fetch the dataset again")
    broken = len(texts) - len(rows)
    warnings = (f"{broken} broken rows of {member.name} were left out",) if broken else ()
    activities = np.array([f"{row[0]} {row[1].lower()}" for row in rows])
    values = np.array([row[2:] for row in rows], dtype=np.float64)
    stamps = values[:, 0] / 1e9
    breaks = (activities[1:] != activities[:-1]) | (np.abs(np.diff(stamps)) > _BREAK_S)
    for first, stop, _ in runs(np.cumsum([False, *breaks])):
        subject, label = str(activities[first]).split()
        times = stamps[first:stop] - stamps[first]
        fields = {"times": times, "name": f"{member.name}:{first + 1}", "warnings": warnings}
        yield member.recording(values[first:stop, 1:], 20, label, subject, **fields)


WISDM = DatasetFormat(
    name="WISDM",
    path=r"WISDM_ar_v1\.1_raw\.txt",
    read=_read,
    placement="front trouser pocket",
    credit='Kwapisz, Weiss and Moore, "Activity Recognition using Cell Phone Accelerometers", 2010',
    terms="see the readme.txt that comes with the data",
)
