"""An alarm: a fall that waits for a person."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Alarm:
    """One fall. It is open until it is acknowledged.

    Parameters
    wearer : str. The absolute namespace.
    id : int. The same as the id of its ``fall`` event.
    time : float. The sensor's time of the impact.
    occurred : float. The wall time of the impact, by when its samples arrived.
    raised : float. The wall time of the alarm. It is later if a node was down.
    details : mapping, default={}. Those of the ``fall`` event.
    acknowledged : float, default=None. The wall time at which it was closed.
    by : str, default="". What closed it.
    published : bool, default=False. Whether its ``fall`` event has gone out.
    """

    wearer: str
    id: int
    time: float
    occurred: float
    raised: float
    details: Mapping[str, float | str] = field(default_factory=dict, hash=False)
    acknowledged: float | None = None
    by: str = ""
    published: bool = False


def wearer_state(fallen: bool, monitored: bool) -> str:
    """Name a wearer's present state. Silence is no proof that they are up, or well."""
    return "down" if fallen else "up" if monitored else "unmonitored"
