"""The options that several commands share, and the guard on every output."""

from collections.abc import Callable
from functools import reduce, wraps
from pathlib import Path
from typing import Any

import click

from har_symbolic.cli.console import option
from har_symbolic.output import check_destination

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def option_group(*options: Decorator) -> Decorator:
    """Make one decorator of several options, which ``--help`` lists in this order."""
    return lambda command: reduce(lambda done, add: add(done), reversed(options), command)


live_options = option_group(
    option(
        "--baud",
        type=click.IntRange(1, 100_000_000),
        default=115200,
        metavar="N",
        help="The speed of a serial: source.",
    ),
    option(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="Where a phone: source listens. Any address but loopback needs --token.",
    ),
    option(
        "--token",
        default="",
        show_default=False,
        envvar="HAR_PHONE_TOKEN",
        show_envvar=True,
        metavar="SECRET",
        help="What a phone must present.",
    ),
)
_OPTIONS = {
    "rate_hz": option(
        "--rate",
        "rate_hz",
        type=float,
        metavar="HZ",
        help="Samples a second. Replaces the times in the input.",
    ),
    "columns": option(
        "--columns",
        metavar="LIST",
        help="The columns in order, such as time,-,ax,ay,az (- skips one), "
        "or by header or number, such as 'ax=Acc X,ay=Acc Y,az=5'.",
    ),
    "accel_unit": option("--accel-unit", metavar="[m/s2|g|mg]", help="The accelerometer's unit."),
    "gyro_unit": option(
        "--gyro-unit", metavar="[rad/s|deg/s|mdeg/s]", help="The gyroscope's unit."
    ),
    "scale": option(
        "--scale",
        metavar="X[,Y]",
        help="Multiply raw values before their unit applies: one factor for all, "
        "or the accelerometer's and the gyroscope's, such as 1/4096,1/16.4.",
    ),
    "topic": option("--topic", metavar="NAME", help="The Imu topic, if a bag has several."),
}


def read_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and pass them to ``command`` as one ``options: ReadOptions``."""

    @wraps(command)
    def gather(*arguments: Any, **values: Any) -> Any:
        from har_symbolic.io.options import ReadOptions

        options = ReadOptions(**{name: values.pop(name) for name in _OPTIONS})
        return command(*arguments, options=options, **values)

    return option_group(*_OPTIONS.values())(gather)


def check_output(
    out: Path, force: bool, data: str | Path | None, *models: str | None, folder: bool = False
) -> None:
    """Refuse, before any slow work, an output that would overwrite something it should not."""
    from har_symbolic.io.read import input_paths
    from har_symbolic.model.file import bundled_models

    inputs = input_paths(Path(data)) if data else set()
    inputs.update(Path(bundled_models().get(name, name)).expanduser() for name in models if name)
    check_destination(out, force, inputs, folder=folder)
