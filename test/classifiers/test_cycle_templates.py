"""Cycle words and their templates."""

import numpy as np
import pytest

from har_symbolic.classifiers import CycleTemplateClassifier
from har_symbolic.classifiers.cycle_templates import template
from har_symbolic.symbolic.cycle_words import CycleWords, cycle_letters
from har_symbolic.symbolic.sax import mindist


def cycles(axis, seed=0):
    """Cycles of many lengths, whose class shows as one or two waves on one axis."""
    random = np.random.default_rng(seed)
    labels = np.arange(40) % 2 + 1
    frames = [random.normal(0, 0.1, (3, random.integers(40, 90))) for _ in labels]
    for frame, waves in zip(frames, labels, strict=True):
        frame[axis] += np.sin(np.linspace(0, 2 * np.pi * waves, frame.shape[1]))
    return frames, labels


@pytest.mark.parametrize(("samples", "frames"), [(148, 37), (150, 30), (59, 59), (10, 30)])
def test_a_cycle_gets_as_many_whole_frames_as_fit(samples, frames):
    assert cycle_letters(np.arange(float(samples)), 30, 7).shape == (frames,)


def test_the_central_letters_are_kept():
    # 11 samples for 4 letters: 5 frames of 2, and one sample over. They spell c a b c a.
    cycle = np.array([[[1.0, 1, -1, -1, 0, 0, 1, 1, -1, -1, 99]]])
    assert CycleWords(1, (0,), 4, 3, 3).encode(cycle)["letters"].tolist() == [[[0, 1, 2]]]


def test_the_template_is_the_most_frequent_word_even_far_from_the_rest():
    words = np.array([[6, 6], [0, 0], [0, 1], [6, 6], [1, 0], [1, 1]], np.uint8)
    assert template(words, 7).tolist() == [6, 6]


def test_equally_frequent_words_give_way_to_their_medoid():
    words = np.random.default_rng(0).integers(0, 7, (60, 18)).astype(np.uint8)
    totals = mindist(words[:, np.newaxis], words, 18, 7).sum(axis=1)
    np.testing.assert_array_equal(template(words, 7), words[totals.argmin()])


@pytest.mark.parametrize(("axis", "sees"), [("x", True), ("all", True), ("z", False)])
def test_only_the_chosen_axes_count(axis, sees):
    classifier = CycleTemplateClassifier(axis=axis).fit(*cycles(axis=0))
    assert (classifier.score(*cycles(axis=0, seed=1)) > 0.9) == sees


def test_the_right_shape_at_the_size_of_noise_is_unfamiliar():
    frames, labels = cycles(axis=2)
    classifier = CycleTemplateClassifier().fit(frames, labels)
    symbols = classifier.encoder_.encode(np.array([frames[0], frames[0] / 50, frames[0] * 50]))
    assert classifier.head_.predict(symbols).familiar.tolist() == [True, False, False]


def test_noise_that_happens_to_look_like_a_stride_stays_a_posture():
    frames, labels = cycles(axis=2)
    still = list(np.random.default_rng(0).normal(0, 0.02, (20, 3, 60)))
    classifier = CycleTemplateClassifier().fit(frames + still, [*labels, *[0] * 20])
    assert classifier.predict([frames[0], frames[0] / 35]).tolist() == [labels[0], 0]
