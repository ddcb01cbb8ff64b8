"""The options that ``train`` and ``evaluate`` share: which labelled data, and which settings."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from har_symbolic.cli.console import PATH, note, option, progress
from har_symbolic.cli.options import option_group
from har_symbolic.errors import require

if TYPE_CHECKING:
    from har_symbolic.io.datasets import Dataset
    from har_symbolic.io.options import ReadOptions

dataset_options = option_group(
    click.argument("data", type=PATH),
    option(
        "--include",
        multiple=True,
        metavar="GLOB",
        help="Read only the files that match, such as '*_sp.csv'. May be repeated.",
    ),
    option(
        "--label",
        "labels",
        multiple=True,
        metavar="NAME[=NEW]",
        help="Use only the activities named so; =NEW renames or merges. May be repeated.",
    ),
    option("--transitions", is_flag=True, help="Label HAPT's changes of posture too."),
)


def _settings(_: click.Context, __: click.Parameter, pairs: Sequence[str]) -> dict[str, str]:
    for pair in pairs:
        require("=" in pair, f"--set takes KEY=VALUE, such as window_s=2; got {pair!r}")
    return {key.strip(): value for key, _, value in (pair.partition("=") for pair in pairs)}


set_option = option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_settings,
    help="Change a setting; 'har-symbolic methods' lists them. May be repeated.",
)


def open_dataset(
    data: Path,
    include: Sequence[str],
    labels: Sequence[str],
    transitions: bool,
    options: "ReadOptions",
) -> "Dataset":
    """Read the data, and tell the user what was found in it."""
    from har_symbolic.io.datasets import read_dataset

    with progress(f"Reading {data}"):
        dataset = read_dataset(data, include=include, transitions=transitions, options=options)
    if labels:
        dataset = dataset.relabelled(dict(_renaming(text, dataset.labels) for text in labels))
    note(
        f"{dataset.name}: recordings {len(dataset.recordings)}, "
        f"people {len(dataset.subjects) or 'not named'}, activities {', '.join(dataset.labels)}"
    )
    return dataset


def _renaming(text: str, known: Sequence[str]) -> tuple[str, str]:
    old, _, new = (text, "", text) if text in known else text.rpartition("=")
    require(
        old in known and new,
        f"--label {text!r} is not NAME or NAME=NEW for an activity of the data: {', '.join(known)}",
    )
    return old, new
