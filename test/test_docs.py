import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_no_table_of_figures_is_empty(page):
    text = page.read_text()
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert re.findall(r"<!-- ([\w-]+) -->\s*<!-- /", text) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_a_section_name_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text()):
        text = (page.parent / target if target else page).read_text().lower()
        headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


def test_benchmarks_write_into_blocks_that_exist():
    code = "".join(path.read_text() for path in (ROOT / "benchmarks").rglob("*.py"))
    calls = re.findall(r'publish\(\s*"([\w.-]+)", (?:"([\w-]+)")?', code)
    assert calls
    for page, block in calls:
        assert f"<!-- /{block}" in (ROOT / "docs" / page).read_text()


def test_the_python_page_runs(stroll, as_csv, monkeypatch, capsys):
    path = as_csv(stroll.times, stroll.samples)
    monkeypatch.chdir(path.rename(path.with_name("walk.csv")).parent)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    exec("\n".join(blocks), {})
    printed = capsys.readouterr().out
    assert "walking False" in printed and "['calm' 'calm']" in printed
