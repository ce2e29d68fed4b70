"""What is to be solved, and a solver's answer before it is made exact."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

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

    @property
    def target(self) -> float:
        """The required profit, and a millionth more for what rounding will lose."""
        return float(self.required) + 1e-6 * max(abs(float(self.required)), 1)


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
