"""docs/ros.md and config/ say what the nodes really declare."""

import json
import re
from pathlib import Path

import pytest
import yaml

from har_symbolic.ros.sensor import SensorNode

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "ros.md").read_text()
STOCK = {"use_sim_time", "start_type_description_service", "/parameter_events"}


def table(heading):
    section = re.search(rf"^#+ {heading}\n(.*?)(?=^#|\Z)", PAGE, re.MULTILINE | re.DOTALL)[1]
    lines = [line for line in section.splitlines() if line.startswith("| `")]
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]


@pytest.fixture
def nodes(rig):
    return {"sensor": rig.node(SensorNode), **rig.pipeline()}


def quality(qos):
    words = [qos.reliability.name.lower().replace("_", "-"), f"depth {qos.depth}"]
    words += ["latched"] * (qos.durability.name == "TRANSIENT_LOCAL")
    words += [f"deadline {qos.deadline.nanoseconds // 10**9} s"] * bool(qos.deadline.nanoseconds)
    return ", ".join(words)


def test_the_topic_table_is_what_the_nodes_publish_and_subscribe_to(rig, nodes):
    real = {}
    for name, node in nodes.items():
        for side, endpoints in enumerate((node.publishers, node.subscriptions)):
            for each in (each for each in endpoints if each.topic_name not in STOCK):
                kind = f"{each.msg_type.__module__.partition('.')[0]}/{each.msg_type.__name__}"
                row = real.setdefault(
                    each.topic_name.removeprefix(f"{rig.namespace}/"), {"by": ([], [])}
                )
                row["by"][side].append(name)
                if not side or each.topic_name.endswith("acknowledge"):
                    row.update(type=kind, qos=quality(each.qos_profile))
    declared = [
        [topic, row["type"], *map(", ".join, row["by"]), row["qos"]] for topic, row in real.items()
    ]
    assert sorted(row[:5] for row in table("Topics")) == sorted(declared)


def test_the_page_and_the_yaml_files_give_every_parameter_with_its_default(nodes):
    for name, node in nodes.items():
        real = {
            key: each.value
            for key, each in node.get_parameters_by_prefix("").items()
            if key not in STOCK
        }
        rows = [] if name == "sensor" else table("All three pipeline nodes")
        rows += [] if name == "symbolic" else table(f"`{name}`")
        assert {row[0]: json.loads(row[1]) for row in rows} == real
        config = yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text())
        assert config["/**"]["ros__parameters"] == real
        assert all(node.describe_parameter(key).description for key in real)


def test_the_rviz_configuration_shows_topics_that_exist(nodes):
    displays = yaml.safe_load((ROOT / "config" / "har_symbolic.rviz").read_text())
    shown = {each["Topic"]["Value"] for each in displays["Visualization Manager"]["Displays"][1:]}
    assert len(shown) == 2
    assert shown <= {each.topic for node in nodes.values() for each in node.publishers}
