"""What every classifier with a scoring head promises: honest probabilities, and clear refusals."""

from dataclasses import fields, replace

import numpy as np
import pytest
from sklearn.base import clone

from har_symbolic import classifiers
from har_symbolic.classifiers.scoring import held_out
from har_symbolic.errors import HarError

QUICK = {
    "cycles": classifiers.CycleTemplateClassifier(),
    "scrts": classifiers.SCRTSClassifier(epochs=15),
    "svm": classifiers.ReliefFSVMClassifier(),
    "knn": classifiers.LDAKNNClassifier(),
    "cnn": classifiers.CNNClassifier(hidden=(64,), learning_rate=0.01),
    "baseline": classifiers.BaselineClassifier(classifier="tree"),
}


def waves(codes, seed):
    windows = np.random.default_rng(seed).normal(0, 0.2, (len(codes), 3, 40))
    shapes = [size * np.sin(np.linspace(0, 2 * np.pi * size, 40)) for size in (1, 2, 3)]
    return windows + np.array(shapes)[codes, np.newaxis]


def fit(name, *data):
    if name == "cnn":
        pytest.importorskip("optax")
    return clone(QUICK[name]).fit(*data)


CODES = np.arange(180) % 3


@pytest.fixture(scope="module", params=[name for name in QUICK if name != "baseline"])
def fitted(request):
    return fit(request.param, waves(CODES, 0), CODES)


def test_plain_classes_are_recognised_with_confidence(fitted):
    right = fitted.predict_proba(waves(CODES, 1))[np.arange(len(CODES)), CODES]
    assert right.min() > 0.5
    assert right.mean() > 0.9


def test_a_window_gets_the_same_answer_alone_as_in_a_batch(fitted):
    windows = waves(CODES[:6], 1)
    alone = [fitted.predict_proba(window[np.newaxis])[0] for window in windows]
    np.testing.assert_allclose(alone, fitted.predict_proba(windows), atol=1e-9)


def test_foreign_symbols_are_refused(fitted):
    symbols = fitted.encoder_.encode(waves(CODES[:2], 1))
    for name, array in symbols.items():
        rest = {other: symbols[other] for other in symbols if other != name}
        for wrong in (array[..., 1:], array[np.newaxis], np.full(array.shape, np.nan)):
            with pytest.raises(HarError):
                fitted.head_.predict({**rest, name: wrong})
        with pytest.raises(HarError, match=name):
            fitted.head_.predict(rest)


def test_a_head_with_a_damaged_array_is_refused(fitted):
    for field in fields(fitted.head_):
        value = getattr(fitted.head_, field.name)
        if isinstance(value, np.ndarray | tuple):
            with pytest.raises(HarError):
                replace(fitted.head_, **{field.name: value[1:]})


@pytest.mark.parametrize("name", QUICK)
def test_overfitting_to_people_gives_no_confidence_about_an_unseen_person(name):
    # Each person does each activity in a way of their own, and the ways are dealt evenly.
    people = np.repeat(np.arange(9), 21)
    codes = np.arange(len(people)) % 3
    windows = waves((codes + people // 3) % 3, 0)
    windows += np.random.default_rng(0).normal(size=(9, 3, 3, 40))[people, codes]
    confidence = fit(name, windows, codes, people).predict_proba(waves(CODES, 1)).max(axis=1)
    assert confidence.mean() < 0.5


@pytest.mark.parametrize("name", ["cycles", "scrts", "svm", "knn", "baseline"])
@pytest.mark.parametrize("cases", [2, 12])
def test_a_few_flat_windows_give_a_finite_answer(name, cases):
    codes = np.arange(cases) % 2
    windows = np.ones((cases, 3, 40)) * (9.81 + codes[:, np.newaxis, np.newaxis])
    assert np.isfinite(fit(name, windows, codes).predict_proba(waves(CODES[:3], 0))).all()


def test_whole_people_are_held_out_unless_a_class_would_be_lost():
    people = np.repeat([0, 1, 2], 2)
    assert held_out(np.array([0, 1] * 3), people).tolist() == [0, 0, 1, 1, 0, 0]
    assert held_out(np.array([0, 0, 1, 1, 0, 0]), people).tolist() == [0, 0, 0, 1, 0, 1]


@pytest.mark.parametrize(
    ("name", "setting", "value"),
    [
        ("cycles", "axis", "w"),
        ("cycles", "central", 21),
        ("scrts", "hidden", (8, 0)),
        ("svm", "C", -1),
        ("svm", "gamma", "wide"),
        ("knn", "neighbours", 0),
        ("cnn", "pool", 50),
        ("baseline", "features", "sax"),
    ],
)
def test_a_bad_setting_is_named(name, setting, value):
    with pytest.raises(HarError, match=setting):
        clone(QUICK[name]).set_params(**{setting: value}).fit(waves(CODES, 0), CODES)
