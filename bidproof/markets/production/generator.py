"""Random scenarios from the distributions of the paper's Tables 2 and 3."""

import math
import random
from typing import Any

from bidproof.markets.production.scenario import Scenario
from rules.values.errors import InputError

MAX_LINES = 200_000
_PRODUCTS = ((250, "0.05", 120.0), (500, "0.08", 87.5))
_TRUCK_CAPACITY = 1000
_LARGEST_BUNDLE = 5
# Item costs are drawn for the paper's largest bill of materials. With more items than that they
# are scaled down, or no product could be made at a profit.
_PAPERS_ITEMS = 4


def generate(
    *,
    suppliers: int = 3,
    items: int = 3,
    bids: int = 1,
    tiers: int = 2,
    seed: int = 0,
    likeness: float = 0.0,
) -> Scenario:
    """A scenario with private costs. Equal arguments give an equal scenario, on any machine.

    At `likeness` 0 each supplier's unit costs are drawn on their own, as in the paper; at 1 all
    suppliers have the same. Nothing else in the scenario changes with it but the prices.
    """
    if not (2 <= suppliers <= 1000 and items >= 1 and bids >= 1 and 1 <= tiers <= 20):
        raise InputError("there must be 2 to 1,000 suppliers, 1 to 20 tiers, an item and a bid")
    if not 0 <= likeness <= 1:
        raise InputError("likeness runs from 0 to 1")
    if max(suppliers * bids * _LARGEST_BUNDLE, 2 * items) * tiers > MAX_LINES:
        raise InputError(f"that would make more than {MAX_LINES:,} lines of bids")
    draw = _Draw(seed, items, tiers, likeness)
    bundles = draw.bundles(suppliers, bids)
    return Scenario.model_validate(
        {
            "title": f"{suppliers} suppliers, {items} items, seed {seed}",
            "truck_capacity": _TRUCK_CAPACITY,
            "items": [
                {"id": item, "weight": draw.whole(1, 5), "holding_cost": draw.whole(1, 2)}
                for item in draw.items
            ],
            "products": [
                {
                    "id": f"product-{number}",
                    "demand": {
                        "kind": "logit",
                        "market_size": size,
                        "sensitivity": sensitivity,
                        "market_price": price,
                    },
                    "uses": draw.uses[number - 1],
                }
                for number, (size, sensitivity, price) in enumerate(_PRODUCTS, 1)
            ],
            "suppliers": [draw.supplier(n, own) for n, own in enumerate(bundles, 1)],
        }
    )


class _Draw:
    """Uses `random()` alone: it is the one method whose sequence Python promises to keep."""

    def __init__(self, seed: int, items: int, tiers: int, likeness: float) -> None:
        self._random, self._tiers, self._likeness = random.Random(str(seed)).random, tiers, likeness
        self.items = [f"item-{number}" for number in range(1, items + 1)]
        self.uses = [{item: self.whole(1, 3) for item in self.items} for _ in _PRODUCTS]
        self._total = {
            item: sum(
                size * uses[item] for (size, *_), uses in zip(_PRODUCTS, self.uses, strict=True)
            )
            for item in self.items
        }
        self._common = {item: self._cost_shares() for item in self.items}

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._random()

    def whole(self, low: int, high: int) -> int:
        return int(self.between(low, high + 1))

    def bundles(self, suppliers: int, bids: int) -> list[list[set[int]]]:
        """Each supplier's bundles, with every item offered by two suppliers or more."""
        count = len(self.items)
        drawn: list[list[set[int]]] = [[set() for _ in range(bids)] for _ in range(suppliers)]
        offered_by: list[set[int]] = [set() for _ in range(count)]
        for supplier, bundles in enumerate(drawn):
            for bundle in bundles:
                size = min(self.whole(2, max(2, min(_LARGEST_BUNDLE, count - 1))), count)
                while len(bundle) < size:
                    bundle.add(item := self.whole(0, count - 1))
                    offered_by[item].add(supplier)
        for item, offering in enumerate(offered_by):
            while len(offering) < 2:
                if (supplier := self.whole(0, suppliers - 1)) not in offering:
                    offering.add(supplier)
                    drawn[supplier][self.whole(0, bids - 1)].add(item)
        return drawn

    def supplier(self, number: int, bundles: list[set[int]]) -> dict[str, Any]:
        bids, top_minimum = [], dict[str, int]()
        for bid, bundle in enumerate(bundles, 1):
            lines = {self.items[index]: self._lines(self.items[index]) for index in sorted(bundle)}
            for item, by_tier in lines.items():
                top_minimum[item] = max(top_minimum.get(item, 0), by_tier[-1]["min_quantity"])
            tiers = [{item: lines[item][tier] for item in lines} for tier in range(self._tiers)]
            bids.append({"id": f"bid-{bid}", "tiers": tiers})
        truck_rate = self.whole(50, 300)
        return {
            "id": f"supplier-{number}",
            "order_cost": self.whole(10, 30),
            "admin_cost": self.whole(40, 100),
            "truck_rate": truck_rate,
            "ltl_rate": 10 * truck_rate / _TRUCK_CAPACITY,
            "markup": "0.3",
            "capacity": {
                item: math.ceil(max(self.between(0.4, 0.8) * self._total[item], 1.5 * minimum))
                for item, minimum in top_minimum.items()
            },
            "bids": bids,
        }

    def _cost_shares(self) -> list[float]:
        shares = [self.between(0.05, 0.15)]
        for _ in range(self._tiers - 1):
            shares.append(shares[-1] * self.between(0.7, 0.9))
        return shares

    def _lines(self, item: str) -> list[dict[str, Any]]:
        """One item's line in each tier. A higher tier is never priced above the one before."""
        unit = sum(price for *_, price in _PRODUCTS) / sum(uses[item] for uses in self.uses)
        unit *= min(1, _PAPERS_ITEMS / len(self.items))
        places = 2 + max(0, math.ceil(math.log10(1 / unit)) + 1)
        minimum, price, lines = self.between(0.01, 0.05) * self._total[item], math.inf, []
        for own, common in zip(self._cost_shares(), self._common[item], strict=True):
            cost = round(unit * (own + self._likeness * (common - own)), places)
            price = min(price, round(cost * self.between(1.5, 2.5), places))
            lines.append({"price": price, "min_quantity": round(minimum), "cost": cost})
            minimum *= self.between(1.5, 2.5)
        return lines
