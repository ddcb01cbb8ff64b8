"""The falls branch's share of a stream. It goes on through holes, and keeps account of them."""

import math
from collections.abc import Iterator, Sequence
from copy import copy, deepcopy

import numpy as np

from har_symbolic.arrays import Bools, Floats
from har_symbolic.preprocessing import coverage
from har_symbolic.preprocessing.fall_spans import PEAK, PLAIN, RATE_HZ, SPAN, FallSpans
from har_symbolic.preprocessing.faults import Fault, Tally
from har_symbolic.preprocessing.feed import Feed, Resampled
from har_symbolic.preprocessing.frontend import Frontend, Span, Windows
from har_symbolic.preprocessing.glance import Glances
from har_symbolic.preprocessing.holes import HoleResampler
from har_symbolic.preprocessing.order import Run
from har_symbolic.preprocessing.physics import failed_checks
from har_symbolic.recording import ACCELEROMETER, GRAVITY
from har_symbolic.stage import Segment

_PERIOD_US = 1e6 / RATE_HZ
_PLAIN_S = PLAIN / RATE_HZ
CALM_S = 8.0
"""While nothing happens, samples wait this long: many at once cost little more than a few."""
LONGEST_HOLE_S = 0.75
"""A longer hole may hide a whole fall, so its time was not checked."""
_GLANCE_US, _LATEST_GLANCE_US = 1e6, 1.5e6
_HURRY_US, _FOLLOW_US = 2.5e6, 12e6  # after a stir, and after a candidate


