"""The ensemble's members, against SciPy and scikit-learn, and its vote."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import signal, stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.multiclass import OneVsRestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from har_symbolic.classifiers import (
    CNNClassifier,
    EnsembleClassifier,
    LDAKNNClassifier,
    ReliefFSVMClassifier,
)
from har_symbolic.classifiers.ensemble import relieff
from har_symbolic.classifiers.heads.ensemble import plurality
from har_symbolic.classifiers.heads.features import abid_feature_count, abid_features, with_norms
from har_symbolic.classifiers.heads.networks import convolve
from har_symbolic.errors import HarError


def overlapping(counts, seed):
    """Three classes that are too alike to be told apart every time."""
    codes = np.repeat([0, 1, 2], counts)
    windows = np.random.default_rng(seed).normal(size=(len(codes), 3, 16))
    return windows + 0.3 * np.eye(3)[codes, :, np.newaxis], codes


X, Y = overlapping([100, 60, 30], seed=0)
TEST, _ = overlapping([70, 70, 70], seed=1)


def test_three_axes_give_55_features_that_agree_with_scipy():
    features = abid_features(X[:1])[0]
    series = np.vstack([X[0], np.sqrt((X[0] ** 2).sum(axis=0))])
    by_name = features[:48].reshape(12, 4)
    assert len(features) == 55
    np.testing.assert_allclose(by_name[2], series.std(axis=1))
    np.testing.assert_allclose(by_name[6], stats.skew(series, axis=1))
    np.testing.assert_allclose(by_name[7], stats.kurtosis(series, axis=1))
    np.testing.assert_allclose(features[48:54], np.corrcoef(series)[np.triu_indices(4, 1)])


@pytest.mark.parametrize("channels", [1, 2, 6])
def test_flat_windows_of_any_channels_give_finite_features(channels):
    features = abid_features(np.full((1, channels, 12), 9.81))
    assert features.shape == (1, abid_feature_count(channels))
    assert np.isfinite(features).all()


def test_relieff_matches_a_hand_worked_case():
    # The first case's nearest hit is (0.2, 1) away, and its nearest miss (1, 0).
    features = np.array([[0, 0], [0.2, 1], [1, 0], [0.9, 1]])
    np.testing.assert_allclose(relieff(features, np.array([0, 0, 1, 1]), np.array([0])), [0.8, -1])


def test_relieff_finds_features_that_matter_only_together():
    features = np.random.default_rng(0).normal(size=(400, 6))
    codes = (features[:, 1] * features[:, 4] > 0).astype(int)
    assert set(np.argsort(relieff(features, codes, np.arange(400)))[-2:]) == {1, 4}


def test_the_stored_svm_gives_scikit_learns_margins():
    head = ReliefFSVMClassifier(features=20, C=3).fit(X, Y).head_
    machines = OneVsRestClassifier(SVC(C=3, gamma="auto", class_weight="balanced"))
    peer = make_pipeline(StandardScaler(), machines).fit(abid_features(X)[:, head.kept], Y)
    margins = peer.decision_function(abid_features(TEST)[:, head.kept])
    np.testing.assert_allclose(head.scores({"window": TEST}), margins, atol=1e-8)


def test_the_stored_discriminants_and_neighbours_give_scikit_learns_labels():
    train, test = with_norms(X), with_norms(TEST)
    fitted = [LinearDiscriminantAnalysis(priors=[1 / 3] * 3).fit(train[:, c], Y) for c in range(4)]

    def reduced(series):
        return np.hstack([each.transform(series[:, c]) for c, each in enumerate(fitted)])

    shares = KNeighborsClassifier(5).fit(reduced(train), Y).predict_proba(reduced(test))
    expected = (shares / np.bincount(Y)).argmax(axis=1)
    assert (expected != shares.argmax(axis=1)).any(), "class weights must matter here"
    np.testing.assert_array_equal(LDAKNNClassifier().fit(X, Y).predict(TEST), expected)


def test_convolution_matches_scipy_channel_by_channel():
    random = np.random.default_rng(0)
    filters, offsets = random.normal(size=(3, 6, 2)), random.normal(size=(3, 2))
    maps = convolve(X[:1], filters, offsets, pool=3).reshape(3, 3, 2)
    for channel, kind in np.ndindex(3, 2):
        response = signal.correlate(X[0, channel], filters[channel, :, kind], "valid")
        pooled = np.maximum(response + offsets[channel, kind], 0)[:9].reshape(3, 3).max(axis=1)
        np.testing.assert_allclose(maps[channel, :, kind], pooled)


def test_two_votes_beat_one_confident_member_but_only_just():
    scores = plurality(np.array([[[0.4, 0.5, 0.1]], [[0.4, 0.5, 0.1]], [[1.0, 0, 0]]]))[0]
    assert scores.argmax() == 1
    assert scores[1] == pytest.approx(scores[0], abs=1e-3)


def test_three_different_votes_go_to_the_highest_mean():
    assert (
        plurality(np.array([[[0.5, 0.2, 0.3]], [[0.2, 0.5, 0.3]], [[0, 0.1, 0.9]]])).argmax() == 2
    )


def test_the_ensemble_follows_the_majority_of_its_members():
    pytest.importorskip("optax")
    ensemble = EnsembleClassifier(hidden=(16,), neighbours=3).fit(X, Y)
    votes = np.array([m.scores({"window": TEST}).argmax(axis=1) for m in ensemble.head_.members])
    majority, count = stats.mode(votes)
    assert (count == 2).sum() > 20
    np.testing.assert_array_equal(ensemble.predict(TEST)[count > 1], majority[count > 1])
    np.testing.assert_array_equal(votes[2], LDAKNNClassifier(3).fit(X, Y).predict(TEST))


def test_training_without_jax_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)
    with pytest.raises(HarError, match=r"\.\[cnn\]"):
        CNNClassifier().fit(X, Y)


def test_the_stages_import_no_training_library():
    code = "import sys, har_symbolic.training.methods.papers; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"jax", "sklearn", "pywt"} & set(loaded)
