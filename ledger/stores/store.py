"""The host's side of a ledger: load, decide by the rules, save. Many auctions share a store."""

import logging
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta

from ledger.chain.chain import Chain
from ledger.chain.chain import opening_state as opening_state
from ledger.chain.entries import Record, Signed
from ledger.chain.keys import Key
from ledger.stores.clock import AHEAD_MILLISECONDS, JumpGuard, Pace
from ledger.stores.clock import now as now
from ledger.stores.events import (
    AuctionOpened,
    CertificateKept,
    EntryAppended,
    Events,
    Stored,
    sequence_id,
)
from ledger.stores.host_keys import note_signed
from rules.auction.claims import Claim, check_claim, claim_of
from rules.auction.state import State
from rules.auction.statements import Entry, Statement
from rules.auction.transition import apply
from rules.values.collector import no_collection
from rules.values.errors import InputError, RefusedError, UnavailableError, require

BATCH = 200
_AUCTIONS_IN_MEMORY = 256
_ATTEMPTS = 200


class DamagedError(UnavailableError):
    """One auction cannot be read to its end. `state` is as far as it can, and says whom to tell."""

    def __init__(self, message: str, state: State | None = None) -> None:
        super().__init__(message)
        self.state = state


@dataclass
class _Auction:
    """What is kept in memory, so that an append reads only what other writers have added."""

    id: str
    lock: threading.Lock = field(default_factory=threading.Lock)
    chain: Chain = field(default_factory=Chain)
    index_of: dict[str, int] = field(default_factory=dict)
    pace: Pace = field(default_factory=Pace)
    warned: bool = False
    loaded: bool = False


