"""What a host answers a reader with: some of a store's entries, under a checkpoint."""

from ledger.chain.chain import Chain
from ledger.chain.checkpoints import Checkpoint, Excerpt, Head
from ledger.chain.entries import Record
from ledger.chain.keys import Key, sign
from ledger.chain.notices import SignedNotice
from ledger.stores.store import BATCH, Store
from rules.values.encoding import canonical

EXCERPT_BYTES = 8 * 2**20


def excerpt_of(
    store: Store,
    auction: str,
    chain: Chain,
    after: int,
    seen: Record | None,
    *,
    veiled_for: str | None = None,
) -> Excerpt:
    """Part of a chain. `veiled_for` is a supplier's name, or "" for a member of the public."""
    lines, size = [], 0
    count = min(chain.size - after, BATCH)
    for line in store.lines(auction, after, count) if count > 0 else ():
        if veiled_for is not None and chain.hides(record := Record.read(line), veiled_for):
            line = record.withheld()
        lines.append(line)
        if (size := size + len(line)) > EXCERPT_BYTES:
            break
    notice, is_last = None, lines and after + len(lines) == chain.size
    if veiled_for and is_last and chain.state and chain.state.terms.confidential:
        notice = SignedNotice.of(chain.notice(veiled_for), store.key).line
    return Excerpt(_checkpoint(store.key, auction, chain, seen), lines, notice)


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
