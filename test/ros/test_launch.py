"""The launch files, under the real ``ros2 launch``, on a package that colcon built."""

import json
import shutil
import signal
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest
from rcl_interfaces.msg import Parameter as ParameterMessage
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import Parameter

from har_symbolic import read_recording, recognize
from har_symbolic.ros.topics import IMU

from test.rig import answers, known

LAUNCH, RELEASED = Path(__file__).parents[2] / "launch", Path(__file__).with_name("released_launch")
PARENT = """
import json
from launch import LaunchDescription
from launch.actions import *
from launch.launch_description_sources import PythonLaunchDescriptionSource

def include(file, **arguments):
    source = PythonLaunchDescriptionSource(f"{folder}/{{file}}.launch.py")
    return IncludeLaunchDescription(source, launch_arguments=arguments.items())

def show(context):
    print("scope", json.dumps(context.launch_configurations), flush=True)

def generate_launch_description():
    return LaunchDescription([{actions}, OpaqueFunction(function=show)])
"""


@pytest.fixture(autouse=True)
def _launch_is_installed():
    # Not `launch`: from the project's root, our own launch/ folder imports under that name.
    if find_spec("launch_ros") is None or shutil.which("ros2") is None:
        pytest.skip("ros2 launch is absent; source a ROS 2 and a workspace with this package")


def launch(rig, file, **arguments):
    words = [f"{name}:={value}" for name, value in arguments.items()]
    target = [file] if isinstance(file, Path) else ["har_symbolic", file]
    words = ["ros2", "launch", *target, f"namespace:={rig.namespace}", *words]
    # A shell's background jobs ignore SIGINT, and launch would inherit that.
    return rig.start(*words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))


def end(process):
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
    assert "Traceback" not in process.log.read_text()


def values(rig, node, *names):
    reply = rig.call(GetParameters, f"{node}/get_parameters", GetParameters.Request(names=names))
    messages = [ParameterMessage(name="value", value=value) for value in reply.values]
    return [Parameter.from_parameter_msg(message).value for message in messages]


def running(rig, *wearers):
    for wearer in wearers:
        for node in ("preprocessing", "symbolic", "classifier"):
            rig.diagnosis(node, wearer)


def replayed(rig, file, count, **arguments):
    states = rig.states()
    process = launch(rig, file, speed=0, **arguments)
    try:
        rig.until(lambda: len(known(states)) >= count and states[-1].label == "unknown", 180)
    finally:
        end(process)
    return answers(known(states))


def test_a_real_recording_gives_the_offline_labels(rig, hapt_file, everyday):
    expected = answers(recognize(read_recording(hapt_file), everyday).predictions)
    assert len(expected) > 300
    assert replayed(rig, "replay.launch.py", len(expected), source=hapt_file) == expected


def test_a_replay_in_other_units_gives_the_offline_labels(rig, stroll, everyday, as_csv):
    source = as_csv(stroll.times, stroll.samples / ([9.80665] * 3 + [1] * 3))
    expected = answers(recognize(read_recording(source, accel_unit="g"), everyday).predictions)
    arguments = {"source": source, "accel_unit": "g"}
    assert replayed(rig, "replay.launch.py", len(expected), **arguments) == expected


@pytest.mark.parametrize("pipeline", [RELEASED, LAUNCH], ids=["both", "replay only"])
def test_copies_of_the_released_files_work(rig, stroll, everyday, as_csv, tmp_path, pipeline):
    shutil.copytree(LAUNCH.with_name("config"), tmp_path / "config")
    copy = Path(shutil.copytree(RELEASED, tmp_path / "launch"))
    shutil.copy(pipeline / "pipeline.launch.py", copy)
    expected = answers(recognize(stroll, everyday).predictions)
    source = as_csv(stroll.times, stroll.samples)
    assert replayed(rig, copy / "replay.launch.py", len(expected), source=source) == expected


