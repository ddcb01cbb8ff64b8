"""``har-symbolic acknowledge``."""

import getpass
import time
from contextlib import suppress
from dataclasses import replace

import click

from har_symbolic.cli.console import note, option
from har_symbolic.cli.journal import journal_option, open_journal
from har_symbolic.errors import require
from har_symbolic.output import date_text

_PATIENCE_S = 10.0


@click.command("acknowledge", epilog="Example: har-symbolic acknowledge 1893456000123456")
@click.argument("identity", metavar="ID", type=click.IntRange(0, 2**63 - 1))
@journal_option
@option("--wearer", metavar="NS", help="Send it to this namespace over ROS, from any machine.")
def command(identity: int, path: str, wearer: str | None) -> None:
    """Close the alarm ID, which monitor and journal show. Repeating it is harmless.

    It writes to the journal, which a running classifier sees within a second.
    """
    if wearer is not None:
        _over_ros(identity, f"/{wearer.strip('/')}")
        return
    with open_journal(path, "rw") as journal:
        alarms = list(journal.alarms("id = ?", identity))
        require(
            alarms,
            f"{journal.path} has no alarm {identity}; list them with har-symbolic journal, "
            "or give --wearer to send it over ROS",
        )
        require(len(alarms) == 1, f"several wearers have an alarm {identity}; give --wearer")
        (alarm,), user = alarms, "a user"
        if alarm.acknowledged is not None:
            note(f"It was acknowledged already, at {date_text(alarm.acknowledged)}.")
            return
        with suppress(KeyError, OSError):
            user = getpass.getuser()
        journal.write([replace(alarm, acknowledged=time.time(), by=user)])
        note(f"Acknowledged the alarm of {alarm.wearer} from {date_text(alarm.occurred)}.")


def _over_ros(identity: int, wearer: str) -> None:
    from har_symbolic.ros.session import check_topic, spinner

    with spinner() as nodes:
        from rclpy.node import Node
        from std_msgs.msg import String

        from har_symbolic.ros import topics
        from har_symbolic.ros.messages import values_of

        alarms, acknowledge = topics.ALARMS.of(wearer), topics.ACKNOWLEDGE.of(wearer)
        check_topic(alarms.name)
        node, listed = nodes.add(Node, "acknowledge", start_parameter_services=False), []

        def hear(message: topics.DiagnosticArray) -> None:
            listed.append(str(identity) in (values_of(part).get("id") for part in message.status))

        node.create_subscription(alarms.type, alarms.name, hear, alarms.qos)
        publisher = node.create_publisher(String, acknowledge.name, acknowledge.qos)
        began = time.monotonic()
        # Even if it is not listed: a consumer may hold an alarm that a restart forgot.
        while (waited_s := time.monotonic() - began) < _PATIENCE_S:
            if listed and not listed[-1] and (any(listed) or waited_s > _PATIENCE_S / 3):
                break
            if listed:
                publisher.publish(String(data=str(identity)))
            nodes.spin(0.2)
    require(listed, f"nothing publishes {alarms.name}; check the namespace and ROS_DOMAIN_ID")
    require(not listed[-1], "the alarm is still open; see the classifier's diagnostics")
    note("Acknowledged." if any(listed) else f"{wearer} has no open alarm {identity}.")
