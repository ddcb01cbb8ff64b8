"""Each kind of page in headless Chromium, on a phone and on a desktop."""

from dataclasses import replace

import pytest

from har_symbolic.evaluation import Protocol, evaluate_method
from har_symbolic.io.datasets import Dataset
from har_symbolic.model.model import Card
from har_symbolic.report import label_colour
from har_symbolic.report.evaluation_page import write_evaluation_page
from har_symbolic.report.model_page import write_model_page
from har_symbolic.report.overview import build_overview
from har_symbolic.report.recording_page import write_recording_page

from test.report.odd import ODD, drawn_texts, odd_session

NAME = "<img src=x>" + "name" * 40
KINDS = ("recording", "model", "evaluation")
LOOKS = """labels => labels.map(label => {
    const style = getComputedStyle(label.querySelector('i'));
    return [label.textContent, style.backgroundColor, style.backgroundImage];
})"""


@pytest.fixture(scope="module")
def results():
    study = Dataset(NAME, (odd_session(0), odd_session(1)))
    return [
        evaluate_method(study, "icons", protocol=Protocol("loso"), name=NAME),
        evaluate_method(study, "lda-knn", protocol=Protocol("random-split")),
    ]


@pytest.fixture(scope="module")
def pages(tmp_path_factory, trained, results):
    paths = {kind: tmp_path_factory.mktemp("pages") / "page.html" for kind in KINDS}
    digest = build_overview([odd_session()], trained("icons"), None)
    write_recording_page(digest, NAME, paths["recording"])
    card = Card(NAME, NAME, (NAME,), NAME, NAME, (), ((NAME, 0.5),), (NAME,))
    write_model_page(replace(trained("scrts"), card=card), "", paths["model"])
    write_evaluation_page(results, paths["evaluation"])
    return paths


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_context(offline=True).new_page()


@pytest.mark.parametrize("width", [390, 1280])
@pytest.mark.parametrize("kind", KINDS)
def test_a_page_loads_nothing_fits_the_width_and_keeps_text_as_text(browser, pages, kind, width):
    requests, complaints = [], []
    with browser.new_context(offline=True, viewport={"width": width, "height": 800}) as context:
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))  # such as the CSP's
        page.goto(pages[kind].as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")

        assert [url for url in requests if not url.startswith("data:")] == [pages[kind].as_uri()]
        assert not complaints
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert not page.locator("script").count()
        assert page.inner_text("h1") == page.title() == NAME
        assert set(ODD.values()) <= set(page.locator(".label").all_text_contents())
        cut = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1).length"
        assert not page.eval_on_selector_all(".scroll", cut)


def test_a_label_looks_the_same_on_every_page_and_unlike_any_other(tab, pages):
    assert len({label_colour(label) for label in ODD.values()}) < len(ODD), "no two share a hue"
    looks = set()
    for path in pages.values():
        tab.goto(path.as_uri())
        looks |= set(map(tuple, tab.eval_on_selector_all(".label", LOOKS)))
    assert len(looks) == len({look[0] for look in looks}) == len({look[1:] for look in looks})
    for label, colour, _ in looks:
        assert colour == "rgb({}, {}, {})".format(*bytes.fromhex(label_colour(label)[1:]))


def test_the_evaluation_page_holds_the_results(tab, pages, results):
    tab.goto(pages["evaluation"].as_uri())
    for number, result in enumerate(results, 1):
        section = tab.locator(f"#result-{number}")
        cells = section.locator(".confusion tbody td").all_inner_texts()
        assert list(map(int, cells)) == [n for row in result.scores.confusion for n in row]
        assert set(section.locator(".people li").all_text_contents()) == {
            f"{person.subject}{person.accuracy:.1%}" for person in result.scores.people
        }
        row = tab.locator(f"#comparison tr:has(a[href='#result-{number}'])").inner_text()
        assert f"{result.accuracy:.1%}" in row
        assert ("leaky" in row) == result.leaky == (number == 2)


@pytest.mark.parametrize("kind", ["recording", "model"])
def test_odd_labels_stay_text_in_the_figures(pages, kind):
    texts = drawn_texts(pages[kind].read_text("utf-8"))
    assert {"marché 歩く", "$x^$", "=1+1", "_hidden"} <= texts
    assert any(text.startswith('"><script>') for text in texts)
    assert any(text.startswith("verylong") and "…" in text for text in texts)
