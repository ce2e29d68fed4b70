"""From a draft to a plan that keeps the terms' steps: whole intervals, then whole quantities.

A draft that is whole already gets its own plan. Any other is rounded and mended greedily, which
may fail or cost much: the search then splits it, and comes back with one that is nearer.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction

from pydantic import ValidationError

from rules.markets.production.demand import FixedDemand
from rules.markets.production.feasibility import needs
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.profit import profit
from rules.values.errors import RefusedError
from rules.values.numbers import EXACT, ZERO
from solvers.production.exact.lots import (
    Lot,
    fill,
    lots_of,
    orders_of,
    selling_prices,
    top_rate,
    volume_of,
)
from solvers.production.model.problem import Draft, ProductionProblem

_MOST_ORDERS = 10**12
"""In one cycle: the most that a plan can state."""
_DIGITS = 9
_HAIR = 1e-8
_SHARE_LEVELS = 12
_Rates = dict[str, Fraction]


def whole_plan(problem: ProductionProblem, draft: Draft) -> tuple[Plan, Fraction] | None:
    """A feasible plan near a draft, with the buyer's profit, if one is found."""
    market, terms = problem.market, problem.market.terms
    choices = _interval_rates if terms.limits.interval_steps else _free_rates
    found = _first_feasible(problem, draft, choices(market, draft))
    if len(draft.orders) > 1 and any(x.step and terms.max_share(x.id) for x in terms.items):
        # Whole quantities keep a tight share most easily when all are ordered equally often.
        slowest = min(order.rate for order in draft.orders.values())
        orders = {name: replace(order, rate=slowest) for name, order in draft.orders.items()}
        rate = min(next(choices(market, replace(draft, orders=orders))).values())
        found += _first_feasible(problem, draft, [dict.fromkeys(orders, rate)])
    return max(found, key=lambda priced: priced[1], default=None)


def _first_feasible(
    problem: ProductionProblem, draft: Draft, choices: Iterable[_Rates]
) -> list[tuple[Plan, Fraction]]:
    """The plans at the first rates that have any."""
    market, found = problem.market, []
    elastic = any(not isinstance(p.demand, FixedDemand) for p in market.terms.products)
    for rates in choices:
        for cover in (False, True) if elastic else (False,):
            with suppress(RefusedError, ValidationError), localcontext(EXACT):
                plan = _plan_at(problem, draft, rates, cover=cover)
                if problem.allows(plan):
                    found.append((plan, profit(market, plan)))
        if found:
            break
    return found


def _interval_rates(market: Market, draft: Draft) -> Iterator[_Rates]:
    """The nearest intervals, then whole time units, in which a capacity can be used to the last."""
    steps, longest = market.terms.limits.interval_steps or 1, market.terms.limits.intervals()[1]
    for unit in dict.fromkeys((1, steps)):
        rates, common = {}, steps
        for name, order in draft.orders.items():
            shortest = math.ceil(steps / top_rate(market, name, order))
            wanted = max(round(steps / order.rate / unit), math.ceil(shortest / unit)) * unit
            # All intervals divide one cycle, so with many winners some must settle for a neighbour.
            near = (min(wanted, longest) + way * by for by in range(1000) for way in (1, -1))
            fitting = (
                n for n in near if shortest <= n <= longest and math.lcm(common, n) <= _MOST_ORDERS
            )
            interval = next(fitting, longest)
            rates[name], common = Fraction(steps, interval), math.lcm(common, interval)
        yield rates


def _free_rates(market: Market, draft: Draft) -> Iterator[_Rates]:
    """The plain fractions that the rates stand for, if any do, and then rates a hair higher.

    With the quantities fixed, only the rate can meet a need or fill a capacity exactly.
    """
    least, plain, higher = Fraction(market.terms.limits.min_order_rate), {}, {}
    for name, order in draft.orders.items():
        top = top_rate(market, name, order)
        plain[name] = min(max(Fraction(order.rate).limit_denominator(10_000), least), top)
        quantities: dict[str, Fraction] = {}
        for item, flow in (line for flows in order.flows.values() for line in flows.items()):
            if step := market.terms.item[item].step:
                whole = round(flow / order.rate / float(step)) * Fraction(step)
                quantities[item] = quantities.get(item, 0) + whole
        capacity = market.offers[name].capacity
        top = min([top, *(Fraction(capacity[i]) / q for i, q in quantities.items() if q)])
        rate = min(Fraction(order.rate * (1 + 20 * _HAIR)), top)
        higher[name] = max(Fraction(math.floor(rate * 10**8), 10**8), least)
    if all(math.isclose(plain[n], o.rate, rel_tol=_HAIR) for n, o in draft.orders.items()):
        yield plain
    yield higher
    yield dict.fromkeys(draft.orders, least)


