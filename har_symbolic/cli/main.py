"""The entry point. A subcommand's module is imported only when it runs."""

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from har_symbolic import __version__
from har_symbolic.cli.console import warn
from har_symbolic.errors import HarError, require
from har_symbolic.output import terminal_text

COMMANDS = {
    "demo": "Watch the nodes recognise a simulated wearer.",
    "run": "Run the four nodes on a file, a sensor or a topic.",
    "classify": "Label a recording, with no ROS.",
    "inspect": "Show what was understood of a recording.",
    "monitor": "Watch running nodes.",
    "journal": "List or export the nodes' alarms and events.",
    "acknowledge": "Close an alarm.",
    "report": "Write an HTML page about a recording or a model.",
    "record": "Save a live source as labelled training data.",
    "train": "Fit a model, score it on held-out people, and save it.",
    "evaluate": "Score methods or a model on labelled data.",
    "convert": "Turn a recording or a dataset into CSV or bags.",
    "models": "List the bundled models, or show one model's card.",
    "methods": "List the methods and their settings.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"har_symbolic.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        from har_symbolic.symbolic.kernel import kernel_path

        click.echo(f"har-symbolic {__version__} (kernel: {kernel_path()})")
        ctx.exit()


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Example: har-symbolic classify walk.csv",
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and the kernel in use.",
)
@click.pass_context
def _cli(ctx: click.Context) -> None:
    """Recognise what the wearer of an IMU is doing."""
    if ctx.invoked_subcommand is None:
        click.echo(ctx.get_help())


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    warn(str(message))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        require(sys.stdout, "standard output is closed; redirect it to a file or to /dev/null")
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = _cli.main(arguments, "har-symbolic", standalone_mode=False)
        sys.stdout.flush()
        return int(status or 0)
    except (click.Abort, KeyboardInterrupt):
        return 130
    except BrokenPipeError:
        # Python flushes standard output again at exit, which would fail the same way.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "har-symbolic"
        problem = f"{error.format_message()} See '{command} --help'."
    except (HarError, click.ClickException) as error:
        problem = str(error)
    except ModuleNotFoundError as error:  # colcon, unlike pip, installs no dependencies.
        problem = f"this needs {error.name}; run rosdep install, or pip install '.[all]'"
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        problem = (
            f"{place}{error.strerror or error}; check the path, its permissions and free space"
        )
    click.echo(f"error: {terminal_text(' '.join(problem.splitlines()))}", err=True)
    return 2
