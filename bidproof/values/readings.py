"""How bids were read from files that have no fixed form."""

from bidproof.values.tables import Table
from rules.values.models import Model


class Reading(Model):
    """What was made of a bid tabulation, or of a folder of returned sheets."""

    layout: str
    items: int
    bidders: dict[str, int]
    """How many items each has priced."""
    baseline: str | None = None
    """The estimate that savings are measured against."""
    missing: tuple[str, ...] = ()
    """Suppliers that were invited, and have no bids."""
    unread: tuple[str, ...] = ()
    """Files in the folder that gave no bids."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def sentences(self) -> list[str]:
        """What was found, and then how."""
        bidders = ", ".join(f"{name} ({count:,})" for name, count in self.bidders.items())
        found = f"Read {self.items:,} item{'s' * (self.items != 1)}, with {self.layout}."
        return [f"{found} The bidders, and how many items each priced: {bidders}.", *self.notes]

    def table(self) -> Table:
        """For the award's workbook."""
        rows = [["read", text] for text in self.sentences()]
        rows += [["warning", text] for text in self.warnings]
        return Table("How it was read", "How the bids were read", [], ["kind", "what"], rows)
