"""Receives windows or symbols, and accepts only whole ones that our own model made."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import ClassVar

from har_symbolic.errors import HarError
from har_symbolic.ros import topics
from har_symbolic.ros.health import LINGER_S, SILENCE_S, Health, RateMeter, explain_silence
from har_symbolic.ros.messages import ERROR, OK, STALE, WARN, Packet, decode_packet
from har_symbolic.ros.roster import Plan
from har_symbolic.ros.stage_node import StageNode
from har_symbolic.ros.timeouts import Moment
from har_symbolic.ros.wearer import Wearer
from har_symbolic.runtime.branches import ACTIVITY, BRANCHES


class PacketWearer(Wearer):
    """Receives each branch's packets from the ``upstream`` node, and handles the good ones."""

    sources: ClassVar[Mapping[str, topics.Topic]]
    upstream: ClassVar[str]

    def __init__(self, node: StageNode, plan: Plan) -> None:
        super().__init__(node, plan)
        self._counts: Counter[str] = Counter(received=0, refused=0, wrong_model=0, lost=0)
        self._meter = RateMeter()
        self._next: dict[str, int] = {}
        self._source = 0
        self._heard: dict[str, Moment] = {}
        self._latency_s = 0.0
        self._trouble: dict[str, tuple[float, Health]] = {}

    def handle(self, branch: str, packet: Packet) -> None:
        """Do this node's work on one packet."""
        raise NotImplementedError

    def counts(self) -> tuple[int, tuple[int, ...]]:
        return 0, tuple(self._next.get(name, 0) for name in self.sources)

    def listen(self) -> None:
        """Subscribe. What was sent while we did not listen is not lost."""
        self._next, self._heard = {}, {}
        for branch, source in self.sources.items():
            self.subscribe(source, partial(self._receive, branch))

    def health(self, now: float) -> Health:
        """Say how the input stands, the worst news first."""
        values = {
            "input_rate_hz": self._meter.rate_hz(self._counts["received"]),
            **self._counts,
            "latency_ms": round(1e3 * self._latency_s, 2),
        }
        recent = [health for until, health in self._trouble.values() if now < until]
        if recent:
            return max(recent, key=lambda health: health.level)._replace(values=values)
        heard, due_s = self._heard.get(ACTIVITY), self.plan.models[ACTIVITY].front.period_s
        if heard is None or self.node.timeouts.elapsed_s(heard) > due_s + SILENCE_S:
            silent_s = None if heard is None else now - heard.wall
            fix = f"see the diagnostics of the {self.upstream} node"
            text = explain_silence(self.node, self.subscriptions[0], silent_s, fix)
            return Health(STALE, text, values)
        return Health(OK, "ok", values)

    def _receive(self, branch: str, raw: bytes) -> None:
        self._counts["received"] += 1
        with self.refusing(branch):
            packet = decode_packet(raw)
            if self._is_ours(branch, packet):
                self.handle(branch, packet)
                self._latency_s = time.time() - packet.received
        self.tell_progress()

    @contextmanager
    def refusing(self, branch: str) -> Iterator[None]:
        """Turn an error in handling a message into a warning."""
        try:
            yield
        except (HarError, LookupError, ValueError, TypeError) as error:
            topic = self.sources[branch].of(self.name).name
            text = f"refused a message on {topic}: {error}; find what else publishes there"
            self._note("refused", WARN, text)

    def _is_ours(self, branch: str, packet: Packet) -> bool:
        expected, self._next[branch] = self._next.get(branch), packet.sequence + 1
        if packet.source:  # It may be an old packet, sent again.
            expected = expected if packet.source == self._source else None
            self._source = packet.source
            self._next[branch] = max(self._next[branch], expected or 0)
        if branch not in self.plan.models:
            return False  # That branch is off in this node.
        if packet.model_id != self.plan.model_ids[branch]:
            parameter = BRANCHES[branch].parameter
            text = (
                f"different models: the {self.upstream} node uses {packet.model_id}, and this one "
                f"{self.plan.model_ids[branch]} ({getattr(self.plan.settings, parameter)}); "
                f"give all three nodes the same {parameter}"
            )
            self._note("wrong_model", ERROR, text, kind=f"model {branch}")
            return False
        self._trouble.pop(f"model {branch}", None)
        if expected is not None and packet.sequence > expected:
            text = f"messages from the {self.upstream} node were lost; check the network and load"
            self._note("lost", WARN, text, packet.sequence - expected)
        if packet.falls_id != self.plan.falls_id:
            text = "falls are not detected: the nodes differ in falls; give all three the same"
            self._trouble["falls"] = time.monotonic() + LINGER_S, Health(ERROR, text)
        self._heard[branch] = self.node.timeouts.now()
        return True

    def _note(self, counter: str, level: int, text: str, count: int = 1, kind: str = "") -> None:
        self._counts[counter] += count
        self._trouble[kind or counter] = time.monotonic() + LINGER_S, Health(level, text)
