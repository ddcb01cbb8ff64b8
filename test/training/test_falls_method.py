"""The falls method, from labels to the bundled model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from har_symbolic import HarWarning, Recording, load_model, save_model
from har_symbolic.classifiers.falls import FallClassifier
from har_symbolic.errors import HarError
from har_symbolic.evaluation import evaluate_model
from har_symbolic.io.datasets import read_dataset
from har_symbolic.recording import Bout
from har_symbolic.training.fall_examples import fall_class, label_impacts
from har_symbolic.training.fit import fit_model, plan_training, training_examples

from test.falls import through


def impact(peak, seed=0):
    """A span that turns from z to x around a blow of ``peak`` m/s²."""
    seconds = np.arange(-100, 100) / 50
    tilt = np.clip(seconds + 0.8, 0, 0.8) * np.pi / 1.6
    size = 9.8 + (peak - 9.8) * np.exp(-((seconds / 0.05) ** 2))
    noise = np.random.default_rng(seed).normal(0, 0.1, (3, 200))
    return size * np.stack([np.sin(tilt), 0 * tilt, np.cos(tilt)]) + noise


@pytest.fixture(scope="module")
def falls():
    return load_model("falls")


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("fall backward on a slip", "fall_backward"),
        ("Fall_Forward", "fall_forward"),
        ("fall", "fall"),
        ("falling asleep", "no_fall"),
        ("lean forward", "no_fall"),
        ("", "no_fall"),
    ],
)
def test_a_label_is_a_fall_if_that_is_its_first_word(label, expected):
    assert fall_class(label) == expected


def test_only_the_main_impact_of_a_fall_is_labelled_as_one():
    recording = Recording([], [], bouts=(Bout(0, 15, "fall sideways"), Bout(15, 30, "lying")))
    spans = np.stack([impact(peak) for peak in (20, 20, 50, 20, 60)])
    labels = label_impacts(recording, np.array([3.0, 6.0, 7.0, 9.0, 20.0]), spans)
    assert labels == ["no_fall", "", "fall_sideways", "", "no_fall"]


@pytest.mark.parametrize("kinds", [["fall"], ["fall_forward", "fall_backward"]])
def test_the_classifier_learns_hard_from_soft_with_any_number_of_fall_classes(kinds):
    spans = np.stack([impact(peak, seed) for peak in (15, 50) for seed in range(4)])
    fitted = FallClassifier().fit(spans, ["no_fall"] * 4 + (kinds * 4)[:4])
    probabilities = fitted.predict_proba([impact(15, 9), impact(50, 9)])
    assert probabilities.sum(axis=1) == pytest.approx(1)
    assert probabilities[0, -1] > 0.8 > 0.2 > probabilities[1, -1]


def test_the_classifier_refuses_what_it_cannot_learn_from():
    spans = np.stack([impact(15), impact(50)])
    with pytest.raises(HarError, match="add recordings of daily life"):
        FallClassifier().fit(spans, ["fall", "fall_forward"])
    with pytest.raises(HarError, match="50 Hz"):
        FallClassifier(rate_hz=100).fit(spans, ["no_fall", "fall"])


def test_the_verdict_does_not_depend_on_the_mounting(falls):
    turns = Rotation.random(8, random_state=0).as_matrix()
    probabilities = falls.head.probabilities(falls.encode(turns @ impact(30)))
    assert np.ptp(probabilities, axis=0).max() < 1e-3


def test_a_span_of_zeros_gets_finite_probabilities(falls):
    assert np.isfinite(falls.head.probabilities(falls.encode(np.zeros((1, 3, 200))))).all()


def test_damaged_symbols_and_heads_are_refused(falls):
    symbols = falls.encode(impact(30)[np.newaxis])
    for damage in {"counts": np.zeros((1, 5))}, {"values": symbols["values"] * np.nan}:
        with pytest.raises(HarError):
            falls.head.probabilities({**symbols, **damage})
    with pytest.raises(HarError):
        replace(falls.head, biases=falls.head.biases[:-1])


def test_a_model_trained_on_one_person_decides_around_holes(data, tmp_path):
    names = ["F0[1-3]_*", "F1[34]_*", "F08_*", "F10_*", "F0[45]_*", "D1[1238]_*"]
    dataset = read_dataset(data / "sisfall.zip", include=[f"SA0[12]/{name}" for name in names])
    own, other = ([r for r in dataset.recordings if r.subject == who] for who in ("SA01", "SA02"))
    with pytest.warns(HarWarning, match="left out"):
        plan = plan_training("falls", own, {"networks": 1, "words": 4})
        examples = training_examples(plan, own)
    assert 10 * (~examples.copied).sum() < examples.copied.sum()
    assert (np.diff(examples.recording) >= 0).all()
    save_model(fit_model(plan, examples), tmp_path / "mine.har")
    model = load_model(tmp_path / "mine.har")
    spoilt = replace(dataset, recordings=[through("after", one) for one in other])
    assert evaluate_model(spoilt, model).accuracy > 0.8


def test_margins_shift_the_odds_at_one_placement():
    spans = np.stack([impact(peak, seed) for peak in (15, 50) for seed in range(4)])
    odds = []
    for margin in 0, 2:
        fitted = FallClassifier(networks=1, margins=(0, 0, margin, 0))
        fitted.fit(spans, ["no_fall"] * 4 + ["fall"] * 4)
        shares, _, places = fitted.head_.predict(fitted.encoder_.encode([impact(28)]))
        odds.append(np.log(shares * places[0]) @ [1, -1])
    assert odds[0] - odds[1] == pytest.approx([0, 0, 2, 0], abs=0.01)
