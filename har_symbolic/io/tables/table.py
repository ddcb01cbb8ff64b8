"""One file as a run of frames, parsed by pandas a block at a time."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice

import numpy as np
import pandas as pd

from har_symbolic.arrays import Floats
from har_symbolic.errors import HarError, require
from har_symbolic.io.archive import File
from har_symbolic.io.tables.cells import numbers
from har_symbolic.io.tables.layout import MAX_COLUMNS, find_layout, split, unwrap
from har_symbolic.io.tables.names import Name, parse_name, plain_words, role_of
from har_symbolic.io.tables.text import blocks
from har_symbolic.io.write_csv import PLAIN_MARK
from har_symbolic.output import from_spreadsheet_text

# Short rows are padded to the table's width, so a block's size alone does not bound its memory.
_MAX_CELLS = 2_000_000
_MISSING = ["", "nan", "NaN", "NAN", "-nan", "NA", "N/A", "#N/A", "null", "NULL"]
_SKIP = ("", "-", "_", "skip")


class Table:
    """A file's layout and rows. ``chosen`` holds the columns that the user named."""

    def __init__(self, file: File, columns: Sequence[str], warn: Callable[[str], None]) -> None:
        self.file = file
        self.name = file.path.name
        self.warn = warn
        self._opening = next(blocks(file, warn))
        self.layout = find_layout(file.path, self._opening[0])
        self.names = list(self.layout.names)
        self.chosen = self._choose(columns)
        for column, name in self.chosen.items():
            given = parse_name("" if name in _SKIP else name)
            self.names[column] = replace(given, unit=given.unit or self.names[column].unit)
        self._roles = {column for column, name in enumerate(self.names) if role_of(name)}

    def title(self, column: int) -> str:
        """How to point the user to a column."""
        return self.layout.names[column].text or f"column {column + 1}"

    def listing(self) -> str:
        """The first headers, for a message."""
        titles = [name.text for name in self.layout.names if name.text]
        more = ", ..." if len(titles) > 12 else ""
        return ", ".join(titles[:12]) + more or f"{len(self.names)} columns with no header"

    def column_for(self, role: str) -> int | None:
        """Find the column of labels, subjects or devices."""
        columns = [column for column, name in enumerate(self.names) if role_of(name) == role]
        columns.sort(key=lambda at: (at not in self.chosen, self.names[at].words != role))
        return columns[0] if columns else None

    @cached_property
    def head(self) -> pd.DataFrame:
        """The first rows, on which all detection is based."""
        return self._first_frames[0]

    def frames(self) -> Iterator[pd.DataFrame]:
        """Yield all rows. Columns are numbered from 0."""
        yield from self._first_frames[:1]
        block, last = self._opening
        if len(self._first_frames) > 1:
            yield from islice(self._parse(block[self.layout.start :], last), 1, None)
        if not last:
            later = islice(blocks(self.file, self.warn), 1, None)
            yield from chain.from_iterable(self._parse(*pair) for pair in later)

    def numbers(self, cells: pd.Series) -> Floats:
        """Return a column as numbers, with NaN for anything else."""
        return numbers(cells, self.layout.decimal, self.names[cells.name].unit)

    @cached_property
    def _first_frames(self) -> list[pd.DataFrame]:
        block, last = self._opening
        first = list(islice(self._parse(block[self.layout.start :], last), 2))
        require(first, f"{self.file.path} has no whole row of numbers; export it again")
        return first

    def _choose(self, entries: Sequence[str]) -> dict[int, str]:
        """Return the new name of each column that ``--columns``, or a plain header, mentions."""
        if not entries:
            return {
                column: from_spreadsheet_text(name.text.removesuffix(PLAIN_MARK))
                for column, name in enumerate(self.names)
                if name.text.endswith(PLAIN_MARK)
            }
        if not any("=" in entry for entry in entries):
            headers = [name.text.casefold() for name in self.names]
            known = all(entry and entry.casefold() in headers for entry in entries)
            require(
                len(entries) <= len(self.names),
                f"--columns names {len(entries)} columns, but {self.name} has "
                f"{len(self.names)}: {self.listing()}",
            )
            places = [headers.index(entry.casefold()) for entry in entries] if known else []
            if not places or len(entries) == len(self.names):
                places = list(range(len(entries)))
            skipped = dict.fromkeys(range(len(self.names)), "")
            return skipped | dict(zip(places, entries, strict=True))
        pairs = [[part.strip() for part in entry.partition("=")[::2]] for entry in entries]
        taken = {parse_name(name).words for name, _ in pairs}
        chosen = {column: "" for column, name in enumerate(self.names) if name.words in taken}
        return chosen | {self._find(place or name): name for name, place in pairs}

    def _find(self, place: str) -> int:
        for same in (lambda name: name.text == place, lambda name: _is_called(name, place)):
            for column, name in enumerate(self.names):
                if same(name):
                    return column
        if re.fullmatch(r"[0-9]{1,4}", place) and 1 <= int(place) <= len(self.names):
            return int(place) - 1
        raise HarError(
            f"--columns asks for {place!r}, but {self.name} has {self.listing()}; "
            "give a header, or a column's number from 1"
        )

    def _parse(self, block: bytes, last: bool) -> Iterator[pd.DataFrame]:
        if self.layout.wrapped:
            block = unwrap(block)
        if last:
            block = self._without_cut_line(block)
        ends = np.frombuffer(block, np.uint8) == ord("\n")
        step = _MAX_CELLS // len(self.names)
        too_long = np.count_nonzero(ends) > step
        cuts = (np.flatnonzero(ends)[step::step] + 1).tolist() if too_long else []
        for start, end in zip([0, *cuts], [*cuts, len(block)], strict=True):
            frame = self._frame(block[start:end])
            if len(frame):
                yield frame

    def _frame(self, block: bytes) -> pd.DataFrame:
        try:
            frame = self._read(block, self.layout.separator)
            # Only the text can tell a row of bare separators from a row of "nan".
            if not frame[frame[0].isna()].isna().all(axis=1).any():
                return frame
        except (pd.errors.ParserError, OverflowError):
            pass
        return self._read(self._repaired(block), "\t", as_text=True)

    def _read(self, block: bytes, separator: str, as_text: bool = False) -> pd.DataFrame:
        # A first row of zeros fixes the width, so that pandas refuses any row that is longer.
        zeros = separator.join("0" * len(self.names)).encode() + b"\n"
        frame = pd.read_csv(
            io.BytesIO(zeros + block),
            sep=r"\s+" if separator == " " else separator,
            decimal=self.layout.decimal,
            header=None,
            dtype=object if as_text else dict.fromkeys(self._roles, object),
            na_values={c: [""] if c in self._roles else _MISSING for c in range(len(self.names))},
            keep_default_na=False,
            skipinitialspace=True,
            low_memory=False,
        )
        return frame.iloc[1:]

    def _repaired(self, block: bytes) -> bytes:
        """Rewrite a block line by line, without the lines that do not fit the table."""
        width = len(self.names)
        repaired = io.StringIO()
        writer = csv.writer(repaired, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
        misfits = []
        for line in block.decode().split("\n"):
            cells = split(line, self.layout.separator)
            require(
                len(cells) <= MAX_COLUMNS,
                f"{self.name} has a line with more columns than the limit of {MAX_COLUMNS:,}; "
                "remove that line",
            )
            if any(cells[width:]):
                misfits.append(line)
            elif any(cells):
                writer.writerow(cells[:width] + [""] * (width - len(cells)))
        if misfits:
            self.warn(
                f"{self.name}: lines with more than {width} cells were left out, "
                f"such as {misfits[0][:60]!r}"
            )
        return repaired.getvalue().encode()

    def _without_cut_line(self, block: bytes) -> bytes:
        body, _, line = block.rstrip(b"\n").rpartition(b"\n")
        above = [text for text in body.rsplit(b"\n", 50)[-50:] if text.strip()]
        rows = [split(text.decode(), self.layout.separator) for text in above]
        cells = split(line.decode(), self.layout.separator)
        width = min(map(len, rows), default=len(self.layout.names) if body else 0)
        short = len(cells) < width and (not block.endswith(b"\n") or len(cells) < width - 1)
        if any(cells) and (short or (not block.endswith(b"\n") and _ends_early(cells, rows))):
            self.warn(f"{self.name}: the last line is cut short, and was left out")
            return body + b"\n"
        return block


def _is_called(name: Name, place: str) -> bool:
    return plain_words(place) in {name.words, plain_words(name.text)} - {""}


def _ends_early(cells: list[str], rows: list[list[str]]) -> bool:
    """Whether the last cell is the start of a word above it, or has too few decimals."""
    last, above = cells[-1], [row[-1] for row in rows if len(row) == len(cells)]
    if len(above) < 3 or last in above:
        return False
    if above[-1][:1].isalpha():
        return above[-1].startswith(last)
    *usual, decimals = (len(re.sub(r"^[^.,]*[.,]?", "", cell)) for cell in (*above, last))
    return decimals < min(usual) - (0 if len(set(usual)) == 1 else 2) or last in ("", "-")
