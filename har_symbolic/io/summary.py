"""What a recording holds, measured chunk by chunk so that its length does not matter."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from har_symbolic.arrays import Floats
from har_symbolic.io.tables.conversion import gravity_warning
from har_symbolic.io.tables.units import level_of
from har_symbolic.recording import ACCELEROMETER, GYROSCOPE, Recording

GAP_S = 0.25
# 40% of the 50 Hz at which the bundled models work.
SLOWEST_HZ = 20.0
_TRIAL_ROWS = 20_000


@dataclass
class Summary:
    """``gaps``, ``repeated`` and ``backward`` count steps of the clock; ``invalid`` counts rows."""

    name: str = ""
    channels: tuple[str, ...] = ()
    samples: int = 0
    duration_s: float = 0.0
    mean: dict[str, float | None] = field(default_factory=dict)
    gaps: int = 0
    longest_gap_s: float = 0.0
    repeated: int = 0
    backward: int = 0
    invalid: int = 0
    label_s: dict[str, float] = field(default_factory=dict)
    subjects: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def rate_hz(self) -> float:
        """The mean rate, holes included; 0 if time does not pass."""
        return (self.samples - 1) / self.duration_s if self.duration_s > 1e-12 else 0.0


def summarise(chunks: Iterable[Recording], ambiguities: Iterable[str] = ()) -> Summary:
    """Measure a recording, and add warnings about a sensor that is dead, slow or not in SI."""
    summary = Summary(warnings=list(ambiguities))
    last = np.empty(0)
    sums, counts, lows, highs = [], [], [], []
    opening: list[Floats] = []
    for chunk in chunks:
        summary.name, summary.channels = chunk.name, chunk.channels
        summary.samples += len(chunk.times)
        summary.warnings += chunk.warnings
        if chunk.subject and chunk.subject not in summary.subjects:
            summary.subjects.append(chunk.subject)
        for bout in chunk.bouts:
            summary.label_s[bout.label] = summary.label_s.get(bout.label, 0) + bout.end - bout.start
        timed, good = np.abs(chunk.times) < 1e15, np.abs(chunk.samples) < 1e100
        summary.invalid += int(np.count_nonzero(~(timed & good.all(axis=1))))
        times = np.concatenate([last, chunk.times[timed]])
        _count_steps(summary, times)
        last = times[-1:]
        sums.append(chunk.samples.sum(axis=0, where=good))
        counts.append(good.sum(axis=0))
        lows.append(chunk.samples.min(axis=0, where=good, initial=np.inf))
        highs.append(chunk.samples.max(axis=0, where=good, initial=-np.inf))
        if sum(map(len, opening)) < _TRIAL_ROWS:
            opening.append(chunk.samples)
    totals = zip(summary.channels, np.sum(sums, axis=0), np.sum(counts, axis=0), strict=True)
    summary.mean = {name: float(total / count) if count else None for name, total, count in totals}
    frozen = dict(zip(summary.channels, np.min(lows, axis=0) == np.max(highs, axis=0), strict=True))
    summary.warnings += _sensor_warnings(summary, np.concatenate(opening), frozen)
    summary.warnings += _clock_warnings(summary)
    return summary


def _count_steps(summary: Summary, times: Floats) -> None:
    steps = np.diff(times)
    if not len(steps):
        return
    # A clock that starts again goes on adding time; one outlying stamp adds none.
    restarts = steps < -1
    outliers = restarts & ((np.append(0, steps[:-1]) > 1) | (np.append(steps[1:], 0) > 1))
    summary.duration_s += float(steps[~restarts | outliers].sum())
    gaps = steps[steps > max(GAP_S, 3 * float(np.median(steps)))]
    summary.gaps += len(gaps)
    summary.longest_gap_s = max(summary.longest_gap_s, float(gaps.max(initial=0)))
    summary.repeated += int(np.count_nonzero(steps == 0))
    summary.backward += int(np.count_nonzero(steps < 0))


def _sensor_warnings(summary: Summary, opening: Floats, frozen: dict[str, bool]) -> list[str]:
    warnings = []
    for sensor, axes in (("accelerometer", ACCELEROMETER), ("gyroscope", GYROSCOPE)):
        if summary.samples > 20 and all(frozen.get(axis) for axis in axes):
            how = "frozen values" if any(summary.mean[axis] for axis in axes) else "all zeros"
            warnings.append(f"the {sensor} is dead ({how}); check its power, cable and driver")
    warned = any("gravity" in warning or "--accel-unit" in warning for warning in summary.warnings)
    if summary.channels[:3] == ACCELEROMETER and not warned:
        warnings.append(gravity_warning(summary.name, level_of(opening[:, :3]), "m/s2"))
    return [warning for warning in warnings if warning]


def _clock_warnings(summary: Summary) -> Iterator[str]:
    if 0 < summary.rate_hz < 0.98 * SLOWEST_HZ:
        yield (
            f"{summary.rate_hz:.3g} Hz is too slow for the bundled models, which need "
            f"{SLOWEST_HZ:g} Hz; raise the sensor's rate, or train a model at this rate"
        )
    if not summary.rate_hz:
        yield "the times do not advance; give the rate with --rate"
    if summary.gaps:
        longest = f"the longest of {summary.longest_gap_s:.3g} s"
        yield f"gaps in time: {summary.gaps:,}, {longest}; no window spans one"
    if summary.rate_hz and (summary.repeated or summary.backward):
        yield (
            f"times that do not advance: {summary.repeated:,} repeat the one before and "
            f"{summary.backward:,} go back; if the rate is steady, --rate replaces them all"
        )
    if summary.invalid:
        yield f"rows with a missing or infinite value: {summary.invalid:,}; recognition drops them"
