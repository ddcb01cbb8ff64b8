import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation
from sklearn.model_selection import GridSearchCV

from har_symbolic.classifiers import DilatedSFAClassifier
from har_symbolic.classifiers.heads.counts import LEVELS
from har_symbolic.classifiers.sampling import balanced_sample, inner_folds
from har_symbolic.errors import HarError
from har_symbolic.io.datasets import read_dataset
from har_symbolic.training.examples import cut_examples
from har_symbolic.training.fit import plan_training


def tones(cases, channels=3, length=64, noise=0.3, seed=0):
    """Three classes, by the frequency of the first channel."""
    rng = np.random.default_rng(seed)
    y = np.arange(cases) % 3
    X = rng.normal(0, noise, (cases, channels, length))
    X[:, 0] += np.sin(np.outer(0.2 + 0.4 * y, np.arange(length)) + rng.uniform(0, 7, (cases, 1)))
    return X, y


@pytest.fixture(scope="module")
def fitted():
    return DilatedSFAClassifier(words=64).fit(*tones(300))


@pytest.mark.parametrize(("channels", "length"), [(1, 24), (2, 1500), (6, 128), (45, 50)])
def test_any_channel_count_and_length(channels, length):
    classifier = DilatedSFAClassifier(words=128).fit(*tones(60, channels, length))
    assert classifier.score(*tones(60, channels, length, seed=1)) > 0.9


@pytest.mark.parametrize("length", [1, 3, 9])
def test_one_flat_window_a_class_is_learned_without_confidence(length):
    X = np.ones((2, 1, length)) * [[[1]], [[5]]]
    classifier = DilatedSFAClassifier().fit(X, ["low", "high"])
    assert classifier.predict(X).tolist() == ["low", "high"]
    assert classifier.predict_proba(X).max() < 0.6


def test_identical_windows_give_even_odds():
    X = np.full((20, 6, 128), 9.81)
    classifier = DilatedSFAClassifier("both", 16).fit(X, np.arange(20) % 2)
    assert classifier.predict_proba(X) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("channels", [3, 6])
