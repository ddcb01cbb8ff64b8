from collections import Counter
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from sklearn.decomposition import PCA

from har_symbolic import HarError
from har_symbolic.symbolic.bag_of_words import BagBuilder
from har_symbolic.symbolic.fusion import fit_fusion

ONE_LETTER = BagBuilder(("x", "y"), 6, (2,), word_length=1, alphabet=4, reduce=False, bigrams=False)
WORDS = np.array([[[0, 0, 1, 1, 0], [3, 3, 3, 3, 0]]])


def read(bagger, words):
    """Return each window's bag as text."""
    return [
        {bagger.describe(column): count for column, count in enumerate(row) if count}
        for row in bagger.bags(words).toarray()
    ]


def test_channels_are_kept_apart_in_one_bag():
    assert read(ONE_LETTER.learn(WORDS, 99), WORDS) == [{"x a": 3, "x b": 2, "y a": 1, "y d": 4}]


def test_numerosity_reduction_counts_a_run_once():
    bagger = replace(ONE_LETTER, reduce=True).learn(WORDS, 99)
    assert read(bagger, WORDS) == [{"x a": 2, "x b": 1, "y a": 1, "y d": 1}]


def test_the_cap_keeps_the_most_frequent_words_and_others_are_not_counted():
    bagger = ONE_LETTER.learn(WORDS, 2)
    assert read(bagger, WORDS) == [{"x a": 3, "y d": 4}]
    assert read(bagger, np.full_like(WORDS, 2)) == [{}]


@given(arrays(np.uint8, (3, 2, 8), elements=st.integers(0, 2)), st.booleans())
def test_bags_are_what_counting_the_text_gives(words, reduce):
    bagger = BagBuilder(("x", "y"), 6, (2, 4), 1, 3, reduce, bigrams=True).learn(words, 999)
    for window, bag in zip(words, read(bagger, words), strict=True):
        expected = Counter()
        for name, series in zip("xy", window, strict=True):
            for size, part in ((2, series[:5]), (4, series[5:])):
                singles = ["abc"[word] for word in part]
                for terms in (singles, map("+".join, zip(singles, singles[size:], strict=False))):
                    kept = [term for term, _ in groupby(terms)] if reduce else terms
                    expected.update(f"{name}/{size} {term}" for term in kept)
        assert bag == expected


@pytest.mark.parametrize("words", [WORDS[:, :1], WORDS[..., :4], WORDS + 1, -WORDS, WORDS / 1])
def test_foreign_words_are_refused(words):
    with pytest.raises(HarError):
        ONE_LETTER.learn(WORDS, 99).bags(words)


@pytest.mark.parametrize("vocabulary", [[2, 1], [-1], [8], [[1]], [1.0]])
def test_a_damaged_vocabulary_is_refused(vocabulary):
    with pytest.raises(HarError, match="vocabulary"):
        replace(ONE_LETTER, vocabulary=np.array(vocabulary))


def test_pairs_of_long_words_are_refused_rather_than_overflowing():
    with pytest.raises(HarError, match="pairs of words of 17 letters"):
        replace(ONE_LETTER, word_length=17, bigrams=True)


def test_magnitude_keeps_sensors_apart():
    window = np.array([[[3.0], [4], [12], [1], [2], [2]]])
    fusion = fit_fusion(window, "magnitude")
    assert fusion.apply(window).ravel().tolist() == [13, 3]
    assert fusion.names("abcdef") == ("magnitude(a,b,c)", "magnitude(d,e,f)")
    assert fit_fusion(window[:, :2], "magnitude").apply(window[:, :2]).ravel().tolist() == [5]


def test_pca_is_scikit_learns_first_component_with_the_mean_left_in():
    random = np.random.default_rng(0)
    X = random.normal(size=(3, 3)) @ random.normal(size=(5, 3, 40)) + 9
    theirs = PCA(1).fit_transform(X.swapaxes(1, 2).reshape(-1, 3)).ravel()
    ours = fit_fusion(X, "pca").apply(X).ravel()
    np.testing.assert_allclose(np.abs(ours - ours.mean()), np.abs(theirs), atol=1e-9)


def test_derivatives_follow_the_series():
    window = np.array([[[1.0, 4, 2]]])
    fusion = fit_fusion(window, "stack", derivatives=True)
    assert fusion.apply(window).tolist() == [[[1, 4, 2], [0, 3, -2]]]
    assert fusion.names(["ax"]) == ("ax", "ax'")
