import csv
import json

import pytest

from har_symbolic import load_model
from har_symbolic.training.methods import all_methods

from test.labelled import people, take, write_table

QUICK = ("--set", "words=16")
HERE = ("--jobs", 1)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    study = people(3).relabelled({"walking": "walking", "sitting": "=sit", "jogging": "\x1b[2Jrun"})
    return write_table(tmp_path_factory.mktemp("data") / "study.csv", *study.recordings)


def test_train_writes_exactly_that_path_with_its_scores_on_the_card(cli, table, tmp_path):
    done = cli("train", table, "--out", tmp_path / "mine", *QUICK, "--format", "json")
    model, printed = load_model(tmp_path / "mine"), json.loads(done.stdout)
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]
    assert dict(model.card.scores)["held-out accuracy"] == printed["accuracy"] > 0.9
    assert model.card.people == ("study.csv/p1", "study.csv/p2", "study.csv/p3")

    done = cli("evaluate", table, "--model", tmp_path / "mine", "--format", "json")
    assert json.loads(done.stdout)["leaky"] and "trained on 3 of these 3 people" in done.stderr


def test_train_checks_its_output_before_it_reads_anything(cli, table, tmp_path):
    out = tmp_path / "old.har"
    out.write_text("precious")
    done = cli("train", "no such data", "--out", out)
    assert (done.returncode, out.read_text()) == (2, "precious") and "--force" in done.stderr
    assert cli("train", table, "--out", out, "--force", *QUICK).returncode == 0
    assert load_model(out).card.name == "old"


def test_evaluate_gives_json_whose_parts_agree(cli, table):
    result = json.loads(cli("evaluate", table, *QUICK, *HERE, "--format", "json").stdout)
    right = sum(row[at] for at, row in enumerate(result["confusion"]))
    assert result["accuracy"] == right / result["windows"]
    assert result["macro_f1"] == pytest.approx(sum(one["f1"] for one in result["classes"]) / 3)
    assert (result["settings"]["words"], result["protocol"]) == (16, "grouped-kfold")


def test_the_table_keeps_odd_labels_as_text_and_owns_up_to_a_leak(cli, table):
    done = cli("evaluate", table, *QUICK, *HERE, "--protocol", "random-split")
    assert "\x1b" not in done.stdout + done.stderr and "\\x1b[2Jrun" in done.stdout
    assert "leaks" in done.stdout and "leaks" in done.stderr


def test_several_methods_give_one_table_and_each_takes_its_own_settings(cli, table):
    methods = ("--method", "dilated-sfa", "--method", "sax-vsm", "--set", "word_length=4")
    done = cli("evaluate", table, *methods, *QUICK, *HERE, "--test-people", "p2", "--format", "csv")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert [row["name"] for row in rows] == ["dilated-sfa", "sax-vsm"]
    assert {row["protocol"] for row in rows} == {"test-people"}


def test_one_failing_method_does_not_lose_the_others(cli, table):
    methods = ("--method", "sax-vsm", "--method", "dilated-sfa", "--set", "fusion=blend")
    done = cli("evaluate", table, *methods, *QUICK, *HERE)
    assert done.returncode == 2 and "dilated-sfa" in done.stdout
    assert done.stderr.splitlines()[-1].startswith("error: sax-vsm: fusion")


def test_activities_can_be_picked_and_merged(cli, table):
    labels = ("--label", "=sit", "--label", "walking=moving", "--label", "\x1b[2Jrun=moving")
    done = cli("evaluate", table, *labels, *QUICK, *HERE, "--format", "json")
    assert json.loads(done.stdout)["labels"] == ["=sit", "moving"]


@pytest.mark.parametrize(
    ("command", "arguments", "message"),
    [
        ("train", ["--method", "baseline"], "cannot be saved"),
        ("train", ["--method", "magic"], "no method 'magic'"),
        ("train", ["--set", "words"], "KEY=VALUE"),
        ("train", ["--set", "colour=red"], "no setting 'colour'"),
        ("train", ["--label", "flying"], "for an activity of the data"),
        ("evaluate", ["--set", "colour=red"], "no setting 'colour'"),
        ("evaluate", ["--model", "waist", "--set", "vote=1"], "not a saved model"),
        ("evaluate", ["--model", "nothing.har"], "no model 'nothing.har'"),
        ("evaluate", ["--protocol", "best"], "no protocol 'best'"),
        ("evaluate", ["--include", "*.bag"], "matches no recording"),
    ],
)
def test_bad_input_ends_in_one_line(cli, table, tmp_path, command, arguments, message):
    out = ["--out", tmp_path / "model.har"] if command == "train" else []
    done = cli(command, table, *out, *arguments)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr.splitlines()[-1]


def test_methods_lists_the_registry_with_settings(cli):
    entries = {
        entry["name"]: entry for entry in json.loads(cli("methods", "--format", "json").stdout)
    }
    assert set(entries) == set(all_methods())
    assert [name for name, entry in entries.items() if not entry["deployable"]] == ["baseline"]
    assert "fusion=stack" in cli("methods", "boss-vs").stdout


def test_train_from_adds_one_activity_and_keeps_the_rest(cli, table, tmp_path):
    cli("train", table, "--out", tmp_path / "old.har", "--set", "words=64")
    new = write_table(tmp_path / "new.csv", take("upstairs", 40, "p7"))
    start = ("--from", tmp_path / "old.har", "--out", tmp_path / "new.har")
    done = cli("train", new, *start, "--format", "json")
    assert json.loads(done.stdout)["accuracy"] > 0.9
    assert "0.0% before adapting" in json.loads(done.stdout)["held_out"]
    model = load_model(tmp_path / "new.har")
    assert (model.labels[-1], model.card.data) == ("upstairs", ("study.csv", "new.csv"))
    done = cli("evaluate", table, "--model", tmp_path / "new.har", "--format", "json")
    assert json.loads(done.stdout)["accuracy"] > 0.9
    assert "leave out --method" in cli("train", new, *start, "--force", *QUICK).stderr
