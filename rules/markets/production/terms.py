"""A manufacturer's terms: its products, the items that they take, and the limits on a plan."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, reduce
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from rules.markets.measures import PROFIT, Measure
from rules.markets.production.demand import Demand
from rules.markets.terms import MAX_SUPPLIERS, BaseSupplier, BaseTerms
from rules.values.errors import RefusedError
from rules.values.models import Count, Model, Name, added, check_distinct, unknown
from rules.values.numbers import EXACT, UP, ZERO, Amount, Positive, Share


class Item(Model):
    """Something that the buyer purchases. The holding cost is per unit and time unit."""

    id: Name
    unit: Name = "unit"
    weight: Amount = ZERO
    holding_cost: Amount = ZERO
    max_share: Share | None = None
    """Overrides the limits' `max_share` for this item."""
    step: Positive | None = added(None)
    """Every quantity in an order is a whole multiple of this: 1 for whole units."""


class Product(Model):
    """Something that the buyer sells, and the units of each item that one of it takes (3)."""

    id: Name
    demand: Demand
    uses: dict[Name, Amount]


class Supplier(BaseSupplier):
    """What dealing with a supplier costs the buyer, apart from its prices (7)–(9)."""

    order_cost: Amount = ZERO
    admin_cost: Amount = ZERO
    truck_rate: Amount = ZERO
    ltl_rate: Amount = ZERO

    def check(self, terms: BaseTerms) -> None:
        """See `BaseSupplier`."""
        if not isinstance(terms, Terms):
            raise RefusedError("wrong-market", "this supplier is for another kind of market")

    def no_better_than(self, others: Iterable[BaseSupplier]) -> Self:
        """See `BaseSupplier`."""
        group, costs = [self, *others], Supplier.model_fields.keys() - {"id"}
        return self.but(**{cost: max(getattr(one, cost) for one in group) for cost in costs})


class Limits(Model):
    """What every plan must respect, beside the bids themselves."""

    max_winners: Count | None = None
    max_share: Share | None = None
    """The greatest share of an item's purchased volume that one supplier may have."""
    must_win: tuple[Name, ...] = ()
    """Suppliers that must win something, for as long as they have a standing bid."""
    min_order_rate: Positive = Decimal("0.02")
    max_order_rate: Positive = Decimal(1000)
    interval_steps: Count | None = added(None)
    """The steps in a time unit, 7 for a week's days. Orders are a whole number of them apart."""
    must_win_volume: Positive | None = added(None)
    """The least that each supplier in `must_win` supplies per time unit, over all its items."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_distinct("supplier", self.must_win)
        if self.min_order_rate > self.max_order_rate:
            raise ValueError("min_order_rate is above max_order_rate")
        if self.max_winners is not None and len(self.must_win) > self.max_winners:
            raise ValueError("must_win names more suppliers than max_winners allows")
        if self.must_win_volume and not self.must_win:
            raise ValueError("must_win_volume is set, but must_win names no supplier")
        shortest, longest = self.intervals()
        if self.interval_steps and shortest > longest:
            raise ValueError(
                f"with {self.interval_steps} interval_steps in a time unit, no whole number of "
                "them between orders gives a rate from min_order_rate to max_order_rate"
            )
        return self

    def intervals(self) -> tuple[int, int]:
        """The fewest and the most interval steps between orders that the order rates allow."""
        steps = self.interval_steps or 1
        shortest = math.ceil(steps / Fraction(self.max_order_rate))
        return shortest, math.floor(steps / Fraction(self.min_order_rate))

    @property
    def top_rate(self) -> Decimal:
        """No order rate is above this: there is at most one order in an interval step."""
        return min(self.max_order_rate, Decimal(self.interval_steps or self.max_order_rate))


class Terms(BaseTerms):
    """What is bought, what it is for, who is invited, and the rules' parameters."""

    measure: ClassVar[Measure] = PROFIT

    time_unit: Name = "week"
    truck_capacity: Positive = Decimal(1000)
    items: Annotated[tuple[Item, ...], Field(min_length=1, max_length=100_000)]
    products: Annotated[tuple[Product, ...], Field(min_length=1, max_length=1000)]
    suppliers: Annotated[tuple[Supplier, ...], Field(max_length=MAX_SUPPLIERS)] = ()
    limits: Limits = Field(default_factory=Limits)

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        check_distinct("item", (item.id for item in self.items))
        check_distinct("product", (product.id for product in self.products))
        check_distinct("supplier", (supplier.id for supplier in self.suppliers))
        for product in self.products:
            for item in product.uses:
                if item not in self.item:
                    fault = unknown("item", item, self.item)
                    raise ValueError(f"the product {product.id!r} uses an {fault}")
        for supplier in self.limits.must_win:
            if supplier not in self.invited:
                raise ValueError(f"must_win names an {unknown('supplier', supplier, self.invited)}")
        return self

    @cached_property
    def item(self) -> dict[str, Item]:
        """The items by id."""
        return {item.id: item for item in self.items}

    @cached_property
    def invited(self) -> dict[str, Supplier]:
        """The listed suppliers by id."""
        return {supplier.id: supplier for supplier in self.suppliers}

    @cached_property
    def has_steps(self) -> bool:
        """Whether any quantity, or the time between orders, must be whole."""
        return bool(self.limits.interval_steps or any(item.step for item in self.items))

    def least_order(self, item: str, minimum: Decimal) -> Decimal:
        """The least quantity of an item that can be ordered and is not below a minimum."""
        if (step := self.item[item].step) is None:
            return minimum
        return EXACT.multiply(step, math.ceil(Fraction(minimum) / Fraction(step)))

    def ceiling(self) -> Decimal:
        """The revenue with every product at its best selling price."""
        return reduce(UP.add, (product.demand.margin_ceiling(ZERO) for product in self.products))

    def max_share(self, item: str) -> Decimal | None:
        """The share limit that binds this item, if any does."""
        share = self.item[item].max_share or self.limits.max_share
        return None if share == 1 else share
