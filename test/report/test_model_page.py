import re
from dataclasses import replace

import pytest

from har_symbolic import load_model
from har_symbolic.model.file import bundled_models, save_model
from har_symbolic.model.model import FALLS_METHOD
from har_symbolic.report import model_page
from har_symbolic.report.model_page import write_model_page
from har_symbolic.training.fit import fit_model, plan_training, training_examples
from har_symbolic.training.methods import all_methods

from test.report.odd import drawn_texts, odd_session

SAVED = [name for name, m in all_methods().items() if m.deployable and name != FALLS_METHOD]
OWN_SECTIONS = {
    **{name: ["evidence", "attribution"] for name in ("dilated-sfa", "stepping")},
    "scrts": ["states"],
    "cycle-templates": ["templates"],
    **{name: ["words"] for name in ("sax-vsm", "boss-vs", "boss", "weasel", "weasel-muse")},
}


def figures_by_section(path):
    sections = re.findall(r'<section id="(\w+)">(.*?)</section>', path.read_text("utf-8"), re.S)
    return {name: html.count("<img") for name, html in sections}


@pytest.fixture
def brief(monkeypatch):
    """Draw only the first label, which is quicker."""
    monkeypatch.setattr(model_page, "_MOST_LABELS", 1)


@pytest.mark.parametrize("method", SAVED)
def test_every_method_has_a_page_from_its_file_alone(trained, tmp_path, brief, method):
    save_model(trained(method), tmp_path / "model.har")
    write_model_page(load_model(tmp_path / "model.har"), "mine", tmp_path / "page.html")
    figures = figures_by_section(tmp_path / "page.html")
    assert list(figures) == ["card", "letters", "icons", *OWN_SECTIONS.get(method, [])]
    assert all(list(figures.values())[1:])
    assert "cover the first 1 labels" in (tmp_path / "page.html").read_text("utf-8")


def test_each_class_of_the_falls_model_has_its_icons(tmp_path):
    falls = load_model("falls")
    write_model_page(falls, "falls", tmp_path / "page.html")
    assert figures_by_section(tmp_path / "page.html")["icons"] == len(falls.labels)


@pytest.mark.parametrize("name", bundled_models())
def test_a_bundled_model_holds_its_means(name):
    model = load_model(name)
    assert model.portraits.labels == model.labels


def test_plain_channels_with_odd_names_are_drawn_as_text(tmp_path, brief):
    acted = odd_session()
    plain = [replace(acted, samples=acted.samples[:, :2], channels=("$a^$", "<b>"))]
    plan = plan_training("dilated-sfa", plain, {"words": 16})
    write_model_page(fit_model(plan, training_examples(plan, plain)), "", tmp_path / "page.html")
    html = (tmp_path / "page.html").read_text("utf-8")
    assert {"$a^$", "<b>"} <= drawn_texts(html)
    assert "cannot supply a window" in html


@pytest.mark.parametrize("limit", [0.0, 1.0])
def test_an_example_that_the_model_would_refuse_is_marked(trained, tmp_path, brief, limit):
    model = trained("dilated-sfa")
    model = replace(model, head=replace(model.head, max_strangeness=limit))
    write_model_page(model, "", tmp_path / "page.html")
    assert ("would be <b>uncertain" in (tmp_path / "page.html").read_text("utf-8")) == (limit == 0)


def test_a_model_with_no_means_says_so(trained, tmp_path):
    write_model_page(replace(trained("scrts"), portraits=None), "", tmp_path / "page.html")
    assert "holds no mean icons" in (tmp_path / "page.html").read_text("utf-8")
