"""A quote: one supplier's bids as it keeps them, with its private costs."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from rules.markets.costing import Costing
from rules.markets.offers import MAX_TIERS, BaseOffer, Line
from rules.values.errors import InputError
from rules.values.models import Model, Name, explain
from rules.values.numbers import ZERO, Amount


class CostedLine(Line):
    """A line with its private unit cost."""

    cost: Annotated[Amount | None, Field(repr=False)] = None


if TYPE_CHECKING:  # read only, so that a kind of market may have lines of its own
    _Tier = Mapping[str, CostedLine]
else:
    _Tier = dict[Name, CostedLine]


class CostedBid(Model):
    """A bid whose lines may have costs."""

    id: Name
    tiers: Annotated[tuple[_Tier, ...], Field(max_length=MAX_TIERS)]


class BaseQuote(Model):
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

    @abstractmethod
    def offer(self) -> BaseOffer:
        """The public part. Raises InputError if there are no bids."""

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

    def _public_bids(self) -> list[dict[str, Any]]:
        """The fields of the offer's bids: all but the costs."""
        if not self.bids:
            raise InputError("there are no bids")
        return [{"id": bid.id, "tiers": list(map(_public, bid.tiers))} for bid in self.bids]


def _public(tier: Mapping[str, CostedLine]) -> dict[str, dict[str, Any]]:
    """A list of what is public, so that a private field can never be sent by oversight."""
    return {item: {"price": x.price, "min_quantity": x.min_quantity} for item, x in tier.items()}
