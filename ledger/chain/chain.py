"""A verified beginning of a ledger, and the one way to make it longer."""

from typing import NamedTuple

from ledger.chain.entries import NO_ENTRY, Record, Signed
from rules.auction.disclosure import sees, sees_in_open_stage
from rules.auction.notices import Notice, notice_for
from rules.auction.state import OPEN_STAGES, State
from rules.auction.statements import Entry
from rules.auction.transition import apply
from rules.values.errors import InputError, RefusedError, require

_SHORT = 2**13
"""Bytes. A longer statement is shown or hidden by its signer alone, and need not be parsed."""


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
        if self.state is None:
            return False
        confidential = self.state.terms.confidential
        veil = 1 if confidential else self.veil
        if veil is None or record.index <= veil:
            return False
        signed = Signed.read(record.signed or b"")
        body = signed.statement().body if len(signed.data) <= _SHORT else None
        shown = sees if confidential else sees_in_open_stage
        return not shown(self.state, reader, signed.signer, body)

    def notice(self, supplier: str) -> Notice:
        """An admitted supplier's notice at this head."""
        assert self.state is not None
        return notice_for(self.state, supplier, self.size, self.head)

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


def opening_state(line: bytes) -> State | None:
    """An auction as it was opened, unless its first entry is damaged."""
    try:
        return Chain().extended(Record.read(line))[0].state
    except (InputError, RefusedError):
        return None


def opening_id(line: bytes) -> str | None:
    """An auction's id, unless its opening statement is damaged. The terms are not parsed."""
    try:
        return Record.read(line).holds().id
    except (InputError, RefusedError):
        return None
