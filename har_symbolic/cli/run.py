"""``har-symbolic run``."""

import sys
from typing import TYPE_CHECKING, Any

import click

from har_symbolic.cli.console import format_option, option
from har_symbolic.cli.options import live_options, read_options
from har_symbolic.cli.timeline import TimelinePrinter, events_option, model_options

if TYPE_CHECKING:
    from har_symbolic.io.options import ReadOptions

namespace_option = click.option(
    "--namespace", default="", metavar="NS", help="The wearer's ROS namespace."
)


def speed_option(default: float) -> Any:
    """Make ``--speed``."""
    return option(
        "--speed",
        type=click.FloatRange(0, 1e6),
        default=default,
        metavar="X",
        help="Replay speed; 0 is as fast as possible, losing nothing.",
    )


@click.command("run", epilog="Example: har-symbolic run --source walk.csv --speed 0 --format csv")
@option(
    "--source",
    required=True,
    metavar="S",
    help="A recording or bag, topic:NAME, serial:PORT, phone:PORT or simulated.",
)
@model_options
@speed_option(1.0)
@option("--loop", is_flag=True, help="Replay a recording for ever.")
@namespace_option
@option(
    "--journal",
    metavar="FILE",
    help="Keep alarms in this file, in auto, or in none. Default: auto for a live source.",
)
@events_option
@format_option
@read_options
@live_options
def command(
    source: str,
    model: str,
    falls: str,
    vote: int | None,
    placement: str,
    sensitivity: float,
    speed: float,
    loop: bool,
    namespace: str,
    journal: str | None,
    events: bool,
    details: bool,
    output_format: str,
    options: "ReadOptions",
    token: str,
    **connection: Any,
) -> None:
    """Run the four nodes in one process, over DDS, and print what they recognise.

    It ends with the recording, or on Ctrl-C. Times are in seconds from the first sample.
    """
    from har_symbolic.cli.session import run_nodes
    from har_symbolic.io.live import is_live

    units = {
        "accel_unit": options.accel_unit or "",
        "gyro_unit": options.gyro_unit or "",
        "scale": ",".join(str(options.scale_of(c)) for c in ("ax", "gx")) if options.scale else "",
    }
    stages: dict[str, Any] = {"model": model, "falls": falls, "vote": vote or 0}
    stages |= {"placement": placement, "sensitivity": sensitivity}
    # A recording must not begin with the last one's wearer still on the floor.
    live = source.startswith("topic:") or is_live(source)
    stages["journal"] = journal or ("auto" if live else "none")
    sensor: dict[str, Any] | None = None
    if source.startswith("topic:"):
        stages |= units | {
            "imu_topic": source.removeprefix("topic:"),
            "nominal_rate_hz": options.rate_hz or 0.0,
        }
    else:
        stages["reliable"] = True
        sensor = units | {
            "source": source,
            "speed": speed,
            "loop": loop,
            "wait_for_pipeline": True,
            "rate_hz": options.rate_hz or 0.0,
            "columns": ",".join(options.column_names),
            "topic": options.topic or "",
            **connection,
        }
    live_view = output_format == "table" and not events and speed > 0 and sys.stdout.isatty()
    printer = TimelinePrinter(output_format, events, details=details)
    run_nodes(sensor, stages, printer, live_view, namespace, token)
