"""The falls branch's packets, kept by the preprocessing node until the classifier has them."""

import hashlib
import math
import secrets
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from har_symbolic.errors import HarError
from har_symbolic.ros.messages import Packet, decode_packet, encode_packet, is_plain

ANY_SOURCE = 2**32 - 1
"""In a receipt for one packet that came with no source."""
_RETRY_S, _SAVE_S, _BURST = 1.0, 0.25, 16
_MOST_PLAIN, _MOST_CANDIDATES = 64, 256


@dataclass
class _Kept:
    packet: Packet
    added: float
    sent: float
    resent: bool = False

    @property
    def is_candidate(self) -> bool:
        return not is_plain(self.packet)


class Outbox:
    """One source's packets. The classifier has ``seen`` those before that sequence.

    It keeps them until the classifier's journal has them too, so a restarted classifier goes on
    exactly where its stored state ends.
    """

    def __init__(self, source: int = 0) -> None:
        self.source, self.seen = source or 1 + secrets.randbelow(ANY_SOURCE - 1), 0
        self.kept: dict[int, _Kept] = {}

    def add(self, packet: Packet, now: float) -> Packet:
        """Keep a packet, and return it ready to send."""
        after = next(reversed(self.kept), -1) + 1
        self.kept[packet.sequence] = _Kept(replace(packet, source=self.source), now, now)
        if len(self.kept) > _MOST_PLAIN:
            self._trim()
        return replace(packet, source=self.source, after=after)

    def confirm(self, seen: int, stored: int, now: float) -> list[Packet]:
        """Take a receipt, and return what should be sent again."""
        catching_up = any(one.resent for at, one in self.kept.items() if self.seen <= at < seen)
        missing = seen <= self.seen  # A receipt with no news answers a packet after a gap.
        self.seen = seen
        self.kept = {at: one for at, one in self.kept.items() if at >= stored}
        return self.due(now, _BURST) if catching_up or missing else []

    def due(self, now: float, count: int = 1) -> list[Packet]:
        """Return those of the first unseen packets that were sent too long ago."""
        packets, after = [], 0
        for at, one in self.kept.items():
            if at >= self.seen and (count := count - 1) >= 0 and now - one.sent > _RETRY_S:
                one.sent, one.resent = now, True
                packets.append(replace(one.packet, after=after))
            after = at + 1
        return packets

    def waiting(self, since: float = math.inf) -> list[Packet]:
        """Return the possible falls that are unseen, and were added before a time."""
        unseen = (one for at, one in self.kept.items() if at >= self.seen and one.is_candidate)
        return [one.packet for one in unseen if one.added <= since]

    def _trim(self) -> None:
        """Drop the oldest plain windows, or of too many possible falls the gentlest."""
        candidates = [at for at, one in self.kept.items() if one.is_candidate]
        if len(self.kept) - len(candidates) > _MOST_PLAIN:
            del self.kept[next(at for at, one in self.kept.items() if not one.is_candidate)]
        if len(candidates) > _MOST_CANDIDATES:

            def worth(at: int) -> tuple[bool, float]:
                samples = self.kept[at].packet.arrays["samples"]
                return at >= self.seen, float(np.linalg.norm(samples, axis=0).max())

            del self.kept[min(candidates[:-1], key=worth)]


class FallsSender:
    """One wearer's outbox, and those of earlier processes, whose possible falls were on disk."""

    def __init__(self, wearer: str, journal: Path | None, disk: Executor) -> None:
        name = hashlib.sha256(wearer.encode()).hexdigest()[:16]
        self._folder, self._disk = journal and Path(f"{journal}-outbox", name), disk
        self.own = Outbox()
        self._boxes = {self.own.source: self.own}
        self._saved: set[Path] = set()
        self.problem = ""
        paths, packets = [], []
        with suppress(OSError):
            paths = list(self._folder.glob("*.cdr")) if self._folder else []
        for path in paths:
            with suppress(OSError, HarError):
                packets.append(decode_packet(path.read_bytes()))
                self._saved.add(path)
        for packet in sorted(packets, key=lambda packet: packet.sequence):
            box = self._boxes.setdefault(packet.source, Outbox(packet.source))
            box.add(packet, -math.inf)

    def waiting(self, since: float = math.inf) -> list[Packet]:
        """Return the possible falls that no classifier has confirmed since a time."""
        return [packet for box in self._boxes.values() for packet in box.waiting(since)]

    def confirm(self, source: int, seen: int, stored: int, now: float) -> list[Packet]:
        """Take a receipt. One with no source comes from a classifier that has just started."""
        if source == ANY_SOURCE:
            self.drop(lambda packet: packet.sequence + 1 == seen)
        box = self._boxes.get(source or self.own.source)
        return box.confirm(seen, stored, now) if box else []

    def due(self, now: float) -> list[Packet]:
        """Return a packet of each source that has waited too long."""
        return [packet for box in self._boxes.values() for packet in box.due(now)]

    def drop(self, unfit: Callable[[Packet], bool]) -> None:
        """Forget some packets."""
        for box in self._boxes.values():
            box.kept = {at: one for at, one in box.kept.items() if not unfit(one.packet)}

    def save(self, now: float) -> None:
        """Make the disk hold the possible falls that wait, and no others."""
        if folder := self._folder:
            waiting = {
                folder / f"{p.source}-{p.sequence}.cdr": p for p in self.waiting(now - _SAVE_S)
            }
            for path in waiting.keys() ^ self._saved:
                self._disk.submit(self._store, path, waiting.get(path))
            self._saved = set(waiting)

    def _store(self, path: Path, packet: Packet | None) -> None:
        try:
            if packet:
                path.parent.parent.parent.mkdir(0o700, parents=True, exist_ok=True)
                path.parent.mkdir(0o770, parents=True, exist_ok=True)
                path.write_bytes(encode_packet(packet))
            else:
                path.unlink(missing_ok=True)
            self.problem = ""
        except OSError as error:
            self.problem = f"they are in memory only, since {path.parent}: {error.strerror}"
