"""Every method that labels activities gives usable smoothed labels with its defaults."""

import csv

import pytest

from har_symbolic import save_model
from har_symbolic.io.simulated import simulate
from har_symbolic.training.fit import fit_model, plan_training, training_examples
from har_symbolic.training.methods import all_methods

from test.labelled import write_table

# With fewer activities, the best class is always likely.
ACTIVITIES = ("walking", "sitting", "upstairs", "standing", "downstairs", "jogging")
METHODS = [name for name, method in all_methods().items() if method.deployable]
SLOW = ("cnn", "ensemble", "scrts", "weasel", "weasel-muse")
"""These are fitted as ``train`` fits them, but not once more for each fold of its scores."""


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("falls", "stepping")])
def test_the_defaults_give_usable_labels(cli, tmp_path, method):
    seconds = max(20, 8 * (all_methods()[method].recipe.window_s or 0))
    script, model = [(name, seconds) for name in ACTIVITIES], tmp_path / "model.har"
    known, new = (write_table(tmp_path / f"{n}.csv", simulate(script, n)) for n in range(2))
    if method in ("cnn", "ensemble"):
        pytest.importorskip("optax")
    if method in SLOW:
        takes = [simulate(script, 0)]
        plan = plan_training(method, takes)
        save_model(fit_model(plan, training_examples(plan, takes)), model)
    else:
        assert cli("train", known, "--method", method, "--out", model).returncode == 0
    printed = cli("classify", new, "--model", model, "--format", "csv").stdout
    rows = list(csv.DictReader(printed.splitlines()))
    truth = [
        ACTIVITIES[int((float(row["start"]) + float(row["end"])) / 2 / seconds)] for row in rows
    ]
    labels = [row["label"] for row in rows]
    assert labels.count("uncertain") < 0.25 * len(rows)
    assert sum(map(str.__eq__, labels, truth)) > 0.5 * len(rows)
