"""Turning a microcontroller's text lines into stamped samples."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.errors import require
from har_symbolic.io.live.clock import Clock
from har_symbolic.io.options import ReadOptions
from har_symbolic.recording import ACCELEROMETER, CHANNELS

MAX_LINE_BYTES = 1024
# So many lines in a row must agree before their shape is used: boot messages hold numbers too.
AGREEING_LINES = 5
LAYOUTS = {3: ACCELEROMETER, 4: ("time", *ACCELEROMETER), 6: CHANNELS, 7: ("time", *CHANNELS)}

_SEPARATORS = re.compile(rb"[,;\s]+")
_PLOTTER_NAME = re.compile(rb"\b[A-Za-z_]\w{0,31}:")
_EXAMPLE_EVERY = 1000  # lines; a problem whose text kept changing would flood a log


class LineDecoder:
    """Bytes in, samples out. ``restart`` follows a new connection."""

    def __init__(self, options: ReadOptions, warn: Callable[[str], None]) -> None:
        self._columns = _checked(options.column_names)
        self._factors = np.array([options.factor(channel) for channel in CHANNELS])
        self._rate_hz = options.rate_hz
        self._warn = warn
        self._clock = Clock()
        self._header: tuple[str, ...] = ()
        self.rejected = b""
        self.restart()

    def restart(self) -> None:
        """Discard the line in progress, and reset the board's clock."""
        self._rest = b""
        self._layout: tuple[str, ...] = ()
        self._run: list[list[float]] = []
        self._lines = 0
        self._clock.restart()

    def feed(self, data: bytes, now: float) -> tuple[Floats, Floats]:
        """Return the samples of the lines that ``data`` completes; it arrived at ``now``."""
        *lines, rest = re.split(rb"[\r\n]", self._rest + data)
        self._rest = rest[: MAX_LINE_BYTES + 1]
        rows: list[list[float]] = []
        for line in filter(None, lines):
            layout = self._layout
            accepted = self._accept(line)
            rows = rows + accepted if self._layout == layout else accepted
        if not rows:
            return np.empty(0), np.empty((0, 3))
        table = np.array(rows)
        columns = [self._layout.index(name) for name in CHANNELS if name in self._layout]
        return self._times(table, now), table[:, columns] * self._factors[: len(columns)]

    def _accept(self, line: bytes) -> list[list[float]]:
        self._lines += 1
        cells = _SEPARATORS.split(_PLOTTER_NAME.sub(b" ", line).strip(b" \t,;"))
        numbers = _numbers(cells) if len(line) <= MAX_LINE_BYTES else []
        layout = self._layout_of(len(numbers))
        if not layout:
            self._read_header(cells)
            if self._lines % _EXAMPLE_EVERY == 1:
                self.rejected = line[:60]
            return []
        if layout == self._layout:
            self._run = []
            return [numbers]
        if self._run and len(self._run[0]) != len(numbers):
            self._run = []
        self._run.append(numbers)
        if len(self._run) < AGREEING_LINES:
            return []
        run, self._run, self._layout = self._run, [], layout
        self._clock.restart()
        may_be_cut = self._lines == len(run)  # the port was opened in the middle of a line
        return run[1:] if may_be_cut and not _steady(run, layout) else run

    def _layout_of(self, count: int) -> tuple[str, ...]:
        layout = self._columns or self._header or LAYOUTS.get(count, ())
        return layout if len(layout) == count else ()

    def _read_header(self, cells: list[bytes]) -> None:
        names = tuple(cell.decode("latin-1").lower() for cell in cells)
        names = tuple("time" if name in ("t", "ms", "timestamp") else name for name in names)
        if _names_channels(names):
            self._header = names

    def _times(self, table: Floats, now: float) -> Floats:
        if self._rate_hz:
            return self._clock.by_rate(len(table), self._rate_hz, now)
        if "time" in self._layout:
            times = self._clock.by_board(table[:, self._layout.index("time")], now)
            if times is not None:
                return times
        self._warn(
            "the serial lines have no time that advances, so samples are stamped on arrival; "
            "start each line with millis(), or give --rate"
        )
        return self._clock.by_arrival(len(table), now)


def _numbers(cells: list[bytes]) -> list[float]:
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return []
    return numbers if all(map(math.isfinite, numbers)) else []


def _steady(run: list[list[float]], layout: Sequence[str]) -> bool:
    """Tell whether the first line's time is in step with the rest, which shows it to be whole."""
    if layout[0] != "time":
        return False
    steps = np.diff([row[0] for row in run])
    return bool(0 <= steps[0] <= 2 * steps[1:].max())


def _names_channels(names: Sequence[str]) -> bool:
    found = sorted(name for name in names if name in CHANNELS)
    return found in (sorted(ACCELEROMETER), sorted(CHANNELS))


def _checked(columns: tuple[str, ...]) -> tuple[str, ...]:
    require(
        not columns or (_names_channels(columns) and set(columns) <= {*CHANNELS, "time", "-"}),
        "for a serial source, --columns names every number on a line in order, such as "
        f"time,gx,gy,gz,ax,ay,az,- (where - skips one); got {','.join(columns)}",
    )
    return columns
