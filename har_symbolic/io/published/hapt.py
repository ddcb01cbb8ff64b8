"""HAPT: whole sessions with a phone on the waist, at 50 Hz, labelled by sample number."""

from collections.abc import Iterator

import numpy as np

from har_symbolic.errors import require
from har_symbolic.io.archive import File
from har_symbolic.io.published.dataset_format import DatasetFormat, Member, numbers
from har_symbolic.recording import GRAVITY, Bout, Recording

ACTIVITIES = ("walking", "upstairs", "downstairs", "sitting", "standing", "lying")
TRANSITIONS = (
    "stand to sit",
    "sit to stand",
    "sit to lie",
    "lie to sit",
    "stand to lie",
    "lie to stand",
)
_RATE_HZ = 50


def _read(member: Member) -> Iterator[Recording]:
    session, experiment, user = member.match.groups()
    samples = numbers(member.file, 3) * GRAVITY
    warnings: tuple[str, ...] = ()
    gyroscope, labels = member.companions.values()
    if gyroscope:
        rotation = numbers(gyroscope, 3)
        rows = min(len(samples), len(rotation))
        if len(samples) != len(rotation):
            warnings = (f"acc_ and gyro_{session} differ in length; {rows} rows were read",)
        samples = np.hstack([samples[:rows], rotation[:rows]])
    else:
        warnings = (f"gyro_{session} is not beside acc_{session}, so there is no gyroscope",)
    bouts = _bouts(labels, int(experiment), len(samples)) if labels else ()
    yield member.recording(samples, _RATE_HZ, "", str(int(user)), bouts=bouts, warnings=warnings)


def _bouts(file: File, experiment: int, rows: int) -> tuple[Bout, ...]:
    """Read rows of experiment, user, activity, and first and last sample, counted from 1."""
    table = numbers(file, 5)
    labels = ACTIVITIES + TRANSITIONS
    require(
        np.isin(table[:, 2], range(1, len(labels) + 1)).all(),
        f"{file.path} has an activity outside 1 to {len(labels)}; fetch HAPT again",
    )
    return tuple(
        Bout((first - 1) / _RATE_HZ, min(last, rows) / _RATE_HZ, labels[int(activity) - 1])
        for first, last, activity in sorted(table[table[:, 0] == experiment][:, [3, 4, 2]].tolist())
        if first <= min(last, rows)
    )


HAPT = DatasetFormat(
    name="HAPT",
    path=r"acc_(exp(\d+)_user(\d+)\.txt)",
    read=_read,
    one_per_file=True,
    needs=lambda path: [path.with_name(f"gyro{path.name[3:]}"), path.with_name("labels.txt")],
    transitions=TRANSITIONS,
    placement="waist",
    credit="Reyes-Ortiz, Oneto, Samà, Parra and Anguita, "
    '"Transition-Aware Human Activity Recognition Using Smartphones", Neurocomputing',
    terms="commercial use is prohibited",
)
