"""Score the falls models on datasets that they have not seen, and write into docs/falls.md."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from har_symbolic.activity.falls import SENSITIVITY
from har_symbolic.recording import AUTO, PLACEMENTS
from har_symbolic.report.page import new_figure

from benchmarks.build_models import NOTES, save_scores
from benchmarks.bundled.corpus import SISFALL
from benchmarks.bundled.falls_corpus import FALLS_BUNDLES, WITH_FALLS, prepared
from benchmarks.bundled.falls_follow_up import follow_up
from benchmarks.bundled.falls_held_out import (
    CLEAN,
    FAULTS,
    GROUPS,
    NEW_PEOPLE,
    SLOW,
    Trial,
    dataset_of,
    reported,
    run,
    without,
)
from benchmarks.common import ROOT, in_parallel, options_with_store, parser, publish, table

SETTINGS = (0.1, 0.3, SENSITIVITY, 0.7, 0.9)
PLACES = PLACEMENTS[:3]
Runs = dict[str, list[Trial]]


def scored(data: Path, store: Path, name: str, group: Sequence[str], words: bool = True) -> Runs:
    """Fit without a group, and run it on that group. Faults are for datasets with falls."""
    model = without(name, group, data, store, words)
    own = [one for one in reported(data) if dataset_of(one) in (group or [SISFALL])]
    trials = [one for one in own if dataset_of(one) in WITH_FALLS]
    faults = FAULTS if name == "falls" and words else [CLEAN]
    return {f: run(model, own if f in (CLEAN, SLOW) else trials, f) for f in faults}


def alarmed(
    trials: Iterable[Trial], fell: bool, sensitivity: float = SENSITIVITY, told: bool = True
) -> list[bool]:
    """Mark the falls, or else the daily trials, that raise an alarm."""
    own = (one for one in trials if one.dataset in WITH_FALLS and one.fell == fell)
    return [one.alarms(sensitivity, told) > 0 for one in own]


def a_day(trials: Iterable[Trial], sensitivity: float = SENSITIVITY, told: bool = True) -> float:
    """Return the false alarms in 24 hours of such recordings."""
    daily = [one for one in trials if not one.fell]
    return (
        24 * sum(one.alarms(sensitivity, told) for one in daily) / sum(one.hours for one in daily)
    )


def percent(marks: Sequence[bool]) -> str:
    """Write a share, or nothing for no cases."""
    return f"{100 * np.mean(marks):.1f}" if marks else ""


def both(figure: Callable[..., str]) -> str:
    """Write a figure with the placement given, and then with ``auto``."""
    return f"{figure(told=True)} / {figure(told=False)}" if figure(told=True) else ""


def at(trials: Iterable[Trial], placement: str) -> list[Trial]:
    """Keep one placement."""
    return [one for one in trials if one.placement == placement]


def at_length(trials: Iterable[Trial]) -> list[Trial]:
    """Keep the datasets without falls, whose recordings are minutes and not single movements."""
    return [one for one in trials if one.dataset not in WITH_FALLS]


def by_dataset(name: str, trials: Sequence[Trial]) -> str:
    """Lay out a model's table, and keep the same figures for its card."""
    rows, scores, notes = [], {}, []
    cells = {(one.dataset not in WITH_FALLS, one.dataset, one.placement) for one in trials}
    for _, dataset, place in sorted(cells):
        own = [one for one in at(trials, place) if one.dataset == dataset]
        found, false = alarmed(own, True), alarmed(own, False)
        hours = sum(one.hours for one in own if not one.fell)
        shares = (both(lambda told, o=own, f=f: percent(alarmed(o, f, told=told))) for f in (1, 0))
        daily = both(lambda told, own=own: f"{a_day(own, told=told):.0f}")
        rows.append((dataset, place, len(found) or "", *shares, f"{hours:.1f}", daily))
        note = f"{dataset}, {place}: {a_day(own):.0f} false alarms a day, in {hours:.1f} h"
        if found:
            scores[f"falls found in {dataset}, {place}"] = round(float(np.mean(found)), 4)
            note += f"; an alarm in {sum(false)} of {len(false)} daily trials"
        notes.append(f"{note}.")
    save_scores({name: scores})
    NOTES.write_text(json.dumps(json.loads(NOTES.read_text()) | {name: notes}, indent=2) + "\n")
    columns = "Dataset", "Worn", "Falls", "Found, %", "Daily trials with an alarm, %"
    return table((*columns, "Hours with no fall", "False alarms a day"), rows)


