"""Evaluation results as tables, CSV and JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from statistics import pstdev
from typing import Any

import click

from har_symbolic.cli.console import print_json, print_rows, warn
from har_symbolic.evaluation.results import Result
from har_symbolic.output import terminal_text

_HEADINGS_AND_FORMATS = {
    "name": ("name", ""),
    "window_s": ("window s", ".3g"),
    "windows": ("windows", ""),
    "accuracy": ("accuracy", ".1%"),
    "macro_f1": ("macro F1", ".1%"),
    "weighted_f1": ("weighted F1", ".1%"),
    "people_std": ("s.d. of people", ".1%"),
    "people_min": ("worst person", ".1%"),
    "time_right": ("time right", ".1%"),
    "time_right_smoothed": ("after the vote", ".1%"),
    "time_uncertain": ("uncertain", ".1%"),
    "time_covered": ("time covered", ".1%"),
    "fit_s": ("fit s", ".1f"),
    "window_us": ("µs a window", ".0f"),
    "model_bytes": ("model bytes", ","),
}
_WIDEST_CONFUSION = 12


def print_results(results: Sequence[Result], output_format: str, **extra: Any) -> None:
    """Print one result in full, or several side by side. ``extra`` joins the JSON and the CSV."""
    for result in results:
        for remark in (*([result.held_out] if result.leaky else []), *result.notes):
            warn(f"{result.name}: {remark}")
    rows = [_summary(result) | extra for result in results]
    if output_format == "json":
        full = [row | _details(result) for row, result in zip(rows, results, strict=True)]
        print_json(full[0] if len(full) == 1 else full)
    elif output_format == "csv":
        print_rows(list(rows[0]), [list(row.values()) for row in rows], "csv")
    else:
        _print_summary(rows)
        if len(results) == 1:
            _print_details(results[0])


def _summary(result: Result) -> dict[str, Any]:
    scores, time = result.scores, result.time
    people = [person.accuracy for person in scores.people] if len(scores.people) > 1 else []
    return {
        "name": result.name,
        "dataset": result.dataset,
        "protocol": result.protocol,
        "leaky": result.leaky,
        "held_out": result.held_out,
        "window_s": result.settings.get("window_s"),
        "windows": scores.windows,
        "accuracy": scores.accuracy,
        "macro_f1": scores.macro_f1,
        "weighted_f1": scores.weighted_f1,
        "people_std": pstdev(people) if people else None,
        "people_min": min(people, default=None),
        "people_max": max(people, default=None),
        "time_right": time and time.right,
        "time_right_smoothed": time and time.right_smoothed,
        "time_uncertain": time and time.uncertain,
        "time_covered": time and time.covered,
        **asdict(result.cost),
    }


def _details(result: Result) -> dict[str, Any]:
    scores = result.scores
    return {
        "classes": [asdict(one) | {"tpr": one.recall} for one in scores.classes],
        "labels": scores.labels,
        "confusion": scores.confusion,
        "people": [asdict(person) for person in scores.people],
        "settings": dict(result.settings),
        "notes": result.notes,
    }


def _print_summary(rows: Sequence[dict[str, Any]]) -> None:
    for sentence in dict.fromkeys(f"{row['dataset']}: {row['held_out']}." for row in rows):
        click.echo(terminal_text(sentence))
    click.echo()
    measures = [
        [heading, *("" if row[key] is None else format(row[key], spec) for row in rows)]
        for key, (heading, spec) in _HEADINGS_AND_FORMATS.items()
        if any(row[key] is not None for row in rows)
    ]
    # A dozen measures side by side do not fit a terminal; a few methods do.
    heading, *body = zip(*measures, strict=True) if len(rows) > 5 else measures
    print_rows(heading, body, "table")


def _print_details(result: Result) -> None:
    scores = result.scores
    rows = []
    for one in scores.classes:
        shares = (one.precision, one.recall, one.tnr, one.f1)
        rows.append([one.label, one.windows, *(f"{share:.1%}" for share in shares)])
    columns = ("activity", "windows", "precision", "recall (TPR)", "TNR", "F1")
    print_rows(columns, rows, "table", "By activity")
    if len(scores.labels) <= _WIDEST_CONFUSION:
        numbers = [str(number) for number in range(1, len(scores.labels) + 1)]
        rows = [
            [f"{number} {label}", *counts]
            for number, label, counts in zip(numbers, scores.labels, scores.confusion, strict=True)
        ]
        print_rows(["true \\ predicted", *numbers], rows, "table", "Confusion, in windows")
    else:
        mistakes = [
            (true, predicted, count)
            for true, counts in zip(scores.labels, scores.confusion, strict=True)
            for predicted, count in zip(scores.labels, counts, strict=True)
            if count and true != predicted
        ]
        mistakes.sort(key=lambda mistake: -mistake[2])
        title = "Commonest mistakes (--format json has the whole confusion matrix)"
        print_rows(("true", "predicted", "windows"), mistakes[:_WIDEST_CONFUSION], "table", title)
    if len(scores.people) > 1:
        rows = [[one.subject, one.windows, f"{one.accuracy:.1%}"] for one in scores.people]
        print_rows(("person", "windows", "accuracy"), rows, "table", "By person")
