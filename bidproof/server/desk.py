"""The clerk's work on one auction. All that it needs is in the ledger, so it can start afresh."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from bidproof.parties.duties import Sign, Solve, after_failed_search, next_duty
from bidproof.server.health import LOG
from bidproof.server.searches import Searches
from bidproof.solving.awards import Solving
from bidproof.transport.host_time import HostTime
from ledger.chain.entries import Signed
from ledger.stores.clock import Pace
from ledger.stores.leases import Leases
from ledger.stores.store import Store
from rules.auction.state import State
from rules.auction.statements import Body, Statement
from rules.values.errors import BidproofError, RefusedError, UnavailableError
from solvers.workers import WorkerError

POLL_SECONDS = 2
"""How soon a server notices what another has done, and how often it renews a lease."""
LEASE_MILLISECONDS = 7000
FIRST_SEARCH = Solving(time_limit=60)
_LONGEST_SEARCH = 16_000
_LONGEST_NOTE = 10_000
_SOON = 0.2
_OVERTAKEN = ("stale", "wrong-stage", "still-open", "wrong-outline", "ended", "lapsed")


@dataclass
class Office:
    """What all the desks of one server share."""

    store: Store
    leases: Leases
    searches: Searches
    clock: Callable[[], HostTime]
    require_restored: Callable[[str], None]
    closed: threading.Event = field(default_factory=threading.Event)
    stirred: threading.Event = field(default_factory=threading.Event)


@dataclass
class _Award:
    """The award that is due in the stage with this anchor."""

    anchor: str
    solving: Solving | None
    """How to search next. None leaves the award to the buyer."""
    searching: bool = False


class Desk:
    """One thread at a time visits it. A search has a thread of its own."""

    def __init__(self, auction: str, office: Office) -> None:
        self.auction, self._office = auction, office
        self.is_over = False
        self.stirred = True
        """Whether it should be visited at once."""
        self._pace, self._award = Pace(), _Award("", None)
        self._size = self._latest = 0
        self._until: int | None = 0
        """The host's time at which something is due, if no entry comes first."""
        self._told: tuple[str, str] | None = None

    def stir(self) -> None:
        """Ask for a visit."""
        self.stirred = True
        self._office.stirred.set()

    def visit(self) -> float:
        """Do what is due. Returns the seconds until the next visit."""
        store = self._office.store
        if self._seconds_left() > 0 and not store.lines(self.auction, self._size, 1):
            return min(self._seconds_left(), POLL_SECONDS)
        self._office.require_restored(self.auction)
        chain, self._until = store.chain(self.auction), 0
        state = chain.state
        assert state is not None
        self._size, self._latest = chain.size, state.time
        duty = next_duty(state, self._clock(), as_buyer=False)
        if self._award.anchor not in ("", state.anchor) and not self._put_award_aside():
            return _SOON
        if isinstance(duty, Solve):
            return self._see_to_award(state)
        if isinstance(duty, Sign):
            self._sign(state, duty.body)
            return 0
        if state.ending:
            self._office.searches.abandon(self.auction)
            self._office.leases.forget(self.auction)
            self.is_over = True
        elif duty.for_buyer:
            self._tell(state, duty.for_buyer)
        lapse = None if state.awaits_terms else state.valid_until
        self._until = min(filter(None, [duty.until, lapse]), default=None)
        return min(self._seconds_left(), POLL_SECONDS)

    def _clock(self) -> HostTime:
        clock = self._office.clock()
        return clock._replace(now=self._pace.time(clock.now, self._latest))

    def _seconds_left(self) -> float:
        return POLL_SECONDS if self._until is None else (self._until - self._clock().now) / 1000

    def _put_award_aside(self) -> bool:
        """False until a search that the auction has overtaken has stopped."""
        award = self._award
        if award.searching:
            award.solving = None
            self._office.searches.abandon(self.auction)
            return False
        self._office.leases.release(self.auction)
        self._award = _Award("", None)
        return True

    def _see_to_award(self, state: State) -> float:
        """The lease is kept until the stage is over, so no other server repeats a vain search."""
        office = self._office
        if self._award.anchor != state.anchor:
            self._award = _Award(state.anchor, FIRST_SEARCH)
        award, now = self._award, office.store.clock()
        starts = not award.searching and award.solving is not None
        again = award.solving is not FIRST_SEARCH
        if starts and not office.searches.reserve(self.auction, again=again):
            return _SOON
        try:
            if office.leases.hold(self.auction, now, now + LEASE_MILLISECONDS) and starts:
                award.searching, starts = True, False
                threading.Thread(target=self._search, args=(state, award), daemon=True).start()
        finally:
            if starts:
                office.searches.release(self.auction)
        return POLL_SECONDS

    def _search(self, state: State, award: _Award) -> None:
        try:
            with suppress(BidproofError):  # the store failed, or the server is stopping
                if why := self._solve_and_publish(state, award):
                    self._tell(state, why)
        finally:
            self._office.searches.release(self.auction)
            award.searching = False
            self.stir()

    def _solve_and_publish(self, state: State, award: _Award) -> str | None:
        """Returns what the buyer should know, if there is no award."""
        office, solving, began = self._office, award.solving, time.monotonic()
        if solving is None:
            return None
        try:
            body, certificate = office.searches.solve(state, solving)
            seconds = time.monotonic() - began
            LOG.info("Auction %.16s: solved round %d in %.1f s", self.auction, state.round, seconds)
            while award.solving and not office.closed.is_set():
                with suppress(UnavailableError):
                    self._sign(state, body, certificate)
                    break
                office.closed.wait(POLL_SECONDS)
        except (RefusedError, WorkerError) as error:
            if award.solving is None or office.closed.is_set():
                return None
            award.solving, why = after_failed_search(error, solving, _LONGEST_SEARCH)
            return why
        return None

    def _sign(self, state: State, body: Body, certificate: bytes | None = None) -> None:
        store = self._office.store
        statement = Statement(
            auction=self.auction,
            round=state.round,
            anchor=state.anchor,
            signer=store.key.public,
            body=body,
        )
        self._office.require_restored(self.auction)
        try:
            store.append(Signed.of(statement, store.key).data, certificate)
        except RefusedError as refusal:
            if refusal.code not in _OVERTAKEN:
                raise

    def _tell(self, state: State, note: str) -> None:
        """The log has only that there is a note, which may name the buyer's items and rules."""
        if self._told != (state.anchor, note):
            self._office.leases.leave_note(self.auction, state.anchor, note[:_LONGEST_NOTE])
            self._told = state.anchor, note
            LOG.warning("Auction %.16s: the clerk has left the buyer a note", self.auction)
