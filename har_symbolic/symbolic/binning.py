"""Bin edges learned from training values, one set for each column."""

import numpy as np

from har_symbolic.arrays import Array, Floats, Ints
from har_symbolic.errors import HarError, require

BINNINGS = ("equal-depth", "equal-width", "information-gain")


def fit_edges(values: Floats, alphabet: int, binning: str, codes: Ints | None = None) -> Floats:
    """Return sorted edges, (columns, alphabet - 1), for values (rows, columns).

    Edges coincide where a column has too few distinct values; the letters between go unused.
    """
    require(binning in BINNINGS, f"binning must be one of {', '.join(BINNINGS)}; got {binning!r}")
    shares = np.arange(1, alphabet) / alphabet
    if binning == "equal-depth":
        return np.sort(np.quantile(values, shares, axis=0).T)
    if binning == "equal-width":
        return values.min(axis=0)[:, np.newaxis] + np.outer(np.ptp(values, axis=0), shares)
    if codes is None:
        raise HarError("information-gain bins need labels; pass y to fit")
    return np.array([_informative_edges(column, codes, alphabet) for column in values.T])


def _informative_edges(column: Floats, codes: Ints, alphabet: int) -> Floats:
    """Cut where the classes' entropy falls most, then again in whichever part gains most."""
    order = np.argsort(column)
    ordered = column[order]
    # Values that differ only by rounding must stay in one bin.
    steps = np.flatnonzero(np.diff(ordered) > 1e-8)
    if not steps.size:
        return np.full(alphabet - 1, ordered[0])
    members = codes[order] == np.arange(codes.max() + 1)[:, np.newaxis]
    below = np.pad(members.cumsum(axis=1)[:, np.append(steps, -1)], ((0, 0), (1, 0)))
    parts = [_best_cut(below, 0, len(steps) + 1)]
    cuts: list[int] = []
    while parts and len(cuts) < alphabet - 1:
        parts.sort()
        _, low, cut, high = parts.pop()
        cuts.append(steps[cut - 1])
        parts += [_best_cut(below, a, b) for a, b in ((low, cut), (cut, high)) if b - a > 1]
    places = np.sort(np.resize(cuts, alphabet - 1))
    return (ordered[places] + ordered[places + 1]) / 2


def _best_cut(below: Ints, low: int, high: int) -> tuple[float, int, int, int]:
    """``below[c, i]`` counts class c under candidate cut i. Return gain, low, cut and high."""
    left = below[:, low + 1 : high] - below[:, [low]]
    whole = below[:, [high]] - below[:, [low]]
    gains = _total_entropy(whole) - _total_entropy(left) - _total_entropy(whole - left)
    return float(gains.max()), low, low + 1 + int(gains.argmax()), high


def _total_entropy(counts: Array) -> Floats:
    """The entropy of each column of class counts, times the column's total."""
    total = counts.sum(axis=0)
    return total * np.log(total) - (counts * np.log(np.maximum(counts, 1))).sum(axis=0)
