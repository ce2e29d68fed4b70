"""Holding a ledger to what its host has signed elsewhere: receipts, and notices."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ledger.auditing.misbehaviour import falsehood
from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from ledger.chain.notices import SignedNotice
from rules.auction.state import State
from rules.values.errors import InputError, RefusedError, require

Evidence = Record | SignedNotice


class SupplierExport(NamedTuple):
    """One supplier's share of a ledger. Each of its entries is as good as a receipt."""

    records: Sequence[Record]
    notices: Sequence[SignedNotice]

    @property
    def supplier(self) -> str:
        """Whose it is."""
        return self.notices[0].notice.supplier


class Held:
    """What a party holds. After a refusal, `against` is the piece that the ledger contradicts."""

    def __init__(self, receipts: Sequence[Record], notices: Sequence[SignedNotice]) -> None:
        self._receipts, self._notices = receipts, notices
        self._at: dict[int, list[tuple[str, Evidence]]] = defaultdict(list)
        for receipt in receipts:
            self._at[receipt.index].append((receipt.hash, receipt))
        for signed in notices:
            self._at[signed.notice.entry].append((signed.notice.head, signed))
        self.against: Evidence | None = None

    def check_pins(self, state: State, auction: str | None) -> None:
        """All is for this auction. What the host did not sign is bad input, and accuses nobody."""
        named = [signed.notice.auction for signed in self._notices]
        for expected in (auction, *(receipt.auction for receipt in self._receipts), *named):
            if expected not in (None, state.auction):
                raise RefusedError("wrong-auction", f"it opens {state.auction}, not {expected}")
        for receipt in self._receipts:
            try:
                receipt.check_host(state.host)
                if receipt.signed is not None:
                    receipt.holds()
            except RefusedError as refusal:
                message = f"the receipt for entry {receipt.index} is false: {refusal}"
                raise InputError(message) from None
        for signed in self._notices:
            if not signed.is_signed_by(state.host):
                raise InputError(
                    f"the host did not sign the notice for entry {signed.notice.entry}"
                )

    def check_place(self, record: Record) -> None:
        """Nothing shows another entry in this one's place."""
        for named, evidence in self._at.get(record.index, ()):
            if named != record.hash:
                self.against, what = evidence, _noun(evidence)
                reason = f"a {what} shows that the host signed another entry for this place"
                raise RefusedError("fork", reason)

    def check_notices(self, chain: Chain) -> int:
        """Each notice for a whole history's head is the one that the rules give. Counts them."""
        count = 0
        for _, held in self._at.get(chain.size, ()):
            if isinstance(held, SignedNotice):
                count += 1
                if what := falsehood(held.notice, chain):
                    self.against = held
                    raise RefusedError("false-notice", what)
        return count

    def check_length(self, size: int) -> None:
        """Nothing lies beyond the ledger's end."""
        last = max(self._at, default=0)
        what = _noun(self._at[last][0][1]) if last else ""
        require(
            last <= size,
            "truncated",
            f"the ledger stops before it, but a {what} shows that the host signed entry {last}. "
            "Unless it was exported before that entry's stage had closed, it has been cut short",
        )


def _noun(evidence: Evidence) -> str:
    return "receipt" if isinstance(evidence, Record) else "notice"
