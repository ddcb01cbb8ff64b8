"""Fits the transition detector on recordings in which transitions are labelled."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from har_symbolic.activity.context import Context
from har_symbolic.activity.transition import BLOCKS
from har_symbolic.activity.transition_detector import (
    HINTS,
    LENGTHS,
    OUTPUTS,
    REACH,
    SHOWN,
    TRANSITIONS,
    TransitionDetector,
    features,
)
from har_symbolic.arrays import Array, Bools, Floats
from har_symbolic.classifiers.network import fit_network
from har_symbolic.model.model import Model
from har_symbolic.preprocessing.frontend import Frontend
from har_symbolic.recording import Recording
from har_symbolic.training.examples import cut_recording

_NAMES = {
    **{name: name for name in TRANSITIONS},
    **dict.fromkeys(("stand_to_sit", "sitting_down"), "sit_down"),
    **dict.fromkeys(("sit_to_stand", "standing_up"), "stand_up"),
    **dict.fromkeys(("stand_to_lie", "sit_to_lie"), "lie_down"),
    **dict.fromkeys(("lie_to_stand", "lie_to_sit"), "get_up"),
}
_FINE = 4  # Steps to a block, so that a span can be cut at any pace and phase.
_NEAR, _FAR = 2 * _FINE, 5 * _FINE  # From a middle: what is that moment, and what is another.
_PACE = 0.35  # The most that the logarithm of the pace is varied.
_MARGIN = 2 * REACH * _FINE
_UNITS, _STEPS_EACH, _MOST_STEPS = 128, 10, 8000


class Stretch(NamedTuple):
    """Unbroken (n, 3) acceleration. ``moves`` are each transition's first row, last row and code.

    ``known`` marks the rows that are in no transition but those.
    """

    values: Floats
    moves: list[tuple[int, int, int]]
    known: Bools
    source: str
    placement: str


def transition_of(label: str) -> str:
    """Return the transition that a label names, or "" if it names none."""
    return _NAMES.get(re.sub(r"[ -]", "_", label.casefold()), "")


def with_transitions(model: Model, recordings: Sequence[Recording]) -> Model:
    """Give the model's context stage a detector, if the recordings label transitions."""
    labelled = any(transition_of(bout.label) for one in recordings for bout in one.bouts)
    if not (labelled and isinstance(model.posture, Context)):
        return model
    found = [each for one in recordings for each in stretches(model.front, one)]
    return replace(model, posture=replace(model.posture, transitions=fit_stretches(found)))