def test_invariant_signals_survive_a_rotation(channels):
    X, y = tones(90, channels)
    X[:, 2] += 9.8
    classifier = DilatedSFAClassifier("invariant", 64).fit(X[:60], y[:60])
    turn = np.kron(np.eye(channels // 3), Rotation.random(random_state=0).as_matrix())
    assert classifier.score(turn @ X[60:], y[60:]) > 0.9


def test_confidence_matches_accuracy_on_a_hard_problem():
    classifier = DilatedSFAClassifier(words=64).fit(*tones(600, noise=2))
    X, y = tones(1500, noise=2, seed=1)
    accuracy = classifier.score(X, y)
    assert 0.5 < accuracy < 0.95
    assert classifier.predict_proba(X).max(axis=1).mean() == pytest.approx(accuracy, abs=0.07)


def test_groups_expose_labels_that_only_follow_the_person():
    rng = np.random.default_rng(0)
    people = np.arange(600) % 30
    X = rng.normal(size=(30, 4, 32))[people] + rng.normal(0, 0.01, (600, 4, 32))
    classifier = DilatedSFAClassifier(words=32)
    assert classifier.fit(X, people % 2).predict_proba(X).max(axis=1).mean() > 0.95
    assert classifier.fit(X, people % 2, people).predict_proba(X).max(axis=1).mean() < 0.8


def test_weights_settle_contradictions_and_zero_leaves_out():
    X, y = tones(60)
    twice, labels = np.concatenate([X, X]), np.concatenate([y, (y + 1) % 3])
    classifier = DilatedSFAClassifier(words=32)
    assert classifier.fit(twice, labels, sample_weight=np.repeat([1, 9], 60)).score(X, y) < 0.05
    left_out = classifier.fit(twice, labels, sample_weight=np.repeat([3, 0], 60)).predict_proba(X)
    assert np.array_equal(left_out, classifier.fit(X, y).predict_proba(X))


def test_ordinary_windows_are_familiar_and_others_are_not(fitted):
    X = tones(600, seed=1)[0]
    symbols = fitted.encoder_.encode(X)
    output = fitted.head_.predict(symbols)
    assert 0.95 < output.familiar.mean() < 1
    assert np.array_equal(output.probabilities, fitted.predict_proba(X))
    assert not fitted.head_.predict(fitted.encoder_.encode(X[:, ::-1])).familiar.any()
    nearest = cdist(LEVELS[symbols["counts"]], fitted.head_.prototypes).min(axis=1)
    assert fitted.head_.ood_distance(symbols) == pytest.approx(nearest / 120 / np.sqrt(2 * 64))


def test_a_result_depends_on_neither_the_batch_nor_the_array_type(fitted):
    X = np.rint(tones(600, seed=1)[0])
    expected = fitted.predict_proba(X)
    X.flags.writeable = False
    assert np.array_equal(fitted.predict_proba(X[555:556]), expected[555:556])
    for same in (X.astype(np.int16), X.astype(np.float32), np.asfortranarray(X)):
        assert np.array_equal(fitted.predict_proba(same), expected)
    assert np.array_equal(pickle.loads(pickle.dumps(fitted)).predict_proba(X), expected)


def test_it_can_be_searched_over():
    search = GridSearchCV(DilatedSFAClassifier(), {"words": [1, 32]}, cv=2)
    assert search.fit(*tones(60, noise=0.6)).best_params_ == {"words": 32}


@pytest.mark.parametrize(
    ("settings", "fit", "message"),
    [
        ({"words": 0}, {}, "words must be"),
        ({"alpha": -1}, {}, "alpha must be"),
        ({"random_state": -1}, {}, "random_state must be"),
        ({"signals": "polar"}, {}, "signals must be"),
        ({"signals": "both"}, {}, "got 2 channels"),
        ({}, {"sample_weight": [1, 2]}, "6 finite numbers"),
        ({}, {"sample_weight": [0, 1, 1] * 2}, "every window of one class"),
        ({}, {"X": np.full((6, 2, 9), 1e40)}, "rescale"),
    ],
)
def test_bad_settings_are_refused(settings, fit, message):
    X, y = tones(6, 2)
    with pytest.raises(HarError, match=message):
        DilatedSFAClassifier(**settings).fit(**{"X": X, "y": y, **fit})


@pytest.mark.parametrize(
    "symbols",
    [{}, {"counts": np.zeros((1, 1024))}, {"counts": np.zeros(1024, np.uint8)}],
)
def test_foreign_symbols_are_refused(fitted, symbols):
    with pytest.raises(HarError, match="same model"):
        fitted.head_.predict(symbols)


@pytest.mark.parametrize("name", ["weights", "scales", "biases", "prototypes", "codes"])
def test_a_damaged_head_is_refused(fitted, name):
    array = getattr(fitted.head_, name)
    for damaged in (array[1:], array * np.nan, array[np.newaxis]):
        with pytest.raises(HarError):
            replace(fitted.head_, **{name: damaged})


def test_the_trial_keeps_rare_classes_whole():
    codes = np.repeat([0, 1, 2], [1000, 10, 500])
    rows = balanced_sample(codes, 110, np.random.default_rng(0))
    assert np.bincount(codes[rows]).tolist() == [50, 10, 50]


def test_a_class_of_one_person_is_never_held_out_whole():
    codes, people = np.repeat([0, 0, 1], 10), np.repeat([0, 1, 1], 10)
    folds = inner_folds(codes, people)
    assert [len(set(part)) for part in np.split(folds, 3)] == [1, 1, 5]


def test_it_recognises_new_people(data):
    recordings = read_dataset(data / "hapt.zip").recordings
    examples = cut_examples(plan_training("dilated-sfa", recordings).front, recordings)
    held = np.unique(examples.subjects, return_inverse=True)[1] % 3 == 0
    known, new = examples.take(np.flatnonzero(~held)[::4]), examples.take(held)
    classifier = DilatedSFAClassifier(words=128).fit(known.windows, known.labels, known.subjects)
    assert classifier.score(new.windows, new.labels) > 0.92
