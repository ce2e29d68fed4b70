"""The terms: everything that the buyer fixes when it opens an auction."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from rules.markets.production.demand import Demand
from rules.values.models import Count, Model, Name, Text, check_distinct, unknown
from rules.values.numbers import EXACT, ZERO, Amount, Positive, Share

MAX_CUTS = 1000
MAX_SUPPLIERS = 1000
_Seconds = Annotated[int, Field(ge=1, le=366 * 86_400)]


class Mechanism(Model):
    """How much each update must gain, and when the auction stops (Algorithm 1)."""

    gamma: Positive = Decimal("0.1")
    alpha: Positive = Decimal("0.55")
    beta: Positive = Decimal("0.005")
    max_rounds: Count | None = None
    max_gap: Positive | None = None
    """If set, every award needs a certificate that no plan beats it by more than this share."""
    challenge_tolerance: Positive = Decimal("0.001")
    """A challenge must beat the standing award by more than this share."""

    @field_validator("alpha")
    @classmethod
    def _shrinks(cls, alpha: Decimal) -> Decimal:
        if alpha >= 1:
            raise ValueError("must be below 1, or γ would never fall")
        return alpha

    @model_validator(mode="after")
    def _ends(self) -> Self:
        self.ladder()
        return self

    def ladder(self) -> list[Decimal]:
        """γ₀, αγ₀, … for as long as they are at least β. Its length is the cuts of (34)."""
        rungs: list[Decimal] = []
        gamma = self.gamma
        while gamma >= self.beta:
            if len(rungs) == MAX_CUTS:
                raise ValueError(
                    f"gamma would need more than {MAX_CUTS} cuts to fall below beta: "
                    "lower alpha or raise beta"
                )
            rungs.append(gamma)
            gamma = EXACT.multiply(gamma, self.alpha)
        return rungs


class Item(Model):
    """Something that the buyer purchases. The holding cost is per unit and time unit."""

    id: Name
    unit: Name = "unit"
    weight: Amount = ZERO
    holding_cost: Amount = ZERO
    max_share: Share | None = None
    """Overrides the limits' `max_share` for this item."""


class Product(Model):
    """Something that the buyer sells, and the units of each item that one of it takes (3)."""

    id: Name
    demand: Demand
    uses: dict[Name, Amount]


class Supplier(Model):
    """What dealing with a supplier costs the buyer, apart from its prices (7)–(9)."""

    id: Name
    order_cost: Amount = ZERO
    admin_cost: Amount = ZERO
    truck_rate: Amount = ZERO
    ltl_rate: Amount = ZERO


class Limits(Model):
    """What every plan must respect, beside the bids themselves."""

    max_winners: Count | None = None
    max_share: Share | None = None
    """The greatest share of an item's purchased volume that one supplier may have."""
    must_win: tuple[Name, ...] = ()
    """Suppliers that must win something, for as long as they have a standing bid."""
    min_order_rate: Positive = Decimal("0.02")
    max_order_rate: Positive = Decimal(1000)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_distinct("supplier", self.must_win)
        if self.min_order_rate > self.max_order_rate:
            raise ValueError("min_order_rate is above max_order_rate")
        if self.max_winners is not None and len(self.must_win) > self.max_winners:
            raise ValueError("must_win names more suppliers than max_winners allows")
        return self


class Schedule(Model):
    """How long each stage lasts. Without a length, a stage waits until everyone has acted."""

    opening_seconds: _Seconds | None = None
    round_seconds: _Seconds | None = None
    """Also the time allowed for revealing sealed bids."""
    challenge_seconds: _Seconds | None = None
    """How long the last award must stand open to challenge before the auction may end."""


class Terms(Model):
    """What is bought, what it is for, who is invited, and the rules' parameters."""

    title: Text = "Untitled auction"
    currency: Name = "USD"
    time_unit: Name = "week"
    mechanism: Mechanism = Field(default_factory=Mechanism)
    truck_capacity: Positive = Decimal(1000)
    items: Annotated[tuple[Item, ...], Field(min_length=1, max_length=100_000)]
    products: Annotated[tuple[Product, ...], Field(min_length=1, max_length=1000)]
    suppliers: Annotated[tuple[Supplier, ...], Field(max_length=MAX_SUPPLIERS)] = ()
    limits: Limits = Field(default_factory=Limits)
    schedule: Schedule = Field(default_factory=Schedule)
    public: bool = False
    """Whether anyone may read closed rounds from a server."""
    sealed: bool = False
    """Whether opening bids are committed to first, and revealed once the opening has closed."""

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

    def max_share(self, item: str) -> Decimal | None:
        """The share limit that binds this item, if any does."""
        share = self.item[item].max_share or self.limits.max_share
        return None if share == 1 else share
