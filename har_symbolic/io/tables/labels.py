"""From a label on each row to bouts, and from a table of many people to one recording each."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from har_symbolic.arrays import Floats, Ints
from har_symbolic.io.tables.tracks import Rows
from har_symbolic.recording import Bout

_JUMP_S = 1.0


def bouts_of(rows: Rows, step: float) -> tuple[Bout, ...]:
    """Each run of one label lasts until the next row, or for one ``step`` if a hole follows."""
    if rows.labels is None:
        return ()
    timed = np.isfinite(rows.times)
    times, labels = rows.times[timed], rows.labels[timed]
    edges = np.union1d(np.flatnonzero(labels[1:] != labels[:-1]) + 1, restarts(times))
    bouts = []
    for first, stop in pairwise([0, *edges.tolist(), len(times)] if len(times) else []):
        start, last = float(times[first]), float(times[stop - 1])
        joined = stop < len(times) and 0 <= times[stop] - last <= max(_JUMP_S, 2 * step)
        end = float(times[stop]) if joined else last + step
        if labels[first] and end > start:
            bouts.append(Bout(start, end, labels[first]))
    return tuple(bouts)


def restarts(times: Floats) -> Ints:
    """Return the rows at which the clock goes back and stays back."""
    rows = np.flatnonzero(np.diff(times) < -_JUMP_S) + 1
    before, after = times[(rows - 2).clip(min=0)], times[(rows + 1).clip(max=len(times) - 1)]
    return rows[after < before]


def split_sessions(rows: Rows) -> Iterator[Rows]:
    """Split by subject, and wherever a subject's clock starts again."""
    people = [rows]
    if rows.subjects is not None:
        codes, _ = pd.factorize(rows.subjects)
        order = np.argsort(codes, kind="stable")
        firsts = np.flatnonzero(np.diff(codes[order])) + 1
        people = [rows.take(one) for one in np.split(order, firsts)]
    for person in people:
        for start, stop in pairwise([0, *restarts(person.times).tolist(), len(person.times)]):
            yield person.take(slice(start, stop))