@pytest.mark.parametrize(
    ("file", "wrap"), [("pipeline", "{}"), ("pipeline", "GroupAction([{}])"), ("replay", "{}")]
)
def test_two_includes_share_nothing_and_leave_the_parent_as_it_was(rig, tmp_path, file, wrap):
    left = {"namespace": f"{rig.namespace}/left", "model": "pocket", "vote": "3", "falls": "none"}
    right = {"namespace": f"{rig.namespace}/right"}
    includes = [wrap.format(f"include({file!r}, **{each})") for each in (left, right)]
    actions = ", ".join(["DeclareLaunchArgument('vote', default_value='7')", *includes])
    parent = tmp_path / "parent.launch.py"
    parent.write_text(PARENT.format(folder=LAUNCH, actions=actions))
    process = launch(rig, parent)
    try:
        running(rig, "left", "right")
        names = "model", "falls", "vote"
        assert values(rig, "left/classifier", *names) == ["pocket", "none", 3]
        # As everywhere in ROS, an include inherits the arguments of its parent.
        assert values(rig, "right/classifier", *names) == ["everyday", "falls", 7]
    finally:
        end(process)
    scope = process.log.read_text().partition("scope ")[2].splitlines()[0]
    assert json.loads(scope) == {"namespace": rig.namespace, "vote": "7"}


@pytest.mark.parametrize("order", [1, -1])
def test_arguments_beat_every_section_of_a_file_and_leave_the_rest(rig, tmp_path, order):
    sections = [
        f"{rig.namespace}/classifier: {{ros__parameters: {{vote: 9, marker_frame: hip}}}}",
        "/**: {ros__parameters: {vote: 5, model: pocket}}",
    ]
    (tmp_path / "classifier.yaml").write_text("\n".join(sections[::order]))
    (tmp_path / "sensor.yaml").write_text("/**: {ros__parameters: {speed: 3.0, loop: true}}")
    arguments = {"vote": 0, "model": "everyday", "loop": "false", "axes": "-y,x,z"}
    process = launch(rig, "replay.launch.py", config=tmp_path, log_level="WARN", **arguments)
    try:
        running(rig, "")
        assert values(rig, "classifier", "vote", "model", "marker_frame") == [0, "everyday", "hip"]
        assert values(rig, "sensor", "speed", "loop") == [3.0, False]
        assert values(rig, "preprocessing", "axes") == ["-y,x,z"]
        children = psutil.Process(process.pid).children()
        assert ["--log-level WARN" in " ".join(each.cmdline()) for each in children] == [True] * 4
    finally:
        end(process)


def test_the_pipeline_listens_to_a_topic_and_respawns_a_killed_node(rig, stroll):
    states, step = rig.states("b"), rig.walker(stroll, wearer="b", topic=replace(IMU, name="chip"))
    arguments = {"model": "pocket", "use_sim_time": "true", "wearers": "a,b", "shard": "2/2"}
    process = launch(rig, "pipeline.launch.py", topic="chip", **arguments)
    try:
        rig.until(lambda: step() or known(states))
        assert "lying" not in states[-1].probabilities
        children = psutil.Process(process.pid).children()
        next(child for child in children if "__node:=symbolic_2" in child.cmdline()).kill()
        rig.until(lambda: states[-1].label == "unknown")
        rig.until(lambda: step() or states[-1].label != "unknown")
    finally:
        end(process)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"model": "nowhere"}, "there is no model 'nowhere'"),
        ({"loop": "ture"}, "loop must be true or false"),
        ({"source": "nowhere.csv"}, "nowhere.csv"),
        ({"config": "nowhere"}, "config must be a folder"),
    ],
)
def test_a_wrong_argument_fails_once_before_any_node_starts(rig, arguments, reason):
    process = launch(rig, "replay.launch.py", **arguments)
    assert process.wait(60) == 1
    log = process.log.read_text()
    assert log.count(reason) == 1
    assert "process started" not in log


def test_a_node_that_refuses_its_input_ends_its_set_and_is_not_respawned(rig):
    process = launch(rig, "replay.launch.py", source="phone:none")
    process.wait(60)
    log = process.log.read_text()
    assert log.count("is not a live source") == 1
    assert log.count("process started") == 4
