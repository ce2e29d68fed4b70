"""Where to split a node: on what is fractional, or else on what hides the most cost."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import accumulate

import numpy as np

from rules.markets.production import branching
from rules.optimality.linear import Dimension, Range
from solvers.production.model.cycles import freight_flow
from solvers.production.model.layout import Layout, repeated, sums
from solvers.search.guide import Choice, Floats, Split

WHOLE = 1e-9
"""Even a sliver of a supplier can be worth something, where demand is in the millions."""
_ASTRAY = 4
"""With fewer bids than this at rates of their own, splitting on their tiers settles it sooner."""


class Splitter:
    """Lists a point's possible splits."""

    def __init__(self, layout: Layout, dimensions: Sequence[Dimension]) -> None:
        self._layout = layout

        def of_kind(kind: type) -> list[int]:
            return [index for index, found in enumerate(dimensions) if isinstance(found, kind)]

        self.wins = [index for index in of_kind(branching.Column) if dimensions[index].whole]
        self.bids, self._trucks = of_kind(branching.Tier), of_kind(branching.Trucks)
        self._roots, self._rates = of_kind(branching.Root), of_kind(branching.Rate)
        bids = [bid for supplier in layout.relaxation.suppliers for bid in supplier.bids]
        self.bid_of_tier = repeated(self.bids, [len(bid) for bid in bids])
        self._end_of_bid = repeated(list(accumulate(map(len, bids))), [len(b) for b in bids])
        self._most_bids = max((len(one.bids) for one in layout.relaxation.suppliers), default=0)
        self._below = [Decimal(tier.number - 1) for tier in layout.tiers]

    def of_supplier(self, supplier: int) -> range:
        """The dimensions from whether it wins to its root."""
        return range(self.wins[supplier], self._roots[supplier] + 1)

    def at_rates(self, box: Sequence[Range], rates: Mapping[str, float]) -> list[Range]:
        """The part of a box in which the suppliers named have these rates, or the nearest."""
        steps, found = self._layout.relaxation.market.terms.limits.interval_steps, list(box)
        for dimension, supplier in zip(self._rates, self._layout.relaxation.suppliers, strict=True):
            if rate := rates.get(supplier.name):
                at = Decimal(round(steps / rate) if steps else f"{rate:.10g}")
                at = min(max(at, box[dimension][0]), box[dimension][1])
                found[dimension] = at, at
        return found

    def fractional(self, point: Floats) -> list[Split]:
        """Splits on whether a supplier wins, and on whether a bid's tier is above a number."""
        wins = point[self._layout.wins]
        found = [
            Split(
                self.wins[index],
                Decimal(0),
                float(wins[index]),
                float(1 - wins[index]),
                (self.wins[index], 0),
            )
            for index in np.flatnonzero(np.abs(wins - 0.5) < 0.5 - WHOLE).tolist()
        ]
        chosen = point[self._layout.chosen]
        running = np.concatenate([[0], np.cumsum(chosen)])
        higher = running[self._end_of_bid] - running[:-1]
        for tier in np.flatnonzero(
            (np.abs(higher - 0.5) < 0.5 - WHOLE) & (chosen > WHOLE / 200)
        ).tolist():
            share = float(higher[tier])
            bid = int(self.bid_of_tier[tier])
            found.append(Split(bid, self._below[tier], share, 1 - share, (bid, tier)))
        return found

    def favourite(self, point: Floats) -> Choice | None:
        """The undecided tier of which the LP uses most."""
        chosen = point[self._layout.chosen]
        undecided = (chosen > WHOLE) & (chosen < 1 - WHOLE)
        if not undecided.any():
            return None
        tier = int(np.argmax(chosen * undecided))
        number = self._layout.tiers[tier].number
        return Choice(int(self.bid_of_tier[tier]), number, float(chosen[tier]))

    def uneven(self, point: Floats, box: Sequence[Range]) -> list[Split]:
        """Splits on the rates of winners whose fractional tiers each run at a rate of their own."""
        if self._most_bids < _ASTRAY:
            return []
        layout = self._layout
        rates = np.maximum(point[layout.rate], 1e-12)
        astray = np.abs(
            point[layout.tier_rate] / rates[layout.supplier_of_tier] - point[layout.chosen]
        )
        bids = np.unique(self.bid_of_tier[astray > 0.02])
        several = np.bincount(np.searchsorted(self._rates, bids), minlength=len(rates)) >= _ASTRAY
        astray = sums(layout.supplier_of_tier, astray, len(rates))
        found = []
        for index in np.flatnonzero((point[layout.wins] > 0.5) & several).tolist():
            found += self.on_rate(index, point, box, float(astray[index]), margin=0.1)
        return found

    def on_rate(
        self, supplier: int, point: Floats, box: Sequence[Range], distance: float, margin: float
    ) -> list[Split]:
        """A split at a supplier's rate, if its range allows: a share of it away from the ends."""
        dimension, rate = self._rates[supplier], max(point[self._layout.rate[supplier]], 1e-12)
        start, end = map(float, box[dimension])
        steps = self._layout.relaxation.market.terms.limits.interval_steps
        if steps and start < end:
            return [
                _even(dimension, Decimal(int(min(max(steps / rate, start), end - 1))), distance)
            ]
        if steps or end <= 1.001 * start:
            return []
        ratio = (end / start) ** margin
        at = Decimal(f"{min(max(rate, start * ratio), end / ratio):.6g}")
        return [_even(dimension, at, distance)]

    def hidden_freight(self, point: Floats) -> Floats:
        """By supplier, what whole trucks would cost beyond what a point pays."""
        layout = self._layout
        rates = np.maximum(point[layout.rate], 1e-12)
        flows = point[layout.excess] + layout.minimum * point[layout.tier_rate][layout.tier_of_line]
        load = float(layout.relaxation.market.terms.truck_capacity)
        weight = layout.by_supplier(layout.weight * flows)
        freight = freight_flow(weight, rates, load, layout.truck_rate, layout.ltl_rate)
        paid = layout.truck_rate * point[layout.trucks] + layout.ltl_rate * point[layout.loose]
        return np.asarray(freight - paid)

    def on_trucks(self, point: Floats, box: Sequence[Range], least: float) -> list[Split]:
        """Splits on the trucks in an order. Their distances are the cost that each hides."""
        layout, freight = self._layout, self.hidden_freight(point)
        rates, wins = np.maximum(point[layout.rate], 1e-12), point[layout.wins] > 1 - WHOLE
        found = []
        for index in np.flatnonzero(wins & (freight > least)).tolist():
            low, high = box[self._trucks[index]]
            if low < high:
                at = Decimal(math.floor(point[layout.trucks[index]] / rates[index]))
                cost = float(freight[index])
                found.append(_even(self._trucks[index], min(max(at, low), high - 1), cost))
        return found

    def hidden(self, point: Floats, box: Sequence[Range], least: float) -> list[Split]:
        """Splits on trucks and roots. Their distances are the cost that each hides."""
        layout, found = self._layout, self.on_trucks(point, box, least)
        rates, wins = np.maximum(point[layout.rate], 1e-12), point[layout.wins] > 1 - WHOLE
        stock = layout.by_supplier(layout.half_holding * point[layout.excess])
        holding = wins * (stock / rates - point[layout.holding])
        for index in np.flatnonzero(holding > least).tolist():
            start, end = map(float, box[self._roots[index]])
            root, margin = math.sqrt(max(stock[index], 0)), (end - start) / 10
            # What the chord does not hide is for a cut to show, not a split.
            cost = min(float(holding[index]), 4 * (root - start) * (end - root) / rates[index])
            if cost > least and margin > 1e-8 * end:
                at = Decimal(f"{min(max(root, start + margin), end - margin):.10g}")
                found.append(_even(self._roots[index], at, cost))
        return found


def _even(dimension: int, at: Decimal, distance: float) -> Split:
    return Split(dimension, at, distance, distance, (dimension, 0))
