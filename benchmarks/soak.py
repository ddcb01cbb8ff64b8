"""Replay a day of real signal through the nodes at full speed, with faults drawn from a seed."""

import itertools
import time
import warnings
from dataclasses import replace

import numpy as np

from har_symbolic import HarWarning, Recognizer, Recording, load_model
from har_symbolic.io.datasets import read_dataset
from har_symbolic.recording import Bout
from har_symbolic.training.examples import labels_of

from benchmarks import common
from benchmarks.faults import FAULTS
from benchmarks.processes import STAGES, keep_traffic_here, running, stage_commands

RATE_HZ, WINDOW_S, HOP_S = 50, 2.56, 1.28
FAULT_SAMPLES, SLOT_SAMPLES = 500, 6000
EPOCH_S = 1.7e9


def day(recordings, hours):
    """Lay recordings end to end, a second apart, until the hours are full."""
    start = EPOCH_S
    for recording in itertools.cycle(recordings):
        if start - EPOCH_S >= 3600 * hours:
            return
        shift = start - recording.times[0]
        bouts = tuple(Bout(b.start + shift, b.end + shift, b.label) for b in recording.bouts)
        yield replace(recording, times=recording.times + shift, bouts=bouts)
        start = np.ceil(recording.times[-1] + shift) + 1


def spoiled(recordings, seed, log):
    """Spoil ten seconds of every two minutes, and note (start, end) of each in ``log``."""
    rng = np.random.default_rng(seed)
    for recording in recordings:
        times, samples, done = recording.times, recording.samples, 0
        for slot in range(0, len(times) - SLOT_SAMPLES // 2, SLOT_SAMPLES):
            first = slot + int(rng.integers(FAULT_SAMPLES, SLOT_SAMPLES // 2 - 2 * FAULT_SAMPLES))
            rows, spoil = slice(first, first + FAULT_SAMPLES), FAULTS[rng.choice(list(FAULTS))][0]
            yield Recording(times[done:first], samples[done:first])
            yield Recording(*spoil(times[rows], samples[rows], rng))
            log.append((times[first], times[rows.stop]))
            done = rows.stop
        yield Recording(times[done:], samples[done:])


def offline(chunks):
    recognizer = Recognizer(load_model("everyday"), nominal_rate_hz=RATE_HZ)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HarWarning)
        found = (p for chunk in chunks for p in recognizer.push(chunk.times, chunk.samples))
        return [(p.start, p.end, p.label) for p in found]


def own_mb(processes):
    """Leave out pages of files, which the system may take back and so hide a leak."""
    return [(each.memory_info().rss - each.memory_info().shared) / 1e6 for each in processes]


def through_nodes(chunks):
    """Return the labels, and each node's memory after the first hour and at the end."""
    from rclpy.parameter import Parameter

    from har_symbolic.ros import messages, topics
    from har_symbolic.ros.sensor import SensorNode
    from har_symbolic.ros.session import spinner

    class Replayer(SensorNode):
        def _chunks(self):
            return chunks

    states, deep = [], replace(topics.STATE, depth=1000)

    def keep(message):
        state = messages.decode_state(message)
        if state.label != "unknown":
            states.append((state.start, state.end, state.label))

    settings = [Parameter("speed", value=0.0), Parameter("wait_for_pipeline", value=True)]
    commands = stage_commands(reliable=True, nominal_rate_hz=RATE_HZ)
    with running(commands) as processes, spinner() as nodes:
        sensor = nodes.add(Replayer, parameter_overrides=settings)
        sensor.create_subscription(deep.type, deep.name, keep, deep.qos)

        def died():
            return any(process.poll() is not None for process in processes)

        nodes.spin_until(lambda: sensor.published >= 3600 * RATE_HZ or sensor.done or died())
        early = own_mb(processes)
        nodes.spin_until(lambda: sensor.done or died())
        if died():
            raise SystemExit(f"a node died after {sensor.published} messages")
        nodes.spin(0.5)
        return states, early, own_mb(processes), sensor.published


def accuracy(predictions, bouts):
    starts, ends, labels = map(np.array, zip(*predictions, strict=True))
    truth = labels_of(Recording([], [], bouts=bouts), starts, ends, 0.01)
    return float((labels == truth)[truth != ""].mean())


def next_after(moments, ends):
    return np.append(ends, np.inf)[np.searchsorted(ends, moments)]


def main():
    parser = common.parser(__doc__)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    keep_traffic_here()
    sets = [read_dataset(arguments.data / f"{name}.zip") for name in ("hapt", "motionsense")]
    recordings = list(day([each for data in sets for each in data.recordings], arguments.hours))
    bouts = tuple(bout for recording in recordings for bout in recording.bouts)
    faults, began = [], time.monotonic()
    live, early, late, sent = through_nodes(spoiled(recordings, arguments.seed, faults))
    minutes = (time.monotonic() - began) / 60
    clean, expected = offline(recordings), offline(spoiled(recordings, arguments.seed, []))

    ends, clean_ends = (np.sort([end for _, end, _ in run]) for run in (live, clean))
    fault_starts, fault_ends = np.array(faults).T
    # Surviving means a label, within two windows, for a window that began after the fault.
    survived = next_after(fault_ends + WINDOW_S - 0.01, ends) <= fault_ends + 2 * WINDOW_S
    latest = np.searchsorted(fault_starts, clean_ends, side="right") - 1
    outside = clean_ends[(latest < 0) | (clean_ends > fault_ends[latest] + 2 * WINDOW_S)]
    # A restart shifts the grid of windows, by less than a hop.
    lost = int((next_after(outside - HOP_S, ends) > outside + HOP_S).sum())
    growth = ", ".join(f"{n} {b - a:+.1f} MB" for n, a, b in zip(STAGES, early, late, strict=True))
    scores = f"{accuracy(live, bouts):.2%}, against {accuracy(clean, bouts):.2%} on the clean run"
    rows = [
        ("Replayed", f"{arguments.hours:g} hours, {sent:,} messages, in {minutes:.1f} minutes"),
        ("Faults survived", f"{survived.sum()} of {len(faults)}, of {len(FAULTS)} kinds"),
        ("Windows lost outside the faults", f"{lost} of {len(outside):,}"),
        ("Labels that differ from offline", f"{len(set(live) ^ set(expected))} of {len(live):,}"),
        ("Smoothed labels right", scores),
        ("Memory growth after the first hour", growth),
    ]
    common.publish("benchmarks.md", "soak", common.table((f"Seed {arguments.seed}", ""), rows))


if __name__ == "__main__":
    main()
