"""How a supplier's unit prices compare with its rivals', item by item.

A rank is a guide and decides nothing: an award also weighs lots, rebates, capacities and rules.
"""

from __future__ import annotations

from bisect import bisect_left
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from rules.markets.plans import BasePlan
from rules.values.numbers import EXACT

if TYPE_CHECKING:
    from rules.markets.market import BaseMarket

Lost = Literal["price", "rule"]


class Ranking:
    """Each supplier's lowest evaluated price for each item that can be bought from it alone."""

    def __init__(self, market: BaseMarket) -> None:
        self._market = market
        self.prices = {name: ranked_prices(market, name) for name in market.suppliers}
        self._sorted: dict[str, list[Decimal]] = {}
        for own in self.prices.values():
            for item, price in own.items():
                self._sorted.setdefault(item, []).append(price)
        for prices in self._sorted.values():
            prices.sort()

    def rank(self, supplier: str, item: str) -> int:
        """One more than the suppliers that are cheaper, so that ties share a rank."""
        return 1 + bisect_left(self._sorted[item], self.prices[supplier][item])

    def distance(self, supplier: str, item: str) -> Fraction:
        """How far the best evaluated price lies below a supplier's, as a share of its own."""
        own = self.prices[supplier][item]
        return 1 - Fraction(self._sorted[item][0]) / Fraction(own) if own else Fraction(0)

    def price_to_beat(self, supplier: str, item: str) -> Fraction:
        """The supplier's own price that would be level with the best; or 0 if none would."""
        scale, extra = self._market.weights(supplier)
        level = Fraction(self._sorted[item][0]) - Fraction(extra.get(item, 0))
        return max(level / Fraction(scale), Fraction(0))


def ranked_prices(market: BaseMarket, supplier: str) -> dict[str, Decimal]:
    """By item, the evaluated price by which one supplier is ranked."""
    return _lowest(market, supplier, ranked=True)


def losses(market: BaseMarket, plan: BasePlan, supplier: str) -> dict[str, Lost]:
    """Why a plan buys none of an item that a supplier offered.

    It lost on `price` unless a dearer line for the item won. Then a `rule` of the buyer's decided,
    or else what only the whole plan shows: a lot, a minimum, a rebate or a fixed cost.
    """
    dearest: dict[str, Decimal] = {}
    held = set()
    for order in plan.orders:
        scale, extra = market.weights(order.supplier)
        for bought in order.bids:
            prices = market.prices[order.supplier][bought.bid][bought.tier - 1]
            for item in (item for item, quantity in bought.quantities.items() if quantity):
                price = EXACT.fma(prices[item], scale, extra.get(item, 0))
                dearest[item] = max(price, dearest.get(item, price))
                if order.supplier == supplier:
                    held.add(item)
    own = _lowest(market, supplier, ranked=False) | market.ranking.prices[supplier]
    return {
        item: "rule" if price < dearest.get(item, price) else "price"
        for item, price in own.items()
        if item not in held
    }


def _lowest(market: BaseMarket, name: str, *, ranked: bool) -> dict[str, Decimal]:
    """A line is ranked if it applies, and no other line of its tier has a minimum."""
    lowest: dict[str, Decimal] = {}
    for bid in market.offers[name].bids:
        for tier, prices in zip(bid.tiers, market.prices[name][bid.id], strict=True):
            minimums = sum(bool(line.min_quantity) for line in tier.values())
            for item, line in tier.items():
                alone = minimums == bool(line.min_quantity)
                if not ranked or (alone and market.applies(item, line)):
                    lowest[item] = min(prices[item], lowest.get(item, prices[item]))
    scale, extra = market.weights(name)
    with localcontext(EXACT):
        return {item: price * scale + extra.get(item, 0) for item, price in lowest.items()}
