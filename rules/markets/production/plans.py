"""A plan: what the buyer orders from whom, how often, and what it charges for its products."""

from fractions import Fraction

from rules.markets.plans import BaseOrder, BasePlan
from rules.values.models import Count, Name
from rules.values.numbers import Amount, Positive


class Order(BaseOrder):
    """The order that one winning supplier receives `orders_per_cycle` times in every cycle."""

    orders_per_cycle: Count


class Plan(BasePlan):
    """An award, a witness or a challenge. A product with no selling price is left unmade."""

    cycle_time: Positive
    selling_prices: dict[Name, Amount | None]
    orders: tuple[Order, ...]

    @property
    def winners(self) -> dict[str, Order]:
        """The orders by supplier."""
        return {order.supplier: order for order in self.orders}

    def interval(self, supplier: str) -> Fraction:
        """See `BasePlan`."""
        return Fraction(self.cycle_time) / self.winners[supplier].orders_per_cycle
