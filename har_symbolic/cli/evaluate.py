"""``har-symbolic evaluate``."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import click

from har_symbolic.cli.console import PATH, force_option, format_option, note, option, progress, warn
from har_symbolic.cli.datasets import dataset_options, open_dataset, set_option
from har_symbolic.cli.options import check_output, read_options
from har_symbolic.cli.scores import print_results
from har_symbolic.errors import HarError, require
from har_symbolic.evaluation.protocols import PROTOCOLS, Protocol

_USUAL_JOBS = 4


@click.command(
    epilog="Example: har-symbolic evaluate hapt.zip --method dilated-sfa --method boss-vs"
)
@option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    help="A method to cross-validate; dilated-sfa if nothing is named. May be repeated.",
)
@option(
    "--model",
    "models",
    multiple=True,
    metavar="NAME|FILE",
    help="A saved model to score as it is. May be repeated.",
)
@set_option
@option(
    "--protocol",
    "protocol_name",
    metavar="NAME",
    help="; ".join(f"{name}: {summary}" for name, summary in PROTOCOLS.items())
    + ". The first is the default.",
)
@option("--folds", default=Protocol.folds, help="How many folds.")
@click.option("--test-people", default="", metavar="A,B", help="Test on these people alone.")
@option("--test-share", default=Protocol.test_share, help="For random-split.")
@option("--seed", default=Protocol.seed, help="Decides the folds.")
@option(
    "--jobs",
    type=click.IntRange(min=1),
    help=f"Folds to run at once.  [default: one a core, up to {_USUAL_JOBS}]",
)
@option("--scheduler", metavar="ADDRESS", help="Run the folds on this Dask cluster.")
@option("--report", type=PATH, metavar="PAGE", help="Also write an HTML page.")
@force_option
@dataset_options
@read_options
@format_option
def command(
    methods: Sequence[str],
    models: Sequence[str],
    settings: Mapping[str, str],
    protocol_name: str | None,
    folds: int,
    test_people: str,
    test_share: float,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    report: Path | None,
    force: bool,
    output_format: str,
    **source: Any,
) -> None:
    """Score methods, or saved models, on labelled DATA.

    DATA is a published dataset (a folder or zip), or your own labelled tables or bags. Methods are
    scored on people that they were not trained on, unless the protocol says otherwise.
    """
    from joblib import cpu_count

    from har_symbolic.evaluation import evaluate_method, evaluate_model
    from har_symbolic.model.file import load_model
    from har_symbolic.training.methods import DEFAULT_METHOD

    if report:
        report = report.expanduser()
        check_output(report, force, source["data"], *models)
    people = tuple(name.strip() for name in test_people.split(",") if name.strip())
    usual = "test-people" if people else Protocol.name
    protocol = Protocol(protocol_name or usual, folds, people, test_share, seed)
    shares = _share_settings(methods or ([] if models else [DEFAULT_METHOD]), settings)
    loaded = {name: load_model(name) for name in models}
    if not shares and protocol.name != usual:
        warn("--protocol is for methods; a saved model is scored as it is, with no training")
    warn_once = cache(warn)  # Every method meets the same faults in the data.
    warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
    dataset = open_dataset(**source)
    jobs = jobs or min(cpu_count(), _USUAL_JOBS)
    validate = partial(evaluate_method, protocol=protocol, jobs=jobs, scheduler=scheduler)
    results, failures = [], []
    for name, model in [*((name, None) for name in shares), *loaded.items()]:
        try:
            with progress(f"Scoring {name}", None if model else 1) as advance:
                if model:
                    results.append(evaluate_model(dataset, model, name=name, people=people))
                else:
                    results.append(validate(dataset, name, shares[name], advance=advance))
        except HarError as error:  # The others' results may have taken an hour.
            failures.append(f"{name}: {error}")
    if results:
        print_results(results, output_format)
    if results and report:
        from har_symbolic.report.evaluation_page import write_evaluation_page

        write_evaluation_page(results, report, force)
        note(f"Wrote {report}")
    for failure in failures[:-1]:
        warn(failure)
    if failures:
        raise HarError(failures[-1])


def _share_settings(names: Sequence[str], settings: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    """Give each method the settings that it has. One that no method has is refused."""
    from har_symbolic.training.methods import find_method
    from har_symbolic.training.settings import checked_settings, default_settings

    require(names or not settings, "--set changes a method, not a saved model; give --method")
    known = {name: default_settings(find_method(name)) for name in names}
    unknown = {key for key in settings if not any(key in own for own in known.values())}
    return {
        name: checked_settings(
            find_method(name),
            {key: value for key, value in settings.items() if key in own or key in unknown},
        )
        for name, own in known.items()
    }
