"""A verified beginning of a ledger, and the one way to make it longer."""

from typing import NamedTuple

from ledger.chain.entries import NO_ENTRY, Record, Signed
from rules.auction.state import OPEN_STAGES, State
from rules.auction.statements import Entry
from rules.auction.transition import apply
from rules.values.errors import InputError, RefusedError, require


class Chain(NamedTuple):
    """The state after `size` entries, the last of which has the hash `head`."""

    size: int = 0
    head: str = NO_ENTRY
    state: State | None = None
    veil: int | None = None
    """Suppliers' statements after this index belong to a stage that has not closed."""

    def extended(self, record: Record) -> tuple["Chain", Entry]:
        """Check the link, the host's signature, the statement's signature and then the rules."""
        self.check_link(record)
        if self.state is not None:
            record.check_host(self.state.host)
        try:
            entry = record.entry()
        except InputError as error:
            raise RefusedError("malformed", str(error)) from None
        state = apply(self.state, entry)
        if self.state is None:
            record.check_host(state.host)
        return self.after(record, state), entry

    def after(self, record: Record, state: State) -> "Chain":
        """The chain with a record that has led to this state."""
        veil = self.veil
        # What was hidden when an auction was cancelled stays so: it may well be run again.
        if state.began == record.index and not state.called_off:
            veil = record.index if state.stage in OPEN_STAGES else None
        return Chain(record.index, record.hash, state, veil)

    def hides(self, record: Record, reader: str) -> bool:
        """Whether one of its records is veiled from a supplier or, with "", from the public."""
        if self.state is None or self.veil is None or record.index <= self.veil:
            return False
        party = self.state.parties[Signed.read(record.signed or b"").signer]
        return party.role != "buyer" and party.name != reader

    def check_link(self, record: Record) -> None:
        """Refuse a record that does not come next in this chain."""
        if self.state is not None:
            require(
                record.auction == self.state.auction, "wrong-auction", "it is from another auction"
            )
        if record.index != self.size + 1:
            raise RefusedError(
                "out-of-order",
                f"entry {record.index} stands in its place: one is missing, repeated or moved",
            )
        require(record.previous == self.head, "broken-link", "it does not follow the one before")
