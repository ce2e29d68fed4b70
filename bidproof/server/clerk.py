"""The server as the clerk of every auction whose terms name its key.

It finds those auctions and has each one's `Desk` visited when something may be due. Servers that
share a store all do so: they sign the same bytes for a close, a cut or an end, which the store
keeps once, and a lease decides which of them solves.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from bidproof.server.desk import POLL_SECONDS, Desk, Office
from bidproof.server.health import LOG, Health, one_line
from bidproof.server.searches import Searches
from bidproof.transport.host_time import HostTime
from ledger.chain.entries import Record
from ledger.stores.clock import stopwatch
from ledger.stores.events import sequence_id
from ledger.stores.leases import Leases
from ledger.stores.store import DamagedError, Store, opening_state
from rules.auction.statements import Cancelled, Ended, Lapsed
from rules.values.errors import BidproofError, UnavailableError

_THREADS = 8
_TICK_SECONDS, _PAUSE_SECONDS = 0.1, 0.02
_STALL_MILLISECONDS = 30_000
"""If the clerk does not run for so long, nor did the server: its machine slept, say."""
_SCANS_OVERLAP = 30
"""PostgreSQL may commit rows out of their order, so each is looked for in so many scans."""
_ROWS_IN_FLIGHT = 1000
_NAMING_BYTES = 100
"""The start of an entry that holds its auction's id."""
_LAST_ENTRIES, _ENDING_BYTES = 12, 2**13


class Clerk:
    """With no solvers it does nothing, but still shows the notes that other servers leave."""

    def __init__(
        self, store: Store, health: Health, require_restored: Callable[[str], None], solvers: int
    ) -> None:
        self.leases = Leases(store.events)
        self._store, self._health = store, health
        self._office = Office(store, self.leases, Searches(solvers), self.clock, require_restored)
        self._desks: dict[str, Desk] = {}
        self._seen: set[bytes] = set()
        self._scanned = deque([0], maxlen=_SCANS_OVERLAP)
        self._scan_at = 0.0
        self._awake_since = 0
        self._troubles: dict[str, str] = {}
        self._pool = ThreadPoolExecutor(_THREADS, "clerk")
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        if solvers:
            self._watcher.start()

    def notice(self, record: Record) -> None:
        """Hear of an entry that this server has stored, so as not to wait for the next poll."""
        if desk := self._desks.get(record.auction):
            desk.stir()
        elif record.index == 1:
            self._scan_at = 0

    def close(self) -> None:
        """Stop, and let other servers take over at once."""
        self._office.closed.set()
        if self._watcher.is_alive():
            self._watcher.join()
        self._office.searches.close()
        self._pool.shutdown(cancel_futures=True)
        with suppress(BidproofError):
            if self._desks:
                self.leases.release_all()
        self.leases.close()

    def clock(self) -> HostTime:
        """The time, and since when this server has been serving without a break."""
        return HostTime(self._store.clock(), max(self._health.serving_since, self._awake_since))

    def _watch(self) -> None:
        """This thread waits for nothing but time, so no auction can hold up another."""
        office, ticked = self._office, stopwatch()
        visits: dict[str, Future[float]] = {}
        scan: Future[float] | None = None
        while not office.closed.wait(_PAUSE_SECONDS):
            office.stirred.wait(_TICK_SECONDS)
            office.stirred.clear()
            if stopwatch() - ticked > _STALL_MILLISECONDS:
                self._awake_since = self._store.clock()
            ticked, now = stopwatch(), time.monotonic()
            if now >= self._scan_at and (scan is None or scan.done()):
                self._scan_at = now + POLL_SECONDS
                scan = self._pool.submit(self._attempt, "", self._scan)
            for auction, desk in list(self._desks.items()):
                last = visits.get(auction)
                if desk.is_over:
                    del self._desks[auction], visits[auction]
                elif last is None or (last.done() and (desk.stirred or now >= last.result())):
                    desk.stirred = False
                    visits[auction] = self._pool.submit(self._attempt, auction, desk.visit)

    def _attempt(self, auction: str, work: Callable[[], float]) -> float:
        """Returns when to come again. A failure is logged once, and spares the other auctions."""
        seconds: float = POLL_SECONDS
        try:
            seconds = work()
            self._troubles.pop(auction, None)
        except Exception as error:
            if isinstance(error, UnavailableError) and not isinstance(error, DamagedError):
                self._health.watch()
            elif self._troubles.get(auction) != (trouble := one_line(error)):
                self._troubles[auction] = trouble
                LOG.error("The clerk cannot work on %.16s: %s", auction or "the store", trouble)
        return time.monotonic() + seconds

    def _scan(self) -> float:
        """Find the auctions that are new, whether opened here, imported or at another server."""
        events, own = self._store.events, self._store.key.public
        reached = events.last_row()
        for line in events.openings(after=self._scanned[0]):
            if (start := line[:_NAMING_BYTES]) not in self._seen and b'"clerk":' in line:
                self._seen.add(start)
                state = opening_state(line)
                if state and state.clerk == state.host == own and not self._is_over(state.auction):
                    self._desks[state.auction] = Desk(state.auction, self._office)
        if not self._scanned[-1]:  # the whole store is not read again in each scan that overlaps
            self._scanned[0] = max(reached - _ROWS_IN_FLIGHT, 0)
        self._scanned.append(reached)
        return 0

    def _is_over(self, auction: str) -> bool:
        """Whether an ending is among the last entries. That saves verifying all the others."""
        with suppress(BidproofError):
            for line in self._store.events.last(sequence_id(auction), _LAST_ENTRIES):
                if len(line) < _ENDING_BYTES:
                    body = Record.read(line).holds().statement().body
                    if isinstance(body, Ended | Cancelled | Lapsed):
                        return True
        return False
