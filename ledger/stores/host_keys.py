"""A host's key file, and the list beside it of the auctions that it has signed for.

A key that says of one of those "there is no such auction" has signed a proof of truncation. The
list is kept outside the store, so that it is still there when the store is the wrong one.
"""

import re
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ledger.chain.keys import Key, file_of
from ledger.disk.files import append_to, opened
from rules.values.errors import InputError

_LINE = re.compile(rb"([0-9a-f]{64}) ([0-9a-f]{64})\s*")


def key_path(store: Path) -> Path:
    """STORE.host.key. For a link with no key of its own, that of the store that it leads to."""
    beside, real = Path(f"{store}.host.key"), Path(f"{store.resolve()}.host.key")
    return real if real.exists() and not beside.exists() else beside


def key_beside(store: Path, *, in_use: bool) -> Key | None:
    """A store's key, made unless auctions are there already. Two that race get the same."""
    path = key_path(store)
    if not path.exists():
        if in_use:
            return None
        try:
            Key.generate().save(path)
        except InputError:
            if not path.exists():
                raise
    with suppress(InputError):
        return Key.load(path)
    time.sleep(0.3)  # without hard links, a key's name is taken just before it is filled
    return Key.load(path)


def missing_key(store: Path) -> InputError:
    """What to say when a store's auctions name a key that is not there."""
    return InputError(
        f"{key_path(store)}: the host's key is missing, and the store's auctions cannot go on "
        "under another; put it back from your backup, or use a new store for new auctions"
    )


def list_path(key: Key) -> Path | None:
    """KEY.auctions, if the key has a file."""
    path = file_of(key)
    return Path(f"{path.resolve()}.auctions") if path else None


def signed_for(key: Key) -> set[str]:
    """The auctions that a key is known to have signed for."""
    path = list_path(key)
    if path is None or not path.exists():
        return set()
    with opened(path) as file:
        lines = map(_LINE.fullmatch, iter(lambda: file.readline(200), b""))
        return {line[2].decode() for line in lines if line and line[1].decode() == key.public}


def note_signed(key: Key, auctions: Iterable[str]) -> None:
    """Add to the list. Each addition starts a line, so a torn one spoils no other."""
    if path := list_path(key):
        new = sorted(set(auctions) - signed_for(key))
        append_to(path, "".join(f"\n{key.public} {auction}" for auction in new).encode())
