"""``DilatedSFAClassifier()`` beside aeon's MiniRocket, on data with many or close classes."""

import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from har_symbolic.arrays import Array, Bools
from har_symbolic.classifiers import DilatedSFAClassifier
from har_symbolic.classifiers.sampling import balanced_sample
from har_symbolic.errors import HarWarning
from har_symbolic.io.datasets import Dataset, read_dataset
from har_symbolic.training.examples import Examples, cut_examples
from har_symbolic.training.fit import plan_training

from benchmarks.common import parser, publish, table

MOST_WINDOWS = 3000


def reported(subjects: Array) -> Bools:
    """Mark every third person, in numerical order. No default was chosen on these people."""
    people = sorted(set(subjects), key=lambda name: (len(name), name))
    return np.isin(subjects, people[2::3])


def sources(data: Path) -> Iterator[tuple[str, Dataset, float]]:
    """Yield each task's title, its recordings and its window in seconds."""
    daily = read_dataset(data / "sisfall.zip", include="*/D*")
    # The reader merges slow and quick walking; the file names keep all 19 activities apart.
    coded = [
        replace(one, bouts=(replace(one.bouts[0], label=Path(one.name).name[:3]),))
        for one in daily.recordings
    ]
    yield "SisFall, daily life", replace(daily, recordings=tuple(coded)), 5.0
    yield "HAPT with transitions", read_dataset(data / "hapt.zip", transitions=True), 2.0
    yield "sp-sw-har, phone", read_dataset(data / "sp-sw-har.zip", include="*_sp.csv"), 0.5
    yield "sp-sw-har, watch", read_dataset(data / "sp-sw-har.zip", include="*_sw.csv"), 0.5
    yield "Chest", read_dataset(data / "chest.zip"), 5.0


def sampled(source: Dataset, window_s: float) -> Examples:
    settings = {"window_s": window_s}
    front = plan_training("dilated-sfa", source.recordings, settings).front
    examples = cut_examples(front, source.recordings)
    codes = np.unique(examples.labels, return_inverse=True)[1]
    return examples.take(balanced_sample(codes, MOST_WINDOWS, np.random.default_rng(0)))


def compare(examples: Examples) -> list[object]:
    from aeon.classification.convolution_based import MiniRocketClassifier

    held = reported(examples.subjects)
    known, new = examples.take(~held), examples.take(held)
    accuracies, seconds = [], []
    for estimator in (DilatedSFAClassifier(), MiniRocketClassifier(random_state=0)):
        start = time.process_time()
        estimator.fit(known.windows, known.labels)
        seconds.append(f"{time.process_time() - start:.0f}")
        accuracies.append(f"{100 * estimator.score(new.windows, new.labels):.1f}")
    shape = " × ".join(map(str, new.windows[0].shape))
    sizes = f"{len(known):,}, {len(new):,}"
    return [len(set(known.labels)), shape, sizes, *accuracies, ", ".join(seconds)]


def main() -> None:
    data = parser(__doc__).parse_args().data
    warnings.simplefilter("ignore", HarWarning)
    with threadpool_limits(1):
        rows = [
            [title, *compare(sampled(source, window_s))]
            for title, source, window_s in sources(data)
        ]
    columns = ["Data", "Classes", "Window", "Fitted, scored", "Ours, %", "MiniRocket, %", "Fits, s"]
    publish("benchmarks.md", "many-classes", table(columns, rows))


if __name__ == "__main__":
    main()
