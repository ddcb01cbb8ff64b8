"""The files in models/. They were trained on these people: docs/models.md has held-out scores."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from har_symbolic import (
    HarError,
    HarWarning,
    Recognizer,
    Recording,
    load_model,
    read_recording,
    recognize,
)
from har_symbolic.io.datasets import read_dataset
from har_symbolic.io.simulated import simulate
from har_symbolic.model.file import bundled_models

from benchmarks.build_models import SCORES
from benchmarks.bundled.trials import resampled, rotated, run, with_spikes, without_gyroscope
from test.model.test_formats import FORMATS

GAITS = {"walking", "upstairs", "downstairs", "jogging"}
SEVEN = GAITS | {"sitting", "standing", "lying"}
LABELS = {
    "waist": SEVEN - {"jogging"},
    "pocket": SEVEN - {"lying"},
    **dict.fromkeys(("everyday", "everyday-accel", "everyday-open"), SEVEN | {"other", "not_worn"}),
}
ANY_MOUNTING = [name for name in LABELS if name.startswith("everyday")]
ASKEW = Rotation.from_rotvec([1.1, -2.0, 0.7])


@pytest.fixture(scope="module")
def waist(data):
    return read_recording(data / "hapt.zip" / "RawData" / "acc_exp01_user01.txt")


@pytest.fixture(scope="module")
def pocket(data):
    return read_dataset(data / "motionsense.zip", include="*/sub_1.csv").recordings


@pytest.mark.parametrize("name", LABELS)
def test_each_is_small_and_has_a_full_card(name):
    model = load_model(name)
    card = model.card
    assert bundled_models()[name].stat().st_size < 1_000_000
    assert set(model.labels) == LABELS[name]
    assert card.name == name and card.summary and card.placement and len(card.people) >= 18
    assert dict(card.scores) == json.loads(SCORES.read_text())[name]
    sources = {person.partition("/")[0] for person in card.people}
    assert sources == {credit.split()[0] for credit in card.data}
    assert all(f"{source}: " in card.terms for source in sources)
    assert card.terms.startswith("Not for commercial use") == ("HAPT" in sources)


def test_the_open_model_saw_only_open_data_and_says_what_was_not_confirmed():
    card = load_model("everyday-open").card
    sources = {person.partition("/")[0] for person in card.people}
    assert len(sources) == 7 and not sources & {"HAPT", "SisFall", "WEDA-FALL"}
    assert sum(person.startswith("SelfBACK/") for person in card.people) == 34
    assert "could not confirm" in card.terms


def test_the_open_falls_model_saw_only_open_data_and_both_cards_hold_the_table():
    card = load_model("falls-open").card
    sources = {person.partition("/")[0] for person in card.people}
    assert "UMAFall" in sources and not sources & {"HAPT", "SisFall", "WEDA-FALL"}
    assert sum(person.startswith("SelfBACK/") for person in card.people) == 34
    assert card.terms.startswith("Commercial use is allowed")
    for name in "falls", "falls-open":
        card = load_model(name).card
        assert dict(card.scores) == json.loads(SCORES.read_text())[name]
        assert sum("false alarms a day" in note for note in card.notes) > 10


def accuracy(model, recordings):
    return run(model, recordings).accuracy


def labels(recording, model, **options):
    return np.array([one.label for one in recognize(recording, model, **options).predictions])


@pytest.mark.parametrize("name", ["waist", "everyday", "everyday-accel"])
@pytest.mark.parametrize("rate_hz", [25, 50, 200])
def test_a_waist_is_recognised_at_any_rate(waist, name, rate_hz):
    assert accuracy(load_model(name), [resampled(waist, rate_hz)]) > 0.93


@pytest.mark.parametrize("name", ["pocket", "everyday", "everyday-open"])
def test_a_pocket_is_recognised_and_its_group_is_seldom_uncertain(pocket, name):
    outcome = run(load_model(name), pocket)
    assert outcome.accuracy > 0.95 and np.mean(outcome.group == "uncertain") < 0.05


@pytest.mark.parametrize("name", ANY_MOUNTING)
def test_rotating_the_sensor_changes_no_label(waist, name):
    plain, askew = (labels(one, load_model(name)) for one in (waist, rotated(waist, ASKEW)))
    assert np.mean(plain == askew) > 0.995


@pytest.mark.parametrize("name", ANY_MOUNTING)
def test_walking_is_found_at_12_hz_with_no_gyroscope(waist, name):
    outcome = run(load_model(name), [resampled(without_gyroscope(waist), 12)])
    assert np.mean(outcome.group[outcome.true == "walking"] == "walking") > 0.9


def test_slower_input_is_refused_and_a_starved_falls_model_says_so(stroll, everyday):
    with pytest.raises(HarError, match="12 Hz or more"):
        recognize(resampled(stroll, 9), everyday)
    with pytest.warns(HarWarning, match="falls may be missed"):
        recognize(resampled(stroll, 12.5), everyday, load_model(FORMATS / "v1" / "falls.har"))
    assert not recognize(resampled(stroll, 12), everyday, load_model("falls")).coverage.unchecked


@pytest.mark.parametrize("value", [np.nan, 0.0, 0.3, 1e9])
def test_the_default_goes_on_while_the_gyroscope_fails(stroll, everyday, value):
    samples = stroll.samples.copy()
    samples[300:700, 3:] = value
    with pytest.warns(HarWarning) as caught:
        found = recognize(replace(stroll, samples=samples), everyday).predictions
    assert [one.group for one in found] == ["walking"] * 14
    assert any("accelerometer alone" in str(each.message) for each in caught)


@pytest.mark.parametrize("rate_hz", [25, 50])
def test_one_sample_spikes_change_almost_no_label(waist, everyday, rate_hz):
    clean = resampled(waist, rate_hz)
    spiky = with_spikes(clean, np.random.default_rng(0))
    unfiltered = replace(everyday, front=replace(everyday.front, despike=False))
    assert np.mean(labels(spiky, everyday) == labels(clean, everyday)) > 0.98
    assert np.mean(labels(spiky, unfiltered) == labels(clean, unfiltered)) < 0.8


def test_the_placement_is_inferred_and_follows_a_change(waist, pocket, everyday):
    walk = next(bout for bout in waist.bouts if bout.label == "walking")
    on_trunk = waist.samples[round(50 * walk.start) : round(50 * walk.end)]
    on_thigh = next(one for one in pocket if one.bouts[0].label == "walking").samples[200:1700]
    samples = np.vstack([on_trunk, on_trunk, on_thigh])
    found = recognize(Recording(np.arange(len(samples)) / 50, samples), everyday).predictions
    assert found[2 * len(on_trunk) // 64 - 3].placement == "trunk"
    assert {one.placement for one in found[-10:]} == {"thigh"}


@pytest.mark.parametrize("placement", ["auto", "wrist"])
def test_a_device_on_a_table_is_not_worn_and_never_has_a_label(everyday, placement):
    noise = np.random.default_rng(0).normal(0, [0.01] * 3 + [0.001] * 3, (3000, 6))
    table = Recording(np.arange(3000) / 50, noise + np.eye(6)[2] * 9.81)
    found = recognize(table, everyday, placement=placement).predictions
    assert {one.label for one in found} == {"uncertain"}
    assert {one.group for one in found[20:]} == {"not_worn"}


def test_a_wrong_placement_is_refused_and_an_unused_one_is_reported(stroll, everyday):
    with pytest.raises(HarError, match="a trouser pocket is thigh"):
        recognize(stroll, everyday, placement="pocket")
    with pytest.warns(HarWarning, match="does not use the placement"):
        recognize(stroll, load_model("waist"), placement="wrist")


def test_label_confidence_is_the_probability_of_the_label(waist, everyday):
    for one in recognize(waist, everyday).predictions:
        assert one.label in SEVEN | {"uncertain"}
        assert sum(one.probabilities.values()) == pytest.approx(1)
        assert one.label_confidence == one.probabilities.get(one.label, 0.0)


@pytest.mark.parametrize("name", LABELS)
@pytest.mark.parametrize("bag", ["ros1_razor_69hz.bag", "ros1_robot_50hz.bag"])
def test_a_sensor_that_nobody_wears_is_never_walking(data, name, bag):
    assert not GAITS & set(labels(read_recording(data / "bags" / bag), load_model(name)))


@pytest.mark.parametrize("placement", ["thigh", "wrist", "ankle"])
def test_a_placement_that_the_head_does_not_see_still_leaves_walking(waist, everyday, placement):
    walking = labels(waist, everyday) == "walking"
    assert np.mean(labels(waist, everyday, placement=placement)[walking] == "walking") > 0.9


def test_a_slower_gyroscope_is_held_between_its_readings_in_any_chunks(stroll, everyday):
    sparse, held = stroll.samples.copy(), stroll.samples.copy()
    sparse[np.arange(1000) % 3 > 0, 3:] = np.nan
    held[:, 3:] = np.repeat(held[::3, 3:], 3, axis=0)[:1000]
    recognizer, chunks = Recognizer(everyday), np.array_split(np.arange(1000), 143)
    found = [one for rows in chunks for one in recognizer.push(stroll.times[rows], sparse[rows])]
    assert found == recognize(replace(stroll, samples=held), everyday).predictions


@pytest.mark.parametrize("placement", ["auto", "trunk", "thigh", "wrist", "ankle"])
def test_lying_never_clears_a_fall_and_walking_does(everyday, placement):
    acted = simulate([("walking", 15.0), ("fall", 1.0), ("lying", 90.0), ("walking", 20.0)])
    events = recognize(acted, everyday, load_model("falls"), placement=placement).events
    fall, down, up = (event for event in events if event.label == "fall")
    assert (fall.kind, down.kind, up.kind) == ("fall", "still_down", "recovered") and up.time > 106
