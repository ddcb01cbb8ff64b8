"""The interface of a format, and what its implementations share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from har_symbolic.errors import HarError, require
from har_symbolic.io.archive import File
from har_symbolic.io.options import ReadOptions
from har_symbolic.recording import Bout, Recording


class NoSensorError(HarError):
    """The files hold no accelerometer data. Among many files, they can be skipped."""


@dataclass(frozen=True)
class Reading:
    """An open recording. ``facts`` say how it was read; ``ambiguities``, what the user must set."""

    chunks: Iterator[Recording]
    facts: Mapping[str, str] = field(default_factory=dict)
    ambiguities: Sequence[str] = ()

    def stream(self) -> Iterator[Recording]:
        """Return the chunks, unless something about them is ambiguous."""
        require(not self.ambiguities, "; ".join(self.ambiguities))
        return self.chunks

    def whole(self) -> Recording:
        """Join all the chunks."""
        chunks = list(self.stream())
        if len(chunks) == 1:
            return chunks[0]
        subjects = {chunk.subject for chunk in chunks}
        return replace(
            chunks[0],
            times=np.concatenate([chunk.times for chunk in chunks]),
            samples=np.concatenate([chunk.samples for chunk in chunks]),
            bouts=_joined_bouts(chunks),
            subject=subjects.pop() if len(subjects) == 1 else "",
            warnings=tuple(warning for chunk in chunks for warning in chunk.warnings),
        )


class Format:
    """One entry of ``registry.FORMATS``. A new format overrides ``open`` and ``find``."""

    def open(self, path: Path, files: Sequence[File], options: ReadOptions) -> Reading | None:
        """Open the ``files`` at ``path`` as one recording; None if they are of another format."""
        raise NotImplementedError

    def find(self, files: Sequence[File]) -> Mapping[Path, list[File]]:
        """Return the path and the files of each recording of this format in a user's folder."""
        return {}

    def load(
        self, path: Path, files: Sequence[File], options: ReadOptions
    ) -> tuple[list[Recording], str | None]:
        """Read one result of ``find``. Returns its recordings, and ``ReadLog.gyro_guess``."""
        reading = self.open(path, files, replace(options, columns=None))
        return [reading.whole()] if reading else [], None

    def companions(self, file: File) -> Iterable[Path]:
        """Return the other files or folders that are read when a user names only ``file``."""
        return ()


def apply_options(chunks: Iterator[Recording], options: ReadOptions) -> Iterator[Recording]:
    """Apply the rate, units and scale to chunks whose reader took them as SI and well timed."""
    count = 0
    for chunk in chunks:
        changes: dict[str, Any] = {}
        factors = np.array([options.factor(channel) for channel in chunk.channels])
        if (factors != 1).any():
            changes["samples"] = chunk.samples * factors
        if rate := options.rate_hz:
            changes["times"] = (count + np.arange(len(chunk.times))) / rate
            rows = np.searchsorted(chunk.times, [(bout.start, bout.end) for bout in chunk.bouts])
            changes["bouts"] = tuple(
                Bout((count + first) / rate, (count + stop) / rate, bout.label)
                for (first, stop), bout in zip(rows.tolist(), chunk.bouts, strict=True)
            )
        count += len(chunk.times)
        yield replace(chunk, **changes)


def _joined_bouts(chunks: Sequence[Recording]) -> tuple[Bout, ...]:
    """Join the bouts that a boundary between chunks has cut in two."""
    bouts: list[Bout] = []
    open_end = False
    for chunk in chunks:
        later = list(chunk.bouts)
        if later and open_end and abs(chunk.times[0] - bouts[-1].end) <= 1:
            bouts[-1] = replace(bouts[-1], end=float(chunk.times[0]))
            if later[0].label == bouts[-1].label and later[0].start <= chunk.times[0]:
                bouts[-1] = replace(bouts[-1], end=later.pop(0).end)
        bouts += later
        open_end = bool(chunk.bouts) and chunk.bouts[-1].end > chunk.times[-1]
    return tuple(bouts)
