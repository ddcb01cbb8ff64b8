"""How long a node has waited, in the time that its input runs on."""

import time
from typing import NamedTuple

from rclpy.node import Node

_LEAST_WALL_S = 0.5


class Moment(NamedTuple):
    """A point in monotonic wall time, and in the stream's own time."""

    wall: float
    stream: float


class Timeouts:
    """Follows ``/clock`` under ``use_sim_time``, so that a paused bag is not a fault.

    It follows the wall clock otherwise, and also while nothing publishes ``/clock``: a player
    that has ended must not leave a label standing for ever. It never runs backwards.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._ticked = Moment(time.monotonic(), 0.0)
        self._simulated_ns = 0

    def tick(self, now: float) -> None:
        """Advance to the monotonic time ``now``."""
        simulated = self._node.get_parameter("use_sim_time").value
        following = simulated and self._node.count_publishers("/clock")
        simulated_ns = self._node.get_clock().now().nanoseconds if following else 0
        step_s = now - self._ticked.wall
        if simulated_ns and self._simulated_ns:
            step_s = max(0.0, (simulated_ns - self._simulated_ns) / 1e9)
        self._ticked, self._simulated_ns = Moment(now, self._ticked.stream + step_s), simulated_ns

    def now(self) -> Moment:
        """Return the present moment."""
        wall = time.monotonic()
        since_tick_s = 0.0 if self._simulated_ns else wall - self._ticked.wall
        return Moment(wall, self._ticked.stream + since_tick_s)

    def elapsed_s(self, since: Moment) -> float:
        """Return the stream time since. A fast clock still leaves messages time to travel."""
        now = self.now()
        return now.stream - since.stream if now.wall - since.wall > _LEAST_WALL_S else 0.0
