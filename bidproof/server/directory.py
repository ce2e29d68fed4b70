"""Which auctions a key may see, without keeping every auction's state in memory."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ledger.chain.entries import Record
from ledger.stores.store import DamagedError, Store
from rules.auction.disclosure import may_read
from rules.values.errors import InputError


class _Listing(NamedTuple):
    size: int
    public: bool
    keys: frozenset[str]


class Directory:
    """An auction is loaded again only if it has grown."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._listings: dict[str, _Listing] = {}

    def visible_to(self, key: str) -> Iterator[Record]:
        """The opening entry of each auction that is public, or that the key takes part in."""
        for opening in self._store.openings():
            listing = self._listing(opening.auction)
            if listing and (listing.public or key in listing.keys):
                yield opening

    def _listing(self, auction: str) -> _Listing | None:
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
        parties = () if state.awaits_terms and size else state.parties
        keys = frozenset(known for known in parties if may_read(state, known))
        listing = self._listings[auction] = _Listing(size, state.terms.public, keys)
        return listing
