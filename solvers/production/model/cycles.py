"""From order rates to a cycle time and whole orders per cycle, as short as can be afforded."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from rules.markets.production.market import Market
from solvers.production.model.problem import Cycle, Draft, DraftOrder
from solvers.search.guide import Floats

# Order counts that divide this share a cycle time that each of them divides too.
_COMPOSITE = {2: 6, 3: 4, 5: 3, 7: 2, 11: 1, 13: 1, 17: 1, 19: 1, 23: 1}


def cycles(market: Market, draft: Draft, tolerance: float) -> Iterator[Cycle]:
    """The shortest cycle that costs less than the tolerance, then closer and longer ones.

    Minimums ask less at lower rates, so those for slightly lower rates follow. The last has
    everyone at the lowest: tiers that can be bought at any rates can be bought at that one.
    """
    if draft.cycle or not draft.orders:
        yield draft.cycle or Cycle(1.0, {})
        return
    least = float(market.terms.limits.min_order_rate)
    slower = {name: _slowed(order, least) for name, order in draft.orders.items()}
    yield from _affordable(market, draft, tolerance)
    yield from _affordable(market, replace(draft, orders=slower), tolerance)
    yield Cycle(1 / least, dict.fromkeys(draft.orders, 1))


def _slowed(order: DraftOrder, least: float) -> DraftOrder:
    """The same quantities, ordered slightly less often."""
    rate = max(order.rate * (1 - 1e-5), least)
    flows = {
        tier: {item: flow * rate / order.rate for item, flow in lines.items()}
        for tier, lines in order.flows.items()
    }
    return DraftOrder(rate, flows)


def _affordable(market: Market, draft: Draft, tolerance: float) -> Iterator[Cycle]:
    rates = np.array([order.rate for order in draft.orders.values()])
    # Each candidate suits one supplier exactly. The short ones are tried first, being usual.
    short = np.unique(np.outer(1 / rates, np.arange(1.0, 201.0)))
    many, powers = np.rint(np.geomspace(201, 1e9, 1200)), 10.0 ** np.arange(0, 10)
    for stage in ("short", "long", "divisors"):
        times = short
        if stage != "short":
            times = np.unique(np.concatenate([short, *np.outer(1 / rates[:3], many), powers]))
        divisors = _divisors() if stage == "divisors" else None
        orders, loss = _losses(market, draft, times, divisors)
        allowed = tolerance if divisors is None else max(tolerance, float(loss.min()))
        tried = set()
        for share in (1, 0.1, 1e-3):
            for index in np.flatnonzero((loss <= allowed * share) & np.isfinite(loss))[:2]:
                if index not in tried:
                    tried.add(index)
                    counted = zip(draft.orders, map(int, orders[:, index]), strict=True)
                    yield Cycle(float(times[index]), dict(counted))


def _losses(
    market: Market, draft: Draft, times: Floats, divisors: Floats | None
) -> tuple[Floats, Floats]:
    """For each cycle time, every supplier's better count of orders, and what they all cost."""
    limits, chosen, loss = market.terms.limits, [], np.zeros(len(times))
    for name, order in draft.orders.items():
        wanted = order.rate * times
        if divisors is None:
            fewer = np.maximum(np.floor(wanted * (1 + 1e-12)), 1)
            counts = np.stack([fewer, fewer + 1])
        else:
            at = np.clip(np.searchsorted(divisors, wanted * (1 + 1e-12)), 1, len(divisors) - 1)
            counts = np.stack([divisors[at - 1], divisors[at]])
        rates = counts / times
        cost = _cost(market, name, order, rates)
        cost -= np.nan_to_num(_cost(market, name, order, np.array(order.rate)), posinf=0)
        outside = (rates < float(limits.min_order_rate) * (1 - 1e-12)) | (counts > 1e12)
        cost[outside | (rates > float(limits.max_order_rate) * (1 + 1e-12))] = np.inf
        chosen.append(np.where(cost[0] <= cost[1], counts[0], counts[1]))
        loss += cost.min(axis=0)
    return np.array(chosen), loss


def _cost(market: Market, name: str, order: DraftOrder, rates: Floats) -> Floats:
    """What an order's flows cost at other rates, where minimums may force more to be bought."""
    terms, supplier, offer = market.terms, market.suppliers[name], market.offers[name]
    cost, weight = rates * float(supplier.order_cost), np.zeros_like(rates)
    minimums: dict[str, float] = {}
    for (bid, tier), flows in order.flows.items():
        for item, flow in flows.items():
            minimum = float(offer.bid[bid].tiers[tier - 1][item].min_quantity)
            minimums[item] = minimums.get(item, 0) + minimum
            bought = np.maximum(flow, minimum * rates)
            price = float(market.prices[name][bid][tier - 1][item])
            if terms.max_share(item):  # buying more from one forces more from the others too
                cost = np.where(bought > flow * (1 + 1e-6), np.inf, cost)
            cost = cost + bought * (price + float(terms.item[item].holding_cost) / 2 / rates)
            weight = weight + bought * float(terms.item[item].weight)
    top = min((float(offer.capacity[i]) / m for i, m in minimums.items() if m), default=np.inf)
    load = float(terms.truck_capacity)
    freight = freight_flow(
        weight, rates, load, float(supplier.truck_rate), float(supplier.ltl_rate)
    )
    return np.where(rates <= max(top, order.rate) * (1 + 1e-12), cost + freight, np.inf)


def freight_flow(
    weight: Floats, rates: Floats, load: float, truck: Floats | float, ltl: Floats | float
) -> Floats:
    """Freight per time unit for a flow of weight: the rules' `freight` in floating point."""
    full, rest = np.divmod(weight / rates, load)
    return np.asarray(
        np.minimum(rates * (full * truck + np.minimum(truck, ltl * rest)), ltl * weight)
    )


@cache
def _divisors() -> Floats:
    divisors = np.ones(1)
    for prime, power in _COMPOSITE.items():
        divisors = np.outer(divisors, float(prime) ** np.arange(power + 1)).ravel()
    return np.sort(divisors)
