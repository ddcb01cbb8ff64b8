"""The public datasets, under the bundled models' labels."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from har_symbolic.errors import HarWarning
from har_symbolic.io.datasets import Dataset, read_dataset
from har_symbolic.io.published.hapt import TRANSITIONS
from har_symbolic.recording import GRAVITY, Bout, Recording

from benchmarks.bundled.by_rule import GAITS, deviation, trial_bouts
from benchmarks.bundled.sisfall import with_everyday_bouts

HAPT, MOTIONSENSE, SISFALL, SP_SW_HAR = "HAPT", "MotionSense", "SisFall", "sp-sw-har"
WISDM, SPORTS, SELFBACK, UMAFALL = "WISDM-2019", "Daily-and-Sports", "SelfBACK", "UMAFall"
WEDA, HHAR = "WEDA-FALL", "HHAR-at-rest"
POSTURES, OTHER, NOT_WORN = ("standing", "sitting", "lying"), "other", "not_worn"
LABELS = (*GAITS, *POSTURES, OTHER, NOT_WORN)

# Left out: stairs that mix up and down, and activities that are partly walking or running.
_MIXED = {"stairs", "basketball", "moving in a lift", "walking uphill on a treadmill", "stumble"}
_MIXED |= {"kicking a ball", "opening a door"}
_RENAMED = {"walking on a treadmill": "walking", "standing in a lift": "standing"}
_SEATED = ("typing", "writing", "eating", "drinking")
_ARMS_ONLY = {"brushing teeth", "clapping", "raising the hands", "making a call"}


def _label(recording: Recording) -> str:
    label = _RENAMED.get(recording.bouts[0].label, recording.bouts[0].label)
    if recording.placement != "wrist" and label.startswith(_SEATED):
        return "sitting"
    if label in _MIXED or (recording.placement != "wrist" and label in _ARMS_ONLY):
        return ""
    return label if label in LABELS else "fall" if label.startswith("fall") else OTHER


def _whole(recording: Recording) -> Recording:
    """One activity a recording, less the seconds at each end in which the device is handled."""
    (bout,), label = recording.bouts, _label(recording)
    margin_s = min(5.0, (bout.end - bout.start) / 10)
    bouts = (Bout(bout.start + margin_s, bout.end - margin_s, label),) if label else ()
    return replace(recording, bouts=bouts)


def has_true_scale(recording: Recording) -> bool:
    """Whether gravity has its size. Some of UMAFall's tags had another range."""
    resting = recording.samples[deviation(recording) < 0.5, :3]
    scale = np.linalg.norm(resting, axis=1).mean() / GRAVITY if len(resting) else 1.0
    return abs(scale - 1) < 0.15


def _trial(recording: Recording) -> Recording:
    label = _label(recording) if has_true_scale(recording) else ""
    return trial_bouts(recording, label) if label else replace(recording, bouts=())


def _with_transitions(recording: Recording) -> Recording:
    bouts = (replace(b, label=OTHER) if b.label in TRANSITIONS else b for b in recording.bouts)
    return replace(recording, bouts=tuple(bouts))


def _timed_up_and_go(recording: Recording) -> Recording:
    """Three metres take less than a window, so the way out, the turn and back are one bout."""
    walks = [bout for bout in recording.bouts if bout.label in ("WALKING", "TURNING")]
    bouts = (Bout(walks[0].start, walks[-2].end, "walking"),) if len(walks) == 4 else ()
    return replace(recording, bouts=bouts)


@dataclass(frozen=True)
class Source:
    """``parts`` are read one by one; ``seconds`` is the most taken of one person's one activity."""

    relabel: Callable[[Recording], Recording]
    parts: tuple[str | None, ...] = (None,)
    seconds: float = 1000.0


SOURCES = {
    HAPT: Source(_with_transitions),
    MOTIONSENSE: Source(lambda recording: recording),
    SISFALL: Source(with_everyday_bouts),
    SP_SW_HAR: Source(_timed_up_and_go, ("*_sp.csv", "*_sw.csv")),
    WISDM: Source(_whole, ("wrist", "pocket"), 60),
    SPORTS: Source(_whole, ("chest", "right_wrist", "left_wrist", "right_knee", "left_knee"), 70),
    SELFBACK: Source(_whole, ("wrist50", "thigh34"), 70),
    UMAFALL: Source(_trial, ("waist", "chest", "wrist", "ankle", "pocket")),
    WEDA: Source(_trial),
    HHAR: Source(_whole, seconds=70),
}


def path_of(data: Path, name: str) -> Path:
    """Find a dataset: a zip or a folder with its name in small letters."""
    for path in (data / f"{name.lower()}.zip", data / name.lower()):
        if path.exists():
            return path
    raise SystemExit(f"{data} has no {name.lower()}.zip or {name.lower()}/; see docs/models.md")


def load(data: Path, name: str, parts: Sequence[str | None] = ()) -> Dataset:
    """Read a dataset, or some parts of it. People are named ``dataset/person``."""
    found = [_part(data, name, part) for part in parts or SOURCES[name].parts]
    return replace(found[0], recordings=sum((each.recordings for each in found), ()))


def as_published(data: Path, name: str, part: str | None) -> Dataset:
    """Read one part of a dataset, with its own labels."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HarWarning)  # of damaged files, and folders as people
        dataset = read_dataset(path_of(data, name), include=part, transitions=name == HAPT)
    if name == SP_SW_HAR:
        credit = "Matey-Sanz, Casteleyn and Granell, Data in Brief 109809, 2023"
        dataset = replace(dataset, credit=credit, terms="CC BY 4.0")
    worn = {"*_sp.csv": "thigh", "*_sw.csv": "wrist"}.get(part or "")
    named = (
        replace(one, subject=f"{name}/{one.subject}", placement=worn or one.placement)
        for one in dataset.recordings
    )
    return replace(dataset, name=name, recordings=tuple(named))


@cache
def _part(data: Path, name: str, part: str | None) -> Dataset:
    source, dataset = SOURCES[name], as_published(data, name, part)
    labelled = (source.relabel(one) for one in dataset.recordings if one.bouts)
    kept = _shortened((one for one in labelled if one.bouts), source.seconds)
    return replace(dataset, recordings=tuple(kept))


def _shortened(recordings: Iterable[Recording], seconds: float) -> Iterator[Recording]:
    """Keep the middle of each recording that is one long activity."""
    for recording in recordings:
        (first, *others), middle = recording.bouts, np.median(recording.times)
        if others or first.end - first.start <= seconds:
            yield recording
        else:
            yield excerpt(recording, Bout(middle - seconds / 2, middle + seconds / 2, first.label))


def excerpt(recording: Recording, bout: Bout) -> Recording:
    """Cut one bout out as a recording of its own."""
    rows = slice(*np.searchsorted(recording.times, [bout.start, bout.end]))
    times, samples = recording.times[rows].copy(), recording.samples[rows].copy()
    return replace(recording, times=times, samples=samples, bouts=(bout,))
