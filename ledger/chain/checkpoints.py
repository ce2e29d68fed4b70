"""A host's signed word on how long a ledger is, and the entries that it sends with that."""

from typing import Annotated, NamedTuple

from pydantic import Field

from ledger.chain.entries import Record
from ledger.chain.keys import is_signed
from rules.values.encoding import canonical
from rules.values.models import Hash, Model, Signature


class Head(Model):
    """Where the ledger ends, said after being shown the entry whose signature is `seen`.

    Nobody can know that signature before the entry is stored, so a shorter ledger is a
    truncation whatever any clock says.
    """

    auction: Hash
    size: Annotated[int, Field(ge=0, le=10**15)]
    head: Hash
    seen: Signature | None


class Checkpoint(Model):
    """A head, under the host's signature."""

    head: Head
    signature: Signature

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
    notice: bytes | None = None
    """For a supplier in a confidential auction, with the entries that reach the checkpoint."""
