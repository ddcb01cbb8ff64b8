"""The pipeline and the sensor node, on a recording, a live sensor or the simulated wearer.

It takes every argument of pipeline.launch.py too, which must be in the same folder.

    ros2 launch har_symbolic replay.launch.py source:=walk.csv speed:=2
"""

from pathlib import Path
from runpy import run_path

from launch import LaunchDescription

ARGUMENTS = {
    "source": "A recording or bag, serial:PORT, phone:PORT or simulated.",
    "speed": "Replay speed; 0 is as fast as possible, losing nothing.",
    "loop": "Replay for ever.",
}


def generate_launch_description() -> LaunchDescription:
    pipeline = run_path(str(Path(__file__).with_name("pipeline.launch.py")))
    return pipeline["generate_launch_description"](ARGUMENTS | pipeline["ARGUMENTS"], replay=True)
