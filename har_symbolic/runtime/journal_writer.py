"""The journal's own thread, so that no wait for the disk delays a label or holds back an alarm."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from har_symbolic.activity.alarms import Alarm
from har_symbolic.errors import HarError
from har_symbolic.runtime.journal import EventRow, Journal, Row, UnusableJournalError, WearerRow

PATIENCE_S = 0.5
"""The longest that an alarm waits for its commit."""
_PERIOD_S, _STUCK_S, _PRUNE_S = 0.5, 5.0, 3600.0
_SETTLE_S = 3.0  # Deleting old rows would slow the start.
_MOST_EVENTS = 20_000  # They wait in memory while the journal fails. Alarms have no limit.


class Stored(NamedTuple):
    """What the journal has on one wearer."""

    row: WearerRow
    last_id: int = 0
    alarms: tuple[Alarm, ...] = ()


class JournalWriter:
    """Queues rows, and retries until they are committed. With no path it keeps nothing.

    The thread leaves what it reads in ``stored``, ``open`` and ``closed``. Rows are numbered as
    they come, and ``committed`` is the latest that is in the file.
    """

    def __init__(self, path: Path | None, node: str, keep_days: float) -> None:
        self.path, self.keep_days, self._node = path, keep_days, node
        self.written = self.committed = self.files = 0
        self.stored: dict[str, Stored] = {}
        self.open: list[tuple[Alarm, WearerRow]] = []
        self.closed: deque[Alarm] = deque()
        self._events: deque[EventRow] = deque(maxlen=_MOST_EVENTS)
        self._rows: dict[tuple[str, int], Row] = {}
        self._asked: list[str] = []
        self._actions: deque[tuple[int, Callable[[], None]]] = deque()
        self._urgent, self._deadline, self._failure, self._alive = 0, 0.0, "", time.monotonic()
        self._journal: Journal | None = None
        self._inode, self._refused = 0, (-1, 0, 0)
        self._followed: set[tuple[str, int]] = set()
        self._pruning: list[str] = []
        self._began, self._pruned = time.monotonic(), (-math.inf, keep_days)
        self._lock, self._wake, self._closing = threading.Lock(), threading.Event(), False
        self._thread = threading.Thread(target=self._run, name="journal", daemon=True)
        if path:
            self._thread.start()

    @property
    def problem(self) -> str:
        """Why rows do not reach the file, if they do not."""
        stuck = self.path and time.monotonic() - self._alive > _STUCK_S
        if not self._failure and (self._is_late() or stuck):
            return f"the journal {self.path} does not answer; check its disk, and what locks it"
        return self._failure

    @property
    def idle(self) -> bool:
        """Whether no action waits."""
        return not self._actions

    def _is_late(self) -> bool:
        return self.committed < self._urgent and time.monotonic() > self._deadline

    def write(self, *rows: Row, urgent: bool = False) -> int:
        """Queue rows for one commit, and return its number. Actions wait for an urgent one."""
        with self._lock:
            self.written += 1
            if not self.path:
                self.committed = self.written
                return self.written
            for row in rows:
                if isinstance(row, EventRow):
                    self._events.append(row)
                else:
                    self._rows[row.wearer, row.id if isinstance(row, Alarm) else -1] = row
            if urgent:
                if self.committed >= self._urgent:
                    self._deadline = time.monotonic() + PATIENCE_S
                self._urgent = self.written
                self._wake.set()
            return self.written

    def ask(self, wearer: str) -> None:
        """Claim a wearer, whose record will then appear in ``stored``."""
        if not self.path:
            self.stored[wearer] = Stored(WearerRow(wearer))
            return
        with self._lock:
            self.stored.pop(wearer, None)
            self._asked.append(wearer)
        self._wake.set()

    def then(self, action: Callable[[], None]) -> None:
        """Do something, in order, once the urgent rows so far are committed or cannot be."""
        self._actions.append((self._urgent, action))
        self.act()

    def act(self, wait: bool = False) -> None:
        """Do the actions that are due, in the caller's thread. With ``wait``, do them all."""
        while self._actions:
            if self._actions[0][0] <= self.committed or self._failure or self._is_late():
                self._actions.popleft()[1]()
            elif wait:
                time.sleep(0.005)
            else:
                return

    def close(self) -> None:
        """Commit what is left, if the disk answers."""
        self._closing = True
        self._wake.set()
        if self.path:
            self._thread.join(_STUCK_S)

    def _run(self) -> None:
        last = False
        while not last:
            hurry = self._pruning and self._may_prune() and not self._failure
            self._wake.wait(0.02 if hurry else _PERIOD_S)
            self._wake.clear()
            last = self._closing
            try:
                self._step()
                self._failure = ""
            except HarError as error:
                self._failure = str(error)
                if isinstance(error, UnusableJournalError):
                    self._disconnect()
                    self._refused = self._version()
            self._alive = time.monotonic()
        self._disconnect()

    def _version(self) -> tuple[int, int, int]:
        with suppress(OSError, ValueError):
            status = Path(self.path or "").stat()
            return status.st_ino, status.st_size, status.st_mtime_ns
        return 0, 0, 0

    def _disconnect(self, moved: bool = False) -> None:
        if self._journal:
            self._journal.close(moved)
        self._journal = None

    def _step(self) -> None:
        if (version := self._version()) == self._refused:
            raise HarError(self._failure)
        if self._journal is None or version[0] != self._inode:  # It may have been moved away.
            self._disconnect(moved=True)
            self._journal = self._connect(Path(self.path or ""))
            self._inode, self.files = self._version()[0], self.files + 1
        journal = self._journal
        try:
            self._commit(journal)
        finally:  # A file that is locked or full can still be read.
            asked = self._read(journal)
        if asked:
            journal.claim(asked, self._node)
            self._pruning += asked
            with self._lock:
                del self._asked[: len(asked)]
        if self._may_prune():
            self._prune(journal)

    def _connect(self, path: Path) -> Journal:
        try:
            return Journal(path, "rwc", wait_s=1.0)
        except HarError:
            with suppress(HarError), closing(Journal(path, "ro", wait_s=0.0)) as readable:
                self._read(readable)
            raise

    def _may_prune(self) -> bool:
        return time.monotonic() - self._began > _SETTLE_S

    def _prune(self, journal: Journal) -> None:
        if self._pruned[1] != self.keep_days or time.monotonic() - self._pruned[0] > _PRUNE_S:
            self._pruned = time.monotonic(), self.keep_days
            self._pruning = [row.wearer for row in journal.wearers("node = ?", self._node)]
        before = time.time() - 86_400 * self.keep_days
        if self._pruning and not (self.keep_days and journal.prune(self._pruning[-1], before)):
            self._pruning.pop()

    def _commit(self, journal: Journal) -> None:
        with self._lock:
            number, rows, events = self.written, dict(self._rows), list(self._events)
        if number == self.committed:
            return
        journal.write([*rows.values(), *events], durable=self._urgent > self.committed)
        self._followed.update(key for key, row in rows.items() if isinstance(row, Alarm))
        with self._lock:
            self._rows = {key: row for key, row in self._rows.items() if rows.get(key) is not row}
            sent = set(map(id, events))
            self._events = deque((e for e in self._events if id(e) not in sent), _MOST_EVENTS)
            self.committed = number

    def _read(self, journal: Journal) -> list[str]:
        alarms = list(journal.alarms("acknowledged IS NULL"))
        asked = self._asked[:]
        wanted = {*asked, *(alarm.wearer for alarm in alarms)}
        rows = {
            name: (journal.wearers("wearer = ?", name) or [WearerRow(name)])[0] for name in wanted
        }
        for name in asked:
            last_id = max(
                (row.id for row in journal.events("wearer = ?", name, newest=1)), default=0
            )
            own = tuple(alarm for alarm in alarms if alarm.wearer == name)
            self.stored[name] = Stored(rows[name], last_id, own)
        self.open = [(alarm, rows[alarm.wearer]) for alarm in alarms]
        still = {(alarm.wearer, alarm.id) for alarm in alarms}
        for key in self._followed - still:
            self.closed.extend(journal.alarms("wearer = ? AND id = ?", *key))
        self._followed = still
        return asked
