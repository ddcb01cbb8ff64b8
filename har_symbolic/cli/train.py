"""``har-symbolic train``."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from har_symbolic.cli.console import PATH, force_option, format_option, note, option, progress
from har_symbolic.cli.datasets import dataset_options, open_dataset, set_option
from har_symbolic.cli.options import check_output, read_options
from har_symbolic.cli.scores import print_results
from har_symbolic.errors import require


@click.command(epilog="Example: har-symbolic train recordings --out mine.har")
@option("--out", required=True, type=PATH, help="The model file to write.")
@option("--method", metavar="NAME", help="See 'har-symbolic methods'.  [default: dilated-sfa]")
@set_option
@option(
    "--from",
    "base",
    metavar="NAME|FILE",
    help="Adapt this model to the wearer in DATA, or teach it new activities.",
)
@force_option
@dataset_options
@read_options
@format_option
def command(
    out: Path,
    method: str | None,
    settings: Mapping[str, str],
    base: str | None,
    force: bool,
    output_format: str,
    **source: Any,
) -> None:
    """Fit a model on labelled DATA, score it on held-out people, and save it.

    DATA is a published dataset (a folder or zip), tables with label and subject columns, labelled
    bags, or a tree of person/activity/recording. Rate, channels and window follow the data.
    """
    out = out.expanduser()
    check_output(out, force, source["data"], base)

    from har_symbolic.evaluation.adapted import train_from
    from har_symbolic.evaluation.trained import check_deployable, train_model
    from har_symbolic.model.file import load_model, save_model
    from har_symbolic.training.adapt import check_adaptable
    from har_symbolic.training.methods import DEFAULT_METHOD, find_method
    from har_symbolic.training.settings import checked_settings

    if base:
        model = load_model(base)
        check_adaptable(model)
        require(
            not settings and method in (None, model.method),
            "--from keeps the model's method and settings; leave out --method and --set",
        )
        dataset = open_dataset(**source)
        with progress(f"Adapting {base}"):
            model, result = train_from(model, dataset, name=out.stem)
    else:
        method = method or DEFAULT_METHOD
        check_deployable(method)
        checked = checked_settings(find_method(method), settings)
        dataset = open_dataset(**source)
        with progress(f"Training {method}", 1) as advance:
            model, result = train_model(dataset, method, checked, name=out.stem, advance=advance)
    save_model(model, out, force)
    print_results([result], output_format, model=str(out))
    window_s = model.front.window_s
    note(f"Wrote {out}: {model.rate_hz:g} Hz, {' '.join(model.channels)}, {window_s:.3g} s windows")
