"""What the falls branch adds to a wearer's cost while nobody falls. Needs two idle cores."""

import os
import time
import warnings

from har_symbolic import HarWarning, Recognizer, Recording, load_model, read_recording
from har_symbolic.io.simulated import simulate

from benchmarks.common import parser, publish, table
from benchmarks.nodes import HOP, Ward
from benchmarks.processes import cpu_s, keep_traffic_here, running, stage_commands

WEARERS, SECONDS = 10, 32


def in_python(signal: Recording, chunk: int, repeats: int) -> float:
    """Give each chunk to two recognizers in turn, so that both meet the same machine."""
    everyday, falls, seconds = load_model("everyday"), load_model("falls"), [0.0, 0.0]
    for repeat in range(repeats):
        pair = Recognizer(everyday), Recognizer(everyday, falls=falls)
        for turn, first in enumerate(range(0, len(signal.times), chunk), repeat):
            for which in turn % 2, 1 - turn % 2:
                began, rows = time.process_time(), slice(first, first + chunk)
                pair[which].push(signal.times[rows], signal.samples[rows])
                seconds[which] += time.process_time() - began
    return seconds[1] / seconds[0] - 1


def in_nodes(signal: Recording, core: int) -> float:
    """Run two sets of nodes side by side on one core, each with its own wearers."""
    from har_symbolic.ros.session import spinner

    sets = [[f"/{name}{index}" for index in range(WEARERS)] for name in ("off", "on")]
    off = stage_commands("/off", wearers=",".join(sets[0]), falls="none")
    on = stage_commands("/on", wearers=",".join(sets[1]))
    with running([*off, *on], core) as processes, spinner() as nodes:
        ward = Ward(nodes, signal, [wearer for pair in zip(*sets, strict=True) for wearer in pair])
        ward.connect()
        halves = processes[: len(off)], processes[len(off) :]
        before = [cpu_s(half) for half in halves]
        ward.play(SECONDS)
        used = [cpu_s(half) - began for half, began in zip(halves, before, strict=True)]
    return used[1] / used[0] - 1


def main() -> None:
    """Measure, and write the figures into docs/falls.md."""
    data = parser(__doc__).parse_args().data
    keep_traffic_here()
    warnings.simplefilter("ignore", HarWarning)
    signals = {
        "Sitting, simulated": simulate([("sitting", 400.0)]),
        "Walking, simulated": simulate([("walking", 400.0)]),
        "A HAPT session": read_recording(data / "hapt.zip" / "RawData" / "acc_exp01_user01.txt"),
    }
    core, *others = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, others)
    rows = []
    for name, signal in signals.items():
        shares = in_nodes(signal, core), in_python(signal, HOP, 3), in_python(signal, 10**6, 14)
        rows.append((name, *(f"{share:.1%}" for share in shares)))
    columns = "Wearer", "The three nodes", "`Recognizer`, 1.28 s at a time", "All at once"
    publish("falls.md", "cost", table(columns, rows))


if __name__ == "__main__":
    main()
