"""``har-symbolic convert``."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from har_symbolic.cli.console import (
    PATH,
    force_option,
    format_option,
    option,
    print_rows,
    progress,
    warn,
)
from har_symbolic.cli.options import check_output, read_options
from har_symbolic.errors import require

if TYPE_CHECKING:
    from har_symbolic.io.options import ReadOptions


@click.command(
    epilog="\b\nExamples:\n"
    "  har-symbolic convert walk.csv --out walk_bag\n"
    "  har-symbolic convert hapt.zip --to csv --out hapt_csv"
)
@click.argument("data", type=PATH)
@option(
    "--out", required=True, type=PATH, help="The file or folder to write. A dataset needs a folder."
)
@option(
    "--to",
    "kind",
    type=click.Choice(["csv", "bag", "mcap"]),
    help="bag is sqlite3, for Humble and later; mcap is for Jazzy and later.  "
    "[default: by the suffix of --out, else bag]",
)
@option("--include", multiple=True, metavar="GLOB", help="Convert only these files of a dataset.")
@option("--transitions", is_flag=True, help="Keep HAPT's labels for postural transitions.")
@read_options
@force_option
@format_option
def command(
    data: Path,
    out: Path,
    kind: str | None,
    include: tuple[str, ...],
    transitions: bool,
    options: "ReadOptions",
    force: bool,
    output_format: str,
) -> None:
    """Turn a recording or a whole dataset into CSV or ROS 2 bags, in SI.

    Labels and subjects are kept, as columns or as the topics /label and /subject.
    """
    from har_symbolic.io.convert import SUFFIXES, write_dataset
    from har_symbolic.io.datasets import read_dataset
    from har_symbolic.io.read import is_dataset
    from har_symbolic.io.rosbag import import_bag_module

    out = out.expanduser()
    implied = next((name for name, end in SUFFIXES.items() if out.suffix.lower() == end), None)
    kind = kind or implied or "bag"
    require(implied in (None, kind), f"--to {kind} does not fit the name {out}; change one of them")
    check_output(out, force, data, folder=not implied)
    if kind != "csv":
        import_bag_module("write")  # Fail before reading, if its library is missing.
    many = include or is_dataset(data, options)
    counts = None if many else _convert_recording(data, out, kind, options, force)
    if counts is None:
        require(
            not implied,
            f"{data} holds several recordings or people; give --out a folder, with --to {kind}",
        )
        with progress(f"Reading {data}"):
            dataset = read_dataset(data, include=include, transitions=transitions, options=options)
        with progress(f"Writing {out}", len(dataset.recordings)) as advance:
            write_dataset(dataset, out, kind, force=force, advance=advance)
        counts = len(dataset.recordings), sum(len(one.times) for one in dataset.recordings)
    print_rows(
        ("path", "format", "recordings", "samples"), [(str(out), kind, *counts)], output_format
    )


def _convert_recording(
    data: Path, out: Path, kind: str, options: "ReadOptions", force: bool
) -> tuple[int, int] | None:
    """Stream one recording. Returns None, having written nothing, if it has several subjects."""
    from har_symbolic.io.convert import write_recording
    from har_symbolic.io.read import stream_recording
    from har_symbolic.io.tables.read_log import SEVERAL_SUBJECTS

    samples, labelled = 0, False
    subjects: set[str] = set()
    warnings: list[str] = []
    with progress(f"Reading {data}"):
        for chunk in stream_recording(data, options):
            samples += len(chunk.times)
            labelled |= bool(chunk.bouts)
            subjects.add(chunk.subject)
            warnings += chunk.warnings
    if len(subjects) > 1 or any(SEVERAL_SUBJECTS in text for text in warnings):
        return None
    for text in warnings:
        warn(text)
    with progress(f"Writing {out}"):
        write_recording(stream_recording(data, options), out, kind, labelled=labelled, force=force)
    return 1, samples
