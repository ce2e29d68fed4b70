"""What is to be solved, and a solver's answer before it is made exact."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from rules.markets.costing import Costing, floor_price
from rules.markets.production.feasibility import sales
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from solvers.interface import Problem, TierId


@dataclass(frozen=True)
class Seller:
    """Turns the buyer's problem into a supplier's (27)–(30).

    No price is a variable: for a given plan only the total payment matters. The supplier gives
    up a reduction, within its floor, that leaves the buyer the required profit.
    """

    name: str
    costing: Costing
    required: Fraction
    to_beat: Fraction


def margin_and_room(
    market: Market, seller: Seller, tier: TierId, item: str
) -> tuple[Decimal, Decimal]:
    """What a unit earns the seller at its standing price, and adds to the reduction allowed."""
    price, costing = market.prices[seller.name][tier[0]][tier[1] - 1][item], seller.costing
    room = price - floor_price(costing, *tier, item)
    margin = price - costing.costs[tier[0]][tier[1] - 1][item]
    return margin, max(room, Decimal(0)) if costing.floor == "line" else room


@dataclass(frozen=True)
class ProductionProblem(Problem):
    """The buyer's problem (12)–(22), or with a seller the supplier's."""

    market: Market
    seller: Seller | None = None

    @staticmethod
    def of(problem: Problem) -> "ProductionProblem":
        """A problem whose market is known to be the paper's."""
        if isinstance(problem, ProductionProblem):
            return problem
        assert isinstance(problem.market, Market)
        return ProductionProblem(problem.market, problem.must_use)

    def scale(self, profit: float) -> float:
        """What a gap is a share of: the lesser in size of a profit and its base, and at least 1.

        Version 1 of the rules measures against the one, and version 2 against the other.
        """
        return max(min(abs(profit), abs(profit - self.fixed_revenue)), 1)

    @cached_property
    def fixed_revenue(self) -> float:
        """The part of any profit that the base leaves out."""
        return float(self.market.yardstick().pivot)

    @cached_property
    def target(self) -> float:
        """The profit required of the seller, and a little more for what rounding will lose."""
        assert self.seller is not None
        required = float(self.seller.required)
        return required + max(1e-6 * self.scale(required), 1e-8 * abs(required))


@dataclass(frozen=True)
class DraftOrder:
    """Orders per time unit, and by tier the units of each item per time unit."""

    rate: float
    flows: dict[TierId, dict[str, float]]


@dataclass(frozen=True)
class Cycle:
    """A cycle time, and each winner's orders in it."""

    time: float
    orders: dict[str, int]


@dataclass(frozen=True)
class Draft:
    """A plan in floating point and in flows, which may miss its constraints by a hair."""

    objective: float
    sold: dict[str, float]
    orders: dict[str, DraftOrder]
    cycle: Cycle | None = None
    """Given only if the rates were chosen to fit it."""
    plan: Plan | None = None
    """Under steps, the exact plan: no other is a hair away."""


def draft_of(market: Market, plan: Plan, objective: float) -> Draft:
    """An exact plan as a draft, for a solver to start from."""
    time, orders = float(plan.cycle_time), {}
    for order in plan.orders:
        rate = order.orders_per_cycle / time
        flows = {
            (bought.bid, bought.tier): {i: float(q) * rate for i, q in bought.quantities.items()}
            for bought in order.bids
        }
        orders[order.supplier] = DraftOrder(rate, flows)
    sold = {product: float(units) for product, units in sales(market.terms, plan).items()}
    counts = {order.supplier: order.orders_per_cycle for order in plan.orders}
    return Draft(objective, sold, orders, Cycle(time, counts))
