"""Models that a release stored keep their ids and their answers. The fixtures are never remade."""

import json
from pathlib import Path

import numpy as np
import pytest

from har_symbolic import Recording, load_model, recognize, save_model
from har_symbolic.model.file import model_id
from har_symbolic.training.methods import all_methods

FORMATS = Path(__file__).parent / "formats"
STORED = {
    path: json.loads((path.parent / "answers.json").read_text())[path.stem]
    for path in sorted(FORMATS.glob("v*/*.har"))
}
stored = pytest.mark.parametrize("path", STORED, ids=lambda p: f"{p.parent.name}/{p.stem}")


def uncounted(details):
    """Counts come from the code and not from the model, so they may get better."""
    return {name: value for name, value in details.items() if name not in ("steps", "cycles")}


@stored
def test_a_stored_model_keeps_its_id_and_saves_as_the_same_model(path, tmp_path):
    save_model(load_model(path), tmp_path / "copy.har")
    assert model_id(load_model(path)) == STORED[path]["id"]
    assert model_id(load_model(tmp_path / "copy.har")) == STORED[path]["id"]


@stored
def test_a_stored_model_keeps_its_answers(path):
    samples = np.load(FORMATS / "recording.npz")["hundredths"] / 100
    model = load_model(path)
    models = (load_model(FORMATS / "v1/posture.har"), model) if model.detects_falls else (model,)
    timeline = recognize(Recording(np.arange(len(samples)) / 50, samples), *models)
    windows = [[one.end, one.label, one.raw_label, one.confidence] for one in timeline.predictions]
    assert windows == [pytest.approx(row, abs=0.006) for row in STORED[path]["windows"]]
    for event, (*row, details) in zip(timeline.events, STORED[path]["events"], strict=True):
        assert [event.time, event.kind, event.label] == pytest.approx(row, abs=0.001)
        assert uncounted(event.details) == pytest.approx(uncounted(details), abs=0.001)


def test_every_method_that_can_be_saved_has_a_stored_model():
    methods = {name for name, method in all_methods().items() if method.deployable}
    assert {load_model(path).method for path in STORED} == methods
