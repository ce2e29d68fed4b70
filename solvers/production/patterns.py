"""What one supplier would best deliver, if each item had a value per unit.

Once the rate and the trucks of its orders are fixed, a supplier's bids are independent of each
other, so it is enough to try rates. All this only steers, and nothing here is part of a proof.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from solvers.production.cycles import freight_flow
from solvers.production.layout import Indexes, Layout
from solvers.search.guide import Floats

_RATES = 150
"""Spread evenly in ratio. As many again are where a line's minimum just meets the need."""
_SHORTLIST = 30
"""The rates at which trucks are counted."""


class Pattern(NamedTuple):
    """How a supplier is ordered from."""

    rate: float
    trucks: int
    """In each order."""


class Delivery(NamedTuple):
    """The best use of a tier within a pattern. It gains so much at the values given."""

    tier: int
    gain: float
    lines: slice
    flows: Floats


class Patterns:
    """One supplier's. `values` are always by line, through the whole layout."""

    def __init__(self, layout: Layout, supplier: int) -> None:
        self._layout, self._supplier = layout, supplier
        columns, terms = layout.relaxation.suppliers[supplier], layout.relaxation.market.terms
        first = int(np.searchsorted(layout.supplier_of_tier, supplier))
        self._tiers = slice(first, first + len(columns.tiers))
        self._lines = slice(layout.first_line[first], layout.first_line[self._tiers.stop])
        self._first_lines = layout.first_line[self._tiers] - self._lines.start
        self._first_tiers: Indexes = np.cumsum([0, *map(len, columns.bids[:-1])])
        self._load = float(terms.truck_capacity)
        self._admin = -float(layout.relaxation.objective[columns.wins])
        self.rates = self._likely_rates()

    def fixed_cost(self, pattern: Pattern) -> float:
        """Administration, ordering and whole trucks."""
        layout, own = self._layout, self._supplier
        per_order = layout.order_cost[own] + pattern.trucks * layout.truck_rate[own]
        return self._admin + pattern.rate * float(per_order)

    @property
    def usual_freight(self) -> float:
        """The least that a unit of weight can cost."""
        layout, own = self._layout, self._supplier
        return float(min(layout.truck_rate[own] / self._load, layout.ltl_rate[own]))

    def best(self, values: Floats, known: Collection[Pattern]) -> tuple[float, Pattern] | None:
        """The new pattern that promises most, with an estimate from above of its gain."""
        layout, own, usual = self._layout, self._supplier, self.usual_freight
        ordering = layout.order_cost[own] * self.rates
        shortlist = np.argsort(ordering - self._gains(values, usual, self.rates), kind="stable")
        rates, loose = self.rates[shortlist[:_SHORTLIST]], layout.ltl_rate[own]
        # Any price of weight, up to that of loose freight, bounds the gain with so many trucks.
        prices = usual + (loose - usual) * np.array([0, 0.1, 0.3, 0.6, 1])
        prices = np.concatenate([[0, usual / 2], prices])
        gains = np.array([self._gains(values, price, rates) for price in prices])
        weights = (gains[1] - gains[2]) / (usual / 2) if usual > 0 else np.zeros(len(rates))
        found = []
        for more in (-1, 0, 1):
            trucks = np.maximum(np.floor(weights / self._load / rates) + more, 0)
            bounds = (gains + np.outer(prices, trucks * rates * self._load)).min(axis=0)
            for rate, count, gain in zip(rates.tolist(), trucks, bounds.tolist(), strict=True):
                if (pattern := Pattern(rate, int(count))) not in known:
                    found.append((gain - self.fixed_cost(pattern), pattern))
        return max(found, default=None)

    def deliveries(self, values: Floats, freight: float, rate: float) -> list[Delivery]:
        """Those that gain something, when a unit of weight costs so much."""
        gains, flows = self._by_tier(values, freight, np.array([rate]))
        found, start = [], self._lines.start
        for tier in (self._tiers.start + np.flatnonzero(gains > 0)).tolist():
            first, end = self._layout.first_line[tier : tier + 2].tolist()
            gain = float(gains[tier - self._tiers.start, 0])
            found.append(
                Delivery(tier, gain, slice(first, end), flows[first - start : end - start, 0])
            )
        return found

    def carrying(self, bid: int, wanted: Mapping[str, float]) -> tuple[list[int], Floats]:
        """At each rate, a bid's cheapest tier for these flows; and its cost and weight."""
        layout, first = self._layout, self._tiers.start + int(self._first_tiers[bid])
        tiers = layout.relaxation.suppliers[self._supplier].bids[bid]
        loads = []
        for number, tier in enumerate(tiers, first):
            lines = slice(*layout.first_line[number : number + 2]), None
            least = np.minimum([[wanted[x.item]] for x in tier.lines], layout.most_needed[lines])
            flows = np.maximum(least, layout.minimum[lines] * self.rates)
            cost = flows * (layout.price[lines] + layout.half_holding[lines] / self.rates)
            short = np.any(least > layout.useful[lines] * (1 + 1e-9))
            barred = short | (self.rates > layout.top_rate[number])
            # The penalty is finite, so that it can be taken off a sum again.
            loads.append([cost.sum(0) * (1 + 1000 * barred), (flows * layout.weight[lines]).sum(0)])
        cheapest = np.array(loads)[:, 0].argmin(axis=0)
        return (first + cheapest).tolist(), np.take_along_axis(
            np.array(loads), cheapest[None, None], 0
        )[0]

    def totals(self, cost: Floats, weight: Floats) -> Floats:
        """At each rate, a cost of goods with the ordering and the freight of their weight."""
        layout, own, rates = self._layout, self._supplier, self.rates
        freight = freight_flow(
            weight, rates, self._load, layout.truck_rate[own], layout.ltl_rate[own]
        )
        return np.asarray(cost + freight + layout.order_cost[own] * rates)

    def _gains(self, values: Floats, freight: float, rates: Floats) -> Floats:
        """At each rate, from the best tier of every bid that gains."""
        by_bid = np.maximum.reduceat(self._by_tier(values, freight, rates)[0], self._first_tiers)
        return np.asarray(np.maximum(by_bid, 0).sum(axis=0))

    def _by_tier(self, values: Floats, freight: float, rates: Floats) -> tuple[Floats, Floats]:
        """Gains by tier and flows by line, at each rate. A flow is its minimum or all it can be."""
        layout, lines = self._layout, (self._lines, None)
        needed, value = layout.most_needed[lines], values[lines]
        cost = layout.price[lines] + freight * layout.weight[lines]
        cost = cost + layout.half_holding[lines] / rates
        most = (value > cost) * np.minimum(layout.useful[lines], needed)
        flows = np.maximum(layout.minimum[lines] * rates, most)
        gains = np.add.reduceat(value * np.minimum(flows, needed) - cost * flows, self._first_lines)
        gains[rates > layout.top_rate[self._tiers, None]] = 0
        return gains, flows

    def _likely_rates(self) -> Floats:
        layout, lines = self._layout, self._lines
        limits = layout.relaxation.market.terms.limits
        least, most = float(limits.min_order_rate), layout.most[layout.rate[self._supplier]]
        full = np.minimum(layout.useful[lines], layout.most_needed[lines])
        largest = np.argsort(-full * layout.price[lines], kind="stable")[:_RATES]
        corners = (full / np.maximum(layout.minimum[lines], 1e-30))[largest]
        rates = np.clip([*np.geomspace(least, most, _RATES), *corners], least, most)
        if steps := limits.interval_steps:
            rates = steps / np.clip(np.ceil(steps / rates), *limits.intervals())
        return np.unique(rates)
