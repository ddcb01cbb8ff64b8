"""Dates, clock times and durations such as ``0 days 00:00:01.5``, as seconds."""

import math
import re
from contextlib import suppress
from datetime import date, datetime

import numpy as np
import pandas as pd

from har_symbolic.arrays import Floats

STAMP = re.compile(
    r"(?:(?P<date>[^:]{6,24}?)[T_ ,-]+)?(?:(?P<hour>\d{1,3}):)?(?P<minute>\d\d?):(?P<second>\d\d?)"
    r"(?:(?P<mark>[.,:_])(?P<fraction>\d{1,12}))? ?(?P<half>[AP]M)? ?(?:Z|UTC|GMT|[A-Z]{3,4})? ?"
    r"(?:(?P<zone>[-+]\d\d?):?(?P<zone_minute>\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)

_ORDERS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%b %d %Y")
_EPOCH = date(1970, 1, 1)
_DAY_S = 86_400
_MAX_CHARACTERS = 64


class Dates:
    """Reads one column from its top, because it has to track changes of day.

    Whether 01/02 is in January need not be known: only differences matter, and from one date to
    the next it takes the reading that puts them nearest.
    """

    def __init__(self) -> None:
        self._date = ""
        self._readings: dict[str, int] = {}
        self._day = 0
        self._last = math.nan
        self._wraps_s = 0.0
        self._digits = 0

    def seconds(self, cells: pd.Series) -> Floats:
        """Return seconds since 1970, or since midnight with no date; NaN where unreadable."""
        stamps = list(map(str, cells.tolist()))
        if not self._digits:
            # After a colon, milliseconds may come without their leading zeros.
            found = (STAMP.fullmatch(stamp.strip()) for stamp in stamps[:200])
            self._digits = max((len(one["fraction"] or "") for one in found if one), default=0) or 3
        within = _seconds_within_minute(stamps)
        leads = np.isnan(within)
        leads[1:] |= leads[:-1].copy()
        leads[:1] = True
        leaders = np.flatnonzero(leads)
        times = np.array([self._parse(stamps[row]) for row in leaders.tolist()], np.float64)
        leader = np.cumsum(leads) - 1
        return times[leader] + np.where(leads, 0.0, within - within[leaders][leader])

    def _parse(self, stamp: str) -> float:
        found = STAMP.fullmatch(stamp.strip()) if len(stamp) <= _MAX_CHARACTERS else None
        if not found or (found["date"] and not found["hour"] and found["fraction"] is None):
            return self._parse_minutes(found)
        hour = int(found["hour"] or 0)
        if found["half"]:
            hour = hour % 12 + 12 * (found["half"].upper() == "PM")
        fraction = found["fraction"] or "0"
        digits = max(len(fraction), self._digits if found["mark"] == ":" else 0)
        time = 3600 * hour + 60 * int(found["minute"]) + int(found["second"])
        time -= _zone_s(found)
        if found["date"]:
            return self._days(found["date"]) * _DAY_S + time + int(fraction) / 10**digits
        period = _DAY_S if found["hour"] else 3600
        if self._last - time > 0.9 * period:
            self._wraps_s += period
        self._last = time
        return self._wraps_s + time + int(fraction) / 10**digits

    def _parse_minutes(self, found: re.Match[str] | None) -> float:
        """After a date, 10:05 is hours and minutes."""
        if not found:
            return math.nan
        minutes = 60 * int(found["minute"]) + int(found["second"])
        return self._days(found["date"]) * _DAY_S + 60 * minutes

    def _days(self, text: str) -> float:
        if elapsed := re.fullmatch(r"(\d{1,5}) days?,?", text):
            return int(elapsed[1])
        if text != self._date:
            readings = {}
            spaced = " ".join(
                re.findall(r"\d+|[a-zA-Z]+", re.sub(r"^(\d{4})(\d\d)(?=\d\d$)", r"\1 \2 ", text))
            )
            for order in _ORDERS:
                with suppress(ValueError):
                    readings[order] = (datetime.strptime(spaced, order).date() - _EPOCH).days
            if not readings:
                return math.nan
            steps = [readings[o] - self._readings[o] for o in readings if o in self._readings]
            self._day = self._day + min(steps, key=abs) if steps else next(iter(readings.values()))
            self._date, self._readings = text, readings
        return self._day


def _zone_s(found: re.Match[str]) -> int:
    if not found["zone"]:
        return 0
    size = 3600 * abs(int(found["zone"])) + 60 * int(found["zone_minute"] or 0)
    return -size if found["zone"].startswith("-") else size


def _seconds_within_minute(stamps: list[str]) -> Floats:
    """Return the seconds of each stamp that differs from the one above in nothing else, or NaN.

    This leaves about two stamps a minute for the regular expression.
    """
    within = np.full(len(stamps), np.nan)
    model = max(stamps[:20], key=len, default="")
    found = STAMP.search(model) if len(model) <= _MAX_CHARACTERS else None
    found = STAMP.fullmatch(model, found.start(), len(model.rstrip())) if found else None
    if not found or not found["hour"] or len(found["second"]) != 2:
        return within
    codes = np.array(stamps, f"U{len(model) + 1}").view(np.uint32).reshape(len(stamps), -1)
    places = [*range(*found.span("second")), *range(*found.span("fraction"))]
    digits = codes[:, places] - ord("0")
    codes[:, places] = 0
    good = (digits <= 9).all(axis=1) & (codes[:, -1] == 0)
    good[1:] &= (codes[1:] == codes[:-1]).all(axis=1)
    within[good] = digits[good] @ 10.0 ** np.arange(1, 1 - len(places), -1)
    return within
