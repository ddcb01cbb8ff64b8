"""Score a saved model as it is, through the same code that labels a live stream."""

import tempfile
import time
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from har_symbolic.activity.falls import FALL, NO_FALL
from har_symbolic.errors import HarWarning, require
from har_symbolic.evaluation.folds import check_people
from har_symbolic.evaluation.metrics import score_time, score_windows, track_of
from har_symbolic.evaluation.results import Cost, Result, Scores, TimeScores
from har_symbolic.io.datasets import Dataset
from har_symbolic.model.file import save_model
from har_symbolic.model.model import Model
from har_symbolic.recording import Recording
from har_symbolic.runtime.branches import FALLS
from har_symbolic.runtime.pipeline import Pipeline
from har_symbolic.runtime.recognizer import recognize
from har_symbolic.training.examples import labels_of, where
from har_symbolic.training.fall_examples import fall_class


def evaluate_model(
    dataset: Dataset, model: Model, *, name: str = "", people: Sequence[str] = ()
) -> Result:
    """Score a model as it is. Activities that it lacks are left out.

    A falls model is scored by recording: does it raise an alarm in those that hold a fall?

    Parameters
    dataset : Dataset. The labelled recordings.
    model : Model. What to score.
    name : str, default="". The name of the result, in place of the model's.
    people : sequence of str, default=(). Whom to score; if empty, everybody.
    """
    dataset = replace(dataset, recordings=tuple(one for one in dataset.recordings if one.bouts))
    check_people(people, dataset.subjects)
    wanted = [one for one in dataset.recordings if not people or one.subject in people]
    dataset = replace(dataset, recordings=tuple(wanted))
    notes: list[str] = []
    began = time.process_time()
    if model.detects_falls:
        notes.append("a falls model is scored by recording, so each 'window' here is a recording")
        scores, windows = _score_falls(dataset.recordings, model)
        by_time = None
    else:
        scores, by_time, windows = _score_activities(_known(dataset, model, notes), model, notes)
    cost = Cost(None, 1e6 * (time.process_time() - began) / max(1, windows), file_size(model))
    held_out, leaky = _acquaintance(dataset, model)
    name = name or model.card.name or model.method
    return Result(name, dataset.name, "as-saved", held_out, leaky, scores, by_time, cost, (*notes,))


def file_size(model: Model) -> int:
    """Return the bytes that a model takes when saved."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.har")
        save_model(model, path)
        return path.stat().st_size


def matching_labels(dataset: Dataset, model: Model) -> dict[str, str]:
    """Map the activities that a model knows, whatever their case, to its own labels."""
    own = {label.casefold(): label for label in model.labels}
    return {
        label: label if label in model.labels else own[label.casefold()]
        for label in dataset.labels
        if label.casefold() in own
    }


def _acquaintance(dataset: Dataset, model: Model) -> tuple[str, bool]:
    people = {recording.subject for recording in dataset.recordings}
    met = [person for person in people if dataset.person_id(person) in model.card.people]
    if met:
        return (
            f"the model was trained on {len(met)} of these {len(people)} people, so this leaks and "
            "the score flatters it; score it on others"
        ), True
    namesakes = {person.partition("/")[2] for person in model.card.people} & set(dataset.subjects)
    if namesakes and not dataset.credit:
        return (
            f"the model was scored as saved; it was trained on other files of people named "
            f"{', '.join(sorted(namesakes))}, and if they are the same people the score flatters it"
        ), False
    if not model.card.people:
        return "the model was scored as saved; its card does not say whom it was trained on", False
    return "the model was scored as saved; its card names none of these people", False


def _known(dataset: Dataset, model: Model, notes: list[str]) -> list[Recording]:
    """Keep the activities that the model has a label for."""
    names = matching_labels(dataset, model)
    require(
        names,
        f"the model knows {', '.join(model.labels)}, but the data has {', '.join(dataset.labels)}; "
        "match them with --label OLD=NEW, or train a model on this data",
    )
    if lacking := [label for label in dataset.labels if label not in names]:
        notes.append(f"the model has no label for {', '.join(lacking)}; that time is not scored")
    return [recording for recording in dataset.relabelled(names).recordings if recording.bouts]


def _score_activities(
    recordings: Sequence[Recording], model: Model, notes: list[str]
) -> tuple[Scores, TimeScores, int]:
    tracks, true, subjects = [], [], []
    troubles: dict[str, list[str]] = {}
    for recording in recordings:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HarWarning)
            timeline = recognize(replace(recording, warnings=()), model)
        for remark in timeline.warnings:
            troubles.setdefault(remark, []).append(recording.name)
        tracks.append(track := track_of(recording.bouts, timeline.predictions))
        true.append(labels_of(recording, track.start, track.end, 0.5 / model.rate_hz))
        subjects += [recording.subject] * len(track.start)
    remarks = [f"{where(names)}: {remark}" for remark, names in troubles.items()]
    labels, predicted = np.concatenate(true), np.concatenate([track.raw for track in tracks])
    known = labels != ""
    cause = remarks[0] if remarks else "give longer bouts, or a model with shorter windows"
    require(known.any(), f"the model gave no window within one activity; {cause}")
    notes += remarks[:5]
    scores = score_windows(labels[known], predicted[known], np.array(subjects)[known])
    return scores, score_time(tracks), len(labels)


def _score_falls(recordings: Sequence[Recording], model: Model) -> tuple[Scores, int]:
    rows, impacts = [], 0
    for recording in recordings:
        missing = " ".join(name for name in model.channels if name not in recording.channels)
        require(not missing, f"{where([recording.name])} lacks {missing}, which falls need")
        pipeline = Pipeline({FALLS: model}, recording.channels)
        events = pipeline.push(recording.times, recording.samples).events + pipeline.finish().events
        alarm, impacts = bool(events), impacts + pipeline.stream.main.windows
        fell = any(fall_class(bout.label) != NO_FALL for bout in recording.bouts)
        rows.append((FALL if fell else NO_FALL, FALL if alarm else NO_FALL, recording.subject))
    return score_windows(*np.array(rows).T), impacts
