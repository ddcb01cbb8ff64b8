"""How soon and how well ``stepping`` answers, on people and datasets that its fit has not seen."""

import warnings
from collections import defaultdict

import numpy as np

from har_symbolic.preprocessing.stream import Timing
from har_symbolic.runtime.flags import Stepping
from har_symbolic.training.fit import fit_model

from benchmarks.build_models import save_scores
from benchmarks.bundled import corpus, stepping_corpus
from benchmarks.bundled.stepping_corpus import MOVING, STEPPING, STILL, renamed
from benchmarks.bundled.trials import resampled, without_gyroscope
from benchmarks.common import parser, publish, table

SETTLED_S = 1.5
CONDITIONS = {
    "As recorded": lambda one: one,
    "No gyroscope": without_gyroscope,
    "No gyroscope, 12.5 Hz": lambda one: resampled(without_gyroscope(one), 12.5),
}


def third(recordings, which):
    """Take every third person of each dataset: 0 to choose settings on, and 1 to report on."""
    people = defaultdict(set)
    for one in recordings:
        people[one.subject.partition("/")[0]].add(one.subject)
    chosen = {person for each in people.values() for person in sorted(each)[which::3]}
    return [one for one in recordings if one.subject in chosen]


def flag_at(recording, model, times):
    """Return the flag at some times. A window is known one sample before its end."""
    changes = Stepping(recording.channels, Timing(), model).push(recording.times, recording.samples)
    moments, values = np.array([(-np.inf, False), *changes]).T
    return values[np.searchsorted(moments, times, side="right") - 1] > 0


def delays(recording, model):
    """Return the seconds until the flag is true after a walk begins, and false after it ends."""
    walk = max(
        (b for b in renamed(recording).bouts if b.label == STEPPING), key=lambda b: b.end - b.start
    )
    times = np.arange(recording.times[0], recording.times[-1] + 0.5, 0.02)
    flags = flag_at(recording, model, times)
    on, off = times[flags & (times >= walk.start)], times[~flags & (times >= walk.end)]
    during = flags[(times > walk.start + 1) & (times < walk.end)]
    first = [min(each, default=np.inf) - edge for each, edge in ((on, walk.start), (off, walk.end))]
    return *first, during.mean(), flags[times < walk.start - 0.3].any()


def delay_rows(walks, model):
    for name, change in CONDITIONS.items():
        for place in ("thigh", "wrist"):
            own = [one for one in walks if one.placement == place]
            on, off, held, early = np.array([delays(change(one), model) for one in own]).T
            cells = (
                f"{np.median(x):.2f} ({np.quantile(x, 0.9, method='higher'):.2f})"
                for x in (on, off)
            )
            yield name, place, len(own), *cells, f"{held.mean():.1%}", f"{early.mean():.0%}"


def steady(recordings, model):
    """Return, for each label, whether the flag is right at each moment of its settled part."""
    right = defaultdict(list)
    for one in map(renamed, recordings):
        spans = [np.arange(b.start + SETTLED_S, b.end, 0.16) for b in one.bouts]
        flags = flag_at(one, model, np.concatenate(spans))
        labels = np.repeat([bout.label for bout in one.bouts], list(map(len, spans)))
        for label in (STEPPING, STILL, MOVING):
            right[label] += (flags[labels == label] == (label == STEPPING)).tolist()
    return right


def steady_rows(recordings, model, changes=("As recorded",)):
    groups = defaultdict(list)
    for one in recordings:
        groups[one.subject.partition("/")[0], one.placement].append(one)
    for (dataset, place), group in sorted(groups.items()):
        for name in changes:
            right = steady(list(map(CONDITIONS[name], group)), model)
            shares = right[STEPPING], right[STILL], right[STEPPING] + right[STILL], right[MOVING]
            label = dataset if name == changes[0] else f"{dataset}, {name[0].lower()}{name[1:]}"
            yield label, place, *(f"{np.mean(one):.1%}" if one else "" for one in shares)


def main():
    data = parser(__doc__).parse_args().data
    warnings.simplefilter("ignore")
    walks, *others = (list(dataset.recordings) for dataset in stepping_corpus.read(data))
    others = [one for dataset in others for one in dataset]
    new = {one.subject for one in third(walks + others, 1)}
    model = fit_model(
        *stepping_corpus.prepared([r for r in walks + others if r.subject not in new])
    )
    columns = (
        "Data",
        "Worn",
        "Walks",
        "On after, s",
        "Off after, s",
        "On during the walk",
        "On early",
    )
    publish("stepping.md", "delays", table(columns, delay_rows(third(walks, 1), model)))
    hapt = corpus.load(data, corpus.HAPT).recordings
    tuned = {one.subject for one in third(hapt, 0)}
    hapt = [one for one in hapt if one.subject not in tuned]
    rows = [*steady_rows(hapt, model, tuple(CONDITIONS)), *steady_rows(third(others, 1), model)]
    columns = "Dataset", "Worn", "True in gaits", "False at rest", "Both", "False in other movement"
    publish("stepping.md", "steady", table(columns, rows))
    right = steady(hapt, model)
    share = round(float(np.mean(right[STEPPING] + right[STILL])), 4)
    save_scores(
        {"stepping": {"right in HAPT's steady stretches, a dataset it has not seen": share}}
    )


if __name__ == "__main__":
    main()
