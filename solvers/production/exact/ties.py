"""Between suppliers that would cost the buyer the same, the one that bid first wins."""

from contextlib import suppress
from decimal import Decimal, localcontext
from fractions import Fraction

from rules.markets.plans import Purchase
from rules.markets.production.market import Market
from rules.markets.production.plans import Order, Plan
from rules.markets.production.profit import profit
from rules.values.errors import RefusedError
from rules.values.numbers import EXACT, ZERO
from solvers.production.model.problem import ProductionProblem


def earliest(problem: ProductionProblem, plan: Plan, value: Fraction) -> tuple[Plan, Fraction]:
    """Hand each order, whole, to the first loser that bid earlier and asks the same for it."""
    market = problem.market
    place = {name: n for n, name in enumerate(market.arrival) if name in market.suppliers}
    for order in sorted(plan.orders, key=lambda order: place.get(order.supplier, 0)):
        for rival in place:
            if place[rival] >= place.get(order.supplier, 0):
                break
            if rival in plan.winners or not (moved := _moved(market, order, rival)):
                continue
            orders = (moved if one is order else one for one in plan.orders)
            other = plan.but(orders=tuple(sorted(orders, key=lambda one: one.supplier)))
            with suppress(RefusedError):
                if problem.allows(other) and (reached := profit(market, other)) >= value:
                    plan, value = other, reached
                    break
    return plan, value


def _moved(market: Market, order: Order, rival: str) -> Order | None:
    """The same quantities from a rival's tiers, if it has such at the same payment."""
    purchases: dict[str, Purchase] = {}
    for bought in order.bids:
        paid = _payment(market, order.supplier, bought)
        alike = (
            bought.but(bid=bid.id, tier=number)
            for bid in market.offers[rival].bids
            if bid.id not in purchases and bid.tiers[0].keys() == bought.quantities.keys()
            for number, tier in enumerate(bid.tiers, 1)
            if all(tier[item].min_quantity <= x for item, x in bought.quantities.items())
        )
        if not (same := next((x for x in alike if _payment(market, rival, x) == paid), None)):
            return None
        purchases[same.bid] = same
    return order.but(supplier=rival, bids=tuple(purchases[bid] for bid in sorted(purchases)))


def _payment(market: Market, supplier: str, bought: Purchase) -> Decimal:
    prices = market.prices[supplier][bought.bid][bought.tier - 1]
    with localcontext(EXACT):
        return sum((prices[item] * x for item, x in bought.quantities.items()), ZERO)
