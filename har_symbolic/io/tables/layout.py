"""How a table is laid out: its separator, decimal mark, titles, header and first row."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import median

from har_symbolic.errors import require
from har_symbolic.io.base import NoSensorError
from har_symbolic.io.tables.names import Name, is_bare, parse_name, triples, unit_of

MAX_COLUMNS = 1024
MAX_TITLE_LINES = 250
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces"}

_TRIAL_LINES = 24
_VALUE = re.compile(
    r"[-+]?(\d+([.,]\d+|\.)?|[.,]\d+)(e[-+]?\d+)?-?|\([\d.,]+\)|[-+]?(nan|inf)"
    r"|([-\d/.T_ ]{0,12}|\d\d?[- ][a-z]{3}[- \d]{3,7}|\d+ days?,? \d?)"
    r"\d:\d\d?([-+:.\w ]|,(?=\d+Z?$))*",
    re.IGNORECASE,
)
# What `ros2 topic echo --csv` prints, with no header, for a sensor_msgs/Imu.
_IMU_FIELDS = (
    *("stamp.sec", "stamp.nanosec", "frame_id", *[""] * 13),
    *(*(f"angular_velocity.{axis} (rad/s)" for axis in "xyz"), *[""] * 9),
    *(*(f"linear_acceleration.{axis} (m/s2)" for axis in "xyz"), *[""] * 9),
)


@dataclass(frozen=True)
class Layout:
    """``names`` has one entry a column, empty without a header. Rows begin at byte ``start``."""

    separator: str
    decimal: str
    names: tuple[Name, ...]
    titles: tuple[str, ...]
    start: int
    wrapped: bool

    @property
    def rate_hz(self) -> float | None:
        """The rate that the titles state."""
        for title in self.titles:
            found = re.search(
                r"(?:rate|freq|sampl|\bodr|\bfs|\bat)\D{0,20}(\d{1,5}(?:[.,]\d+)?)(\s*k?hz)?", title
            )
            if not found or re.search("pass|cut|filter|baud", title[: found.start()]):
                continue
            if found[2] or re.search(r"hz|sampl\w* ?(rate|freq)", title[: found.start(1)]):
                rate = float(found[1].replace(",", ".")) * (1000 if "khz" in found[0] else 1)
                return rate if rate >= 0.001 else None
        return None


def split(line: str, separator: str) -> list[str]:
    """Return the cells of one line."""
    if '"' in line:
        line = line.replace("\t", " ").strip() if separator == " " else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]
    return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]


def unwrap(block: bytes) -> bytes:
    """Take off what surrounds rows (a closing semicolon, brackets, quotes) and values (``ax:``)."""
    block = re.sub(rb"(?<![^\s,;])[A-Za-z_]{1,20}[:=] ?(?=[-+.0-9])", b"", block)
    return re.sub(rb'(?m)^(?:"([^"\n]*)"|[(\[](.*)[)\]],?|(.*);) *$', rb"\1\2\3", block)


def find_layout(path: Path, block: bytes) -> Layout:
    """Work out the layout from the first block of a file."""
    if not block.strip():
        raise NoSensorError(f"{path} is empty; record or export it again")
    raw = block.lstrip(b"\n").split(b"\n", 2 * MAX_TITLE_LINES)[: 2 * MAX_TITLE_LINES]
    offsets = accumulate((len(line) + 1 for line in raw), initial=block.index(raw[0][:1]))
    kept = [(at, line) for at, line in zip(offsets, raw, strict=False) if line.strip(b' \t,;"')]
    kept = kept[: MAX_TITLE_LINES + _TRIAL_LINES]
    trial = [line for _, line in kept[-_TRIAL_LINES:]]
    wrapped, separator = max(
        ((wrapped, separator) for wrapped in (False, True) for separator in SEPARATORS),
        key=lambda way: sum(_values(_cells(line, *way)) for line in trial),
    )
    rows = [_cells(line, wrapped, separator) for _, line in kept]
    require(
        max(map(len, rows), default=0) <= MAX_COLUMNS,
        f"{path} has more columns than the limit of {MAX_COLUMNS:,}; "
        "export only time, accelerometer and gyroscope, with one sample a line",
    )
    header, first = _find_rows(path, rows)
    body = rows[first:][-_TRIAL_LINES:]
    names = _names(rows[:first], header, body, separator)
    decimals = (re.match(r"-?\d+([.,])\d", cell) for row in body for cell in row)
    marks = Counter(found[1] for found in decimals if found)
    titles = tuple(line[:500].decode(errors="replace").lower() for _, line in kept[:first])
    decimal = "," if marks[","] > marks["."] else "."
    return Layout(separator, decimal, names, titles, kept[first][0], wrapped)


def _cells(line: bytes, wrapped: bool, separator: str) -> list[str]:
    return split((unwrap(line) if wrapped else line).decode(errors="replace"), separator)


def _is_value(cell: str) -> bool:
    return len(cell) < 64 and bool(_VALUE.fullmatch(cell))


def _values(cells: Sequence[str]) -> int:
    count = sum(map(_is_value, cells[:MAX_COLUMNS]))
    return count if count > 1 else 0


def _find_rows(path: Path, rows: list[list[str]]) -> tuple[int | None, int]:
    """Return the index of the header, if there is one, and of the first row of values."""
    counts = [count for row in rows[-_TRIAL_LINES:] if (count := _values(row))]
    opening = ",".join(rows[0])[:60] if rows else ""
    if not counts:
        raise NoSensorError(
            f"{path} has no rows of numbers (it begins {opening!r}); "
            "give a table with one sample a line, or a bag"
        )
    enough = min(3, median(counts))

    def is_data(row: list[str]) -> bool:
        return _values(row) >= enough and row != [str(column) for column in range(len(row))]

    steady = next(
        (index for index in range(len(rows)) if all(map(is_data, rows[index : index + 4]))),
        len(rows),
    )
    above = [index for index in range(steady) if not is_data(rows[index])]
    width = _width(rows[-_TRIAL_LINES:])
    header = next(
        (index for index in reversed(above) if any(triples([*map(parse_name, rows[index])]))),
        next((index for index in above[:-3:-1] if _is_header(rows[index], width)), None),
    )

    def may_be_first(index: int) -> bool:
        row = rows[index]
        under_header = header is not None and any(map(_is_value, row)) and not _is_units(row)
        return under_header or (is_data(row) and (index >= steady or len(row) >= width))

    first = next(filter(may_be_first, range(0 if header is None else header + 1, len(rows))), None)
    require(first is not None, f"{path} has a header but no rows under it; export it again")
    return header, first or 0


def _width(rows: list[list[str]]) -> int:
    return Counter(len(row) for row in rows if _values(row)).most_common(1)[0][0]


def _is_header(row: list[str], width: int) -> bool:
    named = sum(any(map(str.isalpha, cell)) for cell in row)
    return named >= max(2, width * 0.6) and len(row) <= width + 1 and not _is_units(row)


def _is_units(row: list[str]) -> bool:
    return sum(unit_of(cell) is not None for cell in row) >= min(3, len(row))


def _names(
    above: list[list[str]], header: int | None, body: list[list[str]], separator: str
) -> tuple[Name, ...]:
    width = _width(body) if any(map(_values, body)) else len(body[0])
    if header is None:
        is_imu = width == len(_IMU_FIELDS) and body[0][0].isdigit() and not _values(body[0][1:3])
        return tuple(map(parse_name, _IMU_FIELDS)) if is_imu else (Name(),) * width
    cells = _aligned(above[header], body, width, separator)
    units = next((row for row in above[header + 1 :] if any(map(unit_of, row))), [])
    if header and any(is_bare(stem) for stem, _ in triples([*map(parse_name, cells)])):
        cells = _under_groups(cells, above[header - 1])
    width = max(width, len(cells))
    cells, units, first = (row + [""] * (width - len(row)) for row in (cells, units, body[0]))
    return tuple(map(_with_unit_of_time, map(parse_name, cells, units), first))


def _with_unit_of_time(name: Name, cell: str) -> Name:
    """Durations may carry their unit in every cell, as in ``0.02 sec``."""
    found = name.is_time and not name.unit and re.fullmatch(r"[\d.,e-]+ ?(\D+)", cell[:40])
    return replace(name, unit=unit_of(found[1])) if found else name


def _aligned(cells: list[str], body: list[list[str]], width: int, separator: str) -> list[str]:
    """Put each header over its column."""
    cells = [re.sub(r"^(#|%|//)+\s*(columns?:\s*)?", "", cells[0], flags=re.I), *cells[1:]]
    if len(cells) > width and re.fullmatch(r"\W*(header|column|field)s?:?", cells[0], re.I):
        cells = cells[1:]
    if separator == " ":
        line = " ".join(cell.replace(" ", "\0") for cell in cells)
        for part in (r"[(\[]", r"[xyzXYZ]\b"):
            if len(line.split()) > width:
                line = re.sub(f" (?={part})", "\0", line)
        cells = [cell.replace("\0", " ") for cell in line.split()]
    if len(cells) == width - 1 and body[0][-1]:
        # Row numbers may have no header, and a date and a time may share one.
        firsts = [row[0] for row in body]
        numbered = all(cell.isdecimal() and len(cell) < 12 for cell in firsts) and all(
            int(after) - int(before) == 1 for before, after in pairwise(firsts)
        )
        counter = not cells[0] or parse_name(cells[0]).is_counter
        if (numbered and not counter) or re.fullmatch(r"\d+([-/.])\d+\1\d+", firsts[0]):
            return ["", *cells]
    return cells


def _under_groups(cells: list[str], groups: list[str]) -> list[str]:
    """Join "Accelerometer,,,Gyroscope" to the "x,y,z,x,y,z" under it."""
    if not any(groups[1:]) or len(groups) > len(cells):
        return cells
    padded = groups + [""] * (len(cells) - len(groups))
    filled: Iterator[str] = accumulate(padded, lambda before, group: group or before)
    return [
        f"{group} {cell}" if re.match(r"[xyz]\b", cell, re.IGNORECASE) else cell
        for group, cell in zip(filled, cells, strict=True)
    ]
