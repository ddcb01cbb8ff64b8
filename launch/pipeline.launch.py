"""The three pipeline nodes, on an Imu topic that a driver or ``ros2 bag play`` publishes.

ros2 launch har_symbolic pipeline.launch.py topic:=/imu/data namespace:=wearer1

replay.launch.py shares this code. Only the last two functions import ``launch``, so that the
others can be tested where it is not installed.
"""

import inspect
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rclpy.node import Node as RosNode

from har_symbolic.errors import HarError, require
from har_symbolic.io.live import is_live
from har_symbolic.recording import check_placement
from har_symbolic.ros.classifier import ClassifierSettings
from har_symbolic.ros.parameters import Parameters, parameter_names
from har_symbolic.ros.preprocessing import PreprocessingSettings
from har_symbolic.ros.roster import Roster, StageSettings
from har_symbolic.ros.sensor import SensorSettings
from har_symbolic.ros.session import check_topic, spinner
from har_symbolic.ros.sources import Replay
from har_symbolic.ward.file import WardFile

if TYPE_CHECKING:
    from launch import LaunchContext, LaunchDescription

# An argument goes to every node that has a parameter of its name, with that parameter's type.
ARGUMENTS = {
    "model": "A bundled model's name, or a model file.",
    "falls": "The falls model, or none.",
    "topic": "The Imu topic.",
    "reliable": "Subscribe to the Imu topic reliably.",
    "accel_unit": "The acceleration's unit: m/s2, g or mg.",
    "gyro_unit": "The rotation's unit: rad/s, deg/s or mdeg/s.",
    "axes": "The sensor axes that serve as x, y, z, like y,-x,z.",
    "vote": "Windows in the majority vote; 0: the model's.",
    "placement": "Where the sensor is worn: auto, trunk, thigh, wrist or ankle.",
    "sensitivity": "From 0.01 to 0.99: higher finds more falls, true and false.",
    "wearers": "Namespaces to serve, with commas; empty: the nodes' own.",
    "ward": "In place of wearers: a YAML file with each wearer's topic, units and models.",
    "journal": "The SQLite file of alarms and events; auto: under ROS_HOME; or none.",
    "shard": "K/N: this is set K of N sets that share the wearers.",
    "use_sim_time": "Follow /clock, as with ros2 bag play --clock.",
    "namespace": "The namespace of the nodes, and of their topics.",
    "config": "A folder with YAML files named after the nodes. Arguments override them.",
    "log_level": "debug, info, warn, error or fatal.",
}
CONFIG = Path(__file__).resolve().parent.parent / "config"
DEFAULTS = {"namespace": "", "config": str(CONFIG), "log_level": "info"}
NOT_GIVEN = "(from the YAML file)"
STAGES = {
    "preprocessing": PreprocessingSettings,
    "symbolic": StageSettings,
    "classifier": ClassifierSettings,
}
LOG_LEVELS = ("debug", "info", "warn", "error", "fatal")
TRUE, FALSE = ("true", "1", "yes", "on"), ("false", "0", "no", "off")
BAD_INPUT = 2  # The exit code of a node that a restart cannot help.


class NodePlan(NamedTuple):
    """A node to start. ``parameters`` override ``files``, and ``settings`` is the result."""

    executable: str
    name: str
    files: list[str]
    parameters: dict[str, Any]
    settings: Any


def convert(name: str, text: str, kind: type) -> Any:
    """Give an argument the type of its parameter."""
    if kind is bool:
        require(text.lower() in TRUE + FALSE, f"{name} must be true or false; got {text!r}")
        return text.lower() in TRUE
    try:
        return kind(text)
    except ValueError:
        return text  # Reading the settings refuses it, and gives the allowed range.


def parameters_of(settings: type, given: Mapping[str, str]) -> dict[str, Any]:
    """Return the given arguments that a node has parameters for."""
    kinds = {each.name: type(each.default) for each in fields(settings)} | {"use_sim_time": bool}
    renamed = {"imu_topic" if name == "topic" else name: text for name, text in given.items()}
    return {name: convert(name, renamed[name], kinds[name]) for name in kinds if name in renamed}


def plan(given: Mapping[str, str], replay: bool = False, pushed: str = "") -> list[NodePlan]:
    """Work out each node's settings, and fail once if any node would refuse them.

    ``pushed`` is the namespace that a parent launch file has pushed.
    """
    given = {**DEFAULTS, **given}
    level, config = given["log_level"], Path(given["config"]).expanduser()
    require(
        level.lower() in LOG_LEVELS,
        f"log_level must be one of {', '.join(LOG_LEVELS)}; got {level!r}",
    )
    kinds = {**STAGES, "sensor": SensorSettings} if replay else STAGES
    paths = {name: config / f"{name}.yaml" for name in kinds}
    require(
        config == CONFIG or any(path.is_file() for path in paths.values()),
        f"config must be a folder with one or more of {'.yaml, '.join(kinds)}.yaml, "
        f"such as a copy of {CONFIG}; got {str(config)!r}",
    )
    parameters = {name: parameters_of(kind, given) for name, kind in kinds.items()}
    if replay:
        # A sensor that exited would be respawned, and play again.
        parameters["sensor"] |= {"wait_for_pipeline": True, "exit_when_done": False}
        # The sensor node converts to SI, which must not happen twice.
        units = {"accel_unit": "m/s2", "gyro_unit": "rad/s"}
        parameters["preprocessing"] |= {name: units[name] for name in units if name in given}
        if config == CONFIG:  # Those files suit any driver; ours is known to be reliable.
            parameters["preprocessing"].setdefault("reliable", True)
    shard = given.get("shard", "1/1")
    first = shard.partition("/")[0]
    suffix = f"_{first}" if shard != "1/1" and first.isdecimal() else ""
    namespace = str(Path("/", pushed, given["namespace"]))
    nodes = []
    for executable, kind in kinds.items():
        name = executable if executable == "sensor" else executable + suffix
        files = [str(paths[executable])] if paths[executable].is_file() else []
        settings = read_settings(kind, name, namespace, files, parameters[executable])
        nodes.append(NodePlan(executable, name, files, parameters[executable], settings))
    check([node.settings for node in nodes], namespace)
    return nodes