def point(trials: Sequence[Trial], sensitivity: float = SENSITIVITY, told: bool = True) -> str:
    """Write the falls found, and the daily trials with an alarm."""
    return ", ".join(percent(alarmed(trials, fell, sensitivity, told)) for fell in (True, False))


def curve(trials: Sequence[Trial]) -> str:
    """Draw docs/falls.png, and return its marked points as a table."""
    with new_figure(7, 3.8) as figure:
        ax = figure.subplots()
        for place, style in zip(PLACES, ("o-", "s--", "^:"), strict=True):
            own, steps = at(trials, place), np.linspace(0.02, 0.98, 49).round(2).tolist()
            x = [a_day(at_length(own), s) for s in steps]
            y = [100 * np.mean(alarmed(own, True, s)) for s in steps]
            ax.plot(x, y, style, markevery=[steps.index(s) for s in SETTINGS], label=place)
            default = steps.index(SENSITIVITY)
            ax.plot(x[default], y[default], "o", markersize=13, fillstyle="none", color="black")
        ax.set_xscale("symlog", linthresh=1)
        ax.set(
            xlabel="false alarms a day", ylabel="falls found, %", xlim=(-0.1, 300), ylim=(40, 101)
        )
        ax.set_xticks([0, 1, 3, 10, 30, 100], ["0", "1", "3", "10", "30", "100"])
        ax.legend(title="Sensitivity 0.1 to 0.9; the default is ringed", loc="lower right")
        figure.savefig(ROOT / "docs" / "falls.png", dpi=100)
    rows = [
        (
            s,
            *(
                f"{point(at(trials, p), s)}, {a_day(at_length(at(trials, p)), s):.1f}"
                for p in PLACES
            ),
        )
        for s in SETTINGS
    ]
    return table(("Sensitivity", *PLACES), rows)


def found_at_one_percent(trials: Sequence[Trial]) -> str:
    """Return the falls found at the threshold where 1% of daily trials raise an alarm."""
    own = [one for one in trials if one.dataset in WITH_FALLS]
    best = np.array([one.confidences[AUTO].max(initial=0) for one in own])
    fell = np.array([one.fell for one in own])
    return percent((best[fell] > np.quantile(best[~fell], 0.99)).tolist())


def score(data: Path, store: Path) -> None:
    """Fit what ``store`` lacks, and publish every table."""
    kinds = [(name, True) for name in FALLS_BUNDLES] + [("falls", False)]
    keys = [(name, group, words) for name, words in kinds for group in GROUPS]
    keys.append(("falls", NEW_PEOPLE, True))
    reported(data)
    for name in FALLS_BUNDLES:  # Once, for all processes.
        prepared(name, data)
    jobs = [partial(scored, data, store, *key) for key in keys]
    runs = dict(zip(keys, in_parallel(jobs), strict=True))

    def unseen(name: str = "falls", fault: str = CLEAN, words: bool = True) -> list[Trial]:
        return [one for group in GROUPS for one in runs[name, group, words][fault]]

    publish("falls.md", "datasets", by_dataset("falls", unseen()))
    publish("falls.md", "open", by_dataset("falls-open", unseen("falls-open")))
    publish("falls.md", "curve", curve(unseen()))
    people = runs["falls", NEW_PEOPLE, True]
    rows = [
        (f, point(people[f], told=False), *(point(at(unseen(fault=f), p)) for p in PLACES))
        for f in FAULTS
    ]
    slow = at_length(at(unseen(fault=SLOW), "wrist"))
    text = (
        f"At 12.5 Hz, the {sum(one.hours for one in slow):.0f} hours at the wrist from datasets "
        f"without falls give {a_day(slow):.1f} false alarms a day."
    )
    faults = table(("Data", "SisFall, new people, `auto`", *PLACES), rows)
    publish("falls.md", "faults", f"{faults}\n\n{text}")
    rows = [
        (title, *(found_at_one_percent(at(unseen(words=words), place)) for place in PLACES))
        for title, words in (("With 32 words", True), ("Without words", False))
    ]
    publish("falls.md", "words", table(("Found, %", *PLACES), rows))
    model = without("falls", NEW_PEOPLE, data, store)
    publish("falls.md", "follow-up", table(("Of the falls found", "Share"), follow_up(model, data)))


def main() -> None:
    """Read the command line."""
    with options_with_store(parser(__doc__)) as options:
        score(options.data, options.store)


if __name__ == "__main__":
    main()
