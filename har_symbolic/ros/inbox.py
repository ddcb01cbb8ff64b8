"""Puts the falls branch's packets in order for the classifier, and passes each on only once."""

from collections import deque
from collections.abc import Iterator

from har_symbolic.ros.messages import Packet, is_plain

HOLD_S = 3.0
"""How long a packet waits for an earlier one. The sender may be dead, or may be a bag."""
_MOST_SOURCES, _MOST_RANGES, _MOST_HELD = 8, 16, 300


class Inbox:
    """``done`` holds, for each source, the ranges of sequences that were passed on or are gone."""

    def __init__(self, done: dict[str, list[list[int]]] | None = None) -> None:
        self.done = done or {}
        self._held: dict[tuple[int, int], Packet] = {}
        self._moved = 0.0
        self._unnumbered: deque[tuple[int, float]] = deque(maxlen=64)
        self._latest = 0, 0.0  # The source of the last plain windows, and their wall time.

    def seen(self) -> dict[int, int]:
        """Return each source's first sequence that has not come."""
        return {int(key): 0 if done[0][0] else done[0][1] for key, done in self.done.items()}

    def take(self, packet: Packet, now: float) -> Iterator[tuple[Packet, bool]]:
        """Take a packet. Yield those that are now due, each with whether it comes late."""
        if not packet.source:  # A user's own symbolic node may leave it out.
            if (key := (packet.sequence, packet.received)) not in self._unnumbered:
                self._unnumbered.append(key)
                yield packet, False
            return
        if not self._held:
            self._moved = now
        self._held[packet.source, packet.sequence] = packet
        yield from self.release(now)

    def release(self, now: float) -> Iterator[tuple[Packet, bool]]:
        """Yield what is in order, or has waited too long. Each counts as done from then on."""
        overdue = now - self._moved > HOLD_S or len(self._held) > _MOST_HELD
        for key, packet in sorted(self._held.items()):
            if self._has(*key):
                del self._held[key]
            elif overdue or not packet.after or self._has(packet.source, packet.after - 1):
                del self._held[key]
                self._moved = now
                late = self._is_late(packet)
                self._add(str(packet.source), packet.after, packet.sequence + 1)
                yield packet, late

    def _is_late(self, packet: Packet) -> bool:
        if packet.sequence < self.done.get(str(packet.source), [[0, 0]])[-1][1]:
            return True
        if is_plain(packet):
            self._latest = packet.source, packet.received
        return packet.source != self._latest[0] and packet.received < self._latest[1]

    def _has(self, source: int, sequence: int) -> bool:
        return any(low <= sequence < high for low, high in self.done.get(str(source), ()))

    def _add(self, source: str, first: int, end: int) -> None:
        ranges = sorted([*self.done.pop(source, ()), [first, end]])
        merged = self.done[source] = []
        for low, high in ranges:
            if merged and (low <= merged[-1][1] or len(merged) == _MOST_RANGES):
                merged[-1] = [merged[-1][0], max(high, merged[-1][1])]
            else:
                merged.append([low, high])
        if len(self.done) > _MOST_SOURCES:
            del self.done[next(iter(self.done))]
