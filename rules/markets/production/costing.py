"""What a plan earns a supplier per time unit, and the market with every price at its floor."""

from collections.abc import Mapping
from fractions import Fraction

from rules.markets.costing import Costing, floor_prices
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan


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
