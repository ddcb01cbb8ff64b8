"""Train the bundled models, and write them into models/.

The cards' scores are those that ``python -m benchmarks.score_models`` last measured.
"""

import json
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from har_symbolic.model.file import save_model
from har_symbolic.model.model import Card
from har_symbolic.training.fit import fit_model

from benchmarks import falls
from benchmarks.bundled.corpus import HAPT, MOTIONSENSE, SELFBACK
from benchmarks.bundled.recipes import BUNDLES
from benchmarks.common import ROOT, in_parallel, parser

SCORES = ROOT / "benchmarks" / "bundled" / "scores.json"


def card(name: str, data: Path) -> Card:
    """Describe one activity model."""
    bundle = BUNDLES[name]
    datasets = bundle.read(data)
    use = "Not for commercial use." if HAPT in bundle.datasets else "Commercial use is allowed."
    terms = [use, *(f"{one.name}: {one.terms}." for one in datasets)]
    if unconfirmed := [one.name for one in datasets if one.name not in (HAPT, MOTIONSENSE)]:
        terms.append(
            f"We could not confirm the terms of {', '.join(unconfirmed)} with the publishers."
        )
    if bundle.datasets.get(SELFBACK):
        terms.append("Of SelfBACK, only the folders wrist34 and thigh34 were used.")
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
        ]
    return Card(
        name=name,
        summary=bundle.summary,
        data=tuple(f"{one.name} ({len(one.subjects)} subjects): {one.credit}" for one in datasets),
        terms=" ".join(terms),
        placement=bundle.placement,
        people=tuple(person for one in datasets for person in one.subjects),
        scores=tuple(json.loads(SCORES.read_text()).get(name, {}).items()),
        notes=tuple(notes),
    )


def build(name: str, data: Path) -> None:
    """Train one model on all its data, and save it."""
    began, path = time.monotonic(), ROOT / "models" / f"{name}.har"
    if name == "falls":
        model = falls.build(data)
    else:
        model = replace(fit_model(*BUNDLES[name].prepare(data)), card=card(name, data))
    save_model(model, path, force=True)
    size = path.stat().st_size / 1000
    print(f"{path.name}: {size:.0f} kB in {time.monotonic() - began:.0f} s", flush=True)


def main() -> None:
    """Build the models that the command line names."""
    known = [*BUNDLES, "falls"]
    arguments = parser(__doc__)
    arguments.add_argument("names", nargs="*", help=f"default: {' '.join(known)}")
    options = arguments.parse_args()
    if unknown := set(options.names) - set(known):
        arguments.error(f"no model is called {min(unknown)}; choose from {', '.join(known)}")
    names = sorted(options.names or known, key=known.index)
    for name in set(names) & set(BUNDLES):
        BUNDLES[name].read(options.data)  # Once, for both processes.
    in_parallel(partial(build, name, options.data) for name in names)


if __name__ == "__main__":
    main()
