"""Sensors that deliver samples as they happen: ``serial:PORT`` and ``phone:PORT``."""

from typing import Protocol

from har_symbolic.errors import HarError
from har_symbolic.io.options import ReadOptions
from har_symbolic.recording import Recording


class LiveSource(Protocol):
    """A sensor that is being listened to."""

    @property
    def instructions(self) -> str:
        """What to tell the user at the start."""

    @property
    def problem(self) -> str:
        """Empty while all is well; otherwise the cause and the fix."""

    def read(self, timeout_s: float) -> Recording:
        """Return what arrived since the last call, waiting up to ``timeout_s`` if nothing did.

        Values are SI and times are epoch seconds. The channels are the accelerometer's alone
        while there is no gyroscope. Each of the source's warnings is given once.
        """

    def close(self) -> None:
        """Stop listening, and free the port."""


def is_live(spec: str) -> bool:
    """Tell whether ``open_live`` is the one to open this source."""
    return spec.startswith(("serial:", "phone:"))


def open_live(
    spec: str,
    options: ReadOptions,
    *,
    baud: int = 115200,
    host: str = "127.0.0.1",
    token: str = "",
) -> LiveSource:
    """Start listening to ``serial:PORT`` at ``baud``, or to ``phone:PORT`` on ``host``."""
    kind, _, port = spec.partition(":")
    if kind == "serial" and port:
        from har_symbolic.io.live.serial_port import SerialSource

        return SerialSource(port, baud, options)
    if kind == "phone" and port.isdecimal() and len(port) <= 5 and int(port) < 65536:
        from har_symbolic.io.live.phone import PhoneSource

        return PhoneSource(host, int(port), token, options)
    raise HarError(
        f"{spec!r} is not a live source; write it like serial:/dev/ttyACM0 or phone:8000, "
        "with a port number below 65536"
    )
