"""A host that is a store on this machine."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from ledger.chain.checkpoints import Excerpt
from ledger.chain.entries import Record, Signed
from ledger.chain.keys import Key
from ledger.disk.files import SQLITE_START, about, check_not_beside_store, start_of
from ledger.stores.events import Events
from ledger.stores.excerpts import excerpt_of
from ledger.stores.host_keys import key_beside, key_path, missing_key
from ledger.stores.past_notices import PastNotices
from ledger.stores.readers import notified, refusal_of, require_whole
from ledger.stores.store import Store, opening_state
from rules.auction.claims import Claim, check_claim
from rules.auction.disclosure import veiled_for
from rules.auction.state import State
from rules.values.errors import InputError


class LocalTransport:
    """A SQLite file. Whoever can open it and the key beside it acts as the host.

    So it keeps no secret. A key that reads a confidential auction still gets just what a server
    would give it, so that a supplier's commands and export are the same on both.
    """

    def __init__(
        self, location: str, *, create: bool, checker: Callable[[Claim, bytes], None] = check_claim
    ) -> None:
        check_store_file(location, create=create)
        self._path, in_use = Path(location), False
        if self._path.exists() and not key_path(self._path).exists():
            with closing(Events(location)) as events:
                in_use = next(events.openings(), None) is not None
        key = key_beside(self._path, in_use=in_use)
        # Without its key a store can still be read, under one that is never saved.
        self._keyless = key is None
        self._store = Store(location, key or Key.generate(), checker=checker)
        self._past = PastNotices(self._store)

    def host_key(self) -> str:
        """See `Transport`."""
        return self._store.key.public

    def auctions(self, reader: Key | None) -> list[bytes]:
        """See `Transport`."""
        return [line for line in self._store.events.openings() if not self._is_half_opened(line)]

    def submit(self, signed: Signed, certificate: bytes | None, sender: Key) -> bytes:
        """See `Transport`."""
        if self._keyless:
            raise missing_key(self._path)
        return self._store.append(signed.data, certificate).line

    def read(self, auction: str, reader: Key | None, after: int, seen: Record | None) -> Excerpt:
        """See `Transport`."""
        chain, veil = self._store.chain(auction), None
        if reader and (state := _confidential(chain.state, reader)):
            veil = veiled_for(state, reader.public)
        return excerpt_of(self._store, auction, chain, after, seen, veiled_for=veil)

    def certificate(self, auction: str, reader: Key | None, name: str) -> bytes | None:
        """See `Transport`."""
        if reader and (state := _confidential(self._store.chain(auction).state, reader)):
            require_whole(state, reader.public)
        return self._store.certificate(auction, name)

    def notices(self, auction: str, reader: Key) -> list[bytes]:
        """See `Transport`."""
        chain = self._store.chain(auction)
        supplier = notified(_confidential(chain.state, reader), reader.public)
        return self._past.lines(auction, chain.size, supplier)

    def adopt(
        self, records: Sequence[Record], certificates: Mapping[str, bytes], sender: Key | None
    ) -> None:
        """See `Transport`."""
        self._store.adopt(records, certificates)

    def close(self) -> None:
        """See `Transport`."""
        self._store.close()

    def _is_half_opened(self, opening: bytes) -> bool:
        """Whether the buyer stopped between an invitation and its terms."""
        if b'"terms_hash":' not in opening or self._store.lines(Record.read(opening).auction, 1, 1):
            return False
        state = opening_state(opening)
        return state is not None and state.awaits_terms


def _confidential(state: State | None, reader: Key) -> State | None:
    """The state, if it is confidential. Refuses a key that may then read nothing."""
    if state is None or not state.terms.confidential:
        return None
    if refusal := refusal_of(state, reader.public):
        raise refusal
    return state


def check_store_file(location: str, *, create: bool) -> None:
    """Refuse a path that is not a store, before anything is written at or beside it."""
    if "://" in location:
        scheme = location.partition("://")[0]
        raise InputError(
            f"a {scheme} URL cannot be used here: parties use a file or a server's URL, "
            "and `bidproof serve` a file or a PostgreSQL URL"
        )
    if re.fullmatch(r"[\w.-]{2,}:[0-9]+/?", location):
        raise InputError(f"{location}: a server's URL starts with http:// or https://")
    path = Path(location)
    with about(path):
        check_not_beside_store(path)
        if not path.exists():
            if not create:
                raise InputError(f"{path}: there is no such store; `bidproof open` makes one")
            path.parent.mkdir(parents=True, exist_ok=True)
            return
        if not path.is_file() or start_of(path)[: len(SQLITE_START)] not in (b"", SQLITE_START):
            raise InputError(f"{path}: is not a store")
