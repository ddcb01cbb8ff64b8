"""Real falls over DDS, while nodes are killed and paused and the ward is edited."""

import math
import os
import random
import signal
import subprocess
import sys
import time
import warnings
from collections import Counter, defaultdict
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from har_symbolic import Recognizer, Recording, load_model
from har_symbolic.io.datasets import read_dataset
from har_symbolic.runtime.journal import Journal, journal_path

from benchmarks.common import parser, publish, table
from benchmarks.processes import STAGES, keep_traffic_here, stage_commands

WEARERS = [f"bed{number}" for number in range(20)]
RATE_HZ, TRIALS, SAME_S = 50, 20, 5.0
START_S = 5.0
CALM, TROUBLED, BACK = "with all nodes running", "around a kill or a pause", "once all were back"


def streams(data, rng):
    """Join trials at random, with 5 s of no data between, so that no join looks like a fall."""
    trials = read_dataset(data / "sisfall.zip", include=["*/F*"]).recordings
    for _ in WEARERS:
        times, samples, start = [], [], rng.randrange(15)
        for trial in rng.sample(trials, TRIALS):
            grid = np.arange(0, trial.times[-1] - trial.times[0], 1 / RATE_HZ)
            own = trial.times - trial.times[0]
            samples.append(np.column_stack([np.interp(grid, own, c) for c in trial.samples.T]))
            times.append(start + grid)
            start += math.ceil(grid[-1]) + 5
        yield Recording(np.concatenate(times), np.concatenate(samples))


class Victim:
    """One node. It runs, is then killed or paused for a while, and so on."""

    def __init__(self, name, command, rng, counts):
        self.name, self._rng, self._counts = name, rng, counts
        self._command = [sys.executable, *command]
        self.process, self._fault = subprocess.Popen(self._command), ""
        self._due, self._began = rng.uniform(5, 30), 0.0
        self.faults = []

    def step(self, now, calm):
        if self._fault and now > self._due:
            if self._fault == "kills":
                self.process = subprocess.Popen(self._command)
            else:
                self.process.send_signal(signal.SIGCONT)
            self.faults.append((self._fault, self._began, now))
            self._fault, self._due = "", now + self._rng.uniform(8, 50)
        elif now > self._due and not calm:
            assert self.process.poll() is None, f"{self.name} ended by itself"
            self._fault, self._began = self._rng.choice(["kills", "kills", "pauses"]), now
            self.process.send_signal(signal.SIGKILL if self._fault == "kills" else signal.SIGSTOP)
            self._counts[self._fault] += 1
            self._due = now + self._rng.uniform(0.5, 12)


class Staff:
    """Sets parameters, edits the ward, and starts and kills monitors."""

    def __init__(self, node, ward, rng, counts):
        from rcl_interfaces.srv import SetParameters

        self._ward, self._rng, self._counts, self._due = ward, rng, counts, 0.0
        self._clients = {
            n: node.create_client(SetParameters, f"{n}/set_parameters") for n in STAGES
        }
        self._entries = {wearer: {} for wearer in WEARERS}
        self.monitor = None
        self.write()

    def write(self, mistake=""):
        items = [{"namespace": name, **more} for name, more in self._entries.items()]
        self._ward.write_text("wearers:\n" + "".join(f"- {item}\n" for item in items) + mistake)

    def step(self, now):
        if now > self._due:
            self._due = now + self._rng.uniform(1, 4)
            self._rng.choice([self._set, self._edit, self._watch])()

    def _set(self):
        from rcl_interfaces.srv import SetParameters
        from rclpy.parameter import Parameter

        node, name, values = self._rng.choice(
            [
                ("classifier", "marker_frame", ["map", "odom"]),
                ("classifier", "vote", [1, 3, 5]),
                ("preprocessing", "max_gap_s", [0.25, 0.3, 0.4]),
                (self._rng.choice(STAGES), "falls", ["falls"]),
            ]
        )
        change = Parameter(name, value=self._rng.choice(values)).to_parameter_msg()
        future = self._clients[node].call_async(SetParameters.Request(parameters=[change]))
        future.add_done_callback(lambda _: self._counts.update(["parameters set"]))

    def _edit(self):
        rng, entries = self._rng, self._entries
        if rng.random() < 0.2:
            self._counts["bad edits"] += 1
            self.write("- {namespace: extra, placement: nowhere}\n")
            return
        guest = f"guest{rng.randrange(4)}"
        if entries.pop(guest, None) is None:
            self._entries = {guest: {}, **entries}
        model = rng.choice(["everyday", "everyday-open", "everyday-accel"])
        self._entries[rng.choice(WEARERS)] = {"name": f"Room {rng.randrange(99)}", "model": model}
        self._counts["good edits"] += 1
        self.write()

    def _watch(self):
        if self.monitor:
            self.monitor.kill()
            self.monitor.wait()
            self.monitor = None
        else:
            words = [sys.executable, "-m", "har_symbolic", "monitor"]
            self.monitor = subprocess.Popen(words, stdout=subprocess.DEVNULL)
            self._counts["monitors"] += 1


