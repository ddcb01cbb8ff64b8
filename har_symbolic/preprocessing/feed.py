"""One branch's share of a wearer's stream: its channels, its rule for gaps, and its windows."""

import math
from collections.abc import Iterator, Sequence
from copy import copy

import numpy as np

from har_symbolic.arrays import Bools, Floats
from har_symbolic.preprocessing.despike import Despiker
from har_symbolic.preprocessing.faults import Fault, Tally
from har_symbolic.preprocessing.frontend import Frontend, FrontendState, Windows
from har_symbolic.preprocessing.resample import Resampler
from har_symbolic.preprocessing.values import columns_of

Resampled = dict[tuple[Resampler | float, int], tuple[Resampler, Floats, Floats]]
"""Work that feeds share: by a resampler (or a rate, to begin one) and the id of its input, the
next resampler, its output, and that input, which is kept so that its id stays its own."""


class Feed:
    """Cuts windows from the rows in which this branch's own channels are usable."""

    def __init__(
        self, front: Frontend, channels: Sequence[str], max_gap_s: float, tally: Tally
    ) -> None:
        self.front, self.max_gap_s, self.tally = front, max_gap_s, tally
        self.state = FrontendState(front, tally)
        self.windows = 0
        self.covered_s = 0.0
        """The time for which usable samples came."""
        self.needed = columns_of(front.needed, channels)
        self._channels, self._columns = channels, columns_of(front.channels, channels)
        self._despiker: Despiker | None = None
        self._resampler: Resampler | None = None
        self._last_us = -math.inf

    @property
    def due_us(self) -> float:
        """The stamp from which a push can give a window."""
        if self._resampler is None:
            return -math.inf
        # A sample that may be a spike waits for the next, whatever its stamp.
        return max(self._resampler.due_us(self.state.wanted), self._last_us + 2)

    def interrupt(self) -> None:
        """Make the next sample begin a new run."""
        if self._resampler:
            self.tally[Fault.GAP] += 1
        self._resampler = None

    def close(self) -> list[Windows]:
        """Return the windows that a run gives only as it ends."""
        return []

    def push(
        self, stamps_us: Floats, samples: Floats, usable: Bools | None, shared: Resampled
    ) -> list[Windows]:
        """Take rising stamps with no gap; ``usable`` marks the good values, unless all are."""
        parts = [(stamps_us, samples)]
        if usable is not None:
            good = usable[:, self.needed].all(axis=1)
            stamps_us, samples = stamps_us[good], np.where(usable, samples, 0.0)[good]
            gaps = np.flatnonzero(np.diff(stamps_us) > 1e6 * self.max_gap_s) + 1
            parts = list(zip(np.split(stamps_us, gaps), np.split(samples, gaps), strict=True))
        batches = [batch for part in parts if len(part[0]) for batch in self._cut(*part, shared)]
        self.windows += sum(len(batch.spans) for batch in batches)
        return batches

    def _cut(self, stamps_us: Floats, samples: Floats, shared: Resampled) -> Iterator[Windows]:
        first_us, rate_hz = float(stamps_us[0]), self.front.rate_hz
        if self._resampler and not 0 < first_us - self._last_us <= 1e6 * self.max_gap_s:
            self.tally[Fault.GAP if first_us > self._last_us else Fault.RESET] += 1
            self._resampler = None
        if self._resampler is None:
            self.state.restart(first_us)
            self._despiker = Despiker(self._channels) if self.front.despike else None
        self._last_us = float(stamps_us[-1])
        if self._despiker:
            stamps_us, samples = self._despiker.push(stamps_us, samples)
        if not len(samples):
            return iter(())
        key = self._resampler or rate_hz, id(samples)
        if key not in shared:
            resampler = copy(self._resampler) or Resampler(rate_hz, first_us)
            shared[key] = resampler, resampler.push(stamps_us, samples), samples
        self._resampler, even, _ = shared[key]
        self.covered_s += len(even) / rate_hz
        return self.state.push(even.take(self._columns, axis=1), stamps_us)
