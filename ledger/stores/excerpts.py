"""What a host tells a reader: some entries, and its signed word on how long the ledger is."""

from typing import Annotated, NamedTuple

from pydantic import Field, StringConstraints

from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from ledger.chain.keys import Key, is_signed, sign
from ledger.stores.store import BATCH, Store
from rules.values.encoding import canonical
from rules.values.models import Hash, Model

EXCERPT_BYTES = 8 * 2**20
_Signature = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{128}$")]


class Head(Model):
    """Where the ledger ends, said after being shown the entry whose signature is `seen`.

    Nobody can know that signature before the entry is stored, so a shorter ledger is a
    truncation whatever any clock says.
    """

    auction: Hash
    size: Annotated[int, Field(ge=0, le=10**15)]
    head: Hash
    seen: _Signature | None


class Checkpoint(Model):
    """A head, under the host's signature."""

    head: Head
    signature: _Signature

    def is_signed_by(self, host: str) -> bool:
        """Whether this host said it."""
        return is_signed(host, "checkpoint", canonical(self.head), self.signature)

    def denies(self, record: Record) -> bool:
        """Whether it says, of a record that the host was shown, that it is not in the ledger."""
        head = self.head
        if (head.auction, head.seen) != (record.auction, record.signature):
            return False
        return head.size < record.index or (head.size == record.index and head.head != record.hash)


class Excerpt(NamedTuple):
    """The entries that follow an index. There are more if they stop short of the checkpoint."""

    checkpoint: Checkpoint
    lines: list[bytes]


def excerpt_of(
    store: Store,
    auction: str,
    chain: Chain,
    after: int,
    seen: Record | None,
    *,
    veiled_for: str | None = None,
) -> Excerpt:
    """An excerpt of a chain. `veiled_for` is a supplier's name, or "" for a member of the public."""
    lines, size = [], 0
    count = min(chain.size - after, BATCH)
    for line in store.lines(auction, after, count) if count > 0 else ():
        if veiled_for is not None and chain.hides(record := Record.read(line), veiled_for):
            line = record.withheld()
        lines.append(line)
        if (size := size + len(line)) > EXCERPT_BYTES:
            break
    return Excerpt(_checkpoint(store.key, auction, chain, seen), lines)


def confession(store: Store, auction: str, chain: Chain, seen: Record) -> Excerpt | None:
    """If the ledger lacks an entry that this host signed, the excerpt that shows so.

    Its holder is owed that even if its own admission was lost with the entry.
    """
    if seen.auction != auction or not seen.is_signed_by(store.key.public):
        return None
    found = store.lines(auction, seen.index - 1, 1) if seen.index <= chain.size else []
    held = [Record.read(line) for line in found]
    if held and held[0].hash == seen.hash:
        return None
    return Excerpt(_checkpoint(store.key, auction, chain, seen), [r.withheld() for r in held])


def _checkpoint(key: Key, auction: str, chain: Chain, seen: Record | None) -> Checkpoint:
    head = Head(
        auction=auction, size=chain.size, head=chain.head, seen=seen.signature if seen else None
    )
    return Checkpoint(head=head, signature=sign(key, "checkpoint", canonical(head)))