def _plan_at(problem: ProductionProblem, draft: Draft, rates: _Rates, *, cover: bool) -> Plan:
    """With `cover`, all the draft's sales are bought for. Without, sales follow the rounding."""
    market, terms = problem.market, problem.market.terms
    cycle = math.lcm(*(rate.denominator for rate in rates.values()))
    time, counts = Decimal(cycle), {name: int(rate * cycle) for name, rate in rates.items()}
    lots = lots_of(problem, draft, counts, time, _DIGITS)

    def needed(share: float) -> dict[str, Decimal]:
        prices = selling_prices(market, draft, share, _DIGITS)
        unbought = Plan(cycle_time=time, selling_prices=prices, orders=())
        return {item: need * time for item, need in needs(terms, unbought).items()}

    fixed, wanted, spare = needed(0), needed(1 - _HAIR), {}
    for item in wanted.keys() | lots.keys():
        own, least, need = lots.get(item, []), fixed.get(item, ZERO), wanted.get(item, ZERO)
        if step := terms.item[item].step:
            _fill_whole(market, own, step, need if cover else least, time)
        elif fill(market, item, own, need, time, _DIGITS, divisible=False) < least:
            fill(market, item, own, need, time, _DIGITS, divisible=True)
        if need > least:
            spare[item] = max(float(volume_of(own) - least) / float(need - least), 0)
    # Each product's sales grow or shrink by the factor of its scarcest item.
    sold = {}
    for product in terms.products:
        factors = (spare.get(item, 1.0) for item, units in product.uses.items() if units)
        most = float(product.demand.most_worth_selling())
        sold[product.id] = min(draft.sold[product.id] * min(factors, default=1), most)
    prices = selling_prices(market, replace(draft, sold=sold), 1 - 10 * _HAIR, _DIGITS - 2)
    return Plan(cycle_time=time, selling_prices=prices, orders=orders_of(lots))


def _fill_whole(
    market: Market, lots: list[Lot], step: Decimal, need: Decimal, time: Decimal
) -> None:
    """Set one item's quantities to cover its need, within capacities and shares if they can."""
    if not lots:
        return
    item, by_supplier = lots[0].item, dict[str, list[Lot]]()
    for lot in lots:
        lot.quantity = max(lot.minimum, round(lot.wanted / float(step)) * step)
        by_supplier.setdefault(lot.supplier, []).append(lot)
    capacity = {name: market.offers[name].capacity[item] * time for name in by_supplier}
    _fit(by_supplier, step, capacity, Fraction(need))
    if (share := market.terms.max_share(item)) is None:
        return
    # Hold everyone to a level and buy enough in all to justify it, at ever higher levels.
    forced = (sum((x.minimum * x.orders for x in own), ZERO) for own in by_supplier.values())
    level = max(need * share, *forced)
    for _ in range(_SHARE_LEVELS):
        total = volume_of(lots)
        if total >= need and max(map(volume_of, by_supplier.values())) <= share * total:
            return
        most = {name: min(volume, level) for name, volume in capacity.items()}
        _fit(by_supplier, step, most, Fraction(level) / Fraction(share))
        level = min((level // (step * lot.orders) + 1) * step * lot.orders for lot in lots)


def _fit(
    by_supplier: dict[str, list[Lot]], step: Decimal, most: dict[str, Decimal], need: Fraction
) -> None:
    """Take the dearest steps from whoever has too much, then add the cheapest that are short."""
    lots = [lot for own in by_supplier.values() for lot in own]
    for lot in sorted(lots, key=lambda lot: -lot.price):
        if (over := volume_of(by_supplier[lot.supplier]) - most[lot.supplier]) > 0:
            steps = math.ceil(Fraction(over) / Fraction(step * lot.orders))
            lot.quantity = max(lot.minimum, lot.quantity - steps * step)
    while (short := need - Fraction(volume_of(lots))) > 0:
        additions = []
        for lot in lots:
            each = Fraction(step * lot.orders)
            room = Fraction(most[lot.supplier] - volume_of(by_supplier[lot.supplier]))
            if (steps := min(math.ceil(short / each), room // each)) > 0:
                waste = max(steps * each / short, Fraction(1))
                additions.append((Fraction(lot.price) * waste, steps, lot))
        if not additions:
            return
        _, steps, lot = min(additions, key=lambda addition: addition[0])
        lot.quantity += steps * step
