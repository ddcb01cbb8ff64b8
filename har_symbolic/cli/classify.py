"""``har-symbolic classify``."""

import sys
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, redirect_stdout
from io import StringIO
from typing import TYPE_CHECKING

import click

from har_symbolic.cli.console import format_option, progress, warn
from har_symbolic.cli.options import read_options
from har_symbolic.cli.timeline import TimelinePrinter, events_option, model_options
from har_symbolic.errors import HarError
from har_symbolic.process import use_one_thread

if TYPE_CHECKING:
    from har_symbolic.io.options import ReadOptions
    from har_symbolic.recording import Recording
    from har_symbolic.runtime.branches import Results


@click.command("classify", epilog="Example: har-symbolic classify walk.csv --format csv")
@click.argument("file")
@model_options
@events_option
@format_option
@read_options
def command(
    file: str,
    model: str,
    falls: str,
    vote: int | None,
    placement: str,
    sensitivity: float,
    events: bool,
    details: bool,
    output_format: str,
    options: "ReadOptions",
) -> None:
    """Label FILE, a table, folder, zip or bag, exactly as the nodes would.

    Times are in seconds from the first sample.
    """
    use_one_thread()
    import numpy as np

    from har_symbolic.io.read import stream_recording
    from har_symbolic.model.file import load_falls, load_model
    from har_symbolic.runtime.branches import by_branch
    from har_symbolic.runtime.pipeline import Pipeline, runnable

    models = by_branch(load_model(model), load_falls(falls))
    printer, pipeline = TimelinePrinter(output_format, events, details=details), None
    warnings: list[str] = []
    chunks = _ahead(lambda: stream_recording(file, options))
    with progress("Classifying", quiet=True), closing(chunks):
        for chunk in chunks:
            _tell(chunk.warnings, warnings)
            stamps = chunk.times[np.isfinite(chunk.times)]
            if pipeline is None and len(stamps):
                models = runnable(models, chunk.channels)
                pipeline = Pipeline(
                    models, chunk.channels, vote=vote, placement=placement, sensitivity=sensitivity
                )
                printer.origin = float(stamps[0])
            if pipeline is not None:
                _print(pipeline.push(chunk.times, chunk.samples), printer)
    if pipeline is None:
        raise HarError(f"{file} holds no samples; see what was read with har-symbolic inspect")
    pipeline.stream.check_rate()
    _print(pipeline.finish(), printer)
    _tell(pipeline.stream.closing_remarks(), warnings)
    printer.close(warnings, pipeline.stream.coverage())


def _ahead(open_chunks: Callable[[], Iterator["Recording"]]) -> Generator["Recording", None, None]:
    """Read the next chunk while this one is labelled. Parsing mostly runs without the GIL."""

    def read() -> Generator["Recording", None, None]:
        yield from open_chunks()

    chunks = read()
    # One thread opens, reads and closes, as SQLite demands.
    with ThreadPoolExecutor(1) as reader:
        try:
            coming = reader.submit(next, chunks, None)
            while (chunk := coming.result()) is not None:
                coming = reader.submit(next, chunks, None)
                yield chunk
        finally:
            reader.submit(chunks.close)


def _print(results: "Results", printer: TimelinePrinter) -> None:
    # One write for all, or an unbuffered output costs a system call for each line.
    with redirect_stdout(StringIO()) as lines:
        for prediction in results.predictions:
            printer.prediction(prediction)
    sys.stdout.write(lines.getvalue())
    for event in results.events:
        printer.event(event)


def _tell(new: tuple[str, ...] | list[str], told: list[str]) -> None:
    for warning in new:
        warn(warning)
    told.extend(new)
