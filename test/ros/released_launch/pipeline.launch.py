"""The three pipeline nodes, on an Imu topic that a driver or ``ros2 bag play`` publishes.

ros2 launch har_symbolic pipeline.launch.py topic:=/imu/data namespace:=wearer1
"""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from har_symbolic.model.file import load_falls, load_model
from har_symbolic.model.model import check_roles

CONFIG = Path(__file__).resolve().parent.parent / "config"
ARGUMENTS = {
    "model": ("everyday", "A bundled model's name, or a model file."),
    "falls": ("falls", "The falls model, or none."),
    "namespace": ("", "The namespace of the nodes, and of their topics."),
    "topic": ("imu/data_raw", "The Imu topic."),
    "use_sim_time": ("false", "Follow /clock, as with ros2 bag play --clock."),
    "wearers": ("", "Namespaces to serve, with commas; empty: the nodes' own."),
    "shard": ("1/1", "K/N: this is set K of N sets that share the wearers."),
    "reliable": ("false", "Subscribe to the Imu topic reliably."),
    "config": (str(CONFIG), "A folder with a YAML file for each node. Arguments override them."),
}


def nodes(context: LaunchContext) -> list[Node]:
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    # Fail once, here, rather than in three nodes that would be respawned for ever.
    check_roles(load_model(given["model"]), load_falls(given["falls"]))
    parameters = {}
    for name in ("model", "falls", "topic", "use_sim_time", "wearers", "shard", "reliable"):
        # Only what differs from the default is passed, so that the YAML files keep their say.
        if given[name] != ARGUMENTS[name][0]:
            kind = bool if ARGUMENTS[name][0] == "false" else str
            value = given[name].lower() in ("true", "1") if kind is bool else given[name]
            parameters["imu_topic" if name == "topic" else name] = ParameterValue(
                value, value_type=kind
            )
    suffix = "" if given["shard"] == "1/1" else f"_{given['shard'].partition('/')[0]}"
    return [
        Node(
            package="har_symbolic",
            executable=name,
            name=name + suffix,
            namespace=given["namespace"],
            parameters=[str(Path(given["config"], f"{name}.yaml")), parameters],
            output="screen",
            respawn=True,
            respawn_delay=0.5,
        )
        for name in ("preprocessing", "symbolic", "classifier")
    ]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
