"""``har-symbolic record``."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from har_symbolic.cli.console import PATH, format_option, note, option, print_rows, progress, warn
from har_symbolic.cli.options import live_options, read_options
from har_symbolic.errors import HarError, require

if TYPE_CHECKING:
    from har_symbolic.io.live import LiveSource
    from har_symbolic.io.live.take import Take
    from har_symbolic.io.options import ReadOptions
    from har_symbolic.recording import Recording

_POLL_S = 0.1
_TIMEOUT_S = 3.0


@click.command(
    epilog="Example: har-symbolic record --source serial:/dev/ttyACM0 --label walking --subject p1"
)
@option("--source", required=True, help="serial:PORT, phone:PORT or topic:NAME.")
@option("--label", required=True, metavar="NAME", help="The activity being done.")
@option("--subject", required=True, metavar="WHO", help="The person who wears the sensor.")
@option("--out", type=PATH, default="recordings", help="The folder of the tree.")
@option(
    "--duration",
    type=click.FloatRange(min=0),
    default=60,
    metavar="SECONDS",
    help="How long to record; 0 goes on until Ctrl-C.",
)
@option(
    "--countdown",
    type=click.IntRange(0, 3600),
    default=5,
    metavar="SECONDS",
    help="Time to get ready, once samples arrive.",
)
@live_options
@read_options
@format_option
def command(
    source: str,
    label: str,
    subject: str,
    out: Path,
    duration: float,
    countdown: int,
    options: "ReadOptions",
    output_format: str,
    **connection: Any,
) -> None:
    """Save a live source as OUT/SUBJECT/LABEL/TIME.csv, which train reads.

    Samples are written as they arrive. Ctrl-C ends the recording early, and keeps it.
    """
    from har_symbolic.activity.results import UNCERTAIN, UNKNOWN
    from har_symbolic.io.live.take import Take, take_folder
    from har_symbolic.process import stop_on_signals

    label, subject = _checked("--label", label), _checked("--subject", subject)
    require(label not in (UNCERTAIN, UNKNOWN), f"the label {label} is reserved; choose another")
    require(not math.isnan(duration), "--duration must be a number of seconds; got nan")
    with _open(source, options, connection) as live, stop_on_signals() as stop:
        folder = take_folder(out.expanduser(), subject, label)
        note(live.instructions)
        chunks = _listen(live, stop)
        first = _get_ready(chunks, countdown)
        if first is None:
            raise click.Abort
        with closing(Take(folder, label, subject, first)) as take:
            _record(take, first, chunks, duration or math.inf)
    row = (str(take.path), subject, label, take.samples, round(take.duration_s, 2))
    print_rows(("path", "subject", "label", "samples", "duration_s"), [row], output_format)


def _checked(flag: str, text: str) -> str:
    text = text.strip()
    require(
        0 < len(text) <= 100 and text.isprintable(),
        f"{flag} must be 1 to 100 printable characters; got {text[:120]!r}",
    )
    return text


@contextmanager
def _open(
    source: str, options: "ReadOptions", connection: dict[str, Any]
) -> Iterator["LiveSource"]:
    from har_symbolic.io.live import is_live, open_live

    if source.startswith("topic:"):
        from har_symbolic.ros.listen import listen

        with listen(source.removeprefix("topic:"), options) as topic:
            yield topic
    elif is_live(source):
        with closing(open_live(source, options, **connection)) as live:
            yield live
    else:
        raise HarError(
            f"{source} is not a live source; give serial:PORT, phone:PORT or topic:NAME "
            "(a file can be copied into the tree as it is)"
        )


def _listen(live: "LiveSource", stop: threading.Event) -> Iterator["Recording"]:
    """Yield chunks, empty ones too, until told to stop; and report each problem once."""
    started, reported = time.monotonic(), ""
    while not stop.is_set():
        chunk = live.read(_POLL_S)
        for text in chunk.warnings:
            warn(text)
        problem = live.problem if time.monotonic() - started > _TIMEOUT_S else ""
        if problem and problem != reported:
            warn(problem)
        reported = problem
        yield chunk


def _get_ready(chunks: Iterator["Recording"], countdown: int) -> "Recording | None":
    """Wait for samples, count down, and return the first chunk to keep."""
    start, shown = math.inf, 0
    for chunk in chunks:
        now = time.monotonic()
        if len(chunk.times):
            start = min(start, now + countdown)
            if now >= start:
                return chunk
        if now < start < math.inf and shown != (shown := math.ceil(start - now)):
            note(f"Starting in {shown} ...")
    return None


def _record(
    take: "Take", first: "Recording", chunks: Iterator["Recording"], limit_s: float
) -> None:
    bounded = limit_s < math.inf
    task = f"Recording {f'for {limit_s:g} s' if bounded else 'until Ctrl-C'} to {take.path}"
    deadline = time.monotonic() + limit_s + _TIMEOUT_S
    with progress(task, limit_s if bounded else None) as advance:
        for chunk in chain([first], chunks):
            if len(chunk.times) and chunk.channels != take.channels:
                warn("the gyroscope came or went, so the recording ends here; check the sensor")
                return
            before = take.duration_s
            more = take.add(chunk, limit_s)
            advance(take.duration_s - before)
            for text in take.new_warnings():
                warn(text)
            if not more:
                return
            if time.monotonic() > deadline:
                warn(f"only {take.duration_s:.1f} s of samples arrived in time; check the sensor")
                return
