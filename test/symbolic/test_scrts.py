"""SCRTS features, against values worked from the paper's equations."""

import numpy as np
import pytest

from har_symbolic.errors import HarError
from har_symbolic.symbolic.scrts import state_features
from har_symbolic.symbolic.transformers import SCRTS


def test_features_follow_the_papers_equations():
    # States A [0, 2), B [2, 6), C [6, 8]; the frames are A A B A B, and C C C C C.
    values = np.array([[1, 0.5, 4, 1.5, 2], [7, 7, 8, 9, 6.5]])
    shares, transitions, weights = state_features(values, np.array([0.0, 2, 6, 8]))
    np.testing.assert_allclose(shares, [[3 / 5, 2 / 5, 0], [0, 0, 1]])
    np.testing.assert_allclose(transitions[0], [[1 / 3, 2 / 3, 0], [1, 0, 0], [0, 0, 0]])
    np.testing.assert_allclose(transitions[1], np.diag([0, 0, 1]))
    np.testing.assert_allclose(weights, [[2 / 5, 1 / 5, 0], [0, 0, 2.5 / 5]])


@pytest.mark.parametrize("channels", [1, 3, 9])
def test_frames_of_any_length_are_described_by_their_magnitude(channels):
    frames = [np.random.default_rng(n).normal(size=(channels, n)) for n in (1, 20, 480)]
    features = SCRTS(states=4, max_zeros=1).fit_transform(frames)
    magnitudes = [np.sqrt((frame**2).sum(axis=0)) for frame in frames]
    assert features.shape == (3, 4**2 + 2 * 4)
    np.testing.assert_allclose(features, SCRTS(states=4, max_zeros=1).fit_transform(magnitudes))


def test_kmeans_cuts_lie_midway_between_clusters():
    cuts = SCRTS(states=3).fit([[0.9, 1.1, 4.9, 5.1, 10.9, 11.1]]).encoder_.cuts
    np.testing.assert_allclose(cuts, [0.9, 3, 8, 11.1])


def test_freedsons_cuts_give_five_levels_of_activity():
    counts = [[99, 100, 1951, 1952, 5724, 5725, 9498, 9499, 12000, 0]]
    np.testing.assert_allclose(SCRTS(cuts="freedson").fit_transform(counts)[0, :5], 0.2)


@pytest.mark.parametrize(("low_frames", "columns"), [(3, 6), (4, 3)])
def test_features_over_three_quarters_zero_are_dropped(low_frames, columns):
    scrts = SCRTS(cuts=(0, 2, 4)).fit([[1, 1]] * low_frames + [[3, 3]])
    assert scrts.transform([[3, 3, 1]]).shape == (1, columns)


@pytest.mark.parametrize(
    ("settings", "frames", "message"),
    [
        ({"cuts": "freedson"}, [[9, 10]], "counts a minute"),
        ({"cuts": "mean"}, [[9, 10]], "kmeans, freedson or numbers"),
        ({"cuts": (3, 2, 1)}, [[9, 10]], "rising"),
        ({"cuts": 3}, [[9, 10]], "rising"),
        ({"states": 1}, [[9, 10]], "from 2 to 64"),
        ({"max_zeros": 75}, [[9, 10]], "0 to 1"),
        ({}, [[9.81] * 128], "never changes"),
        ({}, [[1, np.nan]], "finite"),
    ],
)
def test_bad_settings_and_frames_are_explained(settings, frames, message):
    with pytest.raises(HarError, match=message):
        SCRTS(**settings).fit(frames)
