"""A method's settings: its recipe's fields and its estimator's parameters, typed as they are."""

import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib import import_module
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from har_symbolic.errors import HarError
from har_symbolic.training.method import Method, Recipe

_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "a name"}


def estimator_class(method: Method) -> Any:
    """Import a method's scikit-learn estimator."""
    module, _, name = method.estimator.partition(":")
    return getattr(import_module(module), name)


def default_settings(method: Method) -> dict[str, Any]:
    """Return all that can be set, the estimator's own first. None follows the data."""
    recipe = asdict(method.recipe)
    own = estimator_class(method)(**method.settings).get_params(deep=False)
    return {name: value for name, value in own.items() if name not in recipe} | recipe


def checked_settings(method: Method, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse unknown names and wrong types. A value may be text, as typed after ``--set``."""
    known = default_settings(method)
    hints = get_type_hints(estimator_class(method).__init__) | get_type_hints(Recipe)
    checked = {}
    for name, value in settings.items():
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            fix = f"did you mean {close[0]}? " if close else ""
            raise HarError(f"{method.name} has no setting {name!r}; {fix}it has {', '.join(known)}")
        try:
            checked[name] = _convert(value, hints[name])
        except ValueError:
            raise HarError(f"{name} must be {_describe(hints[name])}, got {value!r}") from None
    return checked


def setting_text(value: Any) -> str:
    """Spell a value as ``--set`` takes it."""
    if isinstance(value, list | tuple):
        return ",".join(map(setting_text, value))
    if value is None:
        return "auto"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def _convert(value: Any, hint: Any) -> Any:
    origin, arms = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        # Any text would pass as a name, and any name as a list of one.
        for arm in sorted(arms, key=lambda arm: (arm is str, arm is not NoneType)):
            try:
                return _convert(value, arm)
            except ValueError:
                continue
    elif origin in (tuple, list, Sequence):
        items = value.strip("()[]").rstrip(",").split(",") if isinstance(value, str) else value
        items = items if isinstance(items, list | tuple) else [items]
        return tuple(_convert(item, arms[0]) for item in items)
    else:
        return _scalar(value.strip() if isinstance(value, str) else value, hint)
    raise ValueError(value)


def _scalar(value: Any, kind: Any) -> Any:
    text = value.lower() if isinstance(value, str) else None
    if kind is NoneType and (value is None or text in ("none", "auto")):
        return None
    if kind is bool and (isinstance(value, bool) or text in _WORDS):
        return _WORDS[str(value).lower()]
    if kind is str and text:
        return value
    if kind in (int, float) and not isinstance(value, bool):
        usable = text is not None or isinstance(value, Integral if kind is int else Real)
        if usable and math.isfinite(float(value)):
            return kind(value)
    raise ValueError(value)


def _describe(hint: Any) -> str:
    origin, arms = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return " or ".join(map(_describe, arms))
    if origin in (tuple, list, Sequence):
        return f"a list with commas, each {_describe(arms[0])}"
    return _KINDS.get(hint, "auto")
