"""Alarms over DDS, while nodes die and journals fail."""

import json
import sqlite3
from contextlib import closing

import pytest

from har_symbolic.io.simulated import simulate
from har_symbolic.ros import messages, topics
from har_symbolic.ros.messages import ERROR, OK, values_of
from har_symbolic.runtime.journal import Journal, journal_path

from test.falls import peak_s
from test.rig import STAGES

ACTED = simulate([("walking", 12.0), ("fall", 1.0), ("lying", 30.0), ("walking", 25.0)])
IMPACT_S = 12.5


def play(rig, start, end, shift=0.0):
    rows = (ACTED.times >= start) & (ACTED.times < end)
    rig.send(ACTED.times[rows] + shift, ACTED.samples[rows])


def kill(process):
    process.kill()
    process.wait()


def restart(rig, node):
    assert all(rig.transition(node, step) for step in ("deactivate", "cleanup", "configure"))
    assert rig.transition(node, "activate")


def test_one_alarm_outlasts_two_kills_and_getting_up_until_it_is_acknowledged(rig):
    assert abs(peak_s(ACTED) - IMPACT_S) < 0.1
    for name in ("preprocessing", "symbolic"):
        rig.node(STAGES[name]).autostart()
    alarms, fallen, falls, labels = rig.alarms(), rig.fallen(), rig.falls(), rig.labels()
    classifier = rig.process("classifier")
    rig.until(lambda: fallen and alarms)
    play(rig, 0, IMPACT_S + 1)
    kill(classifier)
    play(rig, IMPACT_S + 1, IMPACT_S + 18)
    classifier = rig.process("classifier")
    (alarm,) = rig.until(lambda: alarms[-1])
    assert (alarm.time, alarm.state) == (pytest.approx(IMPACT_S, abs=0.1), "down")
    rig.until(lambda: len(alarms[-2:][0]) == 1 and fallen[-1])  # It is repeated.
    kill(classifier)
    rig.spinner.spin(0.2)
    del alarms[:], fallen[:], labels[:]
    rig.process("classifier")
    rig.until(lambda: fallen and len(alarms) > 1)
    assert fallen == [True]
    play(rig, IMPACT_S + 18, 70)
    rig.until(lambda: not fallen[-1] and alarms[-1][0].state == "up")
    assert {tuple(one.id for one in listed) for listed in alarms} == {(alarm.id,)}
    assert falls == [alarm.id]
    rig.acknowledge("no such id")
    rig.acknowledge(alarm.id)
    rig.acknowledge(alarm.id)
    rig.until(lambda: alarms[-1] == [])
    with closing(Journal(journal_path("auto"))) as journal:
        assert [(one.id, one.by) for one in journal.alarms()] == [(alarm.id, "topic")]
        kinds = [row.event.kind for row in journal.events("label = 'fall' AND kind != 'unwatched'")]
    assert kinds == ["fall", "still_down", "recovered"]


def test_a_fall_waits_on_disk_for_the_symbolic_node_and_the_gap_is_recorded(rig, ros_home, cli):
    rig.node(STAGES["classifier"]).autostart()
    alarms, labels = rig.alarms(), rig.labels()
    first = rig.process("preprocessing", reliable=True)
    play(rig, 0, 20)
    rig.until(lambda: list(ros_home.glob("*/*-outbox/*/*.cdr")))
    rig.diagnosis("preprocessing", says="possible falls wait")
    kill(first)
    for name in ("preprocessing", "symbolic"):
        rig.node(STAGES[name]).autostart()
    (alarm,) = rig.until(lambda: alarms and alarms[-1])
    assert float(alarm.details["raised"]) - alarm.occurred > 5
    rig.until(lambda: not list(ros_home.glob("*/*-outbox/*/*.cdr")))
    play(rig, 20, 30)
    play(rig, 35, 60)
    rig.until(lambda: labels[-1] == "walking")
    (gap,) = rig.until(lambda: json.loads(cli("journal", "unwatched", "--format", "json").stdout))
    assert gap["duration_s"] == pytest.approx(5, abs=0.1)


def test_repeated_messages_add_no_alarm_and_a_looped_recording_hides_none(rig):
    rig.pipeline()
    alarms, falls = rig.alarms(), rig.falls()
    packets = rig.listen(topics.SYMBOLS["falls"], raw=True)
    play(rig, 0, 20)
    rig.until(lambda: falls)
    restart(rig, "classifier")
    for packet in packets[:]:
        rig.publisher(topics.SYMBOLS["falls"]).publish(packet)
    play(rig, 0, 20)
    rig.until(lambda: len(alarms[-1]) > 1)
    rig.diagnosis("classifier")
    first, second = alarms[-1]
    assert first.time == second.time and falls == [first.id, second.id]


