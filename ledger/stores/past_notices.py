"""The notice that followed each award, for a supplier that was away when it was current."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field

from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from ledger.chain.notices import SignedNotice
from ledger.stores.store import Store
from rules.auction.statements import Awarded

_AUCTIONS_IN_MEMORY = 4


@dataclass
class _Replayed:
    lock: threading.Lock = field(default_factory=threading.Lock)
    chain: Chain = field(default_factory=Chain)
    awards: list[Chain] = field(default_factory=list)


class PastNotices:
    """Nothing is stored. An auction is replayed once for all the suppliers that ask in turn."""

    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()
        self._replayed: OrderedDict[str, _Replayed] = OrderedDict()

    def lines(self, auction: str, size: int, supplier: str) -> list[bytes]:
        """A supplier's signed notices after each award among so many entries."""
        with self._lock:
            past = self._replayed.setdefault(auction, _Replayed())
            self._replayed.move_to_end(auction)
            if len(self._replayed) > _AUCTIONS_IN_MEMORY:
                self._replayed.popitem(last=False)
        with past.lock:
            while past.chain.size < size and (lines := self._store.lines(auction, past.chain.size)):
                for record in map(Record.read, lines):
                    past.chain, entry = past.chain.extended(record)
                    if isinstance(entry.statement.body, Awarded):
                        past.awards.append(past.chain)
            awards = [chain for chain in past.awards if chain.size <= size]
        return [SignedNotice.of(chain.notice(supplier), self._store.key).line for chain in awards]
