"""``har-symbolic models``."""

from typing import TYPE_CHECKING, Any

import click

from har_symbolic.cli.console import format_option, print_json, print_rows

if TYPE_CHECKING:
    from har_symbolic.model.model import Model


@click.command("models", epilog="Example: har-symbolic models everyday")
@click.argument("model", required=False)
@format_option
def command(model: str | None, output_format: str) -> None:
    """List the bundled models with their terms, or show the card of MODEL, a name or a file."""
    from har_symbolic.model.file import bundled_models, load_model

    if model is not None:
        card = _card(load_model(model), model)
        if output_format == "json":
            print_json(card)
        else:
            rows = [row for key, value in card.items() for row in _rows(key, value)]
            print_rows(("item", "value"), rows, output_format)
        return
    cards = [_card(load_model(name), name) for name in bundled_models()]
    if output_format == "json":
        print_json(cards)
    else:
        columns = ("name", "summary", "labels", "terms")
        rows = [tuple(_text(card[column]) for column in columns) for card in cards]
        print_rows(columns, rows, output_format)


def _card(model: "Model", name: str) -> dict[str, Any]:
    from har_symbolic.model.file import model_id

    card = model.card
    return {
        "name": card.name or name,
        "id": model_id(model),
        "summary": card.summary,
        "method": model.method,
        "labels": model.labels,
        "channels": model.channels,
        "rate_hz": model.rate_hz,
        "window_s": round(model.front.window_s, 3),
        "vote": model.vote.length,
        "placement": card.placement,
        "terms": card.terms,
        "data": card.data,
        "people": len(card.people),
        "scores": dict(card.scores),
        "notes": card.notes,
    }


def _text(value: Any) -> Any:
    return ", ".join(value) if isinstance(value, tuple) else value


def _rows(key: str, value: Any) -> list[tuple[Any, ...]]:
    if key == "scores":
        return [("score", f"{what}: {share:.1%}") for what, share in value.items()]
    return [(key, line) for line in value] if key in ("data", "notes") else [(key, _text(value))]
