"""How a published dataset is recognised, and what its readers share."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from har_symbolic.arrays import Array, Floats
from har_symbolic.errors import HarError, HarWarning, require
from har_symbolic.io.archive import File, find_file, names_one_file
from har_symbolic.io.base import Format, Reading, apply_options
from har_symbolic.io.options import ReadOptions
from har_symbolic.recording import CHANNELS, Bout, Recording

MAX_FILE_BYTES = 256 << 20
_OPENING_BYTES = 1024
_SEPARATORS = bytes.maketrans(b",;\t", b"   ")


@dataclass(frozen=True)
class Member:
    """A file of a dataset. ``companions`` are the files that go with it; None where missing."""

    file: File
    name: str
    match: re.Match[str]
    companions: dict[Path, File | None]
    position: str

    def recording(
        self, samples: Floats, rate_hz: float, label: str, subject: str, **fields: Any
    ) -> Recording:
        """Build a recording with one label throughout, or none. ``fields`` replace the defaults."""
        end = len(samples) / rate_hz
        if "times" in fields:
            end = float(fields["times"].max()) + 1 / rate_hz
        times, bouts = np.arange(len(samples)) / rate_hz, (Bout(0.0, end, label),) if label else ()
        whole = Recording(times, samples, CHANNELS[: samples.shape[1]], bouts=bouts, name=self.name)
        return replace(whole, subject=subject, **fields)


@dataclass(frozen=True)
class DatasetFormat(Format):
    """A published dataset.

    A file belongs to it if its path ends in the pattern ``path`` and its text begins with the
    pattern ``opening``. ``positions`` are the places on the body that were recorded at once; the
    first is read unless another is asked for. ``select`` sees all the recordings together.
    """

    name: str
    path: str
    read: Callable[[Member], Iterator[Recording]]
    credit: str
    terms: str
    placement: str = ""
    positions: tuple[str, ...] = ()
    opening: str = ""
    select: Callable[[list[Recording]], list[Recording]] = list
    needs: Callable[[Path], Sequence[Path]] = lambda _: ()  # The files that go with a member.
    one_per_file: bool = False  # A member is one unbroken recording, which any command can read.
    transitions: tuple[str, ...] = ()  # Labels that are left out unless asked for.
    unused_zips: str = ""  # A pattern for the names of zips that need not be opened.

    def match(self, file: File) -> re.Match[str] | None:
        """Match a file's path, if the file is of this dataset."""
        match = re.search(f"(?:^|/){self.path}$", file.path.absolute().as_posix())
        if match and self.opening and not re.match(self.opening, opening(file)):
            return None
        return match

    def companions(self, file: File) -> Sequence[Path]:
        return self.needs(file.path) if self.match(file) else ()

    def open(self, path: Path, files: Sequence[File], options: ReadOptions) -> Reading | None:
        if not (file := next(filter(self.match, files), None)):
            return None
        fix = (
            f"name one, such as {file.path}" if self.one_per_file else "write them out with convert"
        )
        require(
            names_one_file(path, files),
            f"{path} is the {self.name} dataset, which holds many recordings; {fix}, "
            "or give it all to train or evaluate",
        )
        if options.columns or options.scale or not (recording := self.read_alone(file)):
            return None
        if options.accel_unit or options.gyro_unit:
            unused = f"the units of {path.name} are known, so the unit options were not used"
            recording = replace(recording, warnings=(*recording.warnings, unused))
        chunks = apply_options(iter([recording]), ReadOptions(rate_hz=options.rate_hz))
        return Reading(chunks, {"format": f"a file of {self.name}, read as documented"})

    def read_file(
        self, file: File, name: str, listed: Mapping[Path, File] | None, position: str = ""
    ) -> Iterator[Recording]:
        """Read one member. Its companions come from ``listed``, or from disk if that is None."""
        match = self.match(file)
        assert match
        companions = {
            path: (listed.get if listed else _find)(path) for path in self.needs(file.path)
        }
        return self.read(Member(file, name, match, companions, position))

    def read_alone(self, file: File) -> Recording | None:
        """Read a member as one recording; None if this dataset's files are not one each."""
        if not self.one_per_file:
            return None
        recording = next(self.read_file(file, file.path.name, None))
        bouts = tuple(bout for bout in recording.bouts if bout.label not in self.transitions)
        return replace(recording, bouts=bouts)


def _find(path: Path) -> File | None:
    with suppress(HarError):
        return find_file(path)
    return None


def opening(file: File) -> str:
    """Return the start of a file's text."""
    return file.read(_OPENING_BYTES).decode("utf-8-sig", "replace")


def content(file: File) -> bytes:
    """Return a whole file."""
    require(
        file.size <= MAX_FILE_BYTES,
        f"{file.path} is past the {MAX_FILE_BYTES >> 20} MiB limit for one file of a published "
        "dataset; fetch the dataset again",
    )
    return file.read()


def numbers(
    file: File, columns: int, header_rows: int = 0, wanted: Sequence[int] | None = None
) -> Floats:
    """Read a table of numbers, whether commas, semicolons or spaces separate them."""
    text = content(file).split(b"\n", header_rows)[-1].translate(_SEPARATORS).strip()
    whole, _, last = text.rpartition(b"\n")
    if whole and len(last.split()) < columns:
        message = f"the last line of {file.path} is cut short, and was left out"
        warnings.warn(message, HarWarning, stacklevel=2)
        text = whole
    problem = f"{file.path} should hold rows of {columns} numbers, but does not"
    fix = "fetch the dataset again, or take that file out"
    require(len(text.split(b"\n", 1)[0].split(None, columns)) == columns, f"{problem}; {fix}")
    try:
        return np.loadtxt(io.BytesIO(text), ndmin=2, comments=None, usecols=wanted)
    except (ValueError, IndexError) as error:
        raise HarError(f"{problem} ({str(error).split(';')[0]}); {fix}") from error


def table(file: File, kinds: Mapping[str, Any], **options: Any) -> Any:
    """Read some columns of a CSV as a data frame, without the rows that lack a value."""
    import pandas as pd

    try:
        rows = pd.read_csv(io.BytesIO(content(file)), usecols=kinds, index_col=False, **options)
        rows = rows.dropna().astype(kinds)
        if len(rows):
            return rows
        cause = "it has no whole row"
    except (ValueError, TypeError) as error:
        cause = f"{error}".partition("\n")[0][:80]
    raise HarError(
        f"{file.path} should hold the columns {', '.join(kinds)}, but does not ({cause}); "
        "fetch the dataset again, or take that file out"
    )


def evenly_timed(file: File, arrivals_s: Floats) -> float:
    """Return the rate of samples that were measured evenly, but stamped as they arrived."""
    span_s = float(arrivals_s[-1] - arrivals_s[0])
    rate_hz = (len(arrivals_s) - 1) / span_s if span_s > 0 else 0.0
    require(
        1 <= rate_hz <= 2000,
        f"the times of {file.path} give a rate of {rate_hz:.3g} Hz, so they are damaged or in "
        "another unit; fetch the dataset again, or take that file out",
    )
    return rate_hz


def runs(values: Array) -> Iterator[tuple[int, int, Any]]:
    """Yield the first index, the index past the last, and the value of each constant run."""
    starts = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist()] if len(values) else []
    for first, stop in zip(starts, [*starts[1:], len(values)], strict=False):
        yield first, stop, values[first]
