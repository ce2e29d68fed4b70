"""An audited auction's standing award, as the figures that people act on."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from bidproof.checking.audits import examine
from ledger.auditing.audit import require_valid
from ledger.auditing.replay import Replay, Round
from rules.auction.state import Award, State
from rules.markets.production.demand import FixedDemand
from rules.markets.production.feasibility import needs
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.profit import Costs, costs
from rules.markets.production.terms import Terms
from rules.values.errors import RefusedError

COST_NAMES = ("purchasing", "ordering", "administration", "freight", "holding")


@dataclass(frozen=True)
class OrderLine:
    """One item of one winner's order."""

    supplier: str
    bid: str
    tier: int
    item: str
    unit: str
    quantity: Decimal
    price: Decimal
    rate: Fraction
    """Orders per time unit."""

    @property
    def volume(self) -> Fraction:
        """Units per time unit."""
        return self.rate * Fraction(self.quantity)

    @property
    def spend(self) -> Fraction:
        """Money per time unit."""
        return self.volume * Fraction(self.price)


def order_lines(market: Market, plan: Plan) -> list[OrderLine]:
    """Every line of a plan in which something is bought."""
    return [
        OrderLine(
            order.supplier,
            bought.bid,
            bought.tier,
            item,
            market.terms.item[item].unit,
            quantity,
            market.prices[order.supplier][bought.bid][bought.tier - 1][item],
            order.orders_per_cycle / Fraction(plan.cycle_time),
        )
        for order in plan.orders
        for bought in order.bids
        for item, quantity in bought.quantities.items()
        if quantity
    ]


def cost_rows(market: Market, plan: Plan) -> list[tuple[str, list[Fraction]]]:
    """Each winner's five costs and their sum, then the totals."""

    def listed(of: Costs) -> list[Fraction]:
        five: list[Fraction] = [getattr(of, name) for name in COST_NAMES]
        return [*five, sum(five, Fraction(0))]

    rows = [(name, listed(of)) for name, of in costs(market, plan).items()]
    totals = [sum((row[column] for _, row in rows), Fraction(0)) for column in range(6)]
    return [*rows, ("Total", totals)]


def opening_profit(rounds: Sequence[Round]) -> Fraction | None:
    """The profit of the first award."""
    return next((one.award.value for one in rounds if one.award), None)


def known_needs(terms: Terms) -> dict[str, Decimal]:
    """The need for each item, if all demand is fixed; otherwise it depends on the bids."""
    fixed = {p.id: p.demand.price for p in terms.products if isinstance(p.demand, FixedDemand)}
    if len(fixed) < len(terms.products):
        return {}
    return needs(terms, Plan(cycle_time=Decimal(1), selling_prices=dict(fixed), orders=()))


def read_award(ledger: Path) -> tuple[State, Award, list[Round]]:
    """A valid ledger's last state, standing award and rounds."""
    replay = Replay()
    state = require_valid(examine(ledger, observers=[replay]))
    if state.award is None or state.stage == "award-due":
        why = "a new award is due" if state.stage == "award-due" else "no award stands"
        raise RefusedError("no-award", f"in this ledger {why}")
    return state, state.award, replay.rounds
