"""A plan: what the buyer orders from whom, how often, and what it charges for its products."""

from typing import Self

from pydantic import model_validator

from rules.values.models import Count, Model, Name, check_distinct
from rules.values.numbers import Amount, Positive


class Purchase(Model):
    """The tier chosen from one bid, counted from 1, and the quantities in each order."""

    bid: Name
    tier: Count
    quantities: dict[Name, Amount]


class Order(Model):
    """The order that one winning supplier receives `orders_per_cycle` times in every cycle."""

    supplier: Name
    orders_per_cycle: Count
    bids: tuple[Purchase, ...]

    @model_validator(mode="after")
    def _one_tier_per_bid(self) -> Self:
        if len(self.bids) > 1:
            check_distinct("bid", (purchase.bid for purchase in self.bids))
        return self


class Plan(Model):
    """An award, a witness or a challenge. A product with no selling price is left unmade."""

    cycle_time: Positive
    selling_prices: dict[Name, Amount | None]
    orders: tuple[Order, ...]

    @model_validator(mode="after")
    def _one_order_per_supplier(self) -> Self:
        if len(self.winners) < len(self.orders):
            check_distinct("supplier", (order.supplier for order in self.orders))
        return self

    @property
    def winners(self) -> dict[str, Order]:
        """The orders by supplier."""
        return {order.supplier: order for order in self.orders}
