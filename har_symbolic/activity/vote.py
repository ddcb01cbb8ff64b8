"""Smoothing: less confidence for out-of-distribution windows, and a majority vote."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from har_symbolic.activity.meanings import GROUPS, NOT_WORN, UNLISTED
from har_symbolic.activity.state import WearerState
from har_symbolic.activity.window import ScoredWindow, StageState, WindowStage
from har_symbolic.errors import require

LONGEST_VOTE = 99
_OOD_TRUST = 0.4


class Damping(WindowStage, StageState):
    """Pulls probabilities toward even where the window is unlike the training data."""

    def start(self, meanings: Sequence[str], wearer: WearerState) -> StageState:
        return self

    def push(self, window: ScoredWindow) -> list[ScoredWindow]:
        if not window.familiar:
            even = (1 - _OOD_TRUST) / len(window.probabilities)
            window.probabilities = [_OOD_TRUST * share + even for share in window.probabilities]
        return [window]


@dataclass(frozen=True, eq=False)
class MajorityVote(WindowStage):
    """The most frequent best class of the last ``length`` windows.

    A tie goes to the class with the most probability over those windows, and then to the one seen
    last. There is no winner if its mean probability is under ``min_confidence``; a window unlike
    the training data adds nothing to that mean. A ``centred`` vote speaks for its middle window,
    and so answers ``length // 2`` windows late. The window's group is that of the winner, or else
    any whose classes reach ``min_confidence`` together.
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

    def start(self, meanings: Sequence[str], wearer: WearerState) -> StageState:
        return _VoteState(self, meanings)


class _VoteState(StageState):
    def __init__(self, vote: MajorityVote, meanings: Sequence[str]) -> None:
        self._groups = [GROUPS[meaning] for meaning in meanings]
        self._unnamed = [at for at, name in enumerate(meanings) if name in (UNLISTED, NOT_WORN)]
        self._min_confidence = vote.min_confidence
        self._delay = vote.length // 2 if vote.centred else 0
        self._voters: deque[ScoredWindow] = deque(maxlen=vote.length)

    def push(self, window: ScoredWindow) -> list[ScoredWindow]:
        self._voters.append(window)
        if len(self._voters) <= self._delay:
            return []
        return [self._settle(self._voters[-1 - self._delay], self._voters)]

    def close(self) -> list[ScoredWindow]:
        voters = list(self._voters)
        waiting = range(min(self._delay, len(voters)), 0, -1)
        return [self._settle(voters[-left], voters[-left - self._delay :]) for left in waiting]

    def _settle(self, window: ScoredWindow, voters: Sequence[ScoredWindow]) -> ScoredWindow:
        named = [voter.best for voter in reversed(voters)]
        winner = named[0]
        if 2 * named.count(winner) <= len(named):
            winner = max(
                named,
                key=lambda best: (named.count(best), sum(v.probabilities[best] for v in voters)),
            )
        trusted = [voter.probabilities for voter in voters if voter.familiar]
        if not trusted:
            trusted = [[0.0] * len(window.probabilities)]
        support = list(map(sum, zip(*trusted, strict=True)))
        needed = self._min_confidence * len(voters)
        if support[winner] >= needed:
            window.group = self._groups[winner]
            withheld = voters[-1 - named.index(winner)].withheld
            if winner not in self._unnamed and winner not in withheld:
                window.winner = winner
            return window
        # No class is confident, but several of one group may be so together.
        totals = dict.fromkeys(self._groups, 0.0)
        for group, share in zip(self._groups, support, strict=False):
            totals[group] += share
        best = max(totals, key=totals.__getitem__)
        if totals[best] >= needed:
            window.group = best
        return window
