from har_symbolic.ros.flow_control import FlowControl
from har_symbolic.ros.messages import Progress


def report(pace, now, samples=0, made=0, done=0):
    for stage, packets in enumerate((made, made, done)):
        pace.note(Progress(stage, True, samples * (stage == 0), (packets, 0)), now)
    return pace.room(now)


def test_nothing_is_sent_until_all_three_nodes_are_ready_or_once_one_is_silent():
    pace = FlowControl()
    pace.note(Progress(0, True, 0, (0, 0)), 0)
    assert pace.room(0) == 0
    assert report(pace, 0) == 256
    assert pace.room(10) == 0


def test_room_returns_as_samples_and_windows_are_handled():
    pace = FlowControl()
    report(pace, 0, samples=1000)
    pace.sent(256, 0)
    assert report(pace, 1, samples=1100) == 100
    assert report(pace, 1, samples=1256, made=20) == 0
    assert report(pace, 1, samples=1256, made=20, done=19) == 256
    assert not pace.drained(1)
    report(pace, 1, samples=1256, made=20, done=20)
    assert pace.drained(1)


def test_what_was_lost_for_good_is_written_off():
    pace = FlowControl()
    report(pace, 0)
    pace.sent(256, 0)
    assert report(pace, 1, samples=200, made=20) == 0
    assert report(pace, 5, samples=200, made=20) == 256
    assert pace.drained(5)
