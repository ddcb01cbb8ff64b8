"""AReM: radio signal strength between three worn nodes, 4 rows a second, with no people named."""

import re
import warnings
from collections.abc import Iterator

from har_symbolic.errors import HarWarning
from har_symbolic.io.published.dataset_format import DatasetFormat, Member, numbers, opening
from har_symbolic.recording import Bout, Recording

_CHANNELS = ("avg_rss12", "var_rss12", "avg_rss13", "var_rss13", "avg_rss23", "var_rss23")
_PERIOD_S = 0.25
_TASK = r"# Task: ([a-z]+)\d?\s*\n"


def _read(member: Member) -> Iterator[Recording]:
    values = numbers(member.file, 7, header_rows=5)
    times = values[:, 0] / 1000
    task = re.match(_TASK, opening(member.file))
    # The two ways of bending, bending1 and bending2, are one class.
    bouts = (Bout(float(times[0]), float(times[-1]) + _PERIOD_S, task[1]),) if task else ()
    yield Recording(times, values[:, 1:].copy(), _CHANNELS, bouts=bouts, name=member.name)


def _without_copies(recordings: list[Recording]) -> list[Recording]:
    """Keep the first of files that agree on nine rows in ten: one copy differs in a single row."""
    kept: list[Recording] = []
    for recording in recordings:
        if not any(
            other.samples.shape == recording.samples.shape
            and (other.samples == recording.samples).all(axis=1).mean() > 0.9
            for other in kept
        ):
            kept.append(recording)
    if copies := len(recordings) - len(kept):
        message = f"{copies} of AReM's files copy others; they are left out, or scores would leak"
        warnings.warn(message, HarWarning, stacklevel=2)
    return kept


AREM = DatasetFormat(
    name="AReM",
    path=r"dataset\d+\.csv",
    opening=_TASK,
    read=_read,
    one_per_file=True,
    select=_without_copies,
    placement="radio nodes on the chest and both ankles",
    credit="Activity Recognition system based on Multisensor data fusion (AReM), UCI data set 366",
    terms="reported as CC BY 4.0",
)
