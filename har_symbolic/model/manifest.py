"""Stages to plain JSON values and arrays, and back, guided by their type annotations."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from har_symbolic.arrays import Array, Bools, Floats, Ints
from har_symbolic.errors import HarError, require
from har_symbolic.stage import Stage

# Compared whole and never taken apart, because NumPy changes what its annotations are made of.
_DTYPE_KINDS: dict[Any, str] = {Array: "biuf", Floats: "f", Ints: "iu", Bools: "b"}


def describe(value: object, arrays: list[Array], versions: set[int]) -> Any:
    """Return ``value`` as JSON data, in which each array is its place in ``arrays``.

    ``versions`` gains the format version that each part needs. An old model needs no new one,
    so it keeps its bytes and its id.
    """
    if isinstance(value, Stage):
        parts = {}
        for field in fields(value):
            part, since = getattr(value, field.name), field.metadata.get("since")
            if not since or part != field.default:
                versions.add(since or value.since)
                parts[field.name] = describe(part, arrays, versions)
        return {"stage": value.kind, "fields": parts}
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if isinstance(value, tuple):
        return [describe(item, arrays, versions) for item in value]
    return value


class Builder:
    """Rebuilds stages from untrusted data. It calls no class but those that it is given."""

    def __init__(self, stages: Mapping[str, type[Stage]], arrays: Mapping[int, Array]) -> None:
        self._stages = stages
        self._unused = dict(arrays)

    def build(self, data: Any, hint: Any, place: str) -> Any:
        """Return the value that ``data`` describes, if it has the type ``hint``."""
        origin = get_origin(hint) or hint
        if origin in (Union, UnionType):
            fitting = [option for option in get_args(hint) if _fits(data, option)]
            require(fitting, f"{place} has the wrong type")
            return self.build(data, fitting[0], place)
        require(_fits(data, hint), f"{place} has the wrong type")
        if origin is tuple:
            return self._tuple(data, get_args(hint), place)
        if hint in _DTYPE_KINDS:
            return self._array(data["array"], hint, place)
        if isinstance(data, dict):
            return self._stage(data, origin, place)
        return float(data) if origin is float else data

    def _tuple(self, data: list[Any], hints: tuple[Any, ...], place: str) -> tuple[Any, ...]:
        if hints[-1] is Ellipsis:
            hints = hints[:1] * len(data)
        require(len(hints) == len(data), f"{place} has the wrong length")
        return tuple(self.build(item, hint, place) for item, hint in zip(data, hints, strict=True))

    def _array(self, index: int, hint: Any, place: str) -> Array:
        # Each array serves once, so a small file cannot ask for many copies of a large one.
        require(index in self._unused, f"{place} names an array that is missing or already used")
        array = self._unused.pop(index)
        require(array.dtype.kind in _DTYPE_KINDS[hint], f"{place} holds {array.dtype} values")
        require(array.dtype.kind != "f" or not np.isnan(array).any(), f"{place} holds NaN")
        return array

    def _stage(self, data: dict[str, Any], base: type, place: str) -> Stage:
        stage = self._stages.get(data["stage"])
        if stage is None or not issubclass(stage, base):
            raise HarError(f"{place} cannot be a stage of the kind {data['stage'][:40]!r}")
        given, hints = data["fields"], _hints(stage)
        needed = {
            field.name
            for field in fields(stage)
            if field.default is MISSING and field.default_factory is MISSING
        }
        require(needed <= set(given) <= set(hints), f"{place} has missing or unknown fields")
        return stage(
            **{name: self.build(given[name], hints[name], f"{place}.{name}") for name in given}
        )


def _hints(stage: type[Stage]) -> dict[str, Any]:
    hints = get_type_hints(stage)
    return {field.name: hints[field.name] for field in fields(stage)}


def _fits(data: Any, hint: Any) -> bool:
    origin = get_origin(hint) or hint
    if origin is Literal:
        return any(data == option and type(data) is type(option) for option in get_args(hint))
    if origin is tuple:
        return isinstance(data, list)
    if hint in _DTYPE_KINDS:
        return isinstance(data, dict) and type(data.get("array")) is int
    if isinstance(origin, type) and issubclass(origin, Stage):
        named = isinstance(data, dict) and isinstance(data.get("stage"), str)
        return named and isinstance(data.get("fields"), dict)
    if origin is int or origin is float:
        numeric = type(data) is int or (origin is float and type(data) is float)
        return numeric and (abs(data) < 2**63 if type(data) is int else math.isfinite(data))
    if origin is str:
        # A lone surrogate is valid JSON, but cannot be printed or published.
        return type(data) is str and data == data.encode(errors="replace").decode()
    if origin is bool or origin is NoneType:
        return type(data) is origin
    raise TypeError(f"a stage cannot have a field of the type {hint}")
