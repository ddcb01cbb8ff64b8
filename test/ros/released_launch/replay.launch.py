"""The pipeline and the sensor node, on a recording, a live sensor or the simulated wearer.

It takes every argument of pipeline.launch.py too.

    ros2 launch har_symbolic replay.launch.py source:=walk.csv speed:=2
"""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

PIPELINE = Path(__file__).with_name("pipeline.launch.py")
ARGUMENTS = {
    "source": ("simulated", "A recording or bag, serial:PORT, phone:PORT or simulated."),
    "speed": ("1.0", "Replay speed; 0 is as fast as possible, losing nothing."),
    "loop": ("false", "Replay for ever."),
    "reliable": ("true", "Subscribe to the Imu topic reliably."),
}


def sensor(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    parameters = {
        "source": ParameterValue(given["source"], value_type=str),
        "speed": float(given["speed"]),
        "loop": given["loop"].lower() in ("true", "1"),
        "imu_topic": ParameterValue(given["topic"], value_type=str),
        "use_sim_time": given["use_sim_time"].lower() in ("true", "1"),
        "wait_for_pipeline": True,
        "exit_when_done": False,  # Otherwise it would be respawned, and play again.
    }
    return [
        Node(
            package="har_symbolic",
            executable="sensor",
            name="sensor",
            namespace=given["namespace"],
            parameters=[str(Path(given["config"], "sensor.yaml")), parameters],
            output="screen",
            respawn=True,
            respawn_delay=2.0,
        )
    ]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in ARGUMENTS.items()
    ]
    pipeline = IncludeLaunchDescription(PythonLaunchDescriptionSource(str(PIPELINE)))
    return LaunchDescription([*declared, pipeline, OpaqueFunction(function=sensor)])
