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
EXPORTED = [f"{at}.{name}" for at in PACKAGES + PLAIN_MODULES for name in import_module(at).__all__]


def public(name):
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(module), attribute)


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
    found = public(name)
    released = RELEASED[name]
    if released:
        now = inspect.signature(found).parameters.values()
        assert [one.name for one in now if one.name in released] == released
        assert all(one.default is not one.empty for one in now if one.name not in released)


def parameter_lines(found):
    """Map each name under a docstring's "Parameters" to the text after its colon."""
    section = inspect.cleandoc(found.__doc__).partition("\nParameters\n")[2]
    return dict(re.findall(r"^ *\**(\w+) : (\S.*)", section, re.MULTILINE))


@pytest.mark.parametrize("name", sorted({*RELEASED, *EXPORTED}))
def test_every_parameter_has_a_line_in_the_docstring(name):
    found = public(name)
    if not (inspect.isclass(found) and issubclass(found, Exception)):
        assert set(inspect.signature(found).parameters) - set(parameter_lines(found)) == set()


@pytest.mark.parametrize("name", [n for n in EXPORTED if re.search(r"\.(classifiers|symbolic)", n)])
def test_the_documented_defaults_of_estimators_and_word_functions_are_true(name):
    lines = parameter_lines(public(name))
    stated = {key: re.search(r"default=(.+?)\.( |$)", line) for key, line in lines.items()}
    assert {key: ast.literal_eval(match[1]) for key, match in stated.items() if match} == {
        key: one.default
        for key, one in inspect.signature(public(name)).parameters.items()
        if one.default is not one.empty
    }
