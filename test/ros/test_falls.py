"""Falls over DDS, on links that fail."""

import json

import pytest

from har_symbolic import load_model, recognize
from har_symbolic.io.simulated import simulate
from har_symbolic.ros import messages, topics
from har_symbolic.ros.messages import values_of

from test.falls import LINKS, alarms, through

pytestmark = pytest.mark.filterwarnings("ignore::har_symbolic.HarWarning")
ACTED = simulate([("walking", 12.0), ("fall", 1.0), ("lying", 9.0)])


def test_each_fault_gives_the_offline_alarm_and_silence_leaves_the_wearer_down(rig, everyday):
    rig.pipeline(wearers=list(LINKS), placement="thigh", sensitivity=0.8)
    heard = {
        link: rig.listen(topics.EVENTS, link, lambda message: messages.decode_event(message)[1])
        for link in LINKS
    }
    fallen = {link: rig.listen(topics.FALLEN, link, lambda one: one.data) for link in LINKS}
    rig.until(lambda: all(fallen.values()))
    for link in LINKS:
        one = through(link, ACTED)
        rig.send(one.times, one.samples, link)
    rig.until(lambda: all(any(e.kind == "still_down" for e in events) for events in heard.values()))
    for link, events in heard.items():
        options = {"placement": "thigh", "sensitivity": 0.8}
        offline = recognize(through(link, ACTED), everyday, load_model("falls"), **options)
        (ours,), (theirs,) = alarms(events), alarms(offline.events)
        assert (ours.time, ours.details) == (theirs.time, pytest.approx(theirs.details)), link
        assert fallen[link] == [False, True]
    summary = values_of(rig.diagnosis("classifier", "pauses"))["falls_summary"]
    assert summary.startswith("1 fall in the 14 of ")
    counts = values_of(rig.diagnosis("preprocessing", "pauses"))
    assert int(counts["falls_unchecked_s"]) >= 6 and counts["falls_covered_s"] == "16"


def test_parameters_that_change_lose_no_alarm_and_no_account(rig):
    rig.pipeline()
    fallen, one = rig.listen(topics.FALLEN, decode=lambda one: one.data), through("ends", ACTED)
    rig.send(one.times, one.samples)
    rig.until(lambda: fallen[-1:] == [True])
    assert rig.set("classifier", sensitivity=0.3).successful
    assert values_of(rig.diagnosis("classifier"))["falls_summary"].startswith("1 fall in")
    rig.send(ACTED.times[700:] + 20, ACTED.samples[700:])
    assert rig.set("preprocessing", falls="none").successful and fallen[-1]


def test_run_reports_a_fall_at_the_very_end_of_a_file(cli, as_csv):
    one = through("ends", ACTED)
    path = as_csv(one.times, one.samples)
    live = json.loads(cli("run", "--source", path, "--speed", 0, "--format", "json").stdout)
    offline = json.loads(cli("classify", path, "--format", "json").stdout)
    (fall,) = (event for event in live["events"] if event["kind"] == "fall")
    assert fall["partial"] is True and fall in offline["events"]
    assert live["falls"] == offline["falls"]
