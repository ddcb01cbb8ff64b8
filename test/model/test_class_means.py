from dataclasses import replace

import numpy as np
import pytest

from har_symbolic.errors import HarError
from har_symbolic.model.class_means import ClassMeans, fit_class_means
from har_symbolic.symbolic.display_words import fit_display_words
from har_symbolic.symbolic.scrts import SCRTSEncoder
from har_symbolic.training.adapt import adapt_model
from har_symbolic.training.fit import fit_model, plan_training, training_examples

from test.labelled import QUICK, relabel, session, take

ICONS = np.ones((1, 1, 8, 8))


def test_the_means_are_those_worked_by_hand():
    low, high = [[1.0] * 4], [[3.0] * 4]
    windows, labels = np.array([low, high, high, high]), np.array(["b", "b", "a", "a"])
    states = SCRTSEncoder(np.array([0.0, 2.0, 4.0]), np.ones(8, dtype=bool))
    means = fit_class_means(fit_display_words(windows), states, windows, labels)
    assert means.labels == ("a", "b")
    # Low is the letter a, and high is c. The word ccc is in row 2 of column 5.
    assert means.icons[:, 0, 2, 5].tolist() == [30, 15]
    assert means.icons[:, 0, 0, 0].tolist() == [0, 15]
    assert means.shares.tolist() == means.weights.tolist() == [[0, 1], [0.5, 0.5]]
    assert means.transitions.tolist() == [[[0, 0], [0, 1]], [[1, 0], [0, 1]]]


def test_adapting_adds_the_new_activity_and_keeps_the_others():
    plan = plan_training("dilated-sfa", [session("p", 0)], QUICK)
    model = fit_model(plan, training_examples(plan, [session("p", 0)]))
    means = adapt_model(model, [relabel(take("upstairs"), "climbing")]).portraits
    assert means.labels == (*model.labels, "climbing")
    assert np.array_equal(means.icons[:-1], model.portraits.icons)


@pytest.mark.parametrize(
    "fields",
    [
        (("a", "b"), ICONS),
        (("a",), -ICONS),
        (("a",), ICONS * np.inf),
        (("a",), ICONS, np.ones((1, 2))),
        (("a",), ICONS, np.ones((1, 2)), np.ones((1, 3, 3)), np.ones((1, 2))),
    ],
)
def test_damaged_means_are_refused(fields):
    with pytest.raises(HarError):
        ClassMeans(*fields)


def test_icons_must_fit_the_channels(everyday):
    with pytest.raises(HarError, match="mean icons"):
        replace(everyday, portraits=ClassMeans(("a",), ICONS))
