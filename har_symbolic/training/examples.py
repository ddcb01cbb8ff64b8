"""Labelled windows, cut from recordings by the same stages that run on a robot."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from har_symbolic.arrays import Array, Bools, Floats, Ints
from har_symbolic.errors import HarError, HarWarning, require
from har_symbolic.preprocessing.fall_spans import FallSpans
from har_symbolic.preprocessing.faults import Fault
from har_symbolic.preprocessing.frontend import Frontend, Windows
from har_symbolic.preprocessing.stream import Stream
from har_symbolic.recording import Recording

SegmentLabeller = Callable[[Recording, Floats, Floats], list[str]]
"""Takes a recording, its segments' middle times and their samples; "" leaves a segment out."""
_HARMLESS = (Fault.REPEATED, Fault.LATE)


@dataclass(frozen=True, eq=False)
class Examples:
    """Windows, and for each its label, person, placement, recording (by index) and times.

    ``windows`` is (cases, channels, time), or a list of (channels, time) if their lengths differ.
    ``resets`` counts the breaks in the recording before each. ``copied`` marks varied copies,
    which are trained on and never scored.
    """

    windows: Floats | list[Floats]
    labels: Array
    subjects: Array
    placements: Array
    recording: Ints
    start: Floats
    end: Floats
    resets: Ints
    copied: Bools

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def labelled(self) -> Bools:
        """Marks the windows that have a label."""
        return np.asarray(self.labels != "")

    def take(self, rows: Array) -> "Examples":
        """Return the examples that an index array or a mask picks."""
        rows = np.arange(len(self))[rows]
        every = self.windows
        windows = [every[row] for row in rows] if isinstance(every, list) else every[rows]
        return Examples(windows, *(getattr(self, field.name)[rows] for field in fields(self)[1:]))


def cut_examples(
    front: Frontend,
    recordings: Sequence[Recording],
    trim: float = 0.0,
    unlabelled: bool = False,
    labeller: SegmentLabeller | None = None,
) -> Examples:
    """Cut the windows that lie wholly inside one activity, and warn of data that gave none.

    ``trim`` is the share to leave out at each end of a recording of one activity. With
    ``unlabelled``, the other windows are kept too, with an empty label.
    """
    windows: list[Floats] = []
    rows = []
    troubles: dict[Fault, tuple[str, list[str]]] = {}
    for index, recording in enumerate(recordings):
        stream, batches = cut_recording(front, recording)
        for fault in +stream.tally:
            troubles.setdefault(fault, (stream.advice(fault), []))[1].append(recording.name)
        spans = [span for batch in batches for span in batch.spans]
        if not spans:
            continue
        samples = [window for batch in batches for window in batch.samples]
        starts, ends, _ = np.array(spans).T
        if labeller:
            labels = np.array(labeller(recording, (starts + ends) / 2, np.stack(samples)))
        else:
            labels = labels_of(recording, starts, ends, 0.5 / front.rate_hz, trim)
        for row in np.flatnonzero(unlabelled | (labels != "")):
            windows.append(samples[row])
            source = recording.subject, recording.placement, index
            rows.append((labels[row], *source, *spans[row], False))
    for fault, (advice, names) in troubles.items():
        require(rows or not fault.blocks, f"{where(names)}: {advice}")
        if fault not in _HARMLESS:
            warnings.warn(f"{where(names)}: {advice}", HarWarning, stacklevel=2)
    return as_examples(windows, rows)


def as_examples(windows: list[Floats], rows: Sequence[tuple[Any, ...]]) -> Examples:
    """Join windows and, for each, a row of the other fields."""
    columns = (
        np.array([row[column] for row in rows], dtype=kind)
        for column, kind in enumerate((str, str, str, np.int64, float, float, np.int64, bool))
    )
    alike = len({window.shape for window in windows}) == 1
    return Examples(np.stack(windows) if alike else windows, *columns)


def cut_recording(front: Frontend, recording: Recording) -> tuple[Stream, list[Windows]]:
    """Return all of a recording's windows, and the stream, which has counted its faults."""
    try:
        stream = Stream({"": front}, recording.channels)
    except HarError as error:
        raise HarError(f"{where([recording.name])}: {error}") from error
    pieces = [piece.windows for piece in stream.cut(recording.times, recording.samples)]
    batches = [batch for windows in (*pieces, stream.settle()) for batch in windows.get("", ())]
    if isinstance(front.segmenter, FallSpans):  # Its plain windows get no label.
        batches = [batch for batch in batches if batch.samples.shape[2] == front.segmenter.longest]
    return stream, batches


def where(names: Sequence[str]) -> str:
    """Name some recordings in a few words."""
    first = names[0] or "a recording"
    return first if len(names) == 1 else f"{first} and {len(names) - 1} more"


def labels_of(
    recording: Recording, starts: Floats, ends: Floats, slack_s: float, trim: float = 0.0
) -> Array:
    """Return the label of the activity that holds each span, or "" where none does."""
    if not recording.bouts:
        return np.full(len(starts), "")
    firsts, lasts, labels = map(np.array, zip(*_joined(recording, slack_s), strict=True))
    margins = (trim if len(labels) == 1 else 0.0) * (lasts - firsts) - slack_s
    bout = np.searchsorted(firsts + margins, starts, side="right") - 1
    inside = (bout >= 0) & (ends <= (lasts - margins)[bout])
    return np.where(inside, labels[bout], "")


def _joined(recording: Recording, slack_s: float) -> Iterator[tuple[float, float, str]]:
    """Join neighbouring bouts of one label, as merging two activities leaves them."""
    first, *others = sorted(recording.bouts, key=lambda bout: bout.start)
    start, end, label = first.start, first.end, first.label
    for bout in others:
        if bout.label != label or bout.start > end + slack_s:
            yield start, end, label
            start, label = bout.start, bout.label
        end = bout.end
    yield start, end, label
