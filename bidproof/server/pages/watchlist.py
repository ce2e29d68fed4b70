"""The auctions that pages are following, kept up with the store."""

import threading
from collections import OrderedDict, defaultdict
from dataclasses import replace
from typing import Any

from bidproof.server.pages.sight import Sight
from bidproof.values.memo import Memo
from ledger.auditing.replay import Replay
from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from ledger.chain.notices import SignedNotice
from ledger.following.share import OwnState, share_of
from ledger.stores.clock import Pace
from ledger.stores.readers import refusal_of
from ledger.stores.store import Store
from rules.auction.claims import certificate_named
from rules.auction.disclosure import veiled_for
from rules.auction.state import State
from rules.auction.statements import Awarded, Disqualified, Entry, SupplierBody
from rules.values.collector import no_collection

_AUCTIONS_IN_MEMORY = 32
_ENTRIES_UNASKED = 3000
"""A history that no page has asked for is let go when it grows past this."""


class Watched:
    """One auction's history. Hold `lock` while using it."""

    def __init__(self, auction: str) -> None:
        self.lock, self.pace = threading.Lock(), Pace()
        self.chain, self.history = Chain(), list[tuple[Record, Entry]]()
        self._auction, self._replay = auction, Replay()
        self.auditing, self.audit = threading.Lock(), dict[str, Any]()
        """The host's latest audit as a page takes it, under a lock of its own."""
        self.memo, self._proved = Memo(), False
        self.awards: list[Chain] = []
        """The chain after each."""
        self._opened: State | None = None
        self._new_award: Entry | None = None
        self._shares: dict[str, OwnState] = {}
        self._said: dict[str, list[Entry]] = defaultdict(list)
        self._reasons: dict[str, str] = {}
        self._sights: dict[tuple[str, str | None], Sight] = {}

    def catch_up(self, store: Store, size: int) -> None:
        """Take in the entries up to this one, where the store has not told of them."""
        while self.chain.size < size and (lines := store.lines(self._auction, self.chain.size)):
            with no_collection():
                for record in map(Record.read, lines):
                    chain, entry = self.chain.extended(record)
                    self.take(record, entry, chain)
        if self._new_award and self.chain.state:
            self._proved = _has_certificate(store, self.chain.state, self._new_award)
            self._new_award = None

    def take(self, record: Record, entry: Entry, chain: Chain) -> None:
        """The next entry, which is verified, and the chain after it."""
        before, state, body = self.chain.state, chain.state, entry.statement.body
        assert state is not None
        self._replay(before, record, entry, state)
        self.chain, self._opened = chain, self._opened or state
        self.history.append((record, entry))
        self._sights.clear()
        if isinstance(body, SupplierBody):
            name = state.parties[entry.statement.signer].name
            self._said[name].append(entry)
            self._shares.pop(name, None)
        elif isinstance(body, Awarded):
            self._new_award = entry
            self.awards.append(chain)
        elif isinstance(body, Disqualified):
            self._reasons[body.supplier] = body.reason
        if not isinstance(body, SupplierBody) or state.began == entry.index:
            self._shares.clear()

    def sight(self, key: str) -> Sight:
        """What the holder of a key has, which may be used once the lock is let go."""
        state = self.chain.state
        assert state is not None
        if refusal := refusal_of(state, key):  # it may have been replaced since it was let in
            raise refusal
        name = veiled_for(state, key)
        role = state.parties[key].role if name != "" else "public"
        if (role, name) not in self._sights:
            self._sights[role, name] = self._sight(state, role, name)
        return self._sights[role, name]

    def _sight(self, state: State, role: str, name: str | None) -> Sight:
        *earlier, last = self._replay.rounds
        if name is not None and self.chain.veil is not None:
            last = replace(last, acts={}, challengers=[])
        rounds = [*earlier, last.copy()]
        if name is not None and state.terms.confidential:
            state, rounds = self._share(state, name), []
        return Sight(
            role=role,
            name=name or None,
            sees_all=name is None,
            state=state,
            entries=self.chain.size,
            rounds=rounds,
            said=tuple(self._said.get(name or "", ())),
            proved=self._proved,
            memo=self.memo,
            disqualified_for=self._reasons.get(name or ""),
        )

    def _share(self, state: State, name: str) -> OwnState:
        """A rival's bid or move changes only its time, and the entry that its notice follows."""
        assert self._opened is not None
        if name not in self._shares:
            entries = (entry for _, entry in self.history)
            self._shares[name] = share_of(self._opened, self.chain, entries, name)
        share = self._shares[name]
        notice = share.notice.but(entry=self.chain.size, head=self.chain.head)
        return replace(share, notice=notice, time=state.time)


def _has_certificate(store: Store, state: State, award: Entry) -> bool:
    """One that the rules demand cannot be missing, and is not fetched."""
    name, demanded = certificate_named(award.statement), state.terms.mechanism.demands_proof
    return name is not None and (demanded or store.certificate(state.auction, name) is not None)


class Watchlist:
    """The auctions that pages are following."""

    def __init__(self) -> None:
        self._watched: OrderedDict[str, Watched] = OrderedDict()
        self._unasked: dict[str, Watched] = {}
        self._lock = threading.Lock()

    def get(self, auction: str) -> Watched:
        """One auction. The one that has gone longest unwatched may be forgotten."""
        with self._lock:
            if auction not in self._watched:
                self._watched[auction] = self._unasked.pop(auction, Watched(auction))
            watched = self._watched[auction]
            self._watched.move_to_end(auction)
            if len(self._watched) > _AUCTIONS_IN_MEMORY:
                self._watched.popitem(last=False)
        return watched

    def history(
        self, store: Store, auction: str, size: int
    ) -> tuple[Chain, list[tuple[Record, Entry]]]:
        """At least so many of an auction's entries, and the chain that they make."""
        watched = self.get(auction)
        with watched.lock:
            watched.catch_up(store, size)
            return watched.chain, list(watched.history)

    def past_notices(self, store: Store, auction: str, size: int, supplier: str) -> list[bytes]:
        """A supplier's signed notices after each award among so many entries."""
        watched = self.get(auction)
        with watched.lock:
            watched.catch_up(store, size)
            awards = [chain for chain in watched.awards if chain.size <= size]
        return [SignedNotice.of(chain.notice(supplier), store.key).line for chain in awards]

    def tell(self, record: Record, entry: Entry, chain: Chain) -> None:
        """The store's observer, so that no entry is verified twice. It never waits for a reader."""
        auction = record.auction
        with self._lock:
            has_room = len(self._watched) + len(self._unasked) < _AUCTIONS_IN_MEMORY
            if record.index == 1 and has_room and auction not in self._watched:
                self._unasked[auction] = Watched(auction)
            elif record.index > _ENTRIES_UNASKED:
                self._unasked.pop(auction, None)
            watched = self._watched.get(auction) or self._unasked.get(auction)
        if watched and watched.lock.acquire(blocking=False):
            try:
                if record.previous == watched.chain.head:
                    watched.take(record, entry, chain)
            finally:
                watched.lock.release()
