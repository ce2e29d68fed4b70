"""A scenario: the terms, with suppliers' bids and private costs where they are known."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationError, model_validator

from rules.markets.offers import MAX_TIERS, Line
from rules.markets.production.bids import Offer
from rules.markets.production.costing import Costing
from rules.markets.production.market import Market
from rules.markets.production.terms import Supplier, Terms
from rules.markets.terms import MAX_SUPPLIERS
from rules.values.errors import InputError
from rules.values.models import Model, Name, explain, unknown
from rules.values.numbers import ZERO, Amount


class CostedLine(Line):
    """A line with its private unit cost."""

    cost: Annotated[Amount | None, Field(repr=False)] = None


class CostedBid(Model):
    """A bid whose lines may have costs."""

    id: Name
    tiers: Annotated[tuple[dict[Name, CostedLine], ...], Field(max_length=MAX_TIERS)]


class Quote(Model):
    """One supplier's bids as it keeps them. Only `offer()` is ever sent anywhere."""

    capacity: dict[Name, Amount] = Field(default_factory=dict)
    bids: tuple[CostedBid, ...] = ()
    floor: Literal["line", "sale", "profit"] = "line"
    markup: Annotated[Amount, Field(repr=False)] = ZERO
    min_profit: Annotated[Amount, Field(repr=False)] = ZERO

    @model_validator(mode="after")
    def _makes_an_offer(self) -> Self:
        if self.min_profit and self.floor != "profit":
            raise ValueError('min_profit counts only with the floor "profit"')
        if self.bids:
            try:
                self.offer()
            except ValidationError as error:
                raise ValueError(explain(error, most=1)) from None
        return self

    def offer(self) -> Offer:
        """The public part: bundles, minimums, prices and capacities."""
        if not self.bids:
            raise InputError("there are no bids")
        return self._offer

    @cached_property
    def _offer(self) -> Offer:
        bids = [{"id": bid.id, "tiers": [_public(tier) for tier in bid.tiers]} for bid in self.bids]
        return Offer.model_validate({"capacity": self.capacity, "bids": bids})

    def costing(self) -> Costing:
        """The private part: costs and floor."""
        costs = {}
        for bid in self.bids:
            tiers = []
            for number, tier in enumerate(bid.tiers, 1):
                known = {item: line.cost for item, line in tier.items() if line.cost is not None}
                if missing := tier.keys() - known:
                    raise InputError(f"{min(missing)!r} in tier {number} of {bid.id!r} has no cost")
                tiers.append(known)
            costs[bid.id] = tuple(tiers)
        return Costing(
            costs=costs, floor=self.floor, markup=self.markup, min_profit=self.min_profit
        )


def _public(tier: dict[str, CostedLine]) -> dict[str, dict[str, Decimal]]:
    return {item: {"price": x.price, "min_quantity": x.min_quantity} for item, x in tier.items()}


class QuotingSupplier(Quote, Supplier):
    """A supplier in a scenario. One with no bids is only invited."""


class Scenario(Terms):
    """Terms whose suppliers may carry bids and costs. Only `terms()` ever reaches a ledger."""

    suppliers: Annotated[tuple[QuotingSupplier, ...], Field(max_length=MAX_SUPPLIERS)] = ()

    @model_validator(mode="after")
    def _items_known(self) -> Self:
        for supplier in self.suppliers:
            for item in supplier.capacity:
                if item not in self.item:
                    raise ValueError(
                        f"{supplier.id!r} offers an {unknown('item', item, self.item)}"
                    )
        return self

    def terms(self) -> Terms:
        """The terms alone, with no bid, cost or markup."""
        public = set(Supplier.model_fields)
        suppliers = [Supplier(**supplier.model_dump(include=public)) for supplier in self.suppliers]
        fields = {name: getattr(self, name) for name in Terms.model_fields}
        return Terms.model_validate({**fields, "suppliers": suppliers})


def market_of(scenario: Scenario) -> Market:
    """The market of a scenario's opening bids."""
    terms = scenario.terms()
    return Market.of(
        terms, ((terms.invited[s.id], s.offer()) for s in scenario.suppliers if s.bids)
    )


def costings_of(scenario: Scenario) -> dict[str, Costing]:
    """The costs of every supplier that bids."""
    costings = {}
    for supplier in scenario.suppliers:
        if supplier.bids:
            try:
                costings[supplier.id] = supplier.costing()
            except InputError as error:
                raise InputError(
                    f"a simulation needs the costs of {supplier.id!r}: {error}"
                ) from None
    return costings
