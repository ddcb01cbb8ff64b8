"""SAX-VSM, BOSS VS, BOSS, WEASEL, MUSE and icons."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.stats import chisquare
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier

from har_symbolic import HarError
from har_symbolic.classifiers import (
    BOSSClassifier,
    BOSSVSClassifier,
    IconClassifier,
    MUSEClassifier,
    SAXVSMClassifier,
    WEASELClassifier,
)
from har_symbolic.classifiers.heads.bag_of_words import term_frequencies
from har_symbolic.classifiers.vector_space import tf_idf
from har_symbolic.classifiers.weasel import chi_squared
from har_symbolic.symbolic import Icons
from har_symbolic.symbolic.bag_of_words import Bags

from test.symbolic.signals import gaits

BAGS = [SAXVSMClassifier, BOSSVSClassifier, BOSSClassifier, WEASELClassifier, MUSEClassifier]
ALL = [*BAGS, IconClassifier]
X, Y = gaits(45)
UNSEEN, TRUTH = gaits(30, seed=1)


@pytest.fixture(scope="module", params=ALL)
def fitted(request):
    return request.param().fit(X, Y)


def test_unseen_gaits_are_recognised(fitted):
    assert fitted.score(UNSEEN, TRUTH) >= 0.9
    assert fitted.predict_proba(UNSEEN).max(axis=1).mean() > 0.7


def test_one_window_gives_its_row_of_the_batch(fitted):
    singles = [fitted.predict_proba(window[None])[0] for window in X[:6]]
    np.testing.assert_allclose(singles, fitted.predict_proba(X)[:6])


def test_two_classes_work_and_a_refit_gives_the_same(fitted):
    pair, unseen = Y != "fast", TRUTH != "fast"
    one, other = (clone(fitted).fit(X[pair], Y[pair]) for _ in range(2))
    assert one.score(UNSEEN[unseen], TRUTH[unseen]) >= 0.9
    np.testing.assert_array_equal(one.predict_proba(UNSEEN), other.predict_proba(UNSEEN))


def test_foreign_symbols_are_refused(fitted):
    ((name, good),) = fitted.encoder_.encode(X[:2]).items()
    for symbols in ({}, {name: good[:, 1:]}, {name: good[..., 1:]}, {name: good * np.nan}):
        with pytest.raises(HarError):
            fitted.head_.predict(symbols)


@pytest.mark.parametrize("method", ALL)
def test_training_on_noise_gives_no_confidence(method):
    noise = np.random.default_rng(0).normal(size=(180, 1, 60))
    classifier = method().fit(noise[:150], np.arange(150) % 3)
    assert classifier.predict_proba(noise[150:]).max(axis=1).mean() < 0.5


@pytest.mark.parametrize("method", ALL)
def test_classes_that_look_the_same_get_equal_probabilities(method):
    flat = np.full((8, 3, 64), 9.81)
    classifier = method().fit(flat, [0, 1] * 4)
    np.testing.assert_allclose(classifier.predict_proba(flat), 0.5)


@pytest.mark.parametrize("method", BAGS)
def test_the_vocabulary_is_capped_and_words_never_seen_favour_no_class(method):
    classifier = method(max_words=200).fit(X, Y)
    assert len(classifier.head_.bagger.vocabulary) == 200
    symbols = classifier.encoder_.encode(X[:2])
    symbols["words"][1] = 0b0011_1100_1100_0011
    probabilities, familiar, _ = classifier.head_.predict(symbols)
    assert familiar.tolist() == [True, False]
    np.testing.assert_allclose(probabilities[1], 1 / 3)


@pytest.mark.parametrize("method", BAGS)
def test_new_words_among_known_ones_lower_the_confidence(method):
    classifier = method().fit(X, Y)
    words = classifier.encoder_.encode(UNSEEN)["words"]
    whole = classifier.head_.probabilities({"words": words}).max(axis=1)
    words[..., 5:] = np.random.default_rng(0).integers(0, 4**8, words[..., 5:].shape)
    diluted = classifier.head_.probabilities({"words": words}).max(axis=1)
    assert diluted.mean() < 0.6 < whole.mean()


@pytest.mark.parametrize("method", BAGS)
@pytest.mark.parametrize("fusion", ["magnitude", "pca"])
def test_fused_axes_are_recognised(method, fusion):
    def tilted(windows):
        return (windows[:, :1] + 10) * np.array([[0.6], [0.0], [0.8]])

    classifier = method(fusion=fusion).fit(tilted(X), Y)
    assert classifier.score(tilted(UNSEEN), TRUTH) >= 0.9
    assert classifier.telling_words(1)["slow"][0].startswith(f"{fusion}(ch0,ch1,ch2)")


@pytest.mark.parametrize("method", [SAXVSMClassifier, BOSSClassifier, WEASELClassifier])
def test_a_telling_word_is_commonest_in_its_class(method):
    classifier = method(max_words=2000, channels=("ax", "ay", "az")).fit(X, Y)
    bagger = classifier.head_.bagger
    bags = bagger.bags(classifier.encoder_.encode(X)["words"])
    columns = {bagger.describe(column): column for column in range(bags.shape[1])}
    for label, (word,) in classifier.telling_words(1).items():
        counts = bags[:, columns[word]].toarray().ravel()
        assert word.startswith("a")
        assert counts[label == Y].sum() > 0.8 * counts.sum()


def test_sax_vsm_by_hand():
    # Two letters tell only whether three samples rise (ab) or fall (ba). A level stretch is bb.
    rises, falls = [0, 1, 2, 2, 2, 2], [2, 1, 0, 0, 0, 0]
    classifier = SAXVSMClassifier(3, 2, 2, numerosity_reduction=False, rate_hz=1)
    classifier.fit([rises, falls], ["up", "down"])
    assert classifier.telling_words() == {"down": ["ch0 ba"], "up": ["ch0 ab"]}
    query = classifier.encoder_.encode(np.array([[[0.0, 1, 2, 3, 2, 0]]]))  # ab ab bb ba
    cosines = np.log([2, 3]) / np.linalg.norm(np.log([2, 3, 2]))
    np.testing.assert_allclose(classifier.head_.scores(query)[0], cosines)


def test_tf_idf_by_hand():
    weights = tf_idf(np.array([[3.0, 0, 0], [1, 7, 0], [5, 5, 5]]))
    log = np.log
    expected = [[log(4) * log(3), 0, 0], [log(2) * log(1.5), log(8) * log(1.5), 0], [0, 0, 0]]
    np.testing.assert_allclose(weights, expected)


def test_the_boss_distance_ignores_words_that_the_query_lacks():
    head = BOSSClassifier().fit(X, Y).head_
    tiny = replace(
        head,
        bagger=replace(head.bagger, vocabulary=np.arange(3)),
        starts=np.array([0, 1, 3, 4]),  # the exemplars are [2, 1, 0] and [0, 4, 9]
        holders=np.array([0, 0, 1, 1]),
        counts=np.array([2, 1, 4, 9]),
        sizes=np.array([1, 1]),
    )
    assert tiny.distances(Bags(csr_matrix([[1, 3, 0]]), np.array([10]))).tolist() == [
        [1 + 4, 1 + 1]
    ]
    for damage in (
        {"holders": np.array([0, 0, 1, 2])},
        {"starts": np.array([0, 3, 1, 4])},
        {"sizes": np.array([1, 10**12])},
        {"sizes": np.array([2, 0])},
    ):
        with pytest.raises(HarError):
            replace(tiny, **damage)


def test_chi_squared_is_scipys():
    counts, shares = np.array([[9.0, 1, 2], [3, 3, 6]]), np.array([0.25, 0.25, 0.5])
    expected = [chisquare(row, row.sum() * shares).statistic for row in counts]
    np.testing.assert_allclose(chi_squared(counts, shares), expected)


@pytest.mark.parametrize("labels", [Y, Y == "slow"])
def test_weasels_head_is_scikit_learns_logistic_regression(labels):
    weasel = WEASELClassifier(max_words=500).fit(X, labels)
    symbols = weasel.encoder_.encode(X)
    features = term_frequencies(weasel.head_.bagger, symbols["words"])
    regression = LogisticRegression(C=weasel.C, fit_intercept=False)
    expected = regression.fit(features, labels).predict_proba(features)
    unsharpened = replace(weasel.head_, sharpness=1.0)
    np.testing.assert_allclose(unsharpened.probabilities(symbols), expected, atol=1e-5)


@pytest.mark.parametrize("multichannel", [False, True])
def test_icons_give_scikit_learns_nearest_neighbour(multichannel):
    labels = np.random.default_rng(0).integers(0, 4, len(X))
    icons = Icons(multichannel=multichannel).fit(X)
    nearest = KNeighborsClassifier(1).fit(icons.transform(X), labels)
    distances, _ = nearest.kneighbors(icons.transform(UNSEEN), 2)
    clear = UNSEEN[distances[:, 0] < distances[:, 1]]
    ours = IconClassifier(multichannel=multichannel).fit(X, labels)
    assert len(clear) > 20
    np.testing.assert_array_equal(ours.predict(clear), nearest.predict(icons.transform(clear)))


@pytest.mark.parametrize(("rate_hz", "samples"), [(50, 50), (20, 20), (4, 9), (200, 100)])
def test_a_subwindow_is_one_second_as_far_as_word_and_window_allow(rate_hz, samples):
    assert SAXVSMClassifier(rate_hz=rate_hz).fit(X, Y).encoder_.subwindows == (samples,)


@pytest.mark.parametrize(
    ("classifier", "message"),
    [
        (SAXVSMClassifier(fusion="sum"), "stack, magnitude, pca; got 'sum'"),
        (SAXVSMClassifier(word_length=33), "at most 31"),
        (SAXVSMClassifier(subwindow_s=-1), "subwindow_s"),
        (SAXVSMClassifier(channels=["ax"]), "1 names, but X has 3"),
        (BOSSVSClassifier(binning="k-means"), "equal-depth"),
        (BOSSClassifier(max_words=0), "max_words"),
        (WEASELClassifier(subwindow_s=()), "subwindow_s is empty"),
        (WEASELClassifier(C=0), "C must be"),
        (IconClassifier(frames=101), "100 samples"),
        (IconClassifier(alphabet=11), "from 2 to 10"),
    ],
)
def test_a_bad_setting_is_named(classifier, message):
    with pytest.raises(HarError, match=message):
        classifier.fit(X, Y)
