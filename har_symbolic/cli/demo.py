"""``har-symbolic demo``."""

import os
import sys

import click

from har_symbolic.activity.results import Prediction
from har_symbolic.cli.console import format_option, note
from har_symbolic.cli.run import namespace_option, speed_option
from har_symbolic.cli.timeline import TimelinePrinter


@click.command("demo", epilog="Example: har-symbolic demo --speed 1")
@speed_option(4.0)
@namespace_option
@format_option
def command(speed: float, namespace: str, output_format: str) -> None:
    """Run the four nodes on a simulated wearer, and show the script beside what they recognise.

    Unless ROS_AUTOMATIC_DISCOVERY_RANGE says otherwise, its topics stay on this machine.
    """
    from har_symbolic.cli.session import run_nodes
    from har_symbolic.io.simulated import simulate

    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    bouts = simulate().bouts

    def scripted(window: Prediction) -> str:
        middle = (window.start + window.end) / 2
        return next((bout.label for bout in bouts if bout.start <= middle < bout.end), "")

    def caption(window: Prediction | None) -> str:
        return f"simulated wearer, scripted: {scripted(window) if window else ''}"

    note("The wearer is simulated: this shows the pipeline, and says nothing about its accuracy.")
    run_nodes(
        {"source": "simulated", "speed": speed, "wait_for_pipeline": True},
        {"reliable": True, "journal": "none"},
        TimelinePrinter(output_format, script=scripted),
        live_view=output_format == "table" and speed > 0 and sys.stdout.isatty(),
        namespace=namespace,
        caption=caption,
    )
