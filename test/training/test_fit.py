from dataclasses import replace

import numpy as np
import pytest

from har_symbolic import recognize
from har_symbolic.errors import HarError, HarWarning
from har_symbolic.io.simulated import simulate
from har_symbolic.recording import Bout
from har_symbolic.training.examples import labels_of
from har_symbolic.training.fit import fit_model, plan_training, training_examples
from har_symbolic.training.methods import all_methods, find_method
from har_symbolic.training.settings import checked_settings, default_settings, setting_text

from test.labelled import ACTIVITIES, QUICK, relabel, session, take

SESSION = session("p1", 1)


def train(recordings):
    plan = plan_training("dilated-sfa", recordings, QUICK)
    return fit_model(plan, training_examples(plan, recordings))


def raw_labels(recording, model):
    return {prediction.raw_label for prediction in recognize(recording, model).predictions}


def test_jittery_50_hz_data_gets_128_samples_at_50_hz():
    times = SESSION.times * 1.004 + np.random.default_rng(0).normal(0, 0.002, len(SESSION.times))
    front = plan_training("dilated-sfa", [replace(SESSION, times=times)]).front
    assert (front.rate_hz, front.segmenter.longest, front.filters.median) == (50, 128, 5)


def test_an_accelerometer_alone_at_12_5_hz_trains():
    def slow(one):
        channels = one.channels[:3]
        return replace(one, times=one.times[::4], samples=one.samples[::4, :3], channels=channels)

    with pytest.warns(HarWarning, match="lowered to 5 Hz"):
        model = train([slow(SESSION)])
    assert (model.rate_hz, model.channels, model.front.filters.median) == (
        12.5,
        ("ax", "ay", "az"),
        1,
    )
    assert raw_labels(slow(take("jogging", seed=9)), model) == {"jogging"}


def test_short_bouts_shorten_the_window_unless_it_is_set():
    recordings = [simulate([("walking", 1.6), ("sitting", 6)] * 8)]
    with pytest.warns(HarWarning, match="'walking' lasts about 1.6 s, so windows last 1 s"):
        plan = plan_training("boss-vs", recordings)
    assert (plan.front.segmenter.longest, plan.estimator.subwindow_s) == (50, 0.2)
    assert plan_training("boss-vs", recordings, {"window_s": "3"}).front.segmenter.longest == 150


def test_only_channels_that_every_recording_has_are_used():
    partial = replace(
        SESSION, samples=SESSION.samples[:, :3], channels=("ax", "ay", "az"), name="b"
    )
    with pytest.warns(HarWarning, match="missing from b; only ax ay az"):
        assert plan_training("dilated-sfa", [SESSION, partial]).front.channels == partial.channels


def test_a_model_of_data_without_gravity_warns_once_and_then_accepts_such_data():
    def weightless(one):
        return replace(one, samples=one.samples - one.samples.mean(axis=0))

    with pytest.warns(HarWarning, match="gravity removed"):
        model = train([weightless(take(label)) for label in ACTIVITIES])
    assert raw_labels(weightless(take("walking", seed=9)), model) == {"walking"}


def test_too_little_data_says_how_much_more_and_that_much_is_enough():
    recordings = [take("walking"), take("sitting", 4)]
    with pytest.raises(HarError, match="'sitting' has 2 and needs 6 s more"):
        train(recordings)
    assert train([*recordings, take("sitting", 6)]).labels == ("sitting", "walking")


@pytest.mark.parametrize(
    ("label", "message"),
    [("uncertain", "reserved"), ("unknown", "reserved"), ("walking", "only 'walking'")],
)
def test_reserved_or_too_few_labels_are_refused(label, message):
    with pytest.raises(HarError, match=message):
        plan_training("dilated-sfa", [take("walking"), relabel(take("sitting"), label)])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"windows": "2"}, "no setting 'windows'; did you mean window_s"),
        ({"words": "1.5"}, "words must be a whole number"),
        ({"words": True}, "words must be a whole number"),
        ({"words": "9" * 400}, "words must be a whole number"),
        ({"window_s": "nan"}, "window_s must be a number or auto"),
        ({"window_s": "0"}, "window_s must be above 0"),
        ({"centred": "perhaps"}, "centred must be true or false"),
        ({"rate_hz": "0"}, "set rate_hz to 0.1 to 2000"),
        ({"overlap": "1"}, "overlap must be from 0 to under 1"),
        ({"vote": "0"}, "vote must be 1 to"),
        ({"channels": "ax,mz"}, "among those of the data"),
    ],
)
def test_a_bad_setting_is_refused_before_any_training(settings, message):
    with pytest.raises(HarError, match=message):
        plan_training("dilated-sfa", [SESSION], settings)


@pytest.mark.parametrize("name", all_methods())
def test_every_default_can_be_typed_as_it_is_listed(name):
    defaults = default_settings(find_method(name))
    typed = {key: setting_text(value) for key, value in defaults.items()}
    assert checked_settings(find_method(name), typed) == defaults


def test_a_window_is_labelled_only_within_one_activity():
    bouts = (Bout(0, 3, "a"), Bout(3, 6, "a"), Bout(6, 9, "b"), Bout(10, 13, "b"))
    starts = np.array([0.0, 2, 5, 7, 8.5, 11, 12])
    labels = labels_of(replace(SESSION, bouts=bouts), starts, starts + 2, 0.01)
    assert labels.tolist() == ["a", "a", "", "b", "", "b", ""]


def test_the_ends_of_a_recording_of_one_activity_can_be_trimmed():
    starts = np.array([0.0, 2, 16, 17])
    labels = labels_of(take("sitting", 20), starts, starts + 2, 0.01, trim=0.1)
    assert labels.tolist() == ["", "sitting", "sitting", ""]


def test_data_that_gives_no_window_at_all_is_refused_with_the_cause():
    with pytest.raises(HarError, match="p1: dead sensor"):
        train([replace(SESSION, samples=np.zeros_like(SESSION.samples))])


def test_a_user_says_what_labels_mean_and_the_model_keeps_it():
    plan = plan_training("dilated-sfa", [SESSION], {**QUICK, "meanings": "jogging:other"})
    model = fit_model(plan, training_examples(plan, [SESSION]))
    stated = dict(zip(model.labels, model.meanings, strict=True))
    assert (stated["jogging"], stated["walking"]) == ("other", "walking")
    for wrong in ("jogging:flying", "flying:walking", "jogging"):
        with pytest.raises(HarError, match=r"LABEL:(MEANING|VALUE)"):
            plan_training("dilated-sfa", [SESSION], {"meanings": wrong})
