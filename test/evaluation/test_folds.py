import numpy as np
import pytest

from har_symbolic.errors import HarError
from har_symbolic.evaluation import Protocol
from har_symbolic.evaluation.folds import split
from har_symbolic.training.fit import plan_training, training_examples

from test.labelled import ACTIVITIES, people, take


def cut(recordings):
    return training_examples(plan_training("dilated-sfa", recordings), recordings, unlabelled=True)


def folds_of(examples, *arguments, **keywords):
    return split(Protocol(*arguments, **keywords), examples, sorted(set(examples.subjects)))


def shares_samples(examples, fold):
    return any(
        examples.recording[a] == examples.recording[b]
        and min(examples.end[a], examples.end[b]) - max(examples.start[a], examples.start[b]) > 1e-3
        for a in fold.train
        for b in fold.test[examples.labelled[fold.test]]
    )


@pytest.fixture(scope="module")
def examples():
    return cut(people(4).recordings)


@pytest.mark.parametrize(("name", "count"), [("grouped-kfold", 3), ("loso", 4)])
def test_nobody_is_on_both_sides(examples, name, count):
    parts = folds_of(examples, name, folds=3)
    assert (len(parts.folds), parts.leaky) == (count, False)
    for train, test in parts.folds:
        assert not set(examples.subjects[train]) & set(examples.subjects[test])


@pytest.mark.parametrize("name", ["grouped-kfold", "loso", "per-person", "random-kfold"])
def test_every_window_is_tested_once_and_none_unlabelled_is_trained_on(examples, name):
    folds = folds_of(examples, name).folds
    assert sorted(np.concatenate([fold.test for fold in folds])) == list(range(len(examples)))
    assert not examples.labelled.all()
    assert all(examples.labelled[fold.train].all() for fold in folds)


def test_named_people_are_the_test_set(examples):
    ((train, test),) = folds_of(examples, "test-people", people=("p2", "p4")).folds
    assert set(examples.subjects[test]) == {"p2", "p4"}
    assert set(examples.subjects[train]) == {"p1", "p3"}


def test_per_person_folds_stay_within_a_person_and_share_no_samples(examples):
    folds = folds_of(examples, "per-person", folds=3).folds
    assert len(folds) == 12
    for fold in folds:
        assert len(set(examples.subjects[np.concatenate(fold)])) == 1
        assert not shares_samples(examples, fold)


def test_random_splits_leak_and_say_so(examples):
    parts = folds_of(examples, "random-split", test_share=0.25)
    (fold,) = parts.folds
    assert len(fold.test) / len(examples) == pytest.approx(0.25, abs=0.02)
    assert shares_samples(examples, fold) and parts.leaky and "leaks" in parts.held_out


def test_the_seed_alone_decides_the_folds(examples):
    def first(seed):
        return folds_of(examples, "random-kfold", seed=seed).folds[0].test.tolist()

    assert first(1) == first(1) != first(2)


@pytest.mark.parametrize(("takes", "held"), [(2, "whole recordings"), (1, "blocks of time")])
def test_one_person_is_scored_on_recordings_or_else_on_blocks(takes, held):
    examples = cut([take(label, 8, seed=n) for n in range(takes) for label in ACTIVITIES])
    parts = folds_of(examples)
    assert "only one person" in parts.held_out and held in parts.held_out
    for fold in parts.folds:
        assert set(examples.labels[fold.train]) == set(ACTIVITIES)
        assert not shares_samples(examples, fold)
    with pytest.raises(HarError, match="loso needs two people"):
        folds_of(examples, "loso")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"name": "best"}, "choose from grouped-kfold"),
        ({"folds": 1}, "2 to 1000"),
        ({"test_share": float("nan")}, "between 0 and 1"),
        ({"name": "test-people"}, "give --test-people"),
        ({"name": "loso", "people": ("p1",)}, "does not go with loso"),
        ({"name": "test-people", "people": ("p9",)}, "no person 'p9'.*p1, p2"),
        ({"name": "test-people", "people": ("p1", "p2", "p3", "p4")}, "names everybody"),
    ],
)
def test_an_impossible_protocol_is_refused(examples, keywords, message):
    with pytest.raises(HarError, match=message):
        folds_of(examples, **keywords)


def test_people_who_share_no_activity_are_not_held_out():
    parts = folds_of(cut([take("walking", subject="a"), take("sitting", subject="b")]))
    assert "no activity was done by two people, so blocks of time" in parts.held_out
