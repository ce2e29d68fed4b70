"""A supplier's private costs, and the floor under its prices. They never reach a ledger."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from rules.markets.offers import Prices
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.values.models import Model
from rules.values.numbers import EXACT, PLACES, ZERO, Amount, round_up


class Costing(Model):
    """Unit costs, shaped like a price list, and one of three floors.

    `line`: every price is at least (1 + markup) · cost (25). `sale`: the payment is at least
    (1 + markup) times the cost of the whole sale (26). `profit`: the sale earns at least
    `min_profit` per time unit (23).
    """

    costs: Prices
    floor: Literal["line", "sale", "profit"] = "line"
    markup: Amount = ZERO
    min_profit: Amount = ZERO

    @property
    def least_profit(self) -> Decimal:
        """What any sale must earn beyond its floor prices."""
        return self.min_profit if self.floor == "profit" else ZERO


def supplier_profit(market: Market, supplier: str, costing: Costing, plan: Plan) -> Fraction:
    """Equation (27): what a plan earns a supplier per time unit, at the market's prices."""
    order = plan.winners.get(supplier)
    if order is None:
        return Fraction(0)
    per_order = Fraction(0)
    for purchase in order.bids:
        prices = market.prices[supplier][purchase.bid][purchase.tier - 1]
        costs = costing.costs[purchase.bid][purchase.tier - 1]
        for item, quantity in purchase.quantities.items():
            per_order += (Fraction(prices[item]) - Fraction(costs[item])) * Fraction(quantity)
    return per_order * order.orders_per_cycle / Fraction(plan.cycle_time)


def floor_price(costing: Costing, bid: str, tier: int, item: str) -> Decimal:
    """A line's cost with the markup, if the floor has one."""
    cost = costing.costs[bid][tier - 1][item]
    if costing.floor == "profit":
        return cost
    return round_up(EXACT.fma(cost, costing.markup, cost), PLACES)


def floor_prices(market: Market, supplier: str, costing: Costing) -> Prices:
    """A supplier's price list with every line at its floor, or where it stands if that is lower."""
    return {
        bid: tuple(
            {item: min(price, floor_price(costing, bid, n, item)) for item, price in tier.items()}
            for n, tier in enumerate(tiers, 1)
        )
        for bid, tiers in market.prices[supplier].items()
    }


def market_at_floors(market: Market, costings: Mapping[str, Costing]) -> Market:
    """The market whose best award is the best possible profit.

    To the buyer, a supplier's fixed minimum profit is the same as an administration cost.
    """
    suppliers = {
        name: supplier.model_copy(
            update={"admin_cost": supplier.admin_cost + costings[name].least_profit}
        )
        for name, supplier in market.suppliers.items()
    }
    prices = {name: floor_prices(market, name, costings[name]) for name in market.suppliers}
    return Market(market.terms, suppliers, market.offers, prices)
