"""Score the transition detectors on people and datasets that they were not fitted on.

Writes the tables of docs/transitions.md. As in ``bundled.held_out``, each dataset's people are
taken in order of name, and the second, the fourth and so on are reported on.
"""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from har_symbolic import HarWarning, Recording, load_model, recognize
from har_symbolic.activity.transition_detector import SHOWN, TRANSITIONS
from har_symbolic.model.model import Model
from har_symbolic.training.examples import labels_of
from har_symbolic.training.transitions import transition_of

from benchmarks.bundled.corpus import HAPT, MOTIONSENSE, POSTURES, SISFALL
from benchmarks.bundled.transitions_corpus import LABELLED, WITHOUT_ANY, read, with_detector
from benchmarks.bundled.trials import CONDITIONS
from benchmarks.common import parser, publish, table

PAGE = "transitions.md"
_KINDS = dict(zip(TRANSITIONS, ("sit", "sit", "lie", "lie"), strict=True))


def reported(data: Path, name: str, placement: str = "") -> list[Recording]:
    """Return the recordings of the people who are reported on."""
    found = read(data, name)
    people = sorted({one.subject for one in found})[1::2]
    return [one for one in found if one.subject in people and placement in ("", one.placement)]


def score(model: Model, recordings: Iterable[Recording], condition: str = "rotated") -> Counter:
    """Recognise each recording from a cold start, with default arguments, and add up the counts."""
    total = Counter()
    for number, given in enumerate(recordings):
        one = CONDITIONS[condition](given, np.random.default_rng(number))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HarWarning)
            timeline = recognize(one, model)
        events = [event for event in timeline.events if event.kind == "transition"]
        for bout in one.bouts:
            total["hours"] += (bout.end - bout.start) / 3600
            if (label := transition_of(bout.label)) not in SHOWN[one.placement]:
                continue
            total[f"{_KINDS[label]} true"] += 1
            near = [
                e for e in events if e.label == label and bout.start - 1 < e.time < bout.end + 1
            ]
            for event in near[:1]:
                events.remove(event)
                total[f"{_KINDS[label]} found"] += (
                    abs(event.time - (bout.start + bout.end) / 2) <= 1
                )
                total["error_s"] += abs(event.details["duration_s"] - (bout.end - bout.start))
                total["matched"] += 1
        for event in events:
            inside = one.bouts[0].start <= event.time <= one.bouts[-1].end
            total[f"{_KINDS[event.label]} {'false' if inside else 'outside'}"] += 1
        fell = one.bouts[0].label.startswith("fall")
        total.update(falls=int(fell), lain=int(fell and any(e.label == "lie_down" for e in events)))
        spans = np.reshape([(each.start, each.end) for each in timeline.predictions], (-1, 2)).T
        for true, each in zip(labels_of(one, *spans, 0.01), timeline.predictions, strict=True):
            if true in POSTURES:
                wrong = each.label not in (true, "uncertain")
                total.update(rests=1, raw=each.raw_label == true, right=each.label == true)
                total.update(wrong=wrong)
    return total


def _row(names: Sequence[str], total: Counter) -> list[object]:
    cells = list[object](names)
    for kind in ("sit", "lie"):
        true, outside = total[f"{kind} true"], total[f"{kind} outside"]
        cells.append(f"{total[f'{kind} found']} of {true}" if true else "")
        cells.append(f"{total[f'{kind} false']}" + f" (+{outside})" * bool(outside))
    error = f"{total['error_s'] / total['matched']:.1f}" if total["matched"] else ""
    lain = f"{total['lain']} of {total['falls']}" if total["falls"] else ""
    return [*cells, error, lain, f"{total['hours']:.1f}"]


def main() -> None:
    """Fit a detector without the reported people, and publish the tables."""
    data = parser(__doc__).parse_args().data
    people = [one.subject for name in LABELLED + WITHOUT_ANY for one in reported(data, name)]
    model = with_detector(load_model("everyday"), "everyday", data, people)
    totals = {
        (name, placement): score(model, found)
        for name in LABELLED + WITHOUT_ANY
        for placement in SHOWN
        if (found := reported(data, name, placement))
    }
    columns = ["Sit or stand found", "False", "Lie or get up found", "False", "Duration error, s"]
    columns += ["Falls as `lie_down`", "Hours"]
    rows = [_row(names, total) for names, total in totals.items()]
    publish(PAGE, "people", table(["Data", "Worn", *columns], rows))

    accel, opened = replace(load_model("everyday-accel"), posture=model.posture), "everyday-open"
    trials = [
        ("everyday", model, HAPT, "12.5 Hz, no gyroscope"),
        ("everyday-accel", accel, HAPT, "rotated"),
        *((opened, load_model(opened), name, "rotated") for name in (HAPT, SISFALL)),
    ]
    rows = [
        _row([f"`{title}`", f"{name}, {how}"], score(each, reported(data, name), how))
        for title, each, name, how in trials
    ]
    publish(PAGE, "others", table(["Model", "Data", *columns], rows))

    rows = []
    for title, each, name in (
        ("everyday", model, HAPT),
        ("everyday", model, MOTIONSENSE),
        ("everyday-accel", accel, HAPT),
        (opened, load_model(opened), HAPT),
    ):
        without = replace(each, posture=replace(each.posture, transitions=None))
        pair = [score(one, reported(data, name)) for one in (without, each)]
        shares = ([100 * t[key] / t["rests"] for t in pair] for key in ("raw", "right", "wrong"))
        rows.append([f"`{title}`", name, *("{:.1f} → {:.1f}".format(*two) for two in shares)])
    columns = ["Model", "Data", "`raw_label` right", "`label` right", "`label` wrong"]
    publish(PAGE, "postures", table(columns, rows))


if __name__ == "__main__":
    main()
