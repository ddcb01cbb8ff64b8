"""A flag on its topic. Its branch runs only while something subscribes."""

from collections.abc import Callable, Iterable
from typing import Any

from std_msgs.msg import Bool

from har_symbolic.arrays import Floats
from har_symbolic.ros.imu_buffer import ImuBuffer
from har_symbolic.runtime.flags import Chunk, Stepping


class FlagOutput:
    """``convert`` brings samples to SI. ``branch`` is set while it runs."""

    def __init__(self, publisher: Any, convert: Callable[[Floats], Floats]) -> None:
        self.publisher, self._convert = publisher, convert
        self.branch: Stepping | None = None
        self._buffer = ImuBuffer()
        self._said: bool | None = None

    def start(self, branch: Stepping, recent: Iterable[Chunk], silent_s: float) -> None:
        """Begin with the last few seconds, and say how things are now."""
        self.branch, self._buffer = branch, ImuBuffer()
        for times, samples, arrivals in recent:
            branch.push(times, self._convert(samples), arrivals)
        branch.wait(silent_s)
        self._say(branch.value)

    def stop(self) -> None:
        """Leave no stale true for a later subscriber."""
        if self._said:
            self._say(False)
        self.branch = None

    def receive(self, raw: bytes, stamp: float, now: float) -> None:
        """Take an Imu message."""
        if self._buffer.add(raw, stamp, now):
            self._flush()

    def tick(self, now: float, silent_s: float) -> None:
        """Take the time since the last message came."""
        if self._buffer.is_stalled(now):
            self._flush()
        if self.branch and self.branch.wait(silent_s):
            self._say(self.branch.value)

    def _flush(self) -> None:
        if self.branch:
            times, samples, arrivals = self._buffer.take()
            for _, value in self.branch.push(times, self._convert(samples), arrivals):
                self._say(value)
            self._buffer.due_s = self.branch.stream.due_s - 1e-6

    def _say(self, value: bool) -> None:
        if value != self._said:
            self._said = value
            self.publisher.publish(Bool(data=value))
