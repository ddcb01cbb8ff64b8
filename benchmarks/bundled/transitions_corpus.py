"""The data of the bundled transition detectors. SisFall and UMAFall are cut by rule."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from har_symbolic.model.model import Model
from har_symbolic.recording import Recording
from har_symbolic.training.transitions import with_transitions

from benchmarks.bundled import corpus
from benchmarks.bundled.by_rule import there_and_back
from benchmarks.bundled.corpus import HAPT, MOTIONSENSE, SISFALL, SP_SW_HAR, SPORTS, UMAFALL, WISDM
from benchmarks.bundled.recipes import BUNDLES

LABELLED = (HAPT, SP_SW_HAR, SISFALL, UMAFALL)
WITHOUT_ANY = (MOTIONSENSE, WISDM, SPORTS)
_TRIALS = {"sit ": ("sit_down", "stand_up"), "lie down": ("lie_down", "get_up")}
_UNCLEAR = ("collapse into a chair", "in and out of a car")  # They hold parts of transitions.


@cache
def read(data: Path, name: str) -> list[Recording]:
    """Read one dataset, with its transitions as bouts."""
    if name in WITHOUT_ANY:
        return list(corpus.load(data, name).recordings)
    parts = (corpus.as_published(data, name, part) for part in corpus.SOURCES[name].parts)
    found = [one for part in parts for one in part.recordings if one.bouts]
    return [one for one in map(_cut, found) if one.bouts] if name in (SISFALL, UMAFALL) else found


def _cut(trial: Recording) -> Recording:
    label = trial.bouts[0].label
    if label in _UNCLEAR or not corpus.has_true_scale(trial):
        return replace(trial, bouts=())
    for start, labels in _TRIALS.items():
        if label.startswith(start) and trial.placement in ("trunk", "thigh"):
            return there_and_back(trial, labels)
    return trial


def with_detector(model: Model, name: str, data: Path, left_out: Iterable[str] = ()) -> Model:
    """Fit a bundled model's detector, on its own datasets but for the people ``left_out``."""
    used = [each for each in LABELLED + WITHOUT_ANY if each in BUNDLES[name].datasets]
    people = set(left_out)
    found = [one for each in used for one in read(data, each) if one.subject not in people]
    return with_transitions(model, found)
