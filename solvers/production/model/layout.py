"""A relaxation's columns as arrays, to read a point of the LP quickly."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rules.markets.production.demand import FixedDemand
from rules.markets.production.relaxation import Relaxation
from solvers.search.guide import Floats

Indexes = NDArray[np.intp]


def sums(groups: ArrayLike, values: ArrayLike, size: int) -> Floats:
    """The sum of the values in each of so many groups."""
    return np.asarray(
        np.bincount(np.asarray(groups, dtype=np.intp), np.asarray(values, dtype=float), size),
        dtype=float,
    )


def repeated(values: Sequence[int], counts: Sequence[int]) -> Indexes:
    """Each value so many times. It is an array of indexes even when it is empty."""
    return np.repeat(np.array(values, dtype=np.intp), np.array(counts, dtype=np.intp))


class Layout:
    """Arrays by supplier, by tier and by line, each in the relaxation's order."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        market, suppliers = relaxation.market, relaxation.suppliers
        self.tiers = [tier for supplier in suppliers for tier in supplier.tiers]
        lines = [line for tier in self.tiers for line in tier.lines]
        self.least, self.most = np.array(relaxation.bounds, dtype=float).T
        self.elastic = [
            (index, product.demand)
            for index, product in enumerate(market.terms.products)
            if not isinstance(product.demand, FixedDemand)
        ]

        def columns(parts: Sequence[object], name: str) -> Indexes:
            return np.array([getattr(part, name) for part in parts], dtype=np.intp)

        def numbers(parts: Sequence[object], name: str) -> Floats:
            return np.array([getattr(part, name) for part in parts], dtype=float)

        self.wins, self.rate = columns(suppliers, "wins"), columns(suppliers, "rate")
        self.trucks, self.loose = columns(suppliers, "trucks"), columns(suppliers, "loose")
        self.holding, self.root = columns(suppliers, "holding"), columns(suppliers, "root")
        costs = list(market.suppliers.values())
        self.truck_rate, self.ltl_rate = numbers(costs, "truck_rate"), numbers(costs, "ltl_rate")
        self.order_cost = numbers(costs, "order_cost")

        self.chosen, self.tier_rate = columns(self.tiers, "chosen"), columns(self.tiers, "rate")
        self.tier_holding = columns(self.tiers, "holding")
        self.top_rate = numbers(self.tiers, "top_rate")
        self.supplier_of_tier = repeated(range(len(suppliers)), [len(s.tiers) for s in suppliers])

        self.excess, self.minimum = columns(lines, "excess"), numbers(lines, "minimum")
        self.half_holding, self.useful = (
            numbers(lines, "half_holding_cost"),
            numbers(lines, "useful"),
        )
        self.weight = numbers([market.terms.item[line.item] for line in lines], "weight")
        self.surplus, self.counted = columns(lines, "surplus"), numbers(lines, "counted")
        self.most_needed = numbers(lines, "most_needed")
        self.step = np.array([market.terms.item[x.item].step or 0 for x in lines], dtype=float)
        ample = 2 * self.most_needed + self.step + float(market.terms.limits.must_win_volume or 0)
        self.usual = np.where(self.step > 0, np.minimum(self.useful, ample), self.useful)
        """A line's usual flow. With a step, `useful` may be far more."""
        self.price = np.array([-relaxation.objective[line.excess] for line in lines], dtype=float)
        self.tier_of_line = repeated(range(len(self.tiers)), [len(t.lines) for t in self.tiers])
        self.supplier_of_line = self.supplier_of_tier[self.tier_of_line]
        self.first_line = np.searchsorted(self.tier_of_line, np.arange(len(self.tiers) + 1))

    def by_supplier(self, of_lines: Floats) -> Floats:
        """Sums of a quantity over each supplier's lines."""
        return sums(self.supplier_of_line, of_lines, len(self.wins))

    def by_tier(self, of_lines: Floats) -> Floats:
        """Sums of a quantity over each tier's lines."""
        return sums(self.tier_of_line, of_lines, len(self.tiers))

    def sizes(self) -> Floats:
        """Each column's usual magnitude: its bound, unless that is only reached in extremes."""
        sizes: Floats = self.most.copy()
        least_rate = float(self.relaxation.market.terms.limits.min_order_rate)
        usual_rate = np.sqrt(np.maximum(self.most[self.rate], least_rate) * least_rate) * 4
        usual_rate = np.minimum(usual_rate, self.most[self.rate])
        of_tier = usual_rate[self.supplier_of_tier]
        sizes[self.rate], sizes[self.tier_rate] = usual_rate, of_tier
        sizes[self.holding] *= least_rate / usual_rate
        sizes[self.tier_holding] *= least_rate / of_tier
        load = float(self.relaxation.market.terms.truck_capacity)
        sizes[self.loose] = self.by_supplier(self.weight * np.maximum(self.usual, self.minimum))
        sizes[self.trucks] = np.maximum(sizes[self.loose] / load, usual_rate)
        sizes[self.surplus] = sizes[self.excess] = self.usual
        return sizes
