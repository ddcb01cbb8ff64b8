"""The options of ``train`` that make a model like the bundled ones."""

from dataclasses import replace

import numpy as np
import pytest

from har_symbolic import HarError, load_model, recognize
from har_symbolic.evaluation import evaluate_method
from har_symbolic.io.datasets import Dataset
from har_symbolic.training.augment import Augmenter
from har_symbolic.training.examples import Examples
from har_symbolic.training.fit import fit_model, plan_training, training_examples
from har_symbolic.training.weights import balanced_weights

from benchmarks.bundled.recipes import ANYWHERE
from benchmarks.bundled.trials import resampled, without_gyroscope
from test.labelled import people, take, write_table

SMALL = ANYWHERE | {"words": "24", "hidden": "12", "draws": "40000", "class_weights": "walking:2"}
del SMALL["meanings"]


def copies(variation, label="walking", count=400):
    recordings = [take(label), take("jogging")]
    plan = plan_training("dilated-sfa", recordings, {"median": 1})
    examples = training_examples(plan, recordings)
    augment = Augmenter(examples, plan.front, [variation], plan.meaning_of([label, "jogging"]))
    return examples.windows[3], augment(np.full(count, 3), np.random.default_rng(0))


def test_a_mirror_turns_one_axis_of_acceleration_and_the_other_two_of_rotation():
    window, varied = copies("mirror")
    signs = {tuple(np.sign((each * window).sum(axis=1))) for each in varied}
    assert signs == {(1,) * 6, (-1, 1, 1, 1, -1, -1)}


@pytest.mark.parametrize("variation", ["tilt", "flip"])
def test_a_rotation_keeps_the_magnitude(variation):
    window, varied = copies(variation)
    assert np.abs(varied - window).max() > 1
    sizes = np.linalg.norm(varied[:, :3], axis=1)
    assert np.abs(sizes - np.linalg.norm(window[:3], axis=0)).max() < 1e-3


def test_the_pace_moves_the_rhythm_both_ways_and_keeps_gravity():
    window, varied = copies("pace")
    spectra = np.abs(np.fft.rfft(varied[:, 4], 2048))
    usual = np.abs(np.fft.rfft(window[4], 2048)).argmax()
    assert np.quantile(spectra.argmax(axis=1) / usual, [0, 1]) == pytest.approx(
        [0.75, 1.2], abs=0.12
    )
    assert varied[:, 2].mean() == pytest.approx(window[2].mean(), abs=0.3)


def test_a_vehicle_shakes_rest_and_never_a_gait():
    for label, shaken in (("sitting", True), ("walking", False)):
        window, varied = copies("vehicle", label)
        assert (np.abs(varied - window).max() > 0.3) == shaken


def test_the_gyroscope_is_sometimes_removed():
    assert 0.2 < np.mean(~copies("gyroscope")[1][:, 3:].any(axis=(1, 2))) < 0.4


def test_no_dataset_placement_or_label_outweighs_another():
    cells = [("a", "wrist", "x/1")] * 7 + [("a", "wrist", "y/1"), ("a", "trunk", "x/1")]
    labels, places, subjects = np.repeat([*cells, ("b", "wrist", "x/1")], 600, axis=0).T
    weights = balanced_weights(Examples([], labels, subjects, places, *[None] * 5))
    totals = np.add.reduceat(weights, 600 * np.array([0, 7, 8, 9]))
    assert totals == pytest.approx([0.25, 0.25, 0.5, 1])


def test_a_user_trains_what_we_ship_from_the_command_line(cli, tmp_path):
    table, out = write_table(tmp_path / "in" / "all.csv", *people(2).recordings), tmp_path / "m.har"
    settings = (word for name, value in SMALL.items() for word in ("--set", f"{name}={value}"))
    assert cli("train", table, "--out", out, *settings).returncode == 0
    slow = resampled(without_gyroscope(take("walking", seed=9)), 12.5)
    for placement in ("auto", "trunk", "ankle"):
        found = recognize(slow, load_model(out), placement=placement).predictions
        assert {one.label for one in found} == {"walking"}


def test_a_hidden_layer_learns_placements_and_cross_validation_uses_the_context():
    def on_wrist(one):
        return replace(one, samples=one.samples * [1, 1, 1, 0.1, 0.1, 0.1], placement="wrist")

    thighs = [replace(one, placement="thigh") for one in people(2).recordings]
    recordings, settings = [*thighs, *map(on_wrist, thighs)], SMALL | {"augment": "mirror"}
    plan = plan_training("dilated-sfa", recordings, settings)
    model, walk = fit_model(plan, training_examples(plan, recordings)), take("walking", 60, seed=9)
    found = [recognize(one, model).predictions[-1].placement for one in (walk, on_wrist(walk))]
    assert found == ["thigh", "wrist"]
    result = evaluate_method(Dataset("both", tuple(recordings)), settings=settings)
    assert result.accuracy > 0.95 and result.time.uncertain > 0.2  # Sitting is withheld.


def test_any_method_takes_augmentation():
    assert evaluate_method(people(2), "icons", {"augment": "tilt,pace"}).accuracy > 0.9


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        ("dilated-sfa", {"augment": "sunshine"}, "augment must be among pace"),
        ("dilated-sfa", {"class_weights": "walking:0"}, "weight above 0"),
        ("dilated-sfa", {"class_weights": "flying:2"}, "labels out of jogging"),
        ("dilated-sfa", {"min_rate_hz": "60"}, "min_rate_hz must be 2.5 to 50"),
        ("dilated-sfa", {"context": "true", "channels": "gx,gy"}, "fixed windows of ax ay az"),
        ("icons", {"balance": "true"}, "cannot weigh windows"),
    ],
)
def test_bad_settings_are_refused(method, settings, message):
    with pytest.raises(HarError, match=message):
        evaluate_method(people(2), method, settings)
