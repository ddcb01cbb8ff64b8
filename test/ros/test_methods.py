"""Every method that can be saved runs in the nodes, with the labels that it gives offline."""

from dataclasses import replace

import pytest

from har_symbolic import load_model, recognize
from har_symbolic.io.simulated import simulate
from har_symbolic.model.file import save_model
from har_symbolic.model.model import FALLS_METHOD
from har_symbolic.training.fit import fit_model, plan_training, training_examples
from har_symbolic.training.methods import all_methods

from test.rig import answers, known

SCRIPT = (("walking", 30.0), ("jogging", 30.0))
NETWORK = {"hidden": (16,), "epochs": 5}
QUICK = {"cnn": NETWORK, "ensemble": NETWORK, "scrts": {"epochs": 10}}
# test_topics.py does the same for falls.
DEPLOYABLE = [name for name, m in all_methods().items() if m.deployable and name != FALLS_METHOD]


@pytest.mark.parametrize("method", DEPLOYABLE)
def test_a_saved_model_gives_the_same_labels_in_the_nodes_as_offline(rig, tmp_path, method):
    if QUICK.get(method) is NETWORK:
        pytest.importorskip("optax")
    people = [replace(simulate(SCRIPT, seed), subject=str(seed)) for seed in range(2)]
    plan = plan_training(method, people, QUICK.get(method))
    fitted = fit_model(plan, training_examples(plan, people))
    save_model(fitted, tmp_path / "model.har")
    stranger = simulate((("walking", 15.0), ("jogging", 15.0)), seed=9)
    expected = recognize(stranger, fitted).predictions
    assert {prediction.raw_label for prediction in expected} == {"walking", "jogging"}
    assert recognize(stranger, load_model(tmp_path / "model.har")).predictions == expected

    rig.pipeline(model=str(tmp_path / "model.har"), falls="none")
    states = rig.states()
    rig.until(lambda: states)
    rig.send(stranger.times, stranger.samples)
    rig.until(lambda: len(known(states)) >= len(expected))
    assert answers(known(states)) == answers(expected)
