"""A ward that is edited while it runs."""

import shutil
import sqlite3
from contextlib import closing
from itertools import pairwise

import pytest

from har_symbolic import HarError
from har_symbolic.io.simulated import simulate
from har_symbolic.model.file import bundled_models
from har_symbolic.ros import topics
from har_symbolic.ros.classifier import ClassifierSettings
from har_symbolic.ros.messages import ERROR, OK, values_of
from har_symbolic.ros.roster import Roster
from har_symbolic.runtime.journal import journal_path
from har_symbolic.ward.file import WardFile

from test.rig import STAGES, known

FALL = simulate([("walking", 12.0), ("fall", 1.0), ("lying", 6.0)])


@pytest.fixture
def ward(tmp_path):
    return tmp_path / "ward.yaml"


def write(ward, *wearers):
    ward.write_text("wearers:\n" + "".join(f"  - {{namespace: {one}}}\n" for one in wearers))


def roster(ward, **settings):
    return Roster("/", ClassifierSettings(ward=str(ward), **settings)).fill(WardFile(str(ward), ""))


def test_values_stay_text_and_models_are_shared_by_content(ward, tmp_path):
    shutil.copy(bundled_models()["everyday"], tmp_path / "copy.har")
    write(
        ward, "a, name: no, sensitivity: 0.7", "/b/, name: 010, model: copy.har, falls: none", "c"
    )
    a, b, c = roster(ward, placement="wrist").plans.values()
    assert [(one.namespace, one.name) for one in (a, b, c)] == [
        ("/a", "no"),
        ("/b", "010"),
        ("/c", ""),
    ]
    assert (a.settings.sensitivity, c.settings.sensitivity, c.settings.placement) == (
        0.7,
        0.5,
        "wrist",
    )
    assert a.models["activity"] is b.models["activity"] and a.models["falls"] is c.models["falls"]
    assert "falls" not in b.models


def test_a_wearer_stays_in_their_shard_whoever_and_whatever_is_added(ward):
    write(ward, "a", "b, shard: 2")
    assert list(roster(ward, shard="2/2").plans) == ["/b"]
    write(ward, "new, shard: 3, model: only_on_that_machine.har", "a", "b, shard: 2")
    assert [list(roster(ward, shard=shard).plans) for shard in ("1/2", "2/3")] == [["/a"], ["/b"]]


@pytest.mark.parametrize(
    ("second", "reason"),
    [
        ("a", "the wearer in line 2 has the namespace /a too"),
        ("b, topic: /a/imu/data_raw", "has the topic /a/imu/data_raw too"),
        ("b, topic: har/window/", "is no Imu topic"),
        ('b, name: "\\U00110000"', "names no character"),
        ("bed 1", "use letters, digits"),
        ("b, placement: pocket", "placement must be one of"),
        ("b, accel_unit: furlongs, shard: 2", "accel_unit must be"),
        ("b, axes: xxz", "axes must name"),
        ("b, sensitivity: high", "sensitivity must be from"),
        ("b, shard: 0", "shard must be 1 or more"),
        ("b, model: nowhere", "there is no model"),
        ("b, falls: everyday", "falls"),
        ("b, modle: waist", "unknown key 'modle'"),
        ("b, name: x, name: y", "name is given twice"),
        ("b, name: [x]", "name needs one plain value"),
        ('b, name: "\\e[2J"', "name needs one plain value"),
        ("b, name: ]", "correct the YAML"),
    ],
)
def test_a_bad_value_is_refused_with_its_line(ward, second, reason):
    write(ward, "a", second)
    with pytest.raises(HarError, match=f"ward.yaml: line 3: .*{reason}"):
        roster(ward)


@pytest.mark.parametrize("content", [b"", b"wearers:", b"- a", b"\xe9", b"\0", b"[" * 5000])
def test_a_file_that_is_no_ward_is_refused(ward, content):
    ward.write_bytes(content)
    with pytest.raises(HarError, match=r"ward\.yaml: line 1: "):
        roster(ward)