class Store:
    """Safe to share between threads, and between processes that open the same database."""

    def __init__(
        self,
        location: str,
        key: Key,
        clock: Callable[[], int] = now,
        checker: Callable[[Claim, bytes], None] = check_claim,
        observer: Callable[[Record, Entry, Chain], None] = lambda *_: None,
    ) -> None:
        """`observer` is told of each stored entry as it is verified, with the chain after it."""
        self.key = key
        self.clock = clock
        self.jumps = JumpGuard()
        self._checker, self._observer = checker, observer
        self.events = Events(location)
        self._auctions: OrderedDict[str, _Auction] = OrderedDict()
        self._lock = threading.Lock()

    def close(self) -> None:
        """Release the database."""
        self.events.close()

    def append(self, data: bytes, certificate: bytes | None = None) -> Record:
        """Store a signed statement if the rules accept it. Returns only once it is durable.

        A statement that is already there gets its first receipt again.
        """
        record = self._append(Signed.read(data), certificate)
        if record.index == 1:
            self._note(record)
        return record

    def _append(self, signed: Signed, certificate: bytes | None) -> Record:
        signed.check_signature()
        statement = signed.statement()
        auction = self._auction(signed.auction)
        proved: Claim | None = None
        for _ in range(_ATTEMPTS):
            with auction.lock:
                self._catch_up(auction)
                if index := auction.index_of.get(signed.id):
                    return Record.read(self.lines(auction.id, index - 1, 1)[0])
                record, chain = self._decide(auction, signed, statement)
                claim = claim_of(auction.chain.state, statement)
                if claim == proved:
                    kept = {claim.certificate: certificate} if claim and certificate else {}
                    if self.events.record(_events_of([record], kept)):
                        auction.chain, auction.index_of[signed.id] = chain, record.index
                        self._observer(record, record.with_statement(statement), chain)
                        return record
                    continue  # another writer was first, or our own retried insert: read again
            # A certificate can take long to check, so the lock is not held meanwhile.
            if claim is not None:
                if certificate is None:
                    raise RefusedError("missing-certificate", "the certificate must be sent too")
                self._checker(claim, certificate)
            proved = claim
        raise UnavailableError("the ledger is too busy; send the statement again")

    def adopt(self, records: Sequence[Record], certificates: Mapping[str, bytes]) -> None:
        """Store whatever is new in an audited ledger, in one transaction."""
        auction = self._auction(records[0].auction)
        with auction.lock:
            while True:
                self._catch_up(auction)
                shared = min(auction.chain.size, len(records))
                if shared and self.lines(auction.id, shared - 1, 1) != [records[shared - 1].line]:
                    raise RefusedError("fork", "the store holds another history of this auction")
                missing = {
                    name: data
                    for name, data in certificates.items()
                    if self.certificate(auction.id, name) is None
                }
                events = _events_of(records[shared:], missing, records[-1])
                if not events or self.events.record(events):
                    break
        self._note(records[0])

    def chain(self, auction_id: str) -> Chain:
        """An auction as it stands. Its size is 0 if the store has no such auction."""
        auction = self._auction(auction_id)
        with auction.lock:
            self._catch_up(auction)
            return auction.chain

    def remembered(self, auction_id: str) -> State | None:
        """An auction's state when this process last looked, without asking the database."""
        auction = self._auctions.get(auction_id)
        return auction.chain.state if auction else None

    def is_loaded(self, auction_id: str) -> bool:
        """Whether this process has read an auction to its end, and still has it in memory."""
        auction = self._auctions.get(auction_id)
        return auction is not None and auction.loaded

    def lines(self, auction: str, after: int, limit: int = BATCH) -> list[bytes]:
        """The entries that follow an index."""
        return self.events.after(sequence_id(auction), after, limit)

    def certificate(self, auction: str, name: str) -> bytes | None:
        """A certificate by its hash."""
        return next(iter(self.events.after(sequence_id(auction, name), 0, 1)), None)

    def openings(self, after: int = 0) -> Iterator[Record]:
        """Every auction's first entry that has the form of one, oldest first, after a row."""
        for line in self.events.openings(after):
            with suppress(InputError):
                yield Record.read(line)

    def _note(self, opening: Record) -> None:
        if opening.is_signed_by(self.key.public):
            with suppress(InputError):  # a key's folder may be read-only; `serve` warns of that
                note_signed(self.key, [opening.auction])

    def _time(self, auction: _Auction) -> int:
        state = auction.chain.state
        return auction.pace.time(self.clock(), state.time if state else 0)

    def _decide(
        self, auction: _Auction, signed: Signed, statement: Statement
    ) -> tuple[Record, Chain]:
        chain = auction.chain
        if chain.state is None and statement.auction is not None:
            raise RefusedError("unknown-auction", "this host has no such auction")
        time = self._time(auction)
        self.jumps.check()
        if (ahead := time - self.clock()) > AHEAD_MILLISECONDS and not auction.warned:
            auction.warned = True
            logging.getLogger("bidproof").warning(
                "Auction %s holds an entry stamped %s ahead of this clock. If the clock is right, "
                "the auction's dates are not: the buyer should cancel it and run it again.",
                auction.id[:16],
                timedelta(seconds=ahead // 1000),
            )
        record = Record.of(signed, chain.size + 1, chain.head, time, self.key)
        state = apply(chain.state, record.with_statement(statement))
        require(state.host == self.key.public, "wrong-host", "the auction has another host's key")
        return record, chain.after(record, state)

    def _auction(self, auction_id: str) -> _Auction:
        with self._lock:
            auction = self._auctions.setdefault(auction_id, _Auction(auction_id))
            self._auctions.move_to_end(auction_id)
            if len(self._auctions) > _AUCTIONS_IN_MEMORY:
                # Ids that name nothing go first, so that guessing cannot push out real auctions.
                others = [name for name in self._auctions if name != auction_id]
                empty = (name for name in others if not self._auctions[name].chain.size)
                del self._auctions[next(empty, others[0])]
            return auction

    def _catch_up(self, auction: _Auction) -> None:
        """Verify what others have appended, up to any damage."""
        try:
            with suppress(InputError):
                self._read_on(auction, BATCH)
                return
            self._read_on(auction, 2)  # one unreadable row fails its whole batch
        except (RefusedError, InputError) as error:
            where = f"entry {auction.chain.size + 1} of auction {auction.id}"
            state, cause = auction.chain.state, str(error)
            if state and state.terms.confidential:  # a supplier may read this, and not that entry
                cause = getattr(error, "code", "malformed")
            raise DamagedError(f"the store is damaged at {where}: {cause}", state) from None
        finally:
            self._time(auction)  # an entry from the future sets the pace from when it is first seen

    def _read_on(self, auction: _Auction, batch: int) -> None:
        """The database accepts gaps, so our own head is checked too."""
        while True:
            size = auction.chain.size
            lines = self.lines(auction.id, max(size - 1, 0), batch)
            more = len(lines) == batch
            if size and not (lines and Record.read(lines.pop(0)).hash == auction.chain.head):
                message = f"the store has lost entry {size} of auction {auction.id}"
                raise DamagedError(message, auction.chain.state)
            with no_collection():
                for record in map(Record.read, lines):
                    require(record.auction == auction.id, "wrong-auction", "it is another's")
                    auction.chain, entry = auction.chain.extended(record)
                    auction.index_of[record.holds().id] = record.index
                    self._observer(record, entry, auction.chain)
            if not more:
                auction.loaded = True
                return


def _events_of(
    records: Sequence[Record], certificates: Mapping[str, bytes], last: Record | None = None
) -> list[Stored]:
    last = last or records[-1]
    sequence = sequence_id(last.auction)
    entries = [
        (AuctionOpened if record.index == 1 else EntryAppended)(sequence, record.index, record.line)
        for record in records
    ]
    return entries + [
        CertificateKept(sequence_id(last.auction, name), last.index, data)
        for name, data in certificates.items()
    ]