def fit_stretches(found: Sequence[Stretch]) -> TransitionDetector | None:
    """Return a detector, or None if no transition is at a placement that shows it."""
    count = sum(len(each.moves) for each in found)
    if not count:
        return None
    rng = np.random.default_rng(0)
    draws = _Draws([*found, *(more for each in found for more in _repeated(each, rng))], rng)
    steps = min(200 + _STEPS_EACH * count, _MOST_STEPS)
    draws.stress_mistakes(TransitionDetector(*fit_network(draws, _UNITS, steps // 8, rng)))
    fitted: list[Array] = [each.astype("f4") for each in fit_network(draws, _UNITS, steps, rng)]
    return TransitionDetector(fitted[0], fitted[1], fitted[2])


def stretches(front: Frontend, recording: Recording) -> Iterator[Stretch]:
    """Join the windows again. Unlabelled time is known only where transitions are labelled."""
    step_s = front.window_s / BLOCKS / _FINE
    shown = SHOWN.get(recording.placement, TRANSITIONS)
    named = [transition_of(bout.label) for bout in recording.bouts]
    windows = (
        pair for batch in cut_recording(front, recording)[1] for pair in zip(*batch, strict=True)
    )
    for _, group in groupby(windows, lambda pair: pair[0].resets):
        spans, samples = zip(*group, strict=True)
        hop = front.segmenter.period
        whole = np.hstack([*(each[:3, :hop] for each in samples[:-1]), samples[-1][:3]])
        edges = np.arange(0, whole.shape[1] + 1e-6, step_s * front.rate_hz)
        sums = np.pad(whole.cumsum(axis=1), ((0, 0), (1, 0)))
        values = np.diff([np.interp(edges, np.arange(len(row)), row) for row in sums]).T / edges[1]
        known, moves = np.full(len(values), any(named)), []
        for bout, name in zip(recording.bouts, named, strict=True):
            first, last = (round((at - spans[0].start) / step_s) for at in (bout.start, bout.end))
            usable = name in shown and 0 <= first + last < 2 * len(values)
            known[max(first, 0) : max(last, 0)] = usable or not (name and shown)
            if usable:
                moves.append((first, last, TRANSITIONS.index(name)))
        source = f"{recording.subject.rpartition('/')[0]} {recording.placement}"
        yield Stretch(values, moves, known, source, recording.placement)


def _repeated(stretch: Stretch, rng: np.random.Generator) -> Iterator[Stretch]:
    """Make a chair-stand test of a sitting down and the standing up that follows it."""
    for down, up in pairwise(stretch.moves):
        if (down[2], up[2]) == (0, 1) and down[0] >= 0 and up[1] <= len(stretch.values):
            pieces = [stretch.values[first:last] for first, last, _ in (down, up) * 3]
            if min(map(len, pieces)) > _FAR:
                skip = int(rng.integers(2))
                ends = np.cumsum([0, *map(len, pieces[skip:])]).tolist()
                moves = [(*pair, (at + skip) % 2) for at, pair in enumerate(pairwise(ends))]
                values = np.vstack(pieces[skip:])
                yield Stretch(values, moves, np.ones(len(values), bool), "", stretch.placement)


class _Draws:
    """Varied spans: at the middles of transitions, beside them, and around other movement."""

    def __init__(self, found: Sequence[Stretch], rng: np.random.Generator) -> None:
        self._rng = rng
        values = np.ascontiguousarray(np.vstack([_padded(each.values) for each in found]))
        self._sums = values.cumsum(axis=0, dtype=float)
        sizes = [len(each.values) + 2 * _MARGIN for each in found]
        self._hints = np.repeat([[each.placement] for each in found] == np.array(HINTS), sizes, 0)
        moves = [
            (start + _MARGIN + (first + last) // 2, last - first, code)
            for start, each in zip(np.cumsum([0, *sizes]), found, strict=False)
            for first, last, code in each.moves
        ]
        self._middles, self._lengths, self._codes = np.array(moves).T
        kinds = [(each.source, move[2]) for each in found for move in each.moves]
        counts = Counter(kinds)
        shares = np.array([counts[kind] ** -0.7 * (1 if kind[0] else 0.2) for kind in kinds])
        self._moves = np.cumsum(shares)
        # Near a middle, its own transition is as right as none.
        beside, self._allowed = np.zeros(len(values)), np.full(len(values), -2)
        for (middle, length, code), share in zip(moves, shares, strict=True):
            beside[middle - REACH * _FINE : middle + REACH * _FINE] += share
            far = min(max(_FAR, length // 4), _MARGIN)
            self._allowed[middle - far : middle + far] = code
        sources = np.repeat(np.unique([e.source for e in found], return_inverse=True)[1], sizes)
        known = np.concatenate([np.pad(each.known, _MARGIN) for each in found])
        # A change of tilt is what gets taken for a transition, so such moments are drawn most.
        second = 6 * _FINE
        turn = np.roll(self._sums, second, 0) + np.roll(self._sums, -second, 0) - 2 * self._sums
        weights = np.linalg.norm(turn / second, axis=1).clip(0.03, 3) * known
        weights /= np.sqrt(np.bincount(sources, weights) + 1)[sources]
        self._others = np.cumsum(2 * weights / weights.sum() + beside * known / beside.sum())

    def stress_mistakes(self, detector: TransitionDetector) -> None:
        """From now on, draw often the moments that this detector takes for a transition."""
        weights = np.zeros(len(self._others))
        for _ in range(min(len(weights) // 1000 + 1, 200)):
            rows = self._pick(self._others, 1000)
            shares = detector.probabilities(self._spans(rows)[0], "").sum(axis=2)
            wrong = self._allowed[rows, np.newaxis] != np.arange(len(TRANSITIONS))
            np.add.at(weights, rows, (shares * wrong).sum(axis=1) ** 2)
        self._others += np.cumsum(weights) * (0.5 * self._others[-1] / weights.sum())

    def __call__(self, count: int) -> tuple[Array, Bools]:
        rng, true = self._rng, count // 5
        moves = self._pick(self._moves, true)
        middles = self._middles[moves] + rng.integers(-_NEAR, _NEAR + 1, true)
        rows = np.append(middles, self._pick(self._others, count - true))
        spans, paces = self._spans(rows)
        # Played backwards, a sitting down is much like a standing up.
        backwards = rng.random(count) < 0.15
        spans[backwards] = spans[backwards, ::-1]
        codes = np.append(self._codes[moves], self._allowed[rows[true:]]) ^ backwards
        right = np.ones((count, OUTPUTS), bool)
        right[:, 1:] = codes[:, np.newaxis] == np.arange(OUTPUTS - 1) // len(LENGTHS)
        knots = np.interp(self._lengths[moves] / paces[:true], LENGTHS, range(len(LENGTHS)))
        outputs = 1 + codes[:true] * len(LENGTHS) + (knots + rng.random(true)).astype(int)
        right[:true] = np.eye(OUTPUTS, dtype=bool)[outputs]
        hints = self._hints[rows] & (rng.random((count, 1)) < 0.5)
        wrong = rng.random(count) < 0.06
        hints[wrong] = np.eye(len(HINTS), dtype=bool)[rng.integers(len(HINTS), size=wrong.sum())]
        return features(_varied(spans, rng), hints.astype(np.float32)), right

    def _pick(self, totals: Floats, count: int) -> Array:
        return np.searchsorted(totals, np.sort(self._rng.random(count)) * totals[-1])

    def _spans(self, rows: Array) -> tuple[Array, Floats]:
        """Return the blocks around these rows, and how many rows went into a block of each."""
        paces = _FINE * np.exp(self._rng.uniform(-_PACE, _PACE, len(rows)))
        steps = np.rint(np.outer(paces, np.arange(-REACH, REACH + 1))).astype(int)
        sums = self._sums.take(rows[:, np.newaxis] + steps, axis=0, mode="clip")
        return (np.diff(sums, axis=1) / np.diff(steps)[..., np.newaxis]).astype(np.float32), paces


def _padded(values: Floats) -> Floats:
    return np.pad(values, ((_MARGIN, _MARGIN), (0, 0)), "mean", stat_length=_FINE)


def _varied(spans: Array, rng: np.random.Generator) -> Array:
    """Vary how far the wearer leans and how hard they move, and the device's errors."""
    count = len(spans)

    def normal(spread: float, *shape: int) -> Array:
        return rng.standard_normal((count, *shape), np.float32) * spread

    sizes = np.sqrt(np.einsum("nti,nti->nt", spans, spans))[..., np.newaxis] + 1e-6
    ways = spans / sizes
    ways += (ways - ways[:, REACH : REACH + 1]) * normal(0.2, 1, 1)
    sizes += (sizes - sizes.mean(axis=1, keepdims=True)) * normal(0.2, 1, 1)
    spans = ways * sizes / (np.sqrt(np.einsum("nti,nti->nt", ways, ways))[..., np.newaxis] + 1e-6)
    noise = normal(0.03, 1, 1) * normal(1, 2 * REACH, 3)
    return np.asarray(spans * (1 + normal(0.015, 1, 3)) + normal(0.15, 1, 3) + noise)
