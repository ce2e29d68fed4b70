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
from ledger.stores.store import Store
from rules.auction.claims import Claim, check_claim
from rules.values.errors import InputError


class LocalTransport:
    """A SQLite file. Whoever can open it and the key beside it acts as the host."""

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

    def host_key(self) -> str:
        """See `Transport`."""
        return self._store.key.public

    def auctions(self, reader: Key | None) -> list[bytes]:
        """See `Transport`."""
        return list(self._store.events.openings())

    def submit(self, signed: Signed, certificate: bytes | None, sender: Key) -> bytes:
        """See `Transport`."""
        if self._keyless:
            raise missing_key(self._path)
        return self._store.append(signed.data, certificate).line

    def read(self, auction: str, reader: Key | None, after: int, seen: Record | None) -> Excerpt:
        """See `Transport`."""
        return excerpt_of(self._store, auction, self._store.chain(auction), after, seen)

    def certificate(self, auction: str, reader: Key | None, name: str) -> bytes | None:
        """See `Transport`."""
        return self._store.certificate(auction, name)

    def adopt(
        self, records: Sequence[Record], certificates: Mapping[str, bytes], sender: Key | None
    ) -> None:
        """See `Transport`."""
        self._store.adopt(records, certificates)

    def close(self) -> None:
        """See `Transport`."""
        self._store.close()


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
