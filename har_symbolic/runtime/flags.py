"""Branches that give one flag, and that run only while somebody reads it.

Each goes from samples to its answer by itself, so the other branches keep their slower pace. A
new one needs only an entry in ``FLAGS``: the nodes publish it as ``activity/NAME``.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from har_symbolic.activity.meanings import GAITS
from har_symbolic.arrays import Floats
from har_symbolic.model.file import load_model
from har_symbolic.model.model import Model
from har_symbolic.preprocessing.stream import Stream, Timing
from har_symbolic.preprocessing.windows import FixedWindows

_HOP = 12  # Samples. The 8 of training would double a wearer's cost in the nodes.
_ON, _OFF = 0.75, 0.2
_SILENT_S = 1.25  # Phones deliver a second of samples at a time.
_STALE_S = 0.5
_RECENT_S, _MOST_ROWS = 6.0, 8192
_bundled = cache(load_model)
Chunk = tuple[Floats, Floats, Floats | None]


class Stepping:
    """Whether the wearer is taking steps now: the probability of a gait, with two thresholds."""

    def __init__(self, channels: Sequence[str], timing: Timing, model: Model | None = None) -> None:
        self._model = model or _bundled("stepping")
        self._gaits = np.array([meaning in GAITS for meaning in self._model.meaning_of.values()])
        front = self._model.front
        front = replace(front, segmenter=FixedWindows(front.segmenter.longest, _HOP))
        self.stream = Stream({"": front}, channels, timing)
        self.value, self._end = False, -math.inf

    def push(
        self, times: Floats, samples: Floats, arrivals: Floats | None = None
    ) -> list[tuple[float, bool]]:
        """Take checked arrays; return each change with its time."""
        changes, model = [], self._model
        for piece in self.stream.cut(times, samples, arrivals):
            for spans, windows in piece.windows[""]:
                shares = model.head.predict(model.encoder.encode(windows))[0] @ self._gaits
                for span, share in zip(spans, shares.tolist(), strict=True):
                    changes += self._expire(span.end)
                    self._end = span.end
                    changes += self._set(span.end, share > (_OFF if self.value else _ON))
        return changes + self._expire(self.stream.newest_s + self.stream.trail_s)

    def wait(self, silent_s: float) -> list[tuple[float, bool]]:
        """Take the time since the last sample came."""
        return self._set(self._end, False) if silent_s > _SILENT_S else []

    def _expire(self, now: float) -> list[tuple[float, bool]]:
        """Samples that give no window show no steps."""
        return [] if abs(now - self._end) <= _STALE_S else self._set(self._end + _STALE_S, False)

    def _set(self, time: float, value: bool) -> list[tuple[float, bool]]:
        changed, self.value = value != self.value, value
        return [(time, value)] * changed


FLAGS = {"stepping": Stepping}


class RecentSamples:
    """The last few seconds, from which a branch can start with an answer."""

    def __init__(self) -> None:
        self._chunks: deque[Chunk] = deque()
        self._rows = 0

    def __iter__(self) -> Iterator[Chunk]:
        return iter(self._chunks)

    def add(self, times: Floats, samples: Floats, arrivals: Floats | None = None) -> None:
        """Keep a copy of the end of a chunk."""
        chunks, end = self._chunks, slice(-_MOST_ROWS, None)
        if len(times):
            arrived = None if arrivals is None else arrivals[end]
            chunks.append((times[end].copy(), samples[end].copy(), arrived))
            self._rows += len(chunks[-1][0])
            while self._rows > _MOST_ROWS or abs(times[-1] - chunks[0][0][-1]) > _RECENT_S:
                self._rows -= len(chunks.popleft()[0])
