from dataclasses import replace

import numpy as np
import pytest

from har_symbolic import load_model, recognize
from har_symbolic.activity.posture import Posture
from har_symbolic.errors import HarError
from har_symbolic.io.simulated import simulate
from har_symbolic.model.file import save_model
from har_symbolic.recording import Bout
from har_symbolic.report.attribution import attribute
from har_symbolic.training.adapt import adapt_model
from har_symbolic.training.examples import cut_examples
from har_symbolic.training.fit import fit_model, plan_training

KNOWN = (("standing", 40), ("walking", 40), ("sitting", 40))


def trained(method="dilated-sfa", **settings):
    recordings = [simulate(KNOWN, seed) for seed in range(3)]
    plan = plan_training(method, recordings, settings)
    return fit_model(plan, cut_examples(plan.front, recordings))


@pytest.fixture(scope="module")
def model():
    fitted = trained(words=64)
    card = replace(fitted.card, scores=(("accuracy", 1.0),))
    return replace(fitted, posture=Posture(fitted.labels), card=card)


def share(model, recording, label):
    return np.mean([found.label == label for found in recognize(recording, model).predictions])


def test_a_new_activity_is_learned_and_the_old_ones_are_kept(model, tmp_path):
    unseen = simulate((("jogging", 30),), 11)
    assert share(model, unseen, "uncertain") > 0.9
    save_model(adapt_model(model, [simulate((("jogging", 60),), 10)]), tmp_path / "mine.har")
    mine = load_model(tmp_path / "mine.har")
    assert mine.labels == (*model.labels, "jogging")
    assert share(mine, unseen, "jogging") > 0.85
    for label, _ in KNOWN:
        assert share(mine, simulate(((label, 30),), 12), label) > 0.85


def test_a_wearer_who_mounts_the_sensor_another_way_is_learned(model):
    def turned(seed):
        recording = simulate((("walking", 60),), seed)
        return replace(recording, samples=-recording.samples[:, [1, 0, 2, 4, 3, 5]])

    assert share(model, turned(21), "walking") < 0.1
    mine = adapt_model(model, [turned(20)])
    assert mine.labels == model.labels
    assert share(mine, turned(21), "walking") > 0.85
    assert not mine.card.scores


def test_adapting_again_and_again_does_not_grow_the_model(model):
    sizes = []
    for seed in range(4):
        model = adapt_model(model, [simulate((("walking", 30),), seed)])
        sizes.append(len(model.head.prototypes))
    assert sizes[-1] == sizes[-2]


@pytest.mark.parametrize(
    ("bouts", "message"),
    [
        ((), "no labelled activity"),
        ((Bout(0, 4, "hopping"),), "too little data.*'hopping'"),
        ((Bout(0, 30, "unknown"),), "reserved"),
    ],
)
def test_unusable_recordings_are_refused(model, bouts, message):
    with pytest.raises(HarError, match=message):
        adapt_model(model, [replace(simulate((("walking", 30),)), bouts=bouts)])


def test_other_methods_can_be_neither_adapted_nor_attributed():
    other = trained("icons")
    with pytest.raises(HarError, match="only dilated-sfa"):
        adapt_model(other, [simulate(KNOWN)])
    with pytest.raises(HarError, match="only dilated-sfa"):
        attribute(other, np.zeros((6, 128)))


def test_the_default_learns_a_new_activity_and_a_posture_that_it_would_withhold(everyday):
    def rowing(seed):
        recording = simulate((("standing", 60),), seed)
        recording.samples[:, 0] += 4 * np.sin(3 * recording.times)
        return replace(recording, bouts=(Bout(0, 60, "rowing"),))

    seated = simulate((("sitting", 30),), 5)
    mine = adapt_model(everyday, [rowing(1), simulate((("sitting", 60),), 1)])
    assert share(everyday, seated, "sitting") == 0
    assert min(share(mine, rowing(2), "rowing"), share(mine, seated, "sitting")) > 0.85
    assert share(mine, simulate((("walking", 30),), 3), "walking") > 0.85
