"""The classifier node sees no samples, and still counts the steps that are counted offline."""

from har_symbolic import load_model, recognize
from har_symbolic.io.simulated import simulate
from har_symbolic.ros import messages, topics


def steps(events):
    return [int(event.details["steps"]) for event in events if "steps" in event.details]


def test_the_nodes_count_the_same_steps_as_offline(rig):
    walk = simulate([("standing", 6.0), ("walking", 15.0), ("standing", 12.0)])
    expected = steps(recognize(walk, load_model("everyday")).events)
    assert sum(expected) > 20
    rig.pipeline(falls="none")
    events = rig.listen(topics.EVENTS, decode=lambda message: messages.decode_event(message)[1])
    states = rig.states()
    rig.until(lambda: states)
    rig.send(walk.times, walk.samples)
    rig.until(lambda: len(steps(events)) >= len(expected))
    assert steps(events) == expected
