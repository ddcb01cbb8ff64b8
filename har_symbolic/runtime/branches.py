"""From symbols to labels and events: the classifier node's work, for one wearer."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from har_symbolic.activity.events import Bouts
from har_symbolic.activity.falls import FallWatch
from har_symbolic.activity.results import UNCERTAIN, Event, Prediction
from har_symbolic.activity.vote import Ballot, MajorityVote
from har_symbolic.arrays import Floats
from har_symbolic.errors import HarError, require
from har_symbolic.model.model import Model
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.stage import Symbols

_STRANGE_TRUST = 0.4
_PLAIN_SHAPES = {"gravity": (3,), "motion": (), "swing": (), "cadence_hz": ()}


class Results(NamedTuple):
    """What one step brought."""

    predictions: list[Prediction]
    events: list[Event]

    def extend(self, more: "Results") -> None:
        """Append what a later step brought."""
        self.predictions.extend(more.predictions)
        self.events.extend(more.events)


class ScoredWindow(NamedTuple):
    """The head's opinion of one window: row ``row`` of ``symbols``."""

    span: Span
    probabilities: Floats
    familiar: bool
    symbols: Symbols
    row: int

    def value(self, name: str) -> float:
        """Return a plain value that travelled beside the symbols, or 0 if there is none."""
        return float(self.symbols[name].item(self.row)) if name in self.symbols else 0.0


def judge(model: Model, spans: Sequence[Span], symbols: Symbols) -> list[ScoredWindow]:
    """Run the head on symbols that may have come from anywhere."""
    probabilities, familiar = model.head.predict(symbols)
    require(
        probabilities.shape == (len(spans), len(model.labels))
        and abs(sum(probabilities.ravel().tolist()) - len(spans)) < 0.01,
        "the symbols do not give one probability for each of the model's labels",
    )
    for name, shape in _PLAIN_SHAPES.items():
        if name in symbols and symbols[name].shape != (len(spans), *shape):
            raise HarError(f"the {name} beside the symbols has the shape {symbols[name].shape}")
    return [
        ScoredWindow(span, probabilities[row], known, symbols, row)
        for row, (span, known) in enumerate(zip(spans, familiar.tolist(), strict=True))
    ]


def find_fall(watch: FallWatch, impact: ScoredWindow) -> list[Event]:
    """Take one impact alone: a vote would erase an event of one second."""
    own = {name: array[impact.row] for name, array in impact.symbols.items()}
    return watch.impact(impact.span.start, impact.span.end, impact.probabilities, own)


class Labeller:
    """Refines postures, votes, makes events, and tells ``watch`` how the wearer is doing."""

    def __init__(
        self, model: Model, watch: FallWatch | None = None, vote: MajorityVote | None = None
    ) -> None:
        self._model, self._watch = model, watch
        vote = vote or model.vote
        self._poll = vote.start()
        self._bouts = Bouts(vote.length, vote.centred)
        self._posture = model.posture.start() if model.posture else None
        self._waiting: deque[tuple[ScoredWindow, Ballot]] = deque()
        self._resets: int | None = None

    def push(self, window: ScoredWindow) -> Results:
        """Take the next window."""
        results = Results([], []) if window.span.resets == self._resets else self.close()
        self._resets = window.span.resets
        probabilities = window.probabilities
        if self._posture and "gravity" in window.symbols:
            gravity = window.symbols["gravity"][window.row]
            motion, swing = window.value("motion"), window.value("swing")
            probabilities = self._posture.refine(probabilities, gravity, motion, swing)
        if not window.familiar:
            # The head's certainty means little far from its training data. The order stays.
            probabilities = _STRANGE_TRUST * probabilities + (1 - _STRANGE_TRUST) / len(
                probabilities
            )
        ballot = Ballot(int(probabilities.argmax()), probabilities.tolist(), window.familiar)
        self._waiting.append((window, ballot))
        self._settle(self._poll.push(ballot), results)
        return results

    def close(self) -> Results:
        """End the unbroken stream: settle the vote and the open activity, and forget them."""
        results = Results([], [])
        if self._resets is None:
            return results
        self._resets = None
        self._settle(self._poll.close(), results)
        results.events.extend(self._bouts.close())
        self._posture = self._model.posture.start() if self._model.posture else None
        if self._watch:
            self._watch.restart()
        return results

    def _settle(self, winners: list[int | None], results: Results) -> None:
        labels = self._model.labels
        for winner in winners:
            window, ballot = self._waiting.popleft()
            start, end, _ = window.span
            label = UNCERTAIN if winner is None else labels[winner]
            prediction = Prediction(
                start,
                end,
                label,
                labels[ballot.best],
                ballot.probabilities[ballot.best],
                dict(zip(labels, ballot.probabilities, strict=True)),
                window.value("cadence_hz"),
            )
            results.predictions.append(prediction)
            results.events.extend(self._bouts.push(prediction))
            if self._watch and "gravity" in window.symbols:
                gravity, motion = window.symbols["gravity"][window.row], window.value("motion")
                results.events.extend(self._watch.window(start, end, gravity, motion, label))
