"""The lines of a draft's orders and its selling prices, as exact decimals.

Volumes are per cycle. Callers provide the exact decimal context.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from rules.markets.plans import Purchase
from rules.markets.production.demand import FixedDemand
from rules.markets.production.market import Market
from rules.markets.production.plans import Order
from rules.markets.production.supply import most_supplied
from rules.values.numbers import ONE, PLACES, ZERO, round_down, round_up
from solvers.interface import TierId
from solvers.production.model.demand_curves import price_for
from solvers.production.model.problem import Draft, DraftOrder, ProductionProblem


@dataclass
class Lot:
    """One line of one order, while its quantity is being settled."""

    supplier: str
    tier: TierId
    item: str
    orders: int
    minimum: Decimal
    price: Decimal
    wanted: float
    quantity: Decimal = ZERO


def top_rate(market: Market, name: str, order: DraftOrder) -> Fraction:
    """Above this rate an order's minimums pass its supplier's capacity, or the terms forbid it."""
    offer, limits = market.offers[name], market.terms.limits
    minimums: dict[str, Fraction] = defaultdict(Fraction)
    for bid, tier in order.flows:
        for item, line in offer.bid[bid].tiers[tier - 1].items():
            minimums[item] += Fraction(market.terms.least_order(item, line.min_quantity))
    tops = [Fraction(offer.capacity[item]) / least for item, least in minimums.items() if least]
    return max(min([Fraction(limits.max_order_rate), *tops]), Fraction(limits.min_order_rate))


def places_for(number: float, digits: int) -> int:
    """The decimal places that give a number so many significant digits."""
    return min(max(digits - 1 - math.floor(math.log10(max(number, 1e-12))), 0), PLACES)


def selling_prices(
    market: Market, draft: Draft, shrink: float, digits: int
) -> dict[str, Decimal | None]:
    """Rounded up, so that no more is sold than the draft buys for."""
    prices: dict[str, Decimal | None] = {}
    for product in market.terms.products:
        demand, sold = product.demand, draft.sold[product.id] * shrink
        if isinstance(demand, FixedDemand):
            prices[product.id] = demand.price
        elif sold <= 1e-8 * float(demand.most_worth_selling()):
            prices[product.id] = None
        else:
            price = max(price_for(demand, sold), 0.0)
            prices[product.id] = round_up(Fraction(price), places_for(price, digits))
    return prices


def lots_of(
    problem: ProductionProblem, draft: Draft, counts: dict[str, int], cycle: Decimal, digits: int
) -> dict[str, list[Lot]]:
    """By item, the draft's lines, with minimums that buy what any supplier is owed."""
    market, time = problem.market, float(cycle)
    lots: dict[str, list[Lot]] = {}
    owed: list[list[Lot]] = []
    for name, order in draft.orders.items():
        offer, orders, own = market.offers[name], counts[name], []
        for (bid, tier), flows in order.flows.items():
            for item, flow in sorted(flows.items()):
                minimum = offer.bid[bid].tiers[tier - 1][item].min_quantity
                price = market.prices[name][bid][tier - 1][item]
                wanted = flow * time / orders if flow > 1e-9 * float(offer.capacity[item]) else 0
                if step := market.terms.item[item].step:
                    minimum = market.terms.least_order(item, minimum)
                    wanted = round(wanted / float(step)) * float(step)
                own.append(Lot(name, (bid, tier), item, orders, minimum, price, wanted))
                lots.setdefault(item, []).append(own[-1])
        if (least := market.terms.limits.must_win_volume) and name in market.must_win:
            _reserve(market, own, least * cycle, cycle, digits)
        if problem.must_use and problem.must_use[0] == name:
            own = [lot for lot in own if lot.tier in problem.must_use[1]]
        elif name not in market.must_win:
            continue
        owed.append([lot for lot in own if offer.capacity[lot.item]])

    def trouble(lot: Lot) -> tuple[bool, bool, Decimal]:
        """Under a share limit, others must supply the item too."""
        offered = {x.supplier: market.offers[x.supplier].capacity[x.item] for x in lots[lot.item]}
        possible = most_supplied(market.terms, lot.item, offered.values())
        cost = lot.price * (market.terms.item[lot.item].step or ZERO)
        return not possible, market.terms.max_share(lot.item) is not None, cost

    # To count as bought from, a tier with no minimums needs some quantity, however small.
    for own in owed:
        if own and not any(lot.minimum or lot.wanted for lot in own):
            lot = min(own, key=trouble)
            most = float(market.offers[lot.supplier].capacity[lot.item]) * time / lot.orders
            token = ONE.scaleb(-places_for(min(most, 1), digits))
            lot.minimum = market.terms.least_order(lot.item, token)
    return lots


