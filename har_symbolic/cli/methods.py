"""``har-symbolic methods``."""

import click

from har_symbolic.cli.console import format_option, print_json, print_rows


@click.command(epilog="Example: har-symbolic methods boss-vs")
@click.argument("name", required=False)
@format_option
def command(name: str | None, output_format: str) -> None:
    """List the methods, or the one called NAME, with the settings that --set can change.

    'auto' follows the training data.
    """
    from har_symbolic.training.methods import DEFAULT_METHOD, all_methods, find_method
    from har_symbolic.training.settings import default_settings, setting_text

    methods = [find_method(name)] if name else list(all_methods().values())
    methods.sort(key=lambda method: method.name != DEFAULT_METHOD)
    facts = ("name", "summary", "paper", "deployable")
    entries = [
        {fact: getattr(method, fact) for fact in facts} | {"settings": default_settings(method)}
        for method in methods
    ]
    if output_format == "json":
        print_json(entries)
        return
    for entry in entries:
        pairs = entry["settings"].items()
        entry["settings"] = " ".join(f"{key}={setting_text(value)}" for key, value in pairs)
    if output_format == "csv":
        print_rows(list(entries[0]), [list(entry.values()) for entry in entries], "csv")
        return
    for entry in entries:
        click.secho(f"{entry['name']}", bold=True)
        for text in (f"{entry['summary']}. From {entry['paper']}", f"{entry['settings']}"):
            click.echo(click.wrap_text(text, initial_indent="  ", subsequent_indent="  "))
        click.echo()
