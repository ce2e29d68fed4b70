"""Which entries make up the termination proof, and the hash that fixes them.

The outline of a history is every statement of the buyer, the clerk and the auditors, and every
join, challenge and waiver, with each supplier's last word on its opening bid, its last update and
its last pass. The closing statement signs its hash, so nothing can be added to a proof or left out
of it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from rules.auction import statements as said
from rules.auction.statements import Entry
from rules.values.encoding import canonical, digest

SLOTS = {
    "bid": "offer",
    "commit": "offer",
    "withdraw": "offer",
    "reveal": "offer",
    "update": "update",
    "pass": "pass",
}
LEFT_OUT = frozenset({"ask", "nominate"})
"""They bear on no award and no ending."""


@dataclass(frozen=True, slots=True)
class Outline:
    """The suppliers' latest entries by slot, and a running hash of all that have no slot."""

    running: str = ""
    suppliers: Mapping[tuple[str, str], str] = field(default_factory=dict)

    def with_entry(self, entry: Entry, supplier: str | None) -> "Outline":
        """The outline after an entry by this supplier or, with None, by anyone else."""
        if entry.statement.body.kind in LEFT_OUT:
            return self
        slot = SLOTS.get(entry.statement.body.kind)
        if supplier is None or slot is None:
            return Outline(digest("outline", canonical([self.running, entry.hash])), self.suppliers)
        return Outline(self.running, {**self.suppliers, (supplier, slot): entry.hash})

    @property
    def hash(self) -> str:
        """What the closing statement signs."""
        return digest("outline", canonical([self.running, sorted(self.suppliers.values())]))


def outline_of(entries: Iterable[Entry]) -> list[Entry]:
    """Pick the termination proof from a valid history. What follows the end is left out."""
    kept: dict[object, Entry] = {}
    supplier_of: dict[str, str] = {}
    for entry in sorted(entries, key=lambda entry: entry.index):
        body = entry.statement.body
        if isinstance(body, said.SupplierAdmitted):
            supplier_of[body.key] = body.supplier.id
        elif isinstance(body, said.KeyReplaced):
            supplier_of[body.key] = body.supplier
        elif isinstance(body, said.Joined) and body.link in supplier_of:
            supplier_of[entry.statement.signer] = supplier_of[body.link]
        elif body.kind in LEFT_OUT:
            continue
        slot = SLOTS.get(body.kind)
        kept[(supplier_of[entry.statement.signer], slot) if slot else entry.index] = entry
        if isinstance(body, said.Ended):
            break
    return sorted(kept.values(), key=lambda entry: entry.index)
