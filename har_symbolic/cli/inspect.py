"""har-symbolic inspect: what was understood of a recording, and how."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from har_symbolic.cli.console import PATH, format_option, print_json, print_rows, warn
from har_symbolic.cli.options import read_options

if TYPE_CHECKING:
    from har_symbolic.io.options import ReadOptions


@click.command(epilog="Example: har-symbolic inspect export.zip --format json")
@click.argument("file", type=PATH)
@read_options
@format_option
def command(file: Path, options: "ReadOptions", output_format: str) -> None:
    """Show what was understood of FILE: columns, units, rate, gaps, labels and warnings.

    FILE is a table, a folder or zip with one file a sensor, a bag, or one file of a dataset.
    """
    from har_symbolic.io.read import open_recording
    from har_symbolic.io.summary import summarise

    reading = open_recording(file, options)
    summary = summarise(reading.chunks, reading.ambiguities)
    result = {
        "name": summary.name,
        "samples": summary.samples,
        "duration_s": summary.duration_s,
        "rate_hz": summary.rate_hz,
        "channels": list(summary.channels),
        "mean": summary.mean,
        "understood": dict(reading.facts),
        "gaps": summary.gaps,
        "longest_gap_s": summary.longest_gap_s,
        "repeated_times": summary.repeated,
        "backward_times": summary.backward,
        "invalid_rows": summary.invalid,
        "labels": summary.label_s,
        "subjects": summary.subjects,
        "warnings": summary.warnings,
    }
    if output_format == "json":
        print_json(result)
    else:
        print_rows(["field", "value"], _rows(result), output_format)
    for warning in summary.warnings:
        warn(warning)


def _rows(result: dict[str, Any]) -> list[tuple[str, Any]]:
    prefixes = {"mean": "mean {}", "understood": "{}", "labels": "seconds of {}"}
    rows = []
    for key, value in result.items():
        if key in prefixes:
            rows += [(prefixes[key].format(name), cell) for name, cell in value.items()]
        elif key != "warnings" and value != []:
            rows.append((key, " ".join(value) if isinstance(value, list) else value))
    return [(key, round(cell, 3) if isinstance(cell, float) else cell) for key, cell in rows]