def test_edits_disturb_nobody_else_and_a_discharged_wearers_alarm_stays(rig, ward, stroll):
    write(ward, "a", "b, name: Bed B")
    nodes = rig.pipeline(ward=str(ward))
    states, alarms, step = rig.states("a"), rig.alarms("b"), rig.walker(stroll, wearer="a")
    rig.send(FALL.times, FALL.samples, "b")
    (alarm,) = rig.until(lambda: step() or (alarms and known(states) and alarms[-1]))
    assert alarm.details["name"] == "Bed B"
    del states[:]

    write(ward, "a, name: Renamed", "c, topic: raw, accel_unit: g, model: pocket")
    labels, raw = rig.labels("c"), topics.Topic("raw", topics.IMU.type, 2000)
    in_g = stroll.samples / ([9.80665] * 3 + [1] * 3)
    rig.until(lambda: step() or all(n.wearers[1].name.endswith("c") for n in nodes.values()))
    rig.until(lambda: step() or rig.send(stroll.times, in_g, "c", raw) or "walking" in labels)
    assert values_of(rig.diagnosis("classifier", "a", step=step))["name"] == "Renamed"

    write(ward, "c", "d, placement: pocket")
    for name in nodes:
        statuses = rig.health[name, "ward"]
        rig.until(lambda statuses=statuses: step() or statuses[-1].level[0] == ERROR)
        assert "line 3: placement must be" in statuses[-1].message
    assert rig.set("classifier", marker_frame="map").successful
    assert states == known(states)
    assert {round(b.end - a.end, 2) for a, b in pairwise(states)} == {1.28}

    # A node that starts during the bad edit has the last good ward, and the alarm too.
    for label in ("deactivate", "cleanup", "configure", "activate"):
        assert rig.transition("classifier", label)
    del alarms[:]
    assert [one.name[-1] for one in nodes["classifier"].wearers] == ["a", "c"]
    assert [(one.id, one.state) for one in rig.until(lambda: alarms)[-1]] == [(alarm.id, "down")]
    rig.acknowledge(alarm.id, "b")
    rig.until(lambda: not alarms[-1] and not rig.probe.count_publishers("b/activity/alarms"))
    ward.write_text("wearers: []")
    rig.until(lambda: not any(node.wearers for node in nodes.values()))
    rig.until(lambda: rig.health["classifier", "ward"][-1].level[0] == OK)


def test_a_wearer_who_moves_to_another_shard_takes_the_alarm_along(rig, ward):
    write(ward, "a", "b, shard: 2")
    rig.pipeline(ward=str(ward), shard="1/2")
    alarms = rig.alarms("a")
    rig.send(FALL.times, FALL.samples, "a")
    (alarm,) = rig.until(lambda: alarms and alarms[-1])
    rig.until(lambda: any("nobody watches" in s.message for s in rig.health["classifier", "ward"]))
    renamed = ["--ros-args", "-r", "__node:=classifier_2"]
    overrides = rig.overrides(ward=str(ward), shard="2/2")
    rig.spinner.add(
        STAGES["classifier"],
        namespace=rig.namespace,
        cli_args=renamed,
        parameter_overrides=overrides,
    ).autostart()
    del alarms[:]
    write(ward, "a, shard: 2", "b, shard: 2")

    def speakers():
        found = rig.probe.get_publishers_info_by_topic(f"{rig.namespace}/a/activity/alarms")
        return [one.node_name for one in found]

    rig.until(lambda: speakers() == ["classifier_2"])
    count = len(alarms)
    rig.until(lambda: len(alarms) > count)
    assert {(one.id, one.state) for (one,) in alarms} == {(alarm.id, "down")}


def test_a_locked_journal_neither_reopens_an_alarm_nor_stands_a_wearer_up(rig, ward):
    write(ward, "a")
    classifier = rig.pipeline(ward=str(ward))["classifier"]
    alarms, fallen = rig.alarms("a"), rig.fallen("a")
    rig.send(FALL.times, FALL.samples, "a")
    (alarm,) = rig.until(lambda: alarms and alarms[-1])
    rig.until(lambda: classifier.writer.committed == classifier.writer.written)
    with closing(sqlite3.connect(journal_path("auto"), isolation_level=None)) as rival:
        rival.execute("BEGIN EXCLUSIVE")
        write(ward, "b")
        rig.until(lambda: classifier.wearers[0].name.endswith("b"))
        rig.acknowledge(alarm.id, "a")
        rig.until(lambda: not alarms[-1] and not rig.probe.count_publishers("a/activity/alarms"))
        del alarms[:], fallen[:]
        write(ward, "a")
        rig.until(lambda: alarms and fallen)
    assert (fallen, any(alarms)) == ([True], False)
