"""Which auctions a key may see, without keeping every auction's state in memory."""

import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from bidproof.server.gate import is_party
from ledger.chain.entries import Record
from ledger.stores.store import DamagedError, Store
from rules.auction.disclosure import may_read
from rules.auction.state import Party, Stage
from rules.values.errors import InputError

_WHOLE_SCAN_SECONDS = 30
"""PostgreSQL may commit rows out of their order, so now and then nothing is taken as known."""


class Listing(NamedTuple):
    """All that a list shows of an auction. Each of its readers may know its title and stage."""

    auction: str
    size: int
    public: bool
    readers: Mapping[str, Party]
    title: str
    stage: Stage
    round: int
    deadline: int | None

    def is_for(self, key: str) -> bool:
        """Whether the auction is public, or the key takes part in it."""
        return self.public or key in self.readers


class Directory:
    """An auction is loaded again only if it has grown."""

    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()
        self._listings: dict[str, Listing] = {}
        self._scanned: dict[str, Listing | None] = {}
        self._row, self._whole_scan_due = 0, 0.0

    def visible_to(self, key: str) -> Iterator[Record]:
        """The opening entry of each auction that is public, or that the key takes part in."""
        for opening in self._store.openings():
            listing = self._listing(opening.auction)
            if listing and listing.is_for(key):
                yield opening

    def listings_for(self, key: str) -> list[Listing]:
        """Of the same auctions, oldest first. It takes one query if the store has not grown."""
        with self._lock:
            row, whole = self._store.events.last_row(), time.monotonic() >= self._whole_scan_due
            if whole or row != self._row:
                new = (
                    opening.auction for opening in self._store.openings(0 if whole else self._row)
                )
                auctions = dict.fromkeys(new if whole else [*self._scanned, *new])
                self._scanned, self._row = {one: self._listing(one) for one in auctions}, row
            if whole:
                self._whole_scan_due = time.monotonic() + _WHOLE_SCAN_SECONDS
            return [one for one in self._scanned.values() if one and one.is_for(key)]

    def _listing(self, auction: str) -> Listing | None:
        """A damaged auction is listed for those whom its sound part admits."""
        listing = self._listings.get(auction)
        with suppress(InputError):
            if listing and not self._store.lines(auction, listing.size, 1):
                return listing
        try:
            size, _, state, _ = self._store.chain(auction)
        except DamagedError as damage:
            size, state = 0, damage.state
        if state is None:
            return None
        # An auction whose buyer stopped between the invitation and the terms never began.
        parties = {} if state.awaits_terms and size else state.parties
        readers = (key for key in parties if is_party(key, state) and may_read(state, key))
        listing = self._listings[auction] = Listing(
            auction=auction,
            size=size,
            public=state.terms.public,
            readers={key: parties[key] for key in readers},
            title=state.terms.title,
            stage=state.stage,
            round=state.round,
            deadline=state.deadline,
        )
        return listing
