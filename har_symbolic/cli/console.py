"""Results on standard output; warnings and progress on standard error."""

import csv
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import click

from har_symbolic.output import spreadsheet_text, terminal_text

option = partial(click.option, show_default=True)
PATH = click.Path(path_type=Path)

format_option = option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="How to print the results.",
)
force_option = option("--force", is_flag=True, help="Replace the output if it exists.")


def note(message: str) -> None:
    """Tell the user something that is not a result."""
    click.echo(terminal_text(message), err=True)


def warn(message: str) -> None:
    """Print one warning line."""
    note(f"warning: {message}")


def print_json(value: Any) -> None:
    """Print strict JSON."""
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_csv_row(cells: Iterable[Any]) -> None:
    """Print one CSV row whose text is safe in a terminal and in a spreadsheet."""
    csv.writer(sys.stdout, lineterminator="\n").writerow(
        [_csv_text(cell) if isinstance(cell, str) else cell for cell in cells]
    )


@lru_cache(maxsize=256)
def _csv_text(text: str) -> str:
    return spreadsheet_text(terminal_text(text))


def print_rows(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], output_format: str, title: str = ""
) -> None:
    """Print rows as a table, as CSV, or as a JSON list of objects."""
    if output_format == "json":
        lead = "["  # Row by row, since a journal's may not fit in memory.
        for row in rows:
            text = json.dumps([dict(zip(columns, row, strict=True))], indent=2, allow_nan=False)
            sys.stdout.write(lead + text[1:-2])
            lead = ","
        click.echo("[]" if lead == "[" else "\n]")
    elif output_format == "csv":
        print_csv_row(columns)
        for row in rows:
            print_csv_row(row)
    else:
        _print_table(columns, rows, title)


def _print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]], title: str) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        table.add_column(terminal_text(column), overflow="fold")
    for row in rows:
        table.add_row(*(terminal_text("" if cell is None else str(cell)) for cell in row))
    width = None if sys.stdout.isatty() else 200
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    if title:
        console.print(f"\n{terminal_text(title)}", style="bold")
    console.print(table)


@contextmanager
def progress(
    task: str, total: float | None = None, quiet: bool = False
) -> Iterator[Callable[[float], None]]:
    """Show a bar on a terminal, or one line elsewhere. Yields a function that advances it.

    ``quiet`` is for work that prints as it goes: it gets a bar only while its output is redirected.
    """
    if not sys.stderr.isatty() or (quiet and sys.stdout.isatty()):
        if not quiet:
            note(f"{task} ...")
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        row = bar.add_task(terminal_text(task), total=total)
        yield lambda amount: bar.advance(row, amount)
