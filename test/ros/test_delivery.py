"""The outbox and the inbox, over a link that loses, repeats and reorders."""

import copy
from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from har_symbolic.preprocessing.frontend import Span
from har_symbolic.ros.inbox import HOLD_S, Inbox
from har_symbolic.ros.messages import NO_MODEL, Packet, decode_packet, encode_packet
from har_symbolic.ros.outbox import Outbox


def packet(sequence, peak=None):
    arrays = {"spans": np.zeros((1, 2))} if peak is None else {"samples": np.full((3, 4), peak)}
    return Packet(Span(0.0, 1.0, 0), sequence, NO_MODEL, 0.0, arrays)


def drain(outbox, inbox, now):
    """Let a sound link carry all that is left."""
    passed, flight = [], outbox.confirm(0, 0, now)
    while flight:
        passed += inbox.take(decode_packet(encode_packet(flight.pop(0))), 0.0)
        flight += outbox.confirm(inbox.seen().get(outbox.source, 0), 0, now)
    return [one.sequence for one, _ in passed]


@given(st.lists(st.sampled_from(["send", "lose", "repeat", "commit", "crash"]), max_size=60))
def test_each_packet_is_committed_once_and_in_order(steps):
    outbox, inbox, sent = Outbox(), Inbox(), []
    passed, stored = [], ([], {})
    for step in steps:
        if step in ("send", "lose"):
            sent.append(outbox.add(packet(len(sent)), 0.0))
        if step in ("send", "repeat") and sent:
            one = sent[-1 if step == "send" else len(sent) // 2]
            passed += [each.sequence for each, _ in inbox.take(one, 0.0)]
        elif step == "commit":
            stored, seen = copy.deepcopy((passed, inbox.done)), inbox.seen().get(outbox.source, 0)
            outbox.confirm(seen, seen, 0.0)
        elif step == "crash":
            passed, inbox = stored[0][:], Inbox(copy.deepcopy(stored[1]))
    assert passed + drain(outbox, inbox, 10.0) == list(range(len(sent)))


def test_a_long_outage_drops_plain_windows_and_then_the_gentlest_impacts():
    outbox = Outbox()
    for sequence in range(2000):
        outbox.add(packet(sequence, None if sequence % 2 else 2000.0 - sequence), 0.0)
    passed = drain(outbox, Inbox(), 10.0)
    assert passed[:255] == list(range(0, 510, 2)) and len(passed) == 256 + 64


def test_a_packet_does_not_wait_for_ever_and_the_one_before_it_still_counts():
    outbox, inbox = Outbox(), Inbox()
    first, second, third = (outbox.add(packet(sequence), 0.0) for sequence in range(3))
    assert list(inbox.take(second, 0.0)) == list(inbox.release(HOLD_S / 2)) == []
    assert list(inbox.release(2 * HOLD_S)) == [(second, False)]
    late = [one for each in (third, second, first, first) for one in inbox.take(each, 2 * HOLD_S)]
    assert late == [(third, False), (first, True)] and inbox.seen() == {outbox.source: 3}


def test_an_earlier_process_s_packet_is_late_and_one_with_no_source_passes_once():
    inbox, old = Inbox(), Outbox().add(packet(0, 30.0), 0.0)
    new, bare = Outbox().add(replace(packet(0), received=9.0), 0.0), packet(7, 30.0)
    taken = [late for one in (new, old, bare, bare) for _, late in inbox.take(one, 0.0)]
    assert taken == [False, True, False]
