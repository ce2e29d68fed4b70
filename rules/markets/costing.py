"""A supplier's private costs, and the floor under its prices. They never reach a ledger."""

from decimal import Decimal
from typing import Literal

from rules.markets.market import BaseMarket
from rules.markets.offers import Prices
from rules.values.models import Model
from rules.values.numbers import EXACT, PLACES, ZERO, Amount, round_up


class Costing(Model):
    """Unit costs, shaped like a price list, and one of three floors.

    `line`: every price is at least (1 + markup) · cost (25). `sale`: the payment is at least
    (1 + markup) times the cost of the whole sale (26). `profit`: the sale earns at least
    `min_profit` (23).
    """

    costs: Prices
    floor: Literal["line", "sale", "profit"] = "line"
    markup: Amount = ZERO
    min_profit: Amount = ZERO

    @property
    def least_profit(self) -> Decimal:
        """What any sale must earn beyond its floor prices."""
        return self.min_profit if self.floor == "profit" else ZERO


def floor_price(costing: Costing, bid: str, tier: int, item: str) -> Decimal:
    """A line's cost with the markup, if the floor has one."""
    cost = costing.costs[bid][tier - 1][item]
    if costing.floor == "profit":
        return cost
    return round_up(EXACT.fma(cost, costing.markup, cost), PLACES)


def floor_prices(market: BaseMarket, supplier: str, costing: Costing) -> Prices:
    """A supplier's price list with every line at its floor, or where it stands if that is lower."""
    return {
        bid: tuple(
            {item: min(price, floor_price(costing, bid, n, item)) for item, price in tier.items()}
            for n, tier in enumerate(tiers, 1)
        )
        for bid, tiers in market.prices[supplier].items()
    }
