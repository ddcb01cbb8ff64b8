"""Train the bundled models, and write them into models/.

The cards' scores are those that the benchmarks ``score_models``, ``falls`` and ``stepping`` last
measured.
"""

import json
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from har_symbolic.io.datasets import Dataset
from har_symbolic.model.file import save_model
from har_symbolic.model.model import Card
from har_symbolic.training.fit import fit_model

from benchmarks.bundled import falls_corpus, stepping_corpus
from benchmarks.bundled.corpus import HAPT, MOTIONSENSE, SELFBACK
from benchmarks.bundled.falls_corpus import FALLS_BUNDLES
from benchmarks.bundled.recipes import BUNDLES
from benchmarks.bundled.transitions_corpus import with_detector
from benchmarks.common import ROOT, in_parallel, parser

SCORES = ROOT / "benchmarks" / "bundled" / "scores.json"
NOTES = SCORES.with_name("falls_notes.json")


def save_scores(cards: dict[str, dict[str, float]]) -> None:
    """Keep some models' scores for their cards."""
    SCORES.write_text(json.dumps(json.loads(SCORES.read_text()) | cards, indent=2) + "\n")


def _credited(name: str, datasets: list[Dataset], open_parts: bool) -> Card:
    """Begin a card with the data, its terms and the scores."""
    closed = HAPT in (one.name for one in datasets)
    use = "Not for commercial use." if closed else "Commercial use is allowed."
    terms = [use, *(f"{one.name}: {one.terms}." for one in datasets)]
    if unconfirmed := [one.name for one in datasets if one.name not in (HAPT, MOTIONSENSE)]:
        terms.append(
            f"We could not confirm the terms of {', '.join(unconfirmed)} with the publishers."
        )
    if open_parts:
        terms.append("Of SelfBACK, only the folders wrist34 and thigh34 were used.")
    return Card(
        name=name,
        data=tuple(f"{one.name} ({len(one.subjects)} subjects): {one.credit}" for one in datasets),
        terms=" ".join(terms),
        people=tuple(person for one in datasets for person in one.subjects),
        scores=tuple(json.loads(SCORES.read_text()).get(name, {}).items()),
    )


def falls_card(name: str, data: Path) -> Card:
    """Describe one falls model."""
    open_only = bool(FALLS_BUNDLES[name][SELFBACK])
    notes = (
        "Trained on staged falls by young adults. Not a medical device.",
        "It needs an impact or a hole, so it misses a slow slide to the floor.",
        "Figures are from fits without that dataset, with the placement given; see docs/falls.md."
        + " UMAFall, its only source of falls, lost only the people scored." * open_only,
        *json.loads(NOTES.read_text()).get(name, ()),
    )
    return replace(
        _credited(name, falls_corpus.read(name, data), open_only),
        summary="As falls, trained on open data alone"
        if open_only
        else "Reports falls, beside an activity model. Accelerometer only, from 12 Hz up",
        placement="trunk, thigh or trouser pocket, or wrist, any way up; weaker at the ankle",
        notes=notes,
    )


def card(name: str, data: Path) -> Card:
    """Describe one activity model."""
    bundle = BUNDLES[name]
    notes = [
        "Scores are of raw_label, on people that the fit had not seen; see docs/models.md.",
        "Trained on healthy adults who followed a script. Walking aids and wheelchairs are not in "
        "the data. Not a medical device.",
    ]
    if "context" in bundle.settings:
        notes += [
            "At the thigh and the wrist, sitting and lying look alike: the label is then "
            "uncertain, and the group is still.",
            "The activities inside SisFall, UMAFall and WEDA-FALL trials are labelled by rule.",
            "Transitions: all four at the trunk, only sit_down and stand_up at the thigh, and none "
            "at the wrist or the ankle. Until the placement is known, other movement can be taken "
            "for one. The scores above are without them; see docs/transitions.md.",
        ]
    credited = _credited(name, bundle.read(data), bool(bundle.datasets.get(SELFBACK)))
    return replace(credited, summary=bundle.summary, placement=bundle.placement, notes=tuple(notes))


def build(name: str, data: Path) -> None:
    """Train one model on all its data, and save it."""
    began, path = time.monotonic(), ROOT / "models" / f"{name}.har"
    if name in FALLS_BUNDLES:
        model = replace(fit_model(*falls_corpus.prepared(name, data)), card=falls_card(name, data))
    elif name == "stepping":
        datasets = stepping_corpus.read(data)
        model = fit_model(*stepping_corpus.prepared([r for d in datasets for r in d.recordings]))
        model = replace(
            model, card=replace(_credited(name, datasets, True), **stepping_corpus.CARD)
        )
    else:
        model = replace(fit_model(*BUNDLES[name].prepare(data)), card=card(name, data))
        if "context" in BUNDLES[name].settings:
            model = with_detector(model, name, data)
    save_model(model, path, force=True)
    size = path.stat().st_size / 1000
    print(f"{path.name}: {size:.0f} kB in {time.monotonic() - began:.0f} s", flush=True)


def main() -> None:
    """Build the models that the command line names."""
    known = [*BUNDLES, *FALLS_BUNDLES, "stepping"]
    arguments = parser(__doc__)
    arguments.add_argument("names", nargs="*", help=f"default: {' '.join(known)}")
    options = arguments.parse_args()
    if unknown := set(options.names) - set(known):
        arguments.error(f"no model is called {min(unknown)}; choose from {', '.join(known)}")
    names = sorted(options.names or known, key=known.index)
    for name in set(names) & set(BUNDLES):
        BUNDLES[name].read(options.data)  # Once, for both processes.
    for name in set(names) & set(FALLS_BUNDLES):
        falls_corpus.read(name, options.data)
    in_parallel(partial(build, name, options.data) for name in names)


if __name__ == "__main__":
    main()
