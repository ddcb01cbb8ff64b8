"""UCI-HAR: published as half-overlapping windows, which are joined into signals again."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from har_symbolic.errors import HarError, require
from har_symbolic.io.published.dataset_format import (
    DatasetFormat,
    Member,
    numbers,
    runs,
)
from har_symbolic.io.published.hapt import ACTIVITIES
from har_symbolic.recording import GRAVITY, Recording

_WINDOW, _HOP = 128, 64


def _read(member: Member) -> Iterator[Recording]:
    tables = []
    for (path, file), columns in zip(
        member.companions.items(), [_WINDOW] * 6 + [1, 1], strict=True
    ):
        if file is None:
            raise HarError(f"{path} is missing; give the whole UCI-HAR folder")
        tables.append(numbers(file, columns))
    codes, people, folder = tables[6][:, 0], tables[7][:, 0], member.file.path.parent
    require(
        len({len(table) for table in tables}) == 1
        and np.isin(codes, range(1, len(ACTIVITIES) + 1)).all(),
        f"the signals, activities and people in {folder.parent} disagree; fetch UCI-HAR again",
    )
    windows = np.stack(tables[:6], axis=2) * np.repeat([GRAVITY, 1.0], 3)
    shared = np.isclose(windows[1:, :_HOP, :3], windows[:-1, _HOP:, :3], atol=1e-4).all(axis=(1, 2))
    follows = shared & (codes[1:] == codes[:-1]) & (people[1:] == people[:-1])
    for first, stop, _ in runs(np.cumsum([False, *~follows])):
        samples = np.concatenate([windows[first, :_HOP], *windows[first:stop, _HOP:]])
        label, subject = ACTIVITIES[int(codes[first]) - 1], f"{people[first]:.0f}"
        yield member.recording(samples, 50, label, subject, name=f"{member.name}:{first + 1}")


def _tables(path: Path) -> list[Path]:
    """Return the paths of the six signals, the activities and the people."""
    end = path.name.rpartition("_")[2]
    signals = [f"{sensor}_{axis}_{end}" for sensor in ("total_acc", "body_gyro") for axis in "xyz"]
    labels = [path.parent.parent / f"{name}_{end}" for name in ("y", "subject")]
    return [*map(path.with_name, signals), *labels]


UCI_HAR = DatasetFormat(
    name="UCI-HAR",
    path=r"total_acc_x_(train|test)\.txt",
    read=_read,
    needs=_tables,
    placement="waist",
    credit="Anguita, Ghio, Oneto, Parra and Reyes-Ortiz, "
    '"A Public Domain Dataset for Human Activity Recognition Using Smartphones", ESANN 2013',
    terms="commercial use is prohibited",
)
