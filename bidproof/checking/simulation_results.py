"""A simulation's outcome, and the file beside its ledger that keeps it."""

from rules.values.models import Model
from rules.values.numbers import Money

PRIVATE_FILE = "simulation.json"


class Simulation(Model):
    """The outcome. It draws on the suppliers' costs, so it is private and is in no ledger."""

    auction: str
    ending: str
    rounds: int
    opening_profit: Money | None
    final_profit: Money | None
    best_possible_profit: Money | None
    """The best award with every price at its supplier's floor."""
    opening_share: Money | None
    final_share: Money | None
    winners: tuple[str, ...]
    supplier_profits: dict[str, Money]
    supplier_profits_by_round: tuple[dict[str, Money], ...]
