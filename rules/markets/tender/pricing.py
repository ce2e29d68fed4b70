"""Whether a tender's plan is feasible, and what it costs, exactly.

Rules on spend and rebate thresholds are measured at the opening prices, before rebates. So a
lower price can neither make a plan infeasible nor make it dearer.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import TYPE_CHECKING, NamedTuple

from rules.markets.plans import BaseOrder, Purchase
from rules.markets.tender.limits import Limit, in_words, named
from rules.markets.tender.offers import TenderOffer, span
from rules.markets.tender.plans import TenderPlan
from rules.values.errors import RefusedError
from rules.values.models import unknown
from rules.values.numbers import EXACT, ZERO, written

if TYPE_CHECKING:
    from rules.markets.tender.market import TenderMarket


class Bought(NamedTuple):
    """One line of a plan with a quantity above 0. Prices are in the supplier's currency."""

    supplier: str
    bid: str
    tier: int
    item: str
    quantity: Decimal
    price: Decimal
    opening_price: Decimal


class Bill(NamedTuple):
    """What one winner costs, in the buyer's currency."""

    rebate: Decimal
    """The share that comes off."""
    spend: Decimal
    """What is really paid."""
    weighted: Decimal
    """The spend times the supplier's factor."""
    extras: Decimal
    fixed: Decimal


@dataclass(frozen=True)
class Evaluation:
    """A feasible plan, priced."""

    lines: list[Bought]
    bills: dict[str, Bill]
    volumes: dict[str, Decimal]
    """What is bought of each item."""
    spend: Decimal
    weighted: Decimal
    reserve: Decimal
    """The reserve prices of the volume that is left unawarded."""
    cost: Decimal
    """The evaluated cost: weighted spend, extras, fixed costs and reserve."""

    @property
    def base(self) -> Decimal:
        """The spend, or the weighted spend if that is less: no figure of the buyer's swells it."""
        return min(self.spend, self.weighted)


def evaluate(market: TenderMarket, plan: TenderPlan) -> Evaluation:
    """Refuses a plan that is not feasible, naming the first constraint that it breaks."""
    with localcontext(EXACT):
        orders = {order.supplier: _checked_order(market, order) for order in plan.orders}
        lines = [line for own in orders.values() for line in own]
        volumes = dict.fromkeys(market.terms.item, ZERO) | _by_item(lines)
        reserve = ZERO
        for name, item in market.terms.item.items():
            if item.max_volume is not None and volumes[name] > item.max_volume:
                raise _infeasible(
                    f"it buys {written(volumes[name])} of {name!r}, "
                    f"and the buyer takes at most {written(item.max_volume)}"
                )
            reserve += (item.reserve_price or ZERO) * max(item.volume - volumes[name], ZERO)
        for limit, measured in broken_limits(market, lines):
            raise _infeasible(
                f"{named(market.terms, limit.requirement)} asks for {in_words(limit)}, "
                f"and its {limit.measure} comes to {written(measured)}"
            )
        bills = {name: _bill(market, name, own) for name, own in orders.items()}
        spend = sum((bill.spend for bill in bills.values()), ZERO)
        weighted = sum((bill.weighted for bill in bills.values()), ZERO)
        others = sum((bill.extras + bill.fixed for bill in bills.values()), ZERO)
        cost = weighted + others + reserve
    return Evaluation(lines, bills, volumes, spend, weighted, reserve, cost)


def broken_limits(
    market: TenderMarket, lines: list[Bought], *, at_standing_prices: bool = False
) -> Iterator[tuple[Limit, Decimal]]:
    """Each limit that the lines break, with its measure. The caller provides the exact context."""
    tally = Tally(market, lines, at_standing_prices=at_standing_prices)
    for limit in market.limits:
        measured, whole, winners = tally.of(limit)
        if limit.requirement.side == "at_most":
            kept = measured <= limit.amount * whole
        else:
            kept = measured >= limit.amount * whole or (limit.if_any and not winners)
        if not kept:
            yield limit, measured


class Tally:
    """Measures a plan's lines for each limit. The caller provides the exact context."""

    def __init__(
        self, market: TenderMarket, lines: list[Bought], *, at_standing_prices: bool = False
    ) -> None:
        self._terms = market.terms
        self._lines: dict[str, list[tuple[str, Decimal, Decimal]]] = {}
        for x in lines:
            price = x.price if at_standing_prices else x.opening_price
            spend = x.quantity * price * market.rate(x.supplier)
            self._lines.setdefault(x.item, []).append((x.supplier, x.quantity, spend))
        self._scope: object = None
        self._amounts: dict[str, Decimal] = {}
        self._whole = ZERO

    def of(self, limit: Limit) -> tuple[Decimal, Decimal, int]:
        """The measure, what its amount is a share of (or 1), and the winners within it."""
        if (scope := limit.requirement[:2]) != self._scope:  # limits come scope by scope
            self._scope, self._amounts = scope, {}
            for item in limit.items:
                for name, quantity, spend in self._lines.get(item, ()):
                    amount = spend if limit.measure == "spend" else quantity
                    self._amounts[name] = self._amounts.get(name, ZERO) + amount
            self._whole = Decimal(1)
            if limit.share and limit.measure == "spend":
                self._whole = sum(self._amounts.values(), ZERO)
            elif limit.share:
                self._whole = self._terms.volume_of(limit.items)
        own = [amount for name, amount in self._amounts.items() if name in limit.suppliers]
        measured = Decimal(len(own)) if limit.measure == "winners" else sum(own, ZERO)
        return measured, self._whole, len(own)