class Bed:
    """One wearer's sensor, and what is heard of them. Times are seconds from ``origin``."""

    def __init__(self, node, wearer, recording):
        from har_symbolic.ros import messages, topics

        self.recording, self.origin, self._sent, self._raw = recording, 0.0, 0, []
        self.alarms, self.open, self.acknowledged, self.windows = {}, set(), set(), []
        self.vanished = set()
        self.imu, self._acknowledge = (
            node.create_publisher(topic.type, topic.of(wearer).name, topic.qos)
            for topic in (topics.IMU, topics.ACKNOWLEDGE)
        )
        for topic, handle in (
            (topics.ALARMS, lambda message: self._hear(messages.decode_alarms(message))),
            (topics.WINDOWS["activity"], lambda m: self._window(messages.decode_packet(m))),
        ):
            topic = replace(topic.of(wearer), depth=100)
            node.create_subscription(topic.type, topic.name, handle, topic.qos)

    def begin(self, origin):
        from har_symbolic.ros.sources import imu_messages

        stamped = replace(self.recording, times=self.recording.times + origin)
        self.origin, self._raw = origin, imu_messages(stamped, slice(None), "imu_link")

    def step(self, now):
        while self._sent < len(self._raw) and self.recording.times[self._sent] <= now:
            self.imu.publish(self._raw[self._sent])
            self._sent += 1

    def _window(self, packet):
        self.windows.append((packet.span.start - self.origin, packet.received - self.origin))

    def _hear(self, alarms):
        from std_msgs.msg import String

        self.open = {alarm.id for alarm in alarms}
        self.vanished |= self.alarms.keys() - self.open - self.acknowledged
        for alarm in alarms:
            self.alarms.setdefault(alarm.id, (alarm.time - self.origin, time.time() - alarm.time))
            if alarm.id % 2:
                self.acknowledged.add(alarm.id)
                self._acknowledge.publish(String(data=str(alarm.id)))

    def reached(self, impact, decided, faults):
        """Whether one preprocessing node had the samples around an impact, and time to send."""
        for kind, began, ended in faults:
            back = min((start for start, at in self.windows if at > ended), default=math.inf)
            if kind == "kills" and began < decided + 1 and impact < back + 2:
                return False
        return True


def run(recordings, rng, counts):
    from rclpy.node import Node

    from har_symbolic.ros.session import spinner

    ward = Path(os.environ["ROS_HOME"], "ward.yaml")
    with spinner() as nodes:
        node = nodes.add(Node, "chaos")
        staff = Staff(node, ward, rng, counts)
        beds = [Bed(node, *pair) for pair in zip(WEARERS, recordings, strict=True)]
        commands = zip(STAGES, stage_commands(ward=ward, reliable=True), strict=True)
        victims = [Victim(name, command, rng, counts) for name, command in commands]
        try:
            nodes.spin_until(lambda: all(bed.imu.get_subscription_count() for bed in beds))
            origin, end = (
                math.ceil(time.time()) + 8,
                float(max(one.times[-1] for one in recordings)),
            )
            for bed in beds:
                bed.begin(origin)
            while (now := time.time() - origin) < end + 30:
                for one in (*beds, *[staff] * (0 < now < end)):
                    one.step(now)
                for victim in victims:
                    victim.step(now, calm=now > end)
                nodes.spin(0.02)
        finally:
            for process in filter(None, [staff.monitor, *(victim.process for victim in victims)]):
                process.kill()
                process.wait()
    return beds, victims


