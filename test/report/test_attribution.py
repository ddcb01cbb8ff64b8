import numpy as np
import pytest

from har_symbolic.errors import HarError
from har_symbolic.io.simulated import simulate
from har_symbolic.recording import Bout, Recording
from har_symbolic.report.attribution import attribute
from har_symbolic.training.examples import cut_examples
from har_symbolic.training.fit import fit_model, plan_training


@pytest.fixture(scope="module")
def model():
    """Noise on four channels; "tapping" adds short bursts to the third."""
    times = np.arange(20_000) / 50
    samples = np.random.default_rng(0).normal(size=(len(times), 4))
    samples[:, 2] += 10 * np.sin(30 * times) * (times > 200) * (times % 2 < 0.6)
    bouts = (Bout(0, 200, "quiet"), Bout(200, 400, "tapping"))
    recordings = [Recording(times, samples, tuple("abcd"), bouts=bouts)]
    plan = plan_training("dilated-sfa", recordings, {"words": 64, "window_s": 2.56, "median": 1})
    return fit_model(plan, cut_examples(plan.front, recordings))


def window(burst=slice(0)):
    samples = np.random.default_rng(1).normal(size=(4, 128))
    samples[2, burst] += 10 * np.sin(30 * np.arange(128) / 50)[burst]
    return samples


@pytest.mark.parametrize("start", [10, 85])
def test_evidence_points_at_the_channel_and_the_time_of_a_burst(model, start):
    found = attribute(model, window(slice(start, start + 32)))
    assert found.label == "tapping"
    assert found.signals[found.evidence.sum(axis=(1, 2)).argmax()] == "c"
    assert start / 50 < found.times_s[found.evidence.sum(axis=(0, 1)).argmax()] < (start + 32) / 50
    assert found.scales_s[[0, -1]].tolist() == [0.16, 2.56]


def test_evidence_adds_up_to_the_change_in_log_odds(model):
    windows = np.stack([window(), window(slice(40, 70))])
    logs = np.log(model.head.probabilities(model.encode(windows)))
    totals = [attribute(model, each, "tapping").evidence.sum() for each in windows]
    assert np.diff(totals) == pytest.approx(np.diff(logs[:, 1] - logs.mean(axis=1)))


def test_a_wrong_label_or_shape_is_refused(model):
    with pytest.raises(HarError, match="choose from quiet, tapping"):
        attribute(model, window(), "flying")
    with pytest.raises(HarError, match="transposed"):
        attribute(model, window().T)


def test_a_hidden_layer_is_explained_by_its_words_too(everyday):
    windows = np.stack([simulate([(x, 2.56)]).samples.T for x in ("walking", "jogging")])
    logs = np.log(everyday.head.probabilities(everyday.encode(windows)))
    leads = logs[:, everyday.labels.index("walking")] - logs.mean(axis=1)
    totals = [attribute(everyday, each, "walking").evidence.sum() for each in windows]
    assert np.diff(totals) == pytest.approx(np.diff(leads), rel=0.02)
