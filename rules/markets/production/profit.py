"""The buyer's profit from a plan, per time unit and exactly: equations (5)–(12)."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from rules.markets.production.feasibility import check_plan, sales
from rules.markets.production.plans import Order, Plan
from rules.markets.production.terms import Supplier, Terms
from rules.values.numbers import EXACT, ZERO

if TYPE_CHECKING:
    from rules.markets.production.market import Market


@dataclass(frozen=True, slots=True)
class Costs:
    """The five costs of buying from one supplier, per time unit."""

    purchasing: Fraction
    ordering: Fraction
    administration: Fraction
    freight: Fraction
    holding: Fraction


class _CycleCosts(NamedTuple):
    """The same five costs over one whole cycle, where they are exact decimals."""

    purchasing: Decimal
    ordering: Decimal
    administration: Decimal
    freight: Decimal
    holding: Decimal


def profit(market: Market, plan: Plan) -> Fraction:
    """Equation (12): revenue less every winner's five costs. Refuses an infeasible plan."""
    check_plan(market, plan)
    with localcontext(EXACT):
        per_cycle = revenue(market.terms, plan) * plan.cycle_time
        for order in plan.orders:
            per_cycle -= sum(_cycle_costs(market, order, plan.cycle_time))
    return _per_time_unit(per_cycle, plan)


def revenue(terms: Terms, plan: Plan) -> Decimal:
    """Equation (5): each product's selling price times its demand."""
    total = ZERO
    for product, sold in sales(terms, plan).items():
        total = EXACT.fma(plan.selling_prices[product] or ZERO, sold, total)
    return total


def costs(market: Market, plan: Plan) -> dict[str, Costs]:
    """The costs of a plan by winning supplier. The plan must name only standing bids."""
    with localcontext(EXACT):
        return {
            order.supplier: Costs(
                *(_per_time_unit(c, plan) for c in _cycle_costs(market, order, plan.cycle_time))
            )
            for order in plan.orders
        }


def freight(supplier: Supplier, truck_capacity: Decimal, weight: Decimal) -> Decimal:
    """Equation (9): the cheapest mix of whole trucks and loose freight for one order.

    The cost is linear in the trucks until they hold everything, so the best number is none,
    the most that can be filled, or one more.
    """
    full, rest = EXACT.divmod(weight, truck_capacity)
    last = min(supplier.truck_rate, EXACT.multiply(supplier.ltl_rate, rest))
    by_truck = EXACT.fma(full, supplier.truck_rate, last)
    return min(by_truck, EXACT.multiply(supplier.ltl_rate, weight))


def _cycle_costs(market: Market, order: Order, cycle_time: Decimal) -> _CycleCosts:
    """Equations (6)–(11), each times the cycle time. The caller provides the exact context."""
    terms, supplier = market.terms, market.suppliers[order.supplier]
    payment = weight = holding = ZERO
    for purchase in order.bids:
        prices = market.prices[order.supplier][purchase.bid][purchase.tier - 1]
        for name, quantity in purchase.quantities.items():
            item = terms.item[name]
            payment += prices[name] * quantity
            weight += item.weight * quantity
            holding += item.holding_cost * quantity
    return _CycleCosts(
        purchasing=order.orders_per_cycle * payment,
        ordering=order.orders_per_cycle * supplier.order_cost,
        administration=cycle_time * supplier.admin_cost,
        freight=order.orders_per_cycle * freight(supplier, terms.truck_capacity, weight),
        holding=cycle_time * holding * Decimal("0.5"),
    )


def _per_time_unit(per_cycle: Decimal, plan: Plan) -> Fraction:
    amount, amount_scale = per_cycle.as_integer_ratio()
    time, time_scale = plan.cycle_time.as_integer_ratio()
    return Fraction(amount * time_scale, amount_scale * time)
