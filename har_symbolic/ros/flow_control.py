"""Back-pressure for a replay: DDS drops what a slow subscriber has no room for, under any QoS."""

import math

from har_symbolic.ros.messages import Progress

_SAMPLES_IN_FLIGHT = 256
_PACKETS_IN_FLIGHT = 16
_HEARTBEAT_S = 3.0
_STALL_S = 3.0
_WRAP = 2**32


class FlowControl:
    """Follows the three nodes' progress, and says how many more samples may be sent."""

    def __init__(self) -> None:
        self._stages: dict[int, tuple[float, Progress]] = {}
        self._unhandled = 0
        self._written_off: tuple[int, ...] | None = None
        self._moved = -math.inf

    @property
    def seen(self) -> bool:
        """Whether any of the nodes has ever spoken."""
        return bool(self._stages)

    def ready(self, now: float) -> bool:
        """Whether all three nodes are alive and connected."""
        fresh = [each.ready and now - at < _HEARTBEAT_S for at, each in self._stages.values()]
        return sum(fresh) == 3

    def note(self, progress: Progress, now: float) -> None:
        """Take one node's report."""
        _, before = self._stages.get(progress.stage, (now, progress))
        self._stages[progress.stage] = now, progress
        if progress != before:
            self._moved = now
        if progress.stage == 0:
            # A restarted node counts from zero, and what was on its way is gone.
            self._unhandled = max(0, self._unhandled - (progress.samples - before.samples) % _WRAP)

    def sent(self, count: int, now: float) -> None:
        """Note samples that were published."""
        self._unhandled += count
        self._moved = now

    def room(self, now: float) -> int:
        """Return how many samples may be sent now."""
        if not self.ready(now):
            return 0
        if now - self._moved > _STALL_S:
            # All are alive, yet nothing moves: the rest was lost or refused, and will not come.
            self._unhandled, self._written_off = 0, self._stages[0][1].packets
        behind = self._behind() > _PACKETS_IN_FLIGHT
        return 0 if behind else max(0, _SAMPLES_IN_FLIGHT - self._unhandled)

    def drained(self, now: float) -> bool:
        """Whether everything sent has come out at the far end."""
        return self.room(now) == _SAMPLES_IN_FLIGHT and not self._behind()

    def _behind(self) -> int:
        made, done = self._stages[0][1].packets, self._stages[2][1].packets
        lags = [
            min(lag % _WRAP for lag in (count - finished, count - excused))
            for count, finished, excused in zip(made, done, self._written_off or done, strict=True)
        ]
        return max(lag if lag < _WRAP // 2 else 0 for lag in lags)