def offline_falls(recording, models):
    """Return each fall's time, and the time of the samples with which it was decided."""
    recognizer, falls = Recognizer(models[0], recording.channels, falls=models[1]), {}
    for first in range(0, len(recording.times), 10):
        times = recording.times[first : first + 10]
        recognizer.push(times, recording.samples[first : first + 10])
        falls |= {e.time: times[-1] for e in recognizer.take_events() if e.kind == "fall"}
    return falls


def all_back(impact, faults):
    """Return the end of the chain of faults that delays an impact. A start takes some seconds."""
    clear = impact
    for _, began, ended in sorted(faults, key=lambda fault: fault[1]):
        if began < clear + START_S and ended > impact - START_S:
            clear = max(clear, ended, impact + 1e-6)
    return clear


def score(beds, victims):
    models = load_model("everyday"), load_model("falls")
    counts, delays = Counter(), defaultdict(list)
    faults = [fault for victim in victims for fault in victim.faults]
    with closing(Journal(journal_path("auto"))) as journal:
        stored = {(alarm.wearer, alarm.id): alarm for alarm in journal.alarms()}
    for wearer, bed in zip(WEARERS, beds, strict=True):
        falls = offline_falls(bed.recording, models)
        near = defaultdict(list)
        for impact, delay_s in bed.alarms.values():
            fall = min(falls, key=lambda fall, impact=impact: abs(fall - impact))
            near[fall if abs(fall - impact) < SAME_S else None].append(delay_s)
        for fall in falls:
            reached = bed.reached(fall, falls[fall], victims[0].faults)
            counts.update(["offline"] + ["reached"] * reached + ["doubled"] * (len(near[fall]) > 1))
            if not near[fall]:
                counts["lost" if reached else "unseen"] += 1
                print(f"{wearer}: lost the fall at {fall:.1f} s") if reached else None
            elif reached:
                delay_s, clear = min(near[fall]), all_back(fall, faults)
                delays[CALM if clear == fall else TROUBLED].append(delay_s)
                if fall + delay_s - clear > 10:
                    print(f"{wearer}: the fall at {fall:.1f} s took {delay_s:.1f} s")
                delays[BACK] += [fall + delay_s - clear] * (fall < clear < fall + delay_s)
        ours = {key[1]: alarm for key, alarm in stored.items() if key[0] == f"/{wearer}"}
        still = {key for key, alarm in ours.items() if alarm.acknowledged is None}
        counts["extra"] += len(near[None])
        counts["vanished"] += len(bed.vanished)
        counts["differ"] += len(ours.keys() ^ bed.alarms.keys()) + len(still ^ bed.open)
    return counts, delays


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--seed", type=int, default=0)
    options = arguments.parse_args()
    warnings.simplefilter("ignore")
    keep_traffic_here()
    rng, done = random.Random(options.seed), Counter()
    beds, victims = run(list(streams(options.data, rng)), rng, done)
    for victim in victims:
        print(victim.name, [(kind, round(a), round(b)) for kind, a, b in victim.faults])
    counts, delays = score(beds, victims)
    rows = [
        ("What was done", ", ".join(f"{count} {what}" for what, count in sorted(done.items()))),
        ("Falls that the offline run finds", counts["offline"]),
        ("Of those, reached a running preprocessing node", counts["reached"]),
        ("Of those, **lost**", counts["lost"]),
        ("Missed while the preprocessing node was down", counts["unseen"]),
        ("Falls with **more than one alarm**", counts["doubled"]),
        ("Alarms that the offline run does not have", counts["extra"]),
        ("Alarms that left the topic with no acknowledgement", counts["vanished"]),
        ("Alarms on which the topic and the journal differ at the end", counts["differ"]),
    ]
    for name in (CALM, TROUBLED, BACK):
        figures = ", ".join(f"{s:.1f} s" for s in np.percentile(delays[name], [50, 95, 100]))
        rows.append((f"Delay {name} ({len(delays[name])} falls): median, 95%, longest", figures))
    publish("alarms.md", "chaos", table(("Chaos", "Count"), rows))


if __name__ == "__main__":
    main()