def _checked_order(market: TenderMarket, order: BaseOrder) -> list[Bought]:
    name, terms = order.supplier, market.terms
    offer = market.offers.get(name)
    if offer is None:
        raise _infeasible(f"{name!r} has no standing bid")
    if not order.bids:
        raise _infeasible(f"the order to {name!r} is empty")
    lines = [line for bought in order.bids for line in _checked_lines(market, name, bought)]
    _check_groups(name, offer, order)
    volumes = _by_item(lines)
    for item, volume in volumes.items():
        if volume > offer.capacity.get(item, volume):
            raise _infeasible(
                f"it buys {written(volume)} of {item!r} from {name!r}, "
                f"whose capacity is {written(offer.capacity[item])}"
            )
    for number, pool in enumerate(offer.pools, 1):
        items = volumes if pool.items is None else terms.select_items(pool.items)
        load = sum((volumes[i] * terms.item[i].load for i in items if i in volumes), ZERO)
        if load > pool.capacity:
            raise _infeasible(
                f"it takes {written(load)} from pool {number} of {name!r}, "
                f"whose capacity is {written(pool.capacity)}"
            )
    return lines


def _checked_lines(market: TenderMarket, name: str, bought: Purchase) -> Iterator[Bought]:
    offer = market.offers[name]
    bid = offer.bid.get(bought.bid)
    if bid is None:
        raise _infeasible(f"it names an {unknown('bid', bought.bid, offer.bid)} of {name!r}")
    if bought.tier > len(bid.tiers):
        raise _infeasible(f"{bid.id!r} of {name!r} has no tier {bought.tier}")
    tier, prices = bid.tiers[bought.tier - 1], market.prices[name][bid.id][bought.tier - 1]
    if bought.quantities.keys() - tier.keys():
        raise _infeasible(f"its quantities are not for the items in {bid.id!r} of {name!r}")
    if not any(bought.quantities.values()):
        raise _infeasible(f"it chooses {bid.id!r} of {name!r} but buys nothing from it")
    for item, line in tier.items():
        quantity = bought.quantities.get(item, ZERO)
        unit, least, most = span(market.terms.item[item], line)
        if not least <= quantity <= most or (unit and quantity % unit):
            multiples = f", in multiples of {written(unit)}" * bool(unit)
            raise _infeasible(
                f"it orders {written(quantity)} of {item!r} in tier {bought.tier} of {bid.id!r} "
                f"of {name!r}, which allows from {written(least)} to {written(most)}{multiples}"
            )
        if quantity:
            yield Bought(name, bid.id, bought.tier, item, quantity, prices[item], line.price)


def _check_groups(name: str, offer: TenderOffer, order: BaseOrder) -> None:
    taken: dict[str, str] = {}
    for bid in (offer.bid[bought.bid] for bought in order.bids):
        if bid.group and taken.setdefault(bid.group, bid.id) != bid.id:
            raise _infeasible(
                f"it takes both {taken[bid.group]!r} and {bid.id!r} of {name!r}, "
                f"and only one bid of the group {bid.group!r} may win"
            )


def _bill(market: TenderMarket, name: str, lines: list[Bought]) -> Bill:
    supplier = market.suppliers[name]
    rebate = market.offers[name].rebate(sum((x.quantity * x.opening_price for x in lines), ZERO))
    spend = (1 - rebate) * market.rate(name) * sum((x.quantity * x.price for x in lines), ZERO)
    extras = sum((x.quantity * supplier.extra.get(x.item, ZERO) for x in lines), ZERO)
    return Bill(rebate, spend, supplier.factor * spend, extras, supplier.fixed_cost)


def _by_item(lines: list[Bought]) -> dict[str, Decimal]:
    volumes: dict[str, Decimal] = {}
    for line in lines:
        volumes[line.item] = volumes.get(line.item, ZERO) + line.quantity
    return volumes


def _infeasible(reason: str) -> RefusedError:
    return RefusedError("infeasible-plan", f"the plan is not feasible: {reason}")
