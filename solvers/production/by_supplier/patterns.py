"""What one supplier would best deliver, if each item had a value per unit.

Once the rate and the trucks of its orders are fixed, a supplier's bids are independent of each
other, so it is enough to try rates. All this only steers, and nothing here is part of a proof.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from solvers.production.model.cycles import freight_flow
from solvers.production.model.layout import Indexes, Layout, repeated
from solvers.search.guide import Floats

_RATES = 150
"""Spread evenly in ratio. As many again are where a line's minimum just meets the need."""
_SHORTLIST = 20
"""The rates at which trucks are counted."""
_DEARER = np.array([0.1, 0.2, 0.4, 0.7, 1])
"""Prices of weight, as shares of the way from that in full trucks to that of loose freight."""
_BARRED = -1e30
"""The gain of a tier at a rate that its capacity does not allow."""


class Pattern(NamedTuple):
    """How a supplier is ordered from."""

    rate: float
    trucks: int
    """In each order."""
    taken: tuple[int, ...]
    """For each of its contested bids: 1 if that wins, and 0 if not."""


class Delivery(NamedTuple):
    """The best use of a tier within a pattern. It gains so much at the values given."""

    bid: int
    tier: int
    gain: float
    lines: slice
    flows: Floats


class Patterns:
    """One supplier's. `values` are always by line, through the whole layout, and so are tiers."""

    def __init__(self, layout: Layout, supplier: int, contested: Sequence[int] = ()) -> None:
        """A pattern takes a contested bid whole or not at all. Others may fill a truck in part."""
        self._layout, self._supplier, self.contested = layout, supplier, list(contested)
        columns, terms = layout.relaxation.suppliers[supplier], layout.relaxation.market.terms
        first = int(np.searchsorted(layout.supplier_of_tier, supplier))
        self._tiers = slice(first, first + len(columns.tiers))
        self._lines = slice(layout.first_line[first], layout.first_line[self._tiers.stop])
        self._first_lines = layout.first_line[self._tiers] - self._lines.start
        self._first_tiers: Indexes = np.cumsum([0, *map(len, columns.bids[:-1])])
        self._bids = repeated(range(len(columns.bids)), list(map(len, columns.bids)))
        self._load = float(terms.truck_capacity)
        self._admin = -float(layout.relaxation.objective[columns.wins])
        self.rates = self._likely_rates()

    def fixed_cost(self, rate: Floats | float, trucks: Floats | int) -> Floats:
        """Administration, ordering and whole trucks."""
        layout, own = self._layout, self._supplier
        per_order = layout.order_cost[own] + trucks * layout.truck_rate[own]
        return np.asarray(self._admin + rate * per_order)

    @property
    def usual_freight(self) -> float:
        """The least that a unit of weight can cost."""
        layout, own = self._layout, self._supplier
        return float(min(layout.truck_rate[own] / self._load, layout.ltl_rate[own]))

    def best(self, values: Floats, known: Collection[Pattern]) -> tuple[float, Pattern] | None:
        """The new pattern that promises most, with an estimate from above of its gain."""
        layout, own, usual = self._layout, self._supplier, self.usual_freight
        roughly = np.maximum(self._by_bid(values, usual, self.rates), 0).sum(axis=0)
        order = np.argsort(layout.order_cost[own] * self.rates - roughly, kind="stable")
        rates, loose = self.rates[order[:_SHORTLIST]], layout.ltl_rate[own]
        # Any price of weight, up to that of loose freight, bounds the gain with so many trucks.
        prices = np.array([*np.linspace(0, usual, 5), *(usual + (loose - usual) * _DEARER)])
        by_bid = np.array([self._by_bid(values, price, rates) for price in prices])
        subsets = np.array(list(product((0, 1), repeat=len(self.contested))), dtype=int)
        gains = np.maximum(np.delete(by_bid, self.contested, axis=1), 0).sum(axis=1, keepdims=True)
        gains = gains + subsets @ by_bid[:, self.contested]  # by price, subset and rate
        weights = (gains[2] - gains[4]) / (usual / 2 or 1)
        fewer = np.floor(np.maximum(weights, 0) / self._load / rates)
        trucks = np.stack([fewer, fewer + 1])
        room = np.multiply.outer(prices, trucks * rates * self._load)
        bounds = (gains[:, None] + room).min(axis=0) - self.fixed_cost(rates, trucks)
        for place in np.argsort(-bounds, axis=None, kind="stable")[: len(known) + 1]:
            at = np.unravel_index(place, bounds.shape)
            pattern = Pattern(float(rates[at[2]]), int(trucks[at]), tuple(subsets[at[1]].tolist()))
            if pattern not in known:
                return float(bounds[at]), pattern
        return None

    def deliveries(self, values: Floats, freight: float, pattern: Pattern) -> list[Delivery]:
        """Those that gain something or that a pattern calls for, at a price of weight."""
        gains, flows = self._by_tier(values, freight, np.array([pattern.rate]))
        least = np.zeros(len(self._first_tiers))
        least[self.contested] = np.where(pattern.taken, _BARRED, np.inf)
        found, start = [], self._lines.start
        for own in np.flatnonzero(gains[:, 0] > least[self._bids]).tolist():
            tier = self._tiers.start + own
            first, end = self._layout.first_line[tier : tier + 2].tolist()
            bid, gain, lines = int(self._bids[own]), float(gains[own, 0]), slice(first, end)
            found.append(Delivery(bid, tier, gain, lines, flows[first - start : end - start, 0]))
        return found

    def tiers_of(self, bid: int) -> list[int]:
        """All of a bid's."""
        return [self._tiers.start + int(own) for own in np.flatnonzero(self._bids == bid)]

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

    def _by_bid(self, values: Floats, freight: float, rates: Floats) -> Floats:
        """The gain of each bid's best tier, at each rate."""
        return np.maximum.reduceat(self._by_tier(values, freight, rates)[0], self._first_tiers)

    def _by_tier(self, values: Floats, freight: float, rates: Floats) -> tuple[Floats, Floats]:
        """Gains by tier and flows by line, at each rate. A flow is its minimum or all it can be."""
        layout, lines = self._layout, (self._lines, None)
        needed, value = layout.most_needed[lines], values[lines]
        cost = layout.price[lines] + freight * layout.weight[lines]
        cost = cost + layout.half_holding[lines] / rates
        most = (value > cost) * np.minimum(layout.useful[lines], needed)
        flows = np.maximum(layout.minimum[lines] * rates, most)
        gains = np.add.reduceat(value * np.minimum(flows, needed) - cost * flows, self._first_lines)
        gains[rates > layout.top_rate[self._tiers, None]] = _BARRED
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
