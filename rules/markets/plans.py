"""What a plan holds in every kind of market: who wins, from which tiers, and how much."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Self

from pydantic import model_validator

from rules.values.models import Count, Model, Name, check_distinct
from rules.values.numbers import Amount


class Purchase(Model):
    """The tier chosen from one bid, counted from 1, and the quantities in each order."""

    bid: Name
    tier: Count
    quantities: dict[Name, Amount]


class BaseOrder(Model):
    """What is ordered from one winning supplier."""

    supplier: Name
    bids: tuple[Purchase, ...]

    @model_validator(mode="after")
    def _one_tier_per_bid(self) -> Self:
        if len(self.bids) > 1:
            check_distinct("bid", (purchase.bid for purchase in self.bids))
        return self


class BasePlan(Model):
    """An award, a witness or a challenge."""

    orders: tuple[BaseOrder, ...]

    @model_validator(mode="after")
    def _one_order_per_supplier(self) -> Self:
        if len(self.winners) < len(self.orders):
            check_distinct("supplier", (order.supplier for order in self.orders))
        return self

    @property
    def winners(self) -> Mapping[str, BaseOrder]:
        """The orders by supplier."""
        return {order.supplier: order for order in self.orders}

    def interval(self, supplier: str) -> Fraction | None:
        """The time between a winner's orders, in a market where they are repeated."""
        return None