def _reserve(market: Market, own: list[Lot], least: Decimal, time: Decimal, digits: int) -> None:
    """Raise one supplier's minimums, in the draft's proportions, until they make up a volume."""
    share = min(float(least) / (sum(lot.wanted * lot.orders for lot in own) or 1), 1)

    def reserved(lots: list[Lot]) -> Decimal:
        return sum((lot.minimum * lot.orders for lot in lots), ZERO)

    def grow(lot: Lot, wanted: Fraction, rounded: Callable[[Fraction], int]) -> None:
        step = market.terms.item[lot.item].step or ONE.scaleb(-places_for(lot.wanted, digits))
        room = market.offers[lot.supplier].capacity[lot.item] * time
        room -= reserved([other for other in own if other.item == lot.item])
        steps = min(rounded(wanted / Fraction(step)), int(room // (step * lot.orders)))
        lot.minimum += max(steps, 0) * step

    for lot in own:
        grow(lot, Fraction(lot.wanted * share * (1 + 1e-12)) - Fraction(lot.minimum), math.floor)
    for lot in sorted(own, key=lambda lot: (float(lot.minimum) >= lot.wanted, lot.price)):
        grow(lot, Fraction(least - reserved(own)) / lot.orders, math.ceil)


def fill(
    market: Market,
    item: str,
    lots: list[Lot],
    need: Decimal,
    time: Decimal,
    digits: int,
    divisible: bool,
) -> Decimal:
    """Set one item's quantities to cover its need, within capacities and shares if they can."""
    if not lots:
        return ZERO
    by_supplier: dict[str, list[Lot]] = {}
    for lot in lots:
        lot.quantity = max(lot.minimum, Decimal(f"{lot.wanted:.{places_for(lot.wanted, digits)}f}"))
        by_supplier.setdefault(lot.supplier, []).append(lot)
    places = places_for(max(float(lot.quantity) for lot in lots), digits)
    most = {name: market.offers[name].capacity[item] * time for name in by_supplier}
    if divisible:
        places = PLACES
    if (share := market.terms.max_share(item)) is not None:
        # Fix the largest volume that anyone may have, and buy enough in all to justify it.
        largest = max(
            need * share,
            volume_of(lots) * share * (1 - Decimal(100).scaleb(-digits)),
            *(sum((x.minimum * x.orders for x in own), ZERO) for own in by_supplier.values()),
        )
        if digits > 7:  # a volume that every count of orders divides, for shares that add to 1
            common = math.lcm(*(lot.orders for lot in lots))
            places = min(PLACES, places + len(str(common)) - 1)
            largest = round_up(Fraction(largest) / common, places) * common
        most = {name: min(volume, largest) for name, volume in most.items()}
        need = max(need, round_up(Fraction(largest) / Fraction(share), 2 * PLACES))
    for name, own in by_supplier.items():
        for lot in sorted(own, key=lambda lot: -lot.price):
            if (over := volume_of(own) - most[name]) > 0:
                less = round_up(Fraction(over) / lot.orders, places)
                lot.quantity = max(lot.minimum, lot.quantity - less)
    for lot in sorted(lots, key=lambda lot: (lot.quantity == lot.minimum, lot.price)):
        if (short := need - volume_of(lots)) <= 0:
            break
        room = max(most[lot.supplier] - volume_of(by_supplier[lot.supplier]), ZERO)
        lot.quantity += min(
            round_up(Fraction(short) / lot.orders, places),
            round_down(Fraction(room) / lot.orders, places),
        )
    return volume_of(lots)


def volume_of(lots: list[Lot]) -> Decimal:
    """What these lines supply in a cycle."""
    return sum((lot.quantity * lot.orders for lot in lots), ZERO)


def orders_of(lots: dict[str, list[Lot]]) -> tuple[Order, ...]:
    """The orders, less any tier from which nothing is bought."""
    quantities: dict[tuple[str, int], dict[TierId, dict[str, Decimal]]] = {}
    for item in sorted(lots):
        for lot in lots[item]:
            tiers = quantities.setdefault((lot.supplier, lot.orders), {})
            tiers.setdefault(lot.tier, {})[item] = lot.quantity
    orders = []
    for (supplier, count), tiers in sorted(quantities.items()):
        purchases = tuple(
            Purchase(bid=bid, tier=tier, quantities=bought)
            for (bid, tier), bought in sorted(tiers.items())
            if any(bought.values())
        )
        if purchases:
            orders.append(Order(supplier=supplier, orders_per_cycle=count, bids=purchases))
    return tuple(orders)
