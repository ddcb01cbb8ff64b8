"""From a bag's messages to chunks of a recording."""

from collections.abc import Iterator
from itertools import chain, islice, pairwise
from pathlib import Path

import numpy as np

from har_symbolic.arrays import Floats, Ints
from har_symbolic.errors import require
from har_symbolic.io.rosbag.bag import Bag, open_bag
from har_symbolic.io.rosbag.imu import samples_of
from har_symbolic.io.rosbag.labels import LABEL_TOPIC, SUBJECT_TOPIC, read_changes
from har_symbolic.io.rosbag.topics import ImuSource, choose_imu
from har_symbolic.recording import CHANNELS, Recording

CHUNK_MESSAGES = 16_384

Batch = tuple[Ints, Floats, Floats]


def read_chunks(path: Path, topic: str | None) -> Iterator[Recording]:
    """Yield at least one chunk, or say why there is none."""
    with open_bag(path) as bag:
        source = choose_imu(bag, topic)
        labels = read_changes(bag, source.topic, LABEL_TOPIC)
        subjects = sorted(set(read_changes(bag, source.topic, SUBJECT_TOPIC).texts) - {""})
        require(
            len(subjects) < 2,
            f"{path} names several subjects: {', '.join(subjects)}; record one bag for each person",
        )
        samples = _Samples(bag, source)
        given: set[str] = set()
        # A bout that runs to the end of a chunk lasts until the next chunk's first sample.
        for batch, following in pairwise(chain(samples.batches(), [None])):
            assert batch is not None
            recorded_ns, times, values = batch
            step = float(np.median(np.diff(times))) if len(times) > 1 else 1e-3
            end = following[1][0] if following else times[-1] + step
            warnings = [text for text in samples.warnings(final=not following) if text not in given]
            given.update(warnings)
            yield Recording(
                times,
                values,
                CHANNELS[: values.shape[1]],
                bouts=labels.bouts(recorded_ns, times, float(end)),
                subject="".join(subjects),
                name=path.name,
                warnings=tuple(warnings),
            )


class _Samples:
    """Decodes one topic. Its first samples decide the channels and the clock."""

    def __init__(self, bag: Bag, source: ImuSource) -> None:
        self._bag, self._source = bag, source
        self._width = 0
        self._stamps_advance = True
        self._lead_s = 0.0
        self._unreadable = self._without_acceleration = self._without_rotation = self._unstamped = 0

    def batches(self) -> Iterator[Batch]:
        """Yield times of recording, the sensor's times and samples; never an empty batch."""
        messages = self._bag.messages(self._source.topic)
        while batch := list(islice(messages, CHUNK_MESSAGES)):
            stamps, bodies, whole = self._source.split([data for _, data in batch])
            samples = samples_of(bodies)
            keep = whole & ~np.isnan(samples[:, :3]).all(axis=1)
            self._unreadable += int((~whole).sum())
            self._without_acceleration += int((whole & ~keep).sum())
            if keep.any():
                recorded_ns = np.array([min(time, 2**63 - 1) for time, _ in batch], np.int64)
                yield self._select(recorded_ns[keep], stamps[keep], samples[keep])
        place = f"{self._source.name} in {self._bag.path}"
        require(
            self._width or not self._without_acceleration,
            f"{place} has no acceleration: it is NaN, or its covariance starts with -1, which "
            "marks it absent; choose another --topic, or correct the driver",
        )
        require(self._width, f"{place} holds no whole Imu message; copy or record the bag again")

    def warnings(self, final: bool) -> list[str]:
        """What is known to be wrong so far. Counts wait for the end."""
        name = self._source.name
        found = [*self._bag.notes, self._source.warning]
        found += [
            f"{file} is cut short or damaged; what is whole was read" for file in self._bag.damaged
        ]
        if not self._stamps_advance:
            found.append(
                f"the header stamps on {name} are zero or do not advance; "
                "the bag's times of recording are used instead"
            )
        counts = {
            "could not be decoded, and were left out": self._unreadable,
            "have no acceleration, and were left out": self._without_acceleration,
            "have no angular velocity": self._without_rotation,
            "have a zero stamp, and were timed by the bag instead": self._unstamped,
        }
        if final:
            found += [f"{n:,} messages on {name} {fault}" for fault, n in counts.items() if n]
        return [text for text in found if text]

    def _select(self, recorded_ns: Ints, stamps: Floats, samples: Floats) -> Batch:
        no_rotation = np.isnan(samples[:, 3:]).all(axis=1)
        if not self._width:
            self._width = 3 if no_rotation.mean() > 0.5 else 6
            self._stamps_advance = bool(np.count_nonzero(np.diff(stamps)) >= len(stamps) // 2)
        if self._width == 6:
            self._without_rotation += int(no_rotation.sum())
        return recorded_ns, self._times(stamps, recorded_ns / 1e9), samples[:, : self._width]

    def _times(self, stamps: Floats, recorded: Floats) -> Floats:
        if not self._stamps_advance:
            return recorded
        stamped = (stamps != 0) | (recorded == 0)
        if stamped.any():
            self._lead_s = float(np.median((stamps - recorded)[stamped]))
        self._unstamped += int((~stamped).sum())
        return np.where(stamped, stamps, recorded + self._lead_s)
