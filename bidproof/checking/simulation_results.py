"""A simulation's outcome, and the file beside its ledger that keeps it."""

from decimal import Decimal

from bidproof.values.results import Result, per_kind
from rules.values.numbers import Money

PRIVATE_FILE = "simulation.json"


class Simulation(Result):
    """The outcome. It draws on the suppliers' costs, so it is private and is in no ledger."""

    auction: str
    ending: str
    rounds: int
    opening_profit: Money | None = per_kind()
    final_profit: Money | None = per_kind()
    best_possible_profit: Money | None = per_kind()
    """The best award with every price at its supplier's floor."""
    opening_cost: Money | None = per_kind()
    final_cost: Money | None = per_kind()
    best_possible_cost: Money | None = per_kind()
    opening_share: Money | None
    final_share: Money | None
    """The profit over the best possible, or the best possible cost over the cost."""
    winners: tuple[str, ...]
    supplier_profits: dict[str, Money] | None = per_kind()
    supplier_profits_by_round: tuple[dict[str, Money], ...] | None = per_kind()
    supplier_margins: dict[str, Money] | None = per_kind()
    supplier_margins_by_round: tuple[dict[str, Money], ...] | None = per_kind()

    @property
    def earnings_by_round(self) -> tuple[dict[str, Decimal], ...]:
        """What each award earns each supplier, in either kind of market."""
        return self.supplier_profits_by_round or self.supplier_margins_by_round or ()