class FallsFeed(Feed):
    """Gives every candidate's span, and the plain windows in which a fall would have been seen.

    Set ``urgent`` to get each plain window as soon as it is whole.
    """

    _margin_s, _hole_reason = 0.0, coverage.NO_DATA

    def __init__(
        self, front: Frontend, channels: Sequence[str], max_gap_s: float, tally: Tally
    ) -> None:
        super().__init__(front, channels, max_gap_s, tally)
        self.log = coverage.CoverageLog()
        self._spans = front.segmenter if isinstance(front.segmenter, FallSpans) else FallSpans()
        self._longest_hole_us = 1e6 * LONGEST_HOLE_S
        self._waiting: list[tuple[Floats, Floats]] = []
        self._resets, self._until_us, self._newest_us = -2, math.inf, -math.inf
        self._begin(0.0)
        self._open = self._broken = self.urgent = False

    @property
    def due_us(self) -> float:
        return (
            min(self._look_us, self._glances.until_us + _LATEST_GLANCE_US)
            if self._open
            else -math.inf
        )

    @property
    def _look_us(self) -> float:
        hurry = self.urgent or self._due_us <= self._hurry_us
        return self._due_us if hurry else self._looked_us + 1e6 * CALM_S

    def interrupt(self) -> None:
        self._broken = True

    def close(self) -> list[Windows]:
        if not self._open:
            return []
        batches = self._look(last=True)
        spans = self._cutter.push(np.zeros((PEAK, 3)))
        self._note_holes(self._stamps_us, self._grid.rows // PLAIN * PLAIN)
        self.log.add(self._grid.rows % PLAIN / RATE_HZ, self._reason)
        self.log.miss(self.log.total_s - self._margin_s, self.log.total_s, self._hole_reason)
        self._open, self._until_us = False, self._grid.origin_us + self._grid.rows * _PERIOD_US
        return batches + self._batch([one for one in spans if one.samples.shape[1] == SPAN])

    def flush(self) -> list[Windows]:
        """Return the windows that are whole."""
        return self._look() if self._waiting else []

    def settled(self, held: Sequence[Run]) -> tuple[list[Windows], coverage.CoverageLog]:
        """Return the candidates and the account, were the stream to end after the ``held`` runs."""
        twin = deepcopy(self, {id(self.front): self.front, id(self.log): copy(self.log)})
        batches = [b for run in held for b in twin.push(*run[:2], np.isfinite(run.samples), {})]
        return [one for one in batches + twin.close() if one.samples.shape[2] == SPAN], twin.log

    def _begin(self, origin_us: float) -> None:
        self.log.add((origin_us - self._until_us) / 1e6, coverage.NO_DATA)
        self._grid, self._cutter = HoleResampler(RATE_HZ, origin_us), self._spans.start()
        self._stamps_us: Floats = np.empty(0)
        self._open, self._broken, self._reason = True, False, coverage.NO_DATA
        self._glances, self._resets = Glances(self._spans), self._resets + 1
        self._due_us = self._hurry_us = self._looked_us = -math.inf
        self._unseen: list[tuple[Floats, Floats]] = []

    def _cut(self, stamps_us: Floats, samples: Floats, shared: Resampled) -> Iterator[Windows]:
        first_us = float(stamps_us[0])
        if self._broken or not 0 < first_us - self._newest_us <= SPAN * _PERIOD_US:
            yield from self.close()
        if not self._open:
            self._begin(first_us)
            self.log.miss(self.log.total_s, self.log.total_s + self._margin_s, self._hole_reason)
        self._unseen.append((stamps_us.copy(), samples.take(self._columns, axis=1)))
        self._waiting.append(self._unseen[-1])
        self._newest_us = float(stamps_us[-1])
        if self._newest_us >= self._glances.until_us + _GLANCE_US:
            if self._glances.stirred(*_joined(self._unseen)):
                self._hurry_us = max(self._hurry_us, self._newest_us + _HURRY_US)
            self._unseen = []
        if self._newest_us >= self._look_us:
            yield from self._look()

    def _look(self, last: bool = False) -> list[Windows]:
        stamps_us, samples = _joined(self._waiting or [(np.empty(0), np.empty((0, 3)))])
        self._waiting, self._looked_us = [], self._newest_us
        self._stamps_us = np.concatenate([self._stamps_us, stamps_us - self._grid.origin_us])
        segments = self._cutter.push(self._grid.push(stamps_us, samples, last))
        due_us = self._grid.origin_us + (self._grid.rows + self._cutter.wanted - 1) * _PERIOD_US
        self._due_us = max(due_us - 1, self._newest_us + 2)
        spans = [one for one in segments if one.samples.shape[1] == SPAN]
        if spans:
            self._hurry_us = self._newest_us + _FOLLOW_US
        plain = segments[len(spans) :]
        return self._batch(spans) + (self._checked(plain) if plain else [])

    def _batch(self, segments: list[Segment]) -> list[Windows]:
        if not segments:
            return []
        origin_us, length = self._grid.origin_us, segments[0].samples.shape[1]
        starts_us = (origin_us + one.start * _PERIOD_US for one in segments)
        spans = [Span(at / 1e6, (at + length * _PERIOD_US) / 1e6, self._resets) for at in starts_us]
        return [Windows(spans, np.array([one.samples for one in segments]))]

    def _checked(self, plain: list[Segment]) -> list[Windows]:
        """Account for each plain window, and keep those that could be checked."""
        ((spans, windows),) = self._batch(plain)
        edges_us = (plain[0].start + PLAIN * np.arange(len(plain) + 1)) * _PERIOD_US
        places = np.searchsorted(self._stamps_us, edges_us).tolist()
        stamps_us, self._stamps_us = self._stamps_us, self._stamps_us[max(0, places[-1] - 1) :]
        power = np.einsum("nct,nct->nt", windows, windows)
        figures = np.add.reduce(power > 0, 1), np.add.reduce(power, 1), np.add.reduce(windows, 2)
        good = []
        for at, (rows, energy, total) in enumerate(
            zip(*(f.tolist() for f in figures), strict=True)
        ):
            sound = math.hypot(*total) >= rows * GRAVITY / 4 and 33 * rows < energy < 2500 * rows
            self._reason = self._why_not(rows, places[at + 1] - places[at], sound, windows[at])
            if rows < PLAIN and (self._margin_s or not self._reason):
                around = slice(max(0, places[at] - 1), places[at + 1] + 1)
                self._note_holes(stamps_us[around], plain[at].start)
            self.log.add(_PLAIN_S, self._reason)
            good += [] if self._reason else [at]
        if len(good) < len(spans):
            spans, windows = [spans[at] for at in good], windows[good]
        return [Windows(spans, windows)] if good else []

    def _note_holes(self, stamps_us: Floats, row: int) -> None:
        """Take stamps around the row that the account has reached."""
        seconds = stamps_us / 1e6 + (self.log.total_s - row / RATE_HZ)
        for at in np.flatnonzero(np.diff(stamps_us) > self._longest_hole_us):
            start, end = seconds[at : at + 2].tolist()
            start += 1 / RATE_HZ
            self.log.miss(start - self._margin_s, end + self._margin_s, self._hole_reason)

    def _why_not(self, rows: int, stamps: int, sound: bool, window: Floats) -> str:
        if 2 * rows < PLAIN:
            return coverage.NO_DATA
        if stamps + 2 < 0.98 * self.front.slowest_hz * rows / RATE_HZ:  # Jitter moves the edges.
            self.tally[Fault.TOO_SLOW] += 1
            self.state.slow_hz = stamps * RATE_HZ / rows
            return coverage.TOO_SLOW
        if sound:
            return ""
        failed = failed_checks(window[np.newaxis, :, window.any(axis=0)], ACCELEROMETER, RATE_HZ)
        self.tally[next((f for f, marks in failed.items() if marks[0]), Fault.WRONG_SCALE)] += 1
        return coverage.IMPLAUSIBLE


def _joined(parts: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    stamps, samples = zip(*parts, strict=True)
    return parts[0] if len(parts) == 1 else (np.concatenate(stamps), np.concatenate(samples))


class Format1FallsFeed(FallsFeed):
    """Such a model keeps its own spans, which need unbroken data. Ours serve only the account."""

    _margin_s, _hole_reason = PEAK / RATE_HZ, coverage.NEAR_GAP

    def __init__(
        self, front: Frontend, channels: Sequence[str], max_gap_s: float, tally: Tally
    ) -> None:
        super().__init__(front, channels, max_gap_s, tally)
        self._own, self._longest_hole_us = Feed(front, channels, max_gap_s, tally), 1e6 * max_gap_s
        self.state = self._own.state

    @property
    def due_us(self) -> float:
        return self._own.due_us

    def interrupt(self) -> None:
        super().interrupt()
        self._own.interrupt()

    def flush(self) -> list[Windows]:
        return []

    def close(self) -> list[Windows]:
        super().close()
        return []

    def settled(self, held: Sequence[Run]) -> tuple[list[Windows], coverage.CoverageLog]:
        return [], super().settled(held)[1]

    def push(
        self, stamps_us: Floats, samples: Floats, usable: Bools | None, shared: Resampled
    ) -> list[Windows]:
        super().push(stamps_us, samples, usable, shared)
        return self._own.push(stamps_us, samples, usable, shared)