def test_a_parameter_that_is_set_just_before_the_impact_loses_nothing(rig):
    rig.pipeline()
    alarms, fallen = rig.alarms(), rig.fallen()
    play(rig, 0, IMPACT_S - 0.1)
    assert rig.set("preprocessing", max_gap_s=0.3).successful
    play(rig, IMPACT_S - 0.1, 20)
    (alarm,) = rig.until(lambda: alarms and alarms[-1])
    for change in ({"marker_frame": "map"}, {"vote": 3}, {"falls": "none"}):
        assert rig.set("classifier", **change).successful
    del alarms[:]
    rig.until(lambda: alarms)
    assert [one.id for one in alarms[-1]] == [alarm.id] and fallen == [False, True]
    assert alarm.details["partial"] == "False"


def test_a_silent_wearer_is_unmonitored_and_the_command_line_closes_alarms(rig, cli, program):
    rig.pipeline()
    alarms = rig.alarms()
    play(rig, 0, 20)
    play(rig, 0, 70)
    rig.until(lambda: alarms and [one.state for one in alarms[-1]] == ["up", "up"])
    monitor = rig.start(*program, "monitor", rig.namespace)
    first, second = alarms[-1]
    rig.until(lambda: f"id={second.id}" in monitor.log.read_text())
    assert cli("acknowledge", first.id).returncode == 0
    rig.until(lambda: [one.state for one in alarms[-1]] == ["unmonitored"])
    assert values_of(rig.diagnosis("classifier", says="unmonitored"))["monitored"] == "False"
    remote = rig.start(*program, "acknowledge", second.id, "--wearer", rig.namespace)
    rig.until(lambda: remote.poll() is not None and monitor.log.read_text().count("closed") == 2)
    assert (remote.returncode, alarms[-1]) == (0, [])


def test_a_damaged_journal_stops_no_alarm_and_a_new_file_takes_over(rig, tmp_path):
    path = tmp_path / "journal.db"
    path.write_bytes(b"no database" * 500)
    rig.pipeline(journal=str(path))
    alarms = rig.alarms()
    play(rig, 0, 20)
    (alarm,) = rig.until(lambda: alarms and alarms[-1])
    assert "it is damaged" in rig.diagnosis("classifier", level=ERROR).message
    restart(rig, "classifier")  # The preprocessing node still has what was never committed.
    del alarms[:]
    assert [one.time for one in rig.until(lambda: alarms and alarms[-1])] == [alarm.time]
    assert path.read_bytes() == b"no database" * 500
    path.rename(tmp_path / "damaged.db")
    rig.until(lambda: rig.health["classifier", "journal"][-1].level[0] == OK)
    with closing(Journal(path)) as journal:
        assert [one.id for one in journal.alarms()] == [alarms[-1][0].id]


def test_a_locked_journal_holds_back_no_label_and_no_alarm(rig):
    rig.pipeline()
    alarms, states = rig.alarms(), rig.states()
    with closing(sqlite3.connect(journal_path("auto"), isolation_level=None)) as rival:
        rival.execute("BEGIN EXCLUSIVE")
        play(rig, 0, 30)
        (alarm,) = rig.until(lambda: alarms and states[-1].end > 28 and alarms[-1])
        rig.diagnosis("classifier", level=ERROR, says="locked")
        rival.execute("ROLLBACK")
        found = rig.until(lambda: rival.execute("SELECT id FROM alarms").fetchall())
    assert found == [(alarm.id,)]


def test_what_was_learned_of_the_wearer_outlasts_a_restart(rig):
    nodes = rig.pipeline()
    states = rig.states()
    play(rig, 43, 68)
    rig.until(lambda: states and states[-1].end > 66)
    before = nodes["classifier"].wearers[0].pipeline.state
    restart(rig, "classifier")
    after = nodes["classifier"].wearers[0].pipeline.state
    assert after is not before and after.mounting.vertical
    assert after.mounting == before.mounting


def test_with_no_journal_nothing_is_written(rig, ros_home):
    rig.pipeline(journal="none")
    events = rig.listen(topics.EVENTS, decode=messages.decode_event)
    alarms = rig.alarms()
    play(rig, 0, 20)
    rig.acknowledge(rig.until(lambda: alarms and alarms[-1])[0].id)
    rig.until(lambda: alarms[-1] == [])
    assert [one[0] for one in events] == sorted({one[0] for one in events})
    assert not (ros_home / "har_symbolic").exists()


def test_a_wearer_stays_down_when_their_state_is_damaged_or_the_file_is_moved(rig, tmp_path):
    writer = rig.pipeline()["classifier"].writer
    fallen, path = rig.fallen(), journal_path("auto")
    play(rig, 0, 30)
    rig.until(lambda: fallen[-1:] == [True])
    path.rename(tmp_path / "moved.db")
    rig.until(lambda: writer.files == 2 and writer.open and writer.open[0][1].node)
    with closing(Journal(tmp_path / "moved.db")) as moved:
        assert len(list(moved.alarms())) == 1
    assert rig.transition("classifier", "deactivate") and rig.transition("classifier", "cleanup")
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute("UPDATE wearers SET state = '{'")
    assert rig.transition("classifier", "configure") and rig.transition("classifier", "activate")
    rig.until(lambda: len(fallen) > 2)
    assert fallen == [False, True, True]
