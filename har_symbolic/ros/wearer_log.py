"""What the classifier keeps of one wearer in the journal, and takes back after a restart."""

import json
import time
from collections.abc import Sequence

from har_symbolic.activity.alarms import Alarm
from har_symbolic.activity.falls import FALL, QUIET_S
from har_symbolic.activity.results import Event
from har_symbolic.activity.state import WearerState
from har_symbolic.preprocessing.falls_feed import LONGEST_HOLE_S
from har_symbolic.preprocessing.frontend import Span
from har_symbolic.ros.inbox import Inbox
from har_symbolic.ros.messages import Packet
from har_symbolic.runtime.journal import UNWATCHED, EventRow, Row, WearerRow
from har_symbolic.runtime.journal_writer import JournalWriter, Stored

_PACKETS_A_SAVE = 16  # About 20 s. The context forgets a state that is a minute old.
_REPLAYED_S = 3600.0


class WearerLog:
    """Numbers events, and saves them in one commit with the state and the inbox that they left.

    So after a crash, a packet is either in the journal with all that it caused, or comes again.
    """

    def __init__(self, wearer: str, writer: JournalWriter) -> None:
        self._wearer, self._writer = wearer, writer
        self.inbox, self.restored, self.problem = Inbox(), False, ""
        self._last_id = self._unsaved = 0
        self._watched: float | None = None
        self._until: float | None = None
        self._rows: list[Row] = []
        self._saving: tuple[int, dict[int, int]] = 0, {}
        self._stored: dict[int, int] = {}
        writer.ask(wearer)

    def restore(self, stored: Stored, state: WearerState) -> None:
        """Take the journal's record into a state. If it comes late, newer knowledge stays."""
        self.restored, self._last_id = True, max(self._last_id, stored.last_id)
        if not stored.row.state:
            return
        try:
            plain = json.loads(stored.row.state)
            earlier, inbox = WearerState.from_plain(plain), Inbox(plain["inbox"])
            seen, until = inbox.seen(), plain["until"]
        except (ValueError, LookupError, TypeError, AttributeError):
            self.problem = "the journal's state of this wearer is damaged; check on the wearer"
            if stored.row.fallen and not state.falls.fall:
                state.falls.assume_down()
            return
        if self._watched is None and not self.inbox.done:
            state.mounting, state.falls = earlier.mounting, earlier.falls
            self.inbox, self._stored = inbox, seen
            self._watched, self._until = stored.row.watched, until
        elif not state.falls.fall:
            state.falls.fall = earlier.falls.fall

    def note(self, event: Event, packet: Packet | None = None) -> tuple[int, Alarm | None]:
        """Give an event its id, and a fall its alarm. Both wait for ``save``."""
        now = wall = time.time()
        if packet and event.kind == FALL and now - _REPLAYED_S < packet.received < now:
            # If the commit fails, this packet will likely give this id again.
            wall = packet.received
        # Ids follow the wall clock, so that they go on rising after a restart with no journal.
        self._last_id = max(self._last_id + 1, round(1e6 * wall))
        self._rows.append(EventRow(self._wearer, self._last_id, now, event))
        if not packet or event.kind != FALL:
            return self._last_id, None
        occurred = packet.received - (packet.span.end - event.time)
        alarm = Alarm(self._wearer, self._last_id, event.time, occurred, now, event.details)
        self._rows.append(alarm)
        return self._last_id, alarm

    def watch(self, spans: Sequence[Span], received: float) -> None:
        """Take windows that were checked for falls, and note the time before them that was not."""
        for start, end, _ in spans:
            wall = received - (spans[-1].end - start)
            if self._watched is not None and self._until is not None:
                gap_s, wall_s = start - self._until, wall - self._watched
                if abs(gap_s - wall_s) > QUIET_S:  # The sensor's clock was set, or is a replay's.
                    gap_s = wall_s if wall_s > QUIET_S else 0.0
                if gap_s > LONGEST_HOLE_S:
                    self.note(Event(start, UNWATCHED, FALL, {"until": wall, "duration_s": gap_s}))
            self._watched, self._until = wall + (end - start), end

    def save(self, state: WearerState, name: str, urgent: bool, force: bool) -> WearerRow | None:
        """Queue what was noted, with the state. With nothing noted, do so now and then."""
        self._unsaved += 1
        if not (self._rows or force or self._unsaved >= _PACKETS_A_SAVE):
            return None
        plain = state.plain() | {"inbox": self.inbox.done, "until": self._until}
        text = json.dumps(plain, separators=(",", ":"))
        row = WearerRow(self._wearer, name, state.falls.fall is not None, self._watched, text)
        # Until the stored state has been read, it may know more than we do.
        number = self._writer.write(*self._rows, *[row] * self.restored, urgent=urgent)
        self.stored()
        self._rows, self._unsaved, self._saving = [], 0, (number, self.inbox.seen())
        return row

    def stored(self) -> dict[int, int]:
        """Return each source's first sequence that a restart would need again."""
        if not self._writer.path:
            return self.inbox.seen()
        if self._saving[0] and self._saving[0] <= self._writer.committed:
            self._stored = self._saving[1]
        return self._stored
