"""A manufacturer's plan as figures per time unit: what is ordered, and what that costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from bidproof.markets.presentation import OrderLine
from rules.markets.production.market import Market
from rules.markets.production.plans import Order, Plan
from rules.markets.production.profit import Costs, costs

COST_NAMES = ("purchasing", "ordering", "administration", "freight", "holding")


@dataclass(frozen=True)
class RepeatedLine(OrderLine):
    """A line of an order that is placed again and again."""

    quantity: Decimal
    """In each order."""
    rate: Fraction
    """Orders per time unit."""


def order_lines(market: Market, plan: Plan) -> list[RepeatedLine]:
    """Every line of a plan in which something is bought."""
    cycle = Fraction(plan.cycle_time)
    return [x for one in plan.orders for x in _lines(market, one, one.orders_per_cycle / cycle)]


def _lines(market: Market, order: Order, rate: Fraction) -> Iterator[RepeatedLine]:
    for bought in order.bids:
        prices = market.prices[order.supplier][bought.bid][bought.tier - 1]
        for item, quantity in bought.quantities.items():
            if volume := rate * Fraction(quantity):
                yield RepeatedLine(
                    supplier=order.supplier,
                    bid=bought.bid,
                    tier=bought.tier,
                    item=item,
                    unit=market.terms.item[item].unit,
                    price=prices[item],
                    volume=volume,
                    spend=volume * Fraction(prices[item]),
                    quantity=quantity,
                    rate=rate,
                )


def cost_rows(market: Market, plan: Plan) -> list[tuple[str, list[Fraction]]]:
    """Each winner's five costs and their sum, then the totals."""

    def listed(of: Costs) -> list[Fraction]:
        five: list[Fraction] = [getattr(of, name) for name in COST_NAMES]
        return [*five, sum(five, Fraction(0))]

    rows = [(name, listed(of)) for name, of in costs(market, plan).items()]
    totals = [sum((row[column] for _, row in rows), Fraction(0)) for column in range(6)]
    return [*rows, ("Total", totals)]
