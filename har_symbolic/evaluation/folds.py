"""Turn a protocol into folds of windows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from har_symbolic.arrays import Array, Bools, Ints
from har_symbolic.errors import require
from har_symbolic.evaluation.protocols import Protocol
from har_symbolic.training.examples import Examples

_LEAK = "this leaks, as test windows overlap training windows of the same people"


class Fold(NamedTuple):
    """Indices of windows. ``test`` includes unlabelled ones, which smoothing needs."""

    train: Ints
    test: Ints


@dataclass(frozen=True)
class Split:
    """``whole`` says that every window of a tested recording is tested in some fold."""

    folds: list[Fold]
    held_out: str
    leaky: bool = False
    whole: bool = True


def split(protocol: Protocol, examples: Examples, people: Sequence[str]) -> Split:
    """Make the folds. ``people`` are all who have labels, whether or not they gave any window."""
    people = sorted(people)
    if protocol.name.startswith("random"):
        return _at_random(protocol, examples)
    if protocol.name == "per-person":
        return _per_person(examples, protocol.folds)
    if protocol.name == "test-people":
        return _named(examples, protocol.people, people)
    if why := _why_not_people(examples):
        require(
            protocol.name != "loso",
            f"loso needs two people who do the same, and {why}; use --protocol grouped-kfold",
        )
        return _one_person(examples, protocol.folds, why)
    count = len(people) if protocol.name == "loso" else min(protocol.folds, len(people))
    turns = np.random.default_rng(protocol.seed).permutation(len(people)) % count
    turn_of = dict(zip(people, turns, strict=True))
    folds = _folds(examples, np.array([turn_of.get(who, -1) for who in examples.subjects]))
    held_out = f"whole people were held out: {len(people)} people in {len(folds)} folds"
    unnamed = ", counting all unnamed data as one person" if "" in people else ""
    return Split(folds, held_out + unnamed)


def _why_not_people(examples: Examples) -> str:
    """Say why whole people cannot be held out, if they cannot."""
    labelled = examples.labelled
    labels, people = examples.labels[labelled].tolist(), examples.subjects[labelled].tolist()
    if len(set(people)) < 2:
        return "there is only one person" if any(people) else "the data names nobody"
    shared = len(set(zip(labels, people, strict=True))) > len(set(labels))
    return "" if shared else "no activity was done by two people"


def check_people(asked: Sequence[str], people: Sequence[str]) -> None:
    """Refuse a name that is not in the data."""
    require(
        not isinstance(asked, str) and all(isinstance(name, str) for name in asked),
        f"people must be a list of names as text, such as ['1', '12']; got {asked!r}",
    )
    for name in asked:
        require(
            name in people,
            f"no person {name!r} has labels; the data names {', '.join(people) or 'nobody'}",
        )


def _folds(examples: Examples, turns: Ints) -> list[Fold]:
    """Test each window in its turn; one whose turn is negative is only trained on."""
    labelled = examples.labelled
    return [
        Fold(np.flatnonzero(labelled & (turns != turn)), np.flatnonzero(turns == turn))
        for turn in np.unique(turns[labelled & (turns >= 0)])
    ]


def _named(examples: Examples, tested: Sequence[str], people: Sequence[str]) -> Split:
    check_people(tested, people)
    others = len(set(people) - set(tested))
    require(others, "--test-people names everybody; leave somebody to train on")
    folds = _folds(examples, np.where(np.isin(examples.subjects, tested), 0, -1))
    return Split(
        folds, f"whole people were held out ({', '.join(tested)}), leaving {others} to train on"
    )


def _one_person(examples: Examples, count: int, why: str) -> Split:
    caveat = "the score does not show how it does on other people"
    folds = _folds(examples, _recording_turns(examples, count))
    labels = set(examples.labels[examples.labelled])
    if all(set(examples.labels[fold.train]) == labels for fold in folds):
        held = "whole recordings"
    else:
        held, folds = "blocks of time", _blocks(examples, count)
    return Split(folds, f"{why}, so {held} were held out, in {len(folds)} folds; {caveat}")


def _recording_turns(examples: Examples, count: int) -> Ints:
    """Deal the recordings out in order of their activities, which spreads each over the folds."""
    numbers, places = np.unique(examples.recording, return_inverse=True)
    activities = [sorted(set(examples.labels[examples.recording == n]) - {""}) for n in numbers]
    order = sorted(range(len(numbers)), key=activities.__getitem__)
    return (np.argsort(order) % count)[places]


def _per_person(examples: Examples, count: int) -> Split:
    folds = []
    for person in np.unique(examples.subjects):
        own = np.flatnonzero(examples.subjects == person)
        folds += [Fold(own[train], own[test]) for train, test in _blocks(examples.take(own), count)]
    return Split(
        folds,
        f"each person has a model of their own, with blocks of time held out in {count} folds; "
        "the score does not show how it does on other people",
    )


def _blocks(examples: Examples, count: int) -> list[Fold]:
    """Cut each activity's time into blocks, and train on no window that touches a tested one."""
    labelled = examples.labelled
    turns = np.zeros(len(labelled), dtype=np.int64)
    for label in np.unique(examples.labels[labelled]):
        own = np.flatnonzero(examples.labels == label)
        turns[own] = np.arange(len(own)) * count // len(own)
    return [
        Fold(train[~_overlaps(examples, train, test)], test)
        for train, test in _folds(examples, _spread(turns, labelled))
    ]


def _spread(turns: Ints, labelled: Bools) -> Ints:
    """Give each unlabelled window the turn of the last labelled one before it."""
    places = np.where(labelled, np.arange(len(turns)), labelled.argmax())
    return turns[np.maximum.accumulate(places)]


def _overlaps(examples: Examples, train: Ints, test: Ints) -> Bools:
    test = test[examples.labelled[test]]
    touched = np.zeros(len(train), dtype=bool)
    slack_s = 1e-6
    for number in np.unique(examples.recording[test]):
        tested = test[examples.recording[test] == number]
        here = examples.recording[train] == number
        starts, ends = np.sort(examples.start[tested]), np.sort(examples.end[tested])
        begun = np.searchsorted(starts, examples.end[train[here]] - slack_s)
        touched[here] = begun > np.searchsorted(ends, examples.start[train[here]] + slack_s)
    return touched


def _at_random(protocol: Protocol, examples: Examples) -> Split:
    """Shuffle the windows of each activity, so that every fold holds its share of each."""
    random = np.random.default_rng(protocol.seed)
    whole = protocol.name == "random-kfold"
    turns = np.empty(len(examples.labels), dtype=np.int64)
    for label in np.unique(examples.labels):
        own = examples.labels == label
        ranks: Array = random.permutation(int(own.sum()))
        tested = ranks < max(1, round(protocol.test_share * len(ranks)))
        turns[own] = ranks % protocol.folds if whole else np.where(tested, 0, -1)
    share = f"in {protocol.folds} folds" if whole else f"({protocol.test_share:.0%} of them)"
    held_out = f"random windows were held out {share}; {_LEAK}"
    return Split(_folds(examples, turns), held_out, leaky=True, whole=whole)
