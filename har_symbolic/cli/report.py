"""``har-symbolic report``."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from har_symbolic.cli.console import PATH, force_option, note, option, progress, warn
from har_symbolic.cli.options import check_output, read_options
from har_symbolic.cli.timeline import model_options
from har_symbolic.errors import require

if TYPE_CHECKING:
    from har_symbolic.io.options import ReadOptions

_EXAMPLES = """\b
Examples:
  har-symbolic report walk.csv --out walk.html
  har-symbolic report --model everyday --out everyday.html"""


@click.command("report", epilog=_EXAMPLES)
@click.argument("file", required=False)
@option("--out", required=True, type=PATH, metavar="PAGE", help="The HTML file.")
@force_option
@model_options
@read_options
def command(
    file: str | None,
    out: Path,
    force: bool,
    model: str,
    falls: str,
    vote: int | None,
    placement: str,
    sensitivity: float,
    options: "ReadOptions",
) -> None:
    """Write a page about FILE: its timeline, time per activity, bouts, falls and data quality.

    With no FILE, the page shows what the model has learned. It loads nothing from outside.
    """
    from har_symbolic.io.options import ReadOptions
    from har_symbolic.io.read import stream_recording
    from har_symbolic.model.file import DEFAULT_FALLS, load_falls, load_model
    from har_symbolic.report.model_page import write_model_page
    from har_symbolic.report.overview import build_overview
    from har_symbolic.report.page import check_libraries
    from har_symbolic.report.recording_page import write_recording_page

    out = out.expanduser()
    check_output(out, force, file, model, DEFAULT_FALLS if falls.lower() == "true" else falls)
    check_libraries()
    loaded = load_model(model)
    if file is None:
        require(
            options == ReadOptions() and (vote, placement, sensitivity) == (None, "auto", 0.5),
            "--vote, --placement, --sensitivity and the reading options need a recording; "
            "name a FILE, or leave them out",
        )
        with progress("Drawing"):
            write_model_page(loaded, Path(model).name, out, force)
    else:
        watching, chunks = load_falls(falls), stream_recording(file, options)
        with progress("Classifying"):
            overview = build_overview(chunks, loaded, watching, vote, placement, sensitivity)
        for warning in overview.warnings:
            warn(warning)
        write_recording_page(overview, Path(file).name or file, out, force)
    note(f"Wrote {out}")
