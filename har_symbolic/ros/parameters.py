"""ROS parameters from a dataclass, so each name, default, range and description stands once."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import Field, field, fields
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from har_symbolic.errors import HarError

Settings = TypeVar("Settings")
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def parameter(
    default: Any, description: str, limits: tuple[float, float] | None = None, live: bool = False
) -> Any:
    """Describe a dataclass field. A ``live`` one may change while the node is configured."""
    return field(default=default, metadata={"text": description, "limits": limits, "live": live})


@contextmanager
def parameter_names() -> Iterator[None]:
    """Let errors name a node's parameters, where the readers name the command's options."""
    try:
        yield
    except HarError as error:
        text = re.sub(r"(?<!\S)--rate\b", "rate_hz", str(error))
        options = r"(?<!\S)--(accel-unit|gyro-unit|scale|columns|topic|baud|host|token)\b"
        raise HarError(re.sub(options, lambda m: m[1].replace("-", "_"), text)) from error


class Parameters(Generic[Settings]):
    """Declares a settings class on a node, and reads it back whole and checked.

    Typing is dynamic, because the command line makes ``speed:=0`` an integer and ``scale:=0.5``
    a number, and neither is a mistake.
    """

    def __init__(self, node: Node, settings: type[Settings], read_only: bool = False) -> None:
        self._node, self._settings = node, settings
        self._fields = {each.name: each for each in fields(settings)}  # type: ignore[arg-type]
        self._refused: dict[str, Any] = {}
        for name, each in self._fields.items():
            # Only a declaration reveals an override, so declare it first with no limits.
            unlimited = ParameterDescriptor(dynamic_typing=True)
            value = node.declare_parameter(name, each.default, unlimited).value
            node.undeclare_parameter(name)
            try:
                _typed(each, value)
            except HarError:
                # Declaring it would raise. Keep it, so that it fails `read` with the reason.
                self._refused[name] = value
            descriptor = _descriptor(each, read_only)
            node.declare_parameter(name, each.default, descriptor, name in self._refused)

    def __contains__(self, name: str) -> bool:
        return name in self._fields

    def is_live(self, name: str) -> bool:
        """Whether the parameter may change while the node is configured."""
        return bool(self._fields[name].metadata["live"])

    def accept(self, changes: Mapping[str, Any]) -> None:
        """Note that parameters were set anew."""
        for name in changes:
            self._refused.pop(name, None)

    def read(self, changes: Mapping[str, Any] | None = None) -> Settings:
        """Return the settings as they are, or as ``changes`` would make them."""
        values = {name: self._node.get_parameter(name).value for name in self._fields}
        values |= {**self._refused, **(changes or {})}
        return self._settings(**{name: _typed(self._fields[name], values[name]) for name in values})


def _descriptor(each: Field[Any], read_only: bool) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=each.metadata["text"], dynamic_typing=True, read_only=read_only
    )
    if limits := each.metadata["limits"]:
        low, high = limits
        if isinstance(each.default, int):
            descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
        else:
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(low), to_value=float(high))
            ]
    return descriptor


def _typed(each: Field[Any], value: Any) -> Any:
    kind, limits = type(each.default), each.metadata["limits"]
    if kind is str and value is not None:
        return str(value) if isinstance(value, str | int | float) else ",".join(map(str, value))
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (limits and not limits[0] <= value <= limits[1]):
        span = f" from {limits[0]:g} to {limits[1]:g}" if limits else ""
        raise HarError(f"the parameter {each.name} must be {_KINDS[kind]}{span}; got {value!r}")
    return value
