"""Whether a plan can be carried out: (15)–(19) and the terms' limits, with no tolerance.

Rates are compared as volumes per cycle, which needs no division.
"""

from __future__ import annotations

from decimal import Decimal, localcontext
from typing import TYPE_CHECKING

from rules.markets.production.demand import FixedDemand
from rules.markets.production.plans import Order, Plan
from rules.markets.production.terms import Terms
from rules.values.errors import RefusedError
from rules.values.models import unknown
from rules.values.numbers import EXACT, ZERO, written

if TYPE_CHECKING:
    from rules.markets.production.market import Market


def check_plan(market: Market, plan: Plan) -> None:
    """Refuse a plan that is not feasible, naming the first constraint that it breaks."""
    with localcontext(EXACT):
        _check_selling_prices(market.terms, plan)
        volumes = {o.supplier: _checked_volumes(market, o, plan.cycle_time) for o in plan.orders}
        bought: dict[str, Decimal] = {}
        for of_supplier in volumes.values():
            for item, volume in of_supplier.items():
                bought[item] = bought.get(item, ZERO) + volume
        for item, need in needs(market.terms, plan).items():
            if bought.get(item, ZERO) < need * plan.cycle_time:
                raise _infeasible(
                    f"it buys {written(bought.get(item, ZERO))} of {item!r} per cycle "
                    f"and needs {written(need * plan.cycle_time)}"
                )
        _check_limits(market, volumes, bought, plan.cycle_time)


def sales(terms: Terms, plan: Plan) -> dict[str, Decimal]:
    """Units of each product sold per time unit."""
    sold = {}
    for product in terms.products:
        price = plan.selling_prices[product.id]
        sold[product.id] = ZERO if price is None else product.demand.at(price)
    return sold


def needs(terms: Terms, plan: Plan) -> dict[str, Decimal]:
    """Equation (3): units of each item needed per time unit."""
    sold = sales(terms, plan)
    needed: dict[str, Decimal] = {}
    for product in terms.products:
        for item, units in product.uses.items():
            needed[item] = EXACT.fma(units, sold[product.id], needed.get(item, ZERO))
    return needed


def _check_selling_prices(terms: Terms, plan: Plan) -> None:
    if differing := plan.selling_prices.keys() ^ {product.id for product in terms.products}:
        raise _infeasible(f"its selling prices and the terms differ on {min(differing)!r}")
    for product in terms.products:
        demand = product.demand
        if isinstance(demand, FixedDemand) and plan.selling_prices[product.id] != demand.price:
            raise _infeasible(f"{product.id!r} must be sold, at its fixed price {demand.price:f}")


def _checked_volumes(market: Market, order: Order, cycle_time: Decimal) -> dict[str, Decimal]:
    """Check one supplier's order, and return its volume of each item per cycle."""
    name, limits = order.supplier, market.terms.limits
    offer = market.offers.get(name)
    if offer is None:
        raise _infeasible(f"{name!r} has no standing bid")
    least, most = limits.min_order_rate, limits.max_order_rate
    if not least * cycle_time <= order.orders_per_cycle <= most * cycle_time:
        raise _infeasible(f"{name!r} must get from {least:f} to {most:f} orders per time unit")
    if (steps := limits.interval_steps) and cycle_time * steps % order.orders_per_cycle:
        raise _infeasible(
            f"the orders to {name!r} are not a whole number of steps apart, "
            f"with {steps} steps in a time unit"
        )
    if not order.bids:
        raise _infeasible(f"the order to {name!r} is empty")
    volumes: dict[str, Decimal] = {}
    for purchase in order.bids:
        bid = offer.bid.get(purchase.bid)
        if bid is None:
            raise _infeasible(f"it names an {unknown('bid', purchase.bid, offer.bid)} of {name!r}")
        if purchase.tier > len(bid.tiers):
            raise _infeasible(f"{bid.id!r} of {name!r} has no tier {purchase.tier}")
        tier = bid.tiers[purchase.tier - 1]
        if purchase.quantities.keys() != tier.keys():
            raise _infeasible(f"its quantities are not for the items in {bid.id!r} of {name!r}")
        if not any(purchase.quantities.values()):
            raise _infeasible(f"it chooses {bid.id!r} of {name!r} but buys nothing from it")
        for item, quantity in purchase.quantities.items():
            if quantity < tier[item].min_quantity:
                raise _infeasible(
                    f"it orders {quantity:f} of {item!r} in tier {purchase.tier} of {bid.id!r} "
                    f"of {name!r}, whose minimum is {tier[item].min_quantity:f}"
                )
            if (step := market.terms.item[item].step) and quantity % step:
                raise _infeasible(
                    f"it orders {quantity:f} of {item!r} from {name!r}, "
                    f"which is no multiple of its step {step:f}"
                )
            volumes[item] = volumes.get(item, ZERO) + quantity * order.orders_per_cycle
    for item, volume in volumes.items():
        if volume > offer.capacity[item] * cycle_time:
            raise _infeasible(
                f"it buys {written(volume)} of {item!r} per cycle from {name!r}, "
                f"whose capacity is {written(offer.capacity[item] * cycle_time)}"
            )
    return volumes


def _check_limits(
    market: Market,
    volumes: dict[str, dict[str, Decimal]],
    bought: dict[str, Decimal],
    cycle_time: Decimal,
) -> None:
    most = market.terms.limits.max_winners
    if most is not None and len(volumes) > most:
        raise _infeasible(f"it has {len(volumes)} winners, and the terms allow {most}")
    for name in market.must_win:
        if name not in volumes:
            raise _infeasible(f"the terms say that {name!r} must win something")
        least = market.terms.limits.must_win_volume
        if least and sum(volumes[name].values()) < least * cycle_time:
            raise _infeasible(f"the terms say that {name!r} must win {least:f} units per time unit")
    for name, of_supplier in volumes.items():
        for item, volume in of_supplier.items():
            share = market.terms.max_share(item)
            if share is not None and volume > share * bought[item]:
                raise _infeasible(f"{name!r} has more of {item!r} than the share {share:f} allowed")


def _infeasible(reason: str) -> RefusedError:
    return RefusedError("infeasible-plan", f"the plan is not feasible: {reason}")
