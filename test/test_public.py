"""The public names: the same for Python, for type checkers and in the manual."""

import ast
import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import pytest

PACKAGES = [
    f"har_symbolic{part}" for part in ("", ".classifiers", ".evaluation", ".report", ".symbolic")
]
PLAIN_MODULES = ["har_symbolic.io.datasets", "har_symbolic.ros.messages"]
DOCS = Path(__file__).parent.parent / "docs"
RELEASED = json.loads((Path(__file__).parent / "released_names.json").read_text())


@pytest.mark.parametrize("name", PACKAGES)
def test_a_type_checker_sees_what_python_exports(name):
    package = import_module(name)
    tree = ast.parse(Path(package.__file__).read_text())
    (typed,) = (node for node in tree.body if isinstance(node, ast.If))
    seen = {
        alias.name: getattr(import_module(line.module), alias.name)
        for line in typed.body
        for alias in line.names
    }
    assert seen == {name: getattr(package, name) for name in package.__all__}
    assert sorted(seen) == dir(package)


@pytest.mark.parametrize("name", PACKAGES + PLAIN_MODULES)
def test_every_name_has_a_docstring_and_is_in_the_manual(name):
    package = import_module(name)
    words = {word for page in DOCS.glob("*.md") for word in re.findall(r"\w+", page.read_text())}
    assert set(package.__all__) - words == set()
    assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_name_still_takes_its_arguments_in_their_order(name):
    module, _, attribute = name.rpartition(".")
    found = getattr(import_module(module), attribute)
    released = RELEASED[name]
    if released:
        now = inspect.signature(found).parameters.values()
        assert [one.name for one in now if one.name in released] == released
        assert all(one.default is not one.empty for one in now if one.name not in released)
