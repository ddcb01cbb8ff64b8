import gc
import shutil
import weakref

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState

from har_symbolic.model.file import bundled_models
from har_symbolic.ros import topics
from har_symbolic.ros.messages import ERROR, OK, decode_packet, values_of

from test.rig import STAGES, known


def test_every_transition_works_repeatedly_and_leaves_nothing_behind(rig, stroll):
    nodes = {name: rig.node(kind, autostart=False) for name, kind in STAGES.items()}
    labels, step = rig.labels(), rig.walker(stroll)

    def endpoints():
        return [len([*n.publishers, *n.subscriptions, *n.timers]) for n in nodes.values()]

    def everyone(label):
        assert all(rig.transition(name, label) for name in nodes)

    for node in nodes.values():
        node.autostart()
    assert {rig.state(name) for name in nodes} == {"unconfigured"}
    before, wearers = endpoints(), []
    for _ in range(3):
        everyone("configure")
        wearers += [weakref.ref(node.wearers[0]) for node in nodes.values()]
        for _ in range(2):
            everyone("activate")
            rig.until(lambda: step() or labels[-1:] == ["walking"])
            everyone("deactivate")
            rig.until(lambda: labels[-1] == "unknown")
        everyone("cleanup")
    gc.collect()
    assert endpoints() == before
    assert [wearer() for wearer in wearers] == [None] * 9
    everyone("shutdown")
    assert {rig.state(name) for name in nodes} == {"finalized"}


def test_an_impossible_transition_is_refused_and_the_node_lives(rig):
    rig.node(STAGES["symbolic"]).autostart()
    request = ChangeState.Request(transition=Transition(id=Transition.TRANSITION_CLEANUP))
    assert not rig.call(ChangeState, "symbolic/change_state", request).success
    assert rig.state("symbolic") == "active"


@pytest.mark.parametrize(
    ("node", "name", "bad", "good", "reason"),
    [
        ("symbolic", "model", "nowhere.har", "waist", "there is no model 'nowhere.har'"),
        ("symbolic", "wearers", "bed 1", "bed_1", "use letters, digits"),
        ("symbolic", "shard", "3/2", "1/1", "shard must be K/N"),
        ("classifier", "vote", 500, 5, "vote must be a whole number from 0 to 99; got 500"),
        ("preprocessing", "axes", "x,x,z", "z,y,x", "axes must name x, y and z once each"),
        ("preprocessing", "max_gap_s", "long", 1, "max_gap_s must be a number"),
    ],
)
def test_a_bad_parameter_fails_configure_with_the_reason(rig, node, name, bad, good, reason):
    rig.node(STAGES[node], **{name: bad})
    assert not rig.transition(node, "configure")
    assert reason in rig.diagnosis(node, level=ERROR).message
    assert rig.set(node, **{name: good}).successful
    assert rig.transition(node, "configure")


def test_the_model_changes_while_running_and_a_mix_classifies_nothing(rig, stroll, tmp_path):
    nodes = rig.pipeline()
    states, step = rig.states(), rig.walker(stroll)
    rig.until(lambda: step() or known(states))
    path = tmp_path / "mine.har"
    path.write_text("not a model")
    refusal = rig.set("classifier", model=str(path), vote=7)
    assert not refusal.successful and "cannot load" in refusal.reason
    assert nodes["classifier"].get_parameter("vote").value == 0
    assert "cleanup first" in rig.set("classifier", wearers="a,b").reason
    assert values_of(rig.diagnosis("classifier", level=OK, step=step))["model"] == "everyday"

    shutil.copy(bundled_models()["pocket"], path)
    assert rig.set("classifier", model=str(path)).successful
    rig.until(lambda: states[-1].label == "unknown")
    count = len(states)
    rig.diagnosis("classifier", level=ERROR, says="different models", step=step)
    assert len(states) == count

    assert all(rig.set(name, model="pocket").successful for name in ("preprocessing", "symbolic"))
    rig.until(lambda: step() or states[-1].label != "unknown")
    assert "lying" not in states[-1].probabilities


def test_windows_after_a_change_of_settings_are_marked_as_a_new_run(rig, stroll):
    rig.node(STAGES["preprocessing"]).autostart()
    packets, step = rig.listen(topics.WINDOWS["activity"], decode=decode_packet), rig.walker(stroll)
    rig.until(lambda: step() or packets)
    assert rig.set("preprocessing", axes="y,x,-z").successful
    rig.spinner.spin(0.2)
    before = len(packets)
    rig.until(lambda: step() or len(packets) > before)
    assert packets[-1].span.resets > packets[0].span.resets


def test_falls_that_are_off_in_one_node_only_are_an_error_at_once(rig, stroll):
    rig.pipeline()
    assert rig.set("preprocessing", falls="none").successful
    status = rig.diagnosis("classifier", says="falls are not detected", step=rig.walker(stroll))
    assert (status.level[0], values_of(status)["activity"]) == (ERROR, "walking")
