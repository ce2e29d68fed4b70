"""From a floating-point draft to plans that the rules accept, with no tolerance."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

from pydantic import ValidationError

from rules.markets.plans import Purchase
from rules.markets.production.demand import FixedDemand
from rules.markets.production.feasibility import needs
from rules.markets.production.market import Market
from rules.markets.production.plans import Order, Plan
from rules.markets.production.profit import profit
from rules.markets.production.supply import most_supplied
from rules.values.errors import RefusedError
from rules.values.numbers import EXACT, ONE, PLACES, ZERO, round_down, round_up
from solvers.interface import TierId
from solvers.production.cycles import cycles
from solvers.production.demand_curves import price_for
from solvers.production.problem import Cycle, Draft, DraftOrder, ProductionProblem

_MOST_REPEATS = 1000
"""A cycle is repeated more often than this only if nothing else will do."""


@dataclass
class _Lot:
    """One line of one order, while its quantity is being settled."""

    supplier: str
    tier: TierId
    item: str
    orders: int
    minimum: Decimal
    price: Decimal
    wanted: float
    quantity: Decimal = ZERO


def exact_plans(
    problem: ProductionProblem, draft: Draft, tolerance: float
) -> Iterator[tuple[Plan, Fraction]]:
    """Feasible plans near a draft, with the buyer's profit: the plainest first, then closer ones.

    The tolerance is the profit that may be spent on a shorter cycle.
    """
    for cycle in cycles(problem.market, draft, tolerance):
        for digits, divisible in ((7, False), (11, False), (11, True)):
            found = _first_feasible(problem, draft, cycle, digits, divisible)
            if found:
                yield found
                if digits > 7:
                    break


def _first_feasible(
    problem: ProductionProblem, draft: Draft, cycle: Cycle, digits: int, divisible: bool
) -> tuple[Plan, Fraction] | None:
    for time, orders in _exact_cycles(problem.market, draft, cycle, digits, divisible):
        with suppress(RefusedError, ValidationError):
            with localcontext(EXACT):
                plan = _rounded(problem, draft, time, orders, digits, divisible)
            return plan, profit(problem.market, plan)
    return None


def _exact_cycles(
    market: Market, draft: Draft, cycle: Cycle, digits: int, divisible: bool
) -> Iterator[tuple[Decimal, dict[str, int]]]:
    """Decimal cycle times and counts of orders, at which every order rate is within its limits.

    A time that lies on a limit may be no decimal, as 1/12 is not. It is then repeated until it
    is one, or else rounded inward. Where capacity exactly meets need, quantities must divide
    the cycle's volume exactly: a `divisible` time is a decimal multiple of every count of orders.
    """
    orders, wanted = cycle.orders, Fraction(cycle.time)
    if not orders:
        yield ONE, orders
        return
    shortest = max(count / _top_rate(market, n, draft.orders[n]) for n, count in orders.items())
    longest = min(orders.values()) / Fraction(market.terms.limits.min_order_rate)
    if shortest > longest:
        return
    wanted = min(max(wanted, shortest), longest)
    limit = min(shortest, longest, key=lambda end: abs(end - wanted))
    repeats = 1 if 10**PLACES % limit.denominator == 0 else limit.denominator
    repeated = round_up(limit * repeats, PLACES), {n: c * repeats for n, c in orders.items()}
    on_limit = abs(limit - wanted) <= wanted / 10**digits
    if plain := on_limit and repeats <= _MOST_REPEATS:
        yield repeated
    step = math.lcm(*orders.values()) if divisible else 1
    places = min(_places(float(wanted / step), 8 if divisible else digits), PLACES - 2)
    # A longer cycle makes orders larger, which keeps the minimums.
    above = round_up(Fraction(f"{float(wanted):.{digits + 1}e}") / step, places)
    for time in (above, round_up(wanted / step, places), round_down(wanted / step, places)):
        if shortest <= Fraction(time) * step <= longest:
            yield EXACT.multiply(time, step), orders
            break
    if on_limit and not plain:
        yield repeated


def _top_rate(market: Market, name: str, order: DraftOrder) -> Fraction:
    """Above this rate an order's minimums pass its supplier's capacity, or the terms forbid it."""
    offer, limits = market.offers[name], market.terms.limits
    minimums: dict[str, Fraction] = defaultdict(Fraction)
    for bid, tier in order.flows:
        for item, line in offer.bid[bid].tiers[tier - 1].items():
            minimums[item] += Fraction(line.min_quantity)
    tops = [Fraction(offer.capacity[item]) / least for item, least in minimums.items() if least]
    return max(min([Fraction(limits.max_order_rate), *tops]), Fraction(limits.min_order_rate))


def _rounded(
    problem: ProductionProblem,
    draft: Draft,
    time: Decimal,
    orders: dict[str, int],
    digits: int,
    divisible: bool,
) -> Plan:
    """Round to so many significant digits, then mend what that broke."""
    market = problem.market
    lots = _lots(problem, draft, orders, float(time), digits)
    shrink = 1.0
    for _ in range(4):
        prices = _selling_prices(market, draft, shrink, digits)
        plan = Plan(cycle_time=time, selling_prices=prices, orders=())
        needed, short = needs(market.terms, plan), 0.0
        for item in needed.keys() | lots.keys():
            need = needed.get(item, ZERO) * time
            supplied = _fill(market, item, lots.get(item, []), need, time, digits, divisible)
            if supplied < need:
                short = max(short, float(need - supplied) / float(need))
        if not short:
            break
        shrink *= max(0.0, 1 - 2 * short - 10.0**-digits)
    return Plan(cycle_time=time, selling_prices=prices, orders=_orders(lots))


def _places(number: float, digits: int) -> int:
    """The decimal places that give a number so many significant digits."""
    return min(max(digits - 1 - math.floor(math.log10(max(number, 1e-12))), 0), PLACES)


def _selling_prices(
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
            prices[product.id] = round_up(Fraction(price), _places(price, digits))
    return prices


def _lots(
    problem: ProductionProblem, draft: Draft, counts: dict[str, int], time: float, digits: int
) -> dict[str, list[_Lot]]:
    market = problem.market
    lots: dict[str, list[_Lot]] = {}
    owed: list[list[_Lot]] = []
    for name, order in draft.orders.items():
        offer, orders, own = market.offers[name], counts[name], []
        for (bid, tier), flows in order.flows.items():
            for item, flow in sorted(flows.items()):
                minimum = offer.bid[bid].tiers[tier - 1][item].min_quantity
                price = market.prices[name][bid][tier - 1][item]
                wanted = flow * time / orders if flow > 1e-9 * float(offer.capacity[item]) else 0
                own.append(_Lot(name, (bid, tier), item, orders, minimum, price, wanted))
                lots.setdefault(item, []).append(own[-1])
        if problem.must_use and problem.must_use[0] == name:
            own = [lot for lot in own if lot.tier in problem.must_use[1]]
        elif name not in market.must_win:
            continue
        owed.append([lot for lot in own if offer.capacity[lot.item]])

    def trouble(lot: _Lot) -> tuple[bool, bool]:
        """Under a share limit, others must supply the item too."""
        offered = {x.supplier: market.offers[x.supplier].capacity[x.item] for x in lots[lot.item]}
        possible = most_supplied(market.terms, lot.item, offered.values())
        return not possible, market.terms.max_share(lot.item) is not None

    # To count as bought from, a tier with no minimums needs some quantity, however small.
    for own in owed:
        if own and not any(lot.minimum or lot.wanted for lot in own):
            lot = min(own, key=trouble)
            most = float(market.offers[lot.supplier].capacity[lot.item]) * time / lot.orders
            lot.minimum = ONE.scaleb(-_places(min(most, 1), digits))
    return lots


def _fill(
    market: Market,
    item: str,
    lots: list[_Lot],
    need: Decimal,
    time: Decimal,
    digits: int,
    divisible: bool,
) -> Decimal:
    """Set one item's quantities to cover its need, within capacities and shares if they can."""
    if not lots:
        return ZERO
    by_supplier: dict[str, list[_Lot]] = {}
    for lot in lots:
        lot.quantity = max(lot.minimum, Decimal(f"{lot.wanted:.{_places(lot.wanted, digits)}f}"))
        by_supplier.setdefault(lot.supplier, []).append(lot)
    places = _places(max(float(lot.quantity) for lot in lots), digits)
    most = {name: market.offers[name].capacity[item] * time for name in by_supplier}
    if divisible:
        places = PLACES
    if (share := market.terms.max_share(item)) is not None:
        # Fix the largest volume that anyone may have, and buy enough in all to justify it.
        largest = max(
            need * share,
            _volume(lots) * share * (1 - Decimal(100).scaleb(-digits)),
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
            if (over := _volume(own) - most[name]) > 0:
                less = round_up(Fraction(over) / lot.orders, places)
                lot.quantity = max(lot.minimum, lot.quantity - less)
    for lot in sorted(lots, key=lambda lot: (lot.quantity == lot.minimum, lot.price)):
        if (short := need - _volume(lots)) <= 0:
            break
        room = max(most[lot.supplier] - _volume(by_supplier[lot.supplier]), ZERO)
        lot.quantity += min(
            round_up(Fraction(short) / lot.orders, places),
            round_down(Fraction(room) / lot.orders, places),
        )
    return _volume(lots)


def _volume(lots: list[_Lot]) -> Decimal:
    return sum((lot.quantity * lot.orders for lot in lots), ZERO)


def _orders(lots: dict[str, list[_Lot]]) -> tuple[Order, ...]:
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