def read_settings(
    kind: type, name: str, namespace: str, files: list[str], parameters: dict[str, Any]
) -> Any:
    """Let a short-lived node read the files, since ROS has its own YAML rules and wildcards."""
    words = ["--ros-args", *(word for file in files for word in ("--params-file", file))]
    options = {"enable_rosout": False, "start_parameter_services": False}
    with spinner() as nodes:
        try:
            node = nodes.add(RosNode, name, namespace=namespace, cli_args=words, **options)
        except RuntimeError as error:
            if not files:
                raise
            reason = " ".join(str(error).split()).split(", at ")[0]
            raise HarError(f"{reason}; compare {files[0]} with the files in {CONFIG}") from error
        declared = Parameters(node, kind)
        return declared.read({key: value for key, value in parameters.items() if key in declared})


def check(all_settings: list[Any], namespace: str) -> None:
    """Raise the error that a node would meet as it starts."""
    models: dict[str, Any] = {}
    for settings in all_settings:
        if isinstance(settings, StageSettings):
            ward = WardFile(settings.ward, "launch") if settings.ward else None
            models |= Roster(namespace, settings, earlier=dict(models)).fill(ward).loaded
        if isinstance(settings, PreprocessingSettings):
            check_topic(settings.imu_topic)
            settings.conversion()
        if isinstance(settings, ClassifierSettings):
            check_placement(settings.placement)
        if isinstance(settings, SensorSettings):
            with parameter_names():
                settings.read_options()
                if not is_live(settings.source):
                    Replay(settings.chunks, loop=False, warn=lambda _: None)


def actions(given: Mapping[str, str], replay: bool, pushed: str) -> list[Any]:
    """Return the nodes as launch actions."""
    from launch.actions import EmitEvent
    from launch.events.process import ShutdownProcess
    from launch_ros.actions import Node
    from launch_ros.parameter_descriptions import Parameter, ParameterValue

    def stop_on_bad_input(event: Any, _: "LaunchContext") -> list[Any]:
        """End this set of nodes, and leave the rest of a parent's launch running."""
        stop = ShutdownProcess(process_matcher=lambda action: action in nodes)
        return [EmitEvent(event=stop)] if event.returncode == BAD_INPUT else []

    nodes = []
    for node in plan(given, replay, pushed):
        values = {k: ParameterValue(v, value_type=type(v)) for k, v in node.parameters.items()}
        rules = [Parameter(k, v, value_type=type(v)) for k, v in node.parameters.items()]
        nodes.append(
            Node(
                package="har_symbolic",
                executable=node.executable,
                name=node.name,
                namespace=given["namespace"],
                # Twice, under the node's name and under /**, since either section may come last.
                parameters=[*node.files, values, *rules],
                ros_arguments=["--log-level", given["log_level"]],
                output="screen",
                respawn=True,
                respawn_delay=2.0 if node.executable == "sensor" else 0.5,
                on_exit=stop_on_bad_input,
            )
        )
    return nodes


def generate_launch_description(
    arguments: Mapping[str, str] = ARGUMENTS, replay: bool = False
) -> "LaunchDescription":
    from launch import LaunchContext, LaunchDescription
    from launch.actions import DeclareLaunchArgument, OpaqueFunction

    # An include writes its arguments into the parent's scope just after it loads this file. So
    # this is the last moment to see the parent's own values, and only the callers have them.
    callers = (value for call in inspect.stack(0) for value in call.frame.f_locals.values())
    parent = next((each for each in callers if isinstance(each, LaunchContext)), None)
    before = dict(parent.launch_configurations) if parent else None

    def start(context: LaunchContext) -> list[Any]:
        scope = context.launch_configurations
        values = {name: scope.pop(name) for name in arguments}
        given = {name: text for name, text in values.items() if text != NOT_GIVEN}
        kept = given if before is None else before
        scope.update({name: kept[name] for name in arguments if name in kept})
        if not replay and {"source", "speed", "loop", "reliable"} <= scope.keys():
            # The parent is a copy of replay.launch.py 0.1.0, which reads these from us.
            old = {**DEFAULTS, "topic": "imu/data_raw", "use_sim_time": "false"}
            scope.update({name: given.get(name, text) for name, text in old.items()})
        return actions(given, replay, scope.get("ros_namespace", ""))

    declared = [
        DeclareLaunchArgument(name, default_value=DEFAULTS.get(name, NOT_GIVEN), description=text)
        for name, text in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
