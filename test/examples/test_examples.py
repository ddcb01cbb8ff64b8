import subprocess
import sys
from pathlib import Path

import pytest
from geometry_msgs.msg import Twist
from std_msgs.msg import Bool, String

from har_symbolic.ros import topics
from har_symbolic.ros.messages import Status, encode_statuses

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_plain_script_sums_up_a_recording(stroll, as_csv):
    words = [sys.executable, EXAMPLES / "summarise.py", as_csv(stroll.times, stroll.samples)]
    assert subprocess.check_output(words, text=True).splitlines() == ["walking: 19 s"]


def test_the_robot_slows_for_doubt_and_stops_for_falls_unknown_and_silence(rig):
    script = EXAMPLES / "follow_speed.py"
    rig.start(sys.executable, script, "--ros-args", "-r", f"__ns:={rig.namespace}")
    output = rig.listen(topics.Topic("cmd_vel", Twist, 10))
    commands = rig.publisher(topics.Topic("cmd_vel_in", Twist, 10))
    fast = Twist()
    fast.linear.x, fast.angular.z = 2.0, 1.0

    def settles_at(speed, label=None, fallen=False):
        def arrived():
            if label:
                rig.publisher(topics.ACTIVITY).publish(String(data=label))
                rig.publisher(topics.FALLEN).publish(Bool(data=fallen))
            commands.publish(fast)
            return [each.linear.x for each in output[-5:]] == pytest.approx([speed] * 5)

        output.clear()
        rig.until(arrived)
        assert output[-1].angular.z == pytest.approx(speed / 2)

    settles_at(1.0, "walking")
    settles_at(0.0, "walking", fallen=True)
    settles_at(0.2, "uncertain")
    settles_at(0.0, "unknown")
    settles_at(1.8, "jogging")

    def alarms(publisher, *ids):
        publisher.publish(encode_statuses(0, [Status("", 2, "", {"id": one}) for one in ids]))

    first = rig.publisher(topics.ALARMS)
    alarms(first, 1)
    settles_at(0.0, "jogging")
    alarms(first)
    settles_at(1.8, "jogging")
    alarms(first, 2)
    settles_at(0.0, "jogging")
    rig.probe.destroy_publisher(first)  # A classifier with no journal restarts.
    second = rig.probe.create_publisher(topics.ALARMS.type, topics.ALARMS.name, topics.ALARMS.qos)
    alarms(second)
    rig.until(second.get_subscription_count)
    rig.spinner.spin(0.5)
    settles_at(0.0, "jogging")
    acknowledge = rig.publisher(topics.ACKNOWLEDGE)
    rig.until(acknowledge.get_subscription_count)
    acknowledge.publish(String(data="2"))
    settles_at(1.8, "jogging")
    rig.publisher(topics.FLAGS["stepping"]).publish(Bool(data=False))
    settles_at(0.2, "jogging")
    rig.publisher(topics.FLAGS["stepping"]).publish(Bool(data=True))
    settles_at(1.0, "standing")
    settles_at(0.0, "unknown")
    settles_at(1.0, "walking")
    settles_at(0.0)
