"""One take of ``record``: a CSV file that is whole on disk after every chunk."""

import os
import time
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import HarError, require
from har_symbolic.io.write_csv import csv_header, csv_rows, file_name
from har_symbolic.preprocessing.physics import failed_checks
from har_symbolic.recording import Bout, Recording

_SYNC_EVERY_S = 0.5
_MAX_STEP_S = 0.5
_CHECKED_S = 2.5


def take_folder(root: Path, subject: str, label: str) -> Path:
    """Create ``root/subject/label``. The exact texts go in the files, not in the names."""
    folder = root / file_name(subject) / file_name(label)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise HarError(f"cannot create {folder}: {error.strerror}; choose another --out") from error
    require(os.access(folder, os.W_OK), f"cannot write in {folder}; choose another --out")
    return folder


class Take:
    """A new file in ``folder``, named by the time. ``duration_s`` leaves out holes in the data."""

    def __init__(self, folder: Path, label: str, subject: str, first: Recording) -> None:
        self.channels = first.channels
        self.samples, self.duration_s = 0, 0.0
        self._template = replace(first, bouts=(Bout(-np.inf, np.inf, label),), subject=subject)
        self._last_time = float(first.times[0])
        self._synced_at = time.monotonic()
        self._unchecked: list[Floats] | None = []
        for number in count(1):
            ending = f"-{number}.csv" if number > 1 else ".csv"
            self.path = folder / (time.strftime("%Y%m%d-%H%M%S") + ending)
            with suppress(FileExistsError):
                self._file = self.path.open("xb", buffering=0)
                break
        self._header = csv_header(self._template, labelled=True)

    def add(self, chunk: Recording, limit_s: float) -> bool:
        """Write the samples that fit within ``limit_s`` in all. Returns whether all of them did."""
        if not len(chunk.times):
            return True
        steps = np.diff(chunk.times, prepend=self._last_time)
        elapsed = self.duration_s + np.cumsum(np.where(abs(steps) <= _MAX_STEP_S, steps, 0))
        fitting = int(np.searchsorted(np.maximum.accumulate(elapsed), limit_s, side="right"))
        if fitting:
            rows = replace(
                self._template, times=chunk.times[:fitting], samples=chunk.samples[:fitting]
            )
            self._append(self._header + b"".join(csv_rows(rows, labelled=True)))
            self._header = b""
            if self._unchecked is not None:
                self._unchecked.append(rows.samples)
            self.samples += fitting
            self.duration_s, self._last_time = float(elapsed[fitting - 1]), rows.times[-1]
        return fitting == len(chunk.times)

    def new_warnings(self) -> list[str]:
        """Once the first seconds are in, say if they look wrong, before a session is wasted."""
        if not self._unchecked or self.duration_s < _CHECKED_S:
            return []
        window, self._unchecked = np.concatenate(self._unchecked).T[np.newaxis], None
        with np.errstate(all="ignore"):
            checks = failed_checks(window, self.channels, self.samples / self.duration_s)
        return [fault.advice for fault, failed in checks.items() if failed[0]][:1]

    def close(self) -> None:
        """Finish the file. One that could not take a single sample is removed."""
        with self._file:
            if not self.samples:
                self.path.unlink()
            os.fsync(self._file.fileno())

    def _append(self, lines: bytes) -> None:
        whole = self._file.tell()
        try:
            while lines:
                lines = lines[self._file.write(lines) :]
            if time.monotonic() - self._synced_at >= _SYNC_EVERY_S:
                os.fsync(self._file.fileno())
                self._synced_at = time.monotonic()
        except OSError as error:
            self._file.truncate(whole)
            raise HarError(
                f"cannot write {self.path}: {error.strerror}; its first {self.duration_s:.0f} s "
                "are saved, so free some space and record the rest"
            ) from error
