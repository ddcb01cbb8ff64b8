"""Majority-vote smoothing."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from har_symbolic.errors import require
from har_symbolic.stage import Stage

LONGEST_VOTE = 99


@dataclass(frozen=True, eq=False)
class MajorityVote(Stage):
    """The most frequent best class of the last ``length`` windows.

    A tie goes to the class with the most probability over those windows, and then to the one seen
    last. There is no winner if its mean probability is under ``min_confidence``; a window unlike
    the training data adds nothing to that mean. A ``centred`` vote speaks for its middle window,
    and so answers ``length // 2`` windows late.
    """

    kind = "majority-vote"
    length: int = 3
    centred: bool = False
    min_confidence: float = 0.5

    def check(self) -> None:
        require(
            1 <= self.length <= LONGEST_VOTE,
            f"vote must be 1 to {LONGEST_VOTE} windows, got {self.length}",
        )
        require(
            self.length % 2 or not self.centred,
            f"a centred vote needs an odd number of windows, got {self.length}",
        )
        require(
            0 <= self.min_confidence <= 1,
            f"min_confidence must be 0 to 1, got {self.min_confidence}",
        )

    def start(self) -> "VoteState":
        """Begin an unbroken stream."""
        return VoteState(self)


class Ballot(NamedTuple):
    """One window's say."""

    best: int
    probabilities: Sequence[float]
    familiar: bool = True


class VoteState:
    """The vote's memory of one unbroken stream. Winners come in the order of their windows."""

    def __init__(self, vote: MajorityVote) -> None:
        self._min_confidence = vote.min_confidence
        self._delay = vote.length // 2 if vote.centred else 0
        self._ballots: deque[Ballot] = deque(maxlen=vote.length)
        self._waiting = 0

    def push(self, ballot: Ballot) -> list[int | None]:
        """Return the winner of the window that this ballot settles, if it settles one."""
        self._ballots.append(ballot)
        if self._waiting < self._delay:
            self._waiting += 1
            return []
        return [self._winner(self._ballots)]

    def close(self) -> list[int | None]:
        """Settle the windows that still wait, on the ballots that there are."""
        ballots, waiting, self._waiting = list(self._ballots), self._waiting, 0
        self._ballots.clear()
        return [self._winner(ballots[-left - self._delay :]) for left in range(waiting, 0, -1)]

    def _winner(self, ballots: Sequence[Ballot]) -> int | None:
        named = [ballot.best for ballot in reversed(ballots)]
        winner = named[0]
        if 2 * named.count(winner) <= len(named):
            winner = max(
                named,
                key=lambda best: (named.count(best), sum(b.probabilities[best] for b in ballots)),
            )
        support = sum(ballot.probabilities[winner] for ballot in ballots if ballot.familiar)
        return winner if support >= self._min_confidence * len(ballots) else None
