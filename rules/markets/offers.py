"""What an offer holds in every kind of market: bids in tiers, whose prices can only fall."""

from abc import abstractmethod
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from rules.markets.terms import BaseTerms
from rules.values.errors import RefusedError
from rules.values.models import Model, Name, check_distinct
from rules.values.numbers import Amount

MAX_TIERS = 100

Prices = dict[Name, tuple[dict[Name, Amount], ...]]
"""A supplier's whole price list: by bid, then tier in order, then item."""


class Line(Model):
    """One item in one tier: its unit price, and the least quantity in one order."""

    price: Amount
    min_quantity: Amount = Decimal(0)


if TYPE_CHECKING:  # read only, so that a kind of market may have lines of its own
    Tier = Mapping[str, Line]
else:
    Tier = dict[Name, Line]


class Bid(Model):
    """A bundle. A tier applies only if every item in it reaches its minimum in one order."""

    id: Name
    tiers: Annotated[tuple[Tier, ...], Field(min_length=1, max_length=MAX_TIERS)]

    @model_validator(mode="after")
    def _one_bundle(self) -> Self:
        if not self.tiers[0]:
            raise ValueError(f"the bid {self.id!r} has no items")
        for number, tier in enumerate(self.tiers, 1):
            if differing := tier.keys() ^ self.tiers[0].keys():
                raise ValueError(
                    f"every tier of {self.id!r} must price the same items, "
                    f"but only one of tiers 1 and {number} has {min(differing)!r}"
                )
        return self


class BaseOffer(Model):
    """All of one supplier's bids, and its capacity by item."""

    capacity: dict[Name, Amount]
    bids: Annotated[tuple[Bid, ...], Field(min_length=1, max_length=100_000)]

    @model_validator(mode="after")
    def _distinct_bids(self) -> Self:
        check_distinct("bid", (bid.id for bid in self.bids))
        return self

    @abstractmethod
    def check(self, terms: BaseTerms) -> None:
        """Refuse an offer of anything that these terms do not ask for or allow."""

    @cached_property
    def bid(self) -> Mapping[str, Bid]:
        """The bids by id."""
        return {bid.id: bid for bid in self.bids}

    def prices(self) -> Prices:
        """The price list of these bids."""
        return {
            bid.id: tuple({item: line.price for item, line in tier.items()} for tier in bid.tiers)
            for bid in self.bids
        }

    def repriced(self, prices: Prices) -> Self:
        """The same offer at other prices."""
        bids = []
        for bid in self.bids:
            tiers = tuple(
                {item: _at(line, new[item]) for item, line in tier.items()}
                for tier, new in zip(bid.tiers, prices[bid.id], strict=True)
            )
            bids.append(bid if tiers == bid.tiers else bid.but(tiers=tiers))
        return self.but(bids=tuple(bids))

    def difference(self, other: "BaseOffer") -> str | None:
        """The first difference from another offer in anything but prices."""
        if differing := self.bid.keys() ^ other.bid.keys():
            return f"the bid {min(differing)!r} is not in both"
        for name, bid in self.bid.items():
            if _unpriced(bid) != _unpriced(other.bid[name]):
                return f"the tiers, items or minimum quantities of {name!r} differ"
            for item in bid.tiers[0]:
                if self.capacity.get(item) != other.capacity.get(item):
                    return f"the capacity for {item!r} differs"
        for field in sorted(type(self).model_fields.keys() - {"bids", "capacity"}):
            if getattr(self, field) != getattr(other, field, None):
                return f"{field!r} differs"
        return None


def _at(line: Line, price: Decimal) -> Line:
    return line if price == line.price else line.but(price=price)


def _unpriced(bid: Bid) -> Bid:
    free = ({item: _at(line, Decimal(0)) for item, line in tier.items()} for tier in bid.tiers)
    return bid.but(tiers=tuple(free))


def repriced_tiers(old: Prices, new: Prices) -> set[tuple[str, int]]:
    """The (bid, tier number) pairs in which a price fell. Refuses a rise, or other bundles."""
    if old.keys() != new.keys():
        raise _changed(min(old.keys() ^ new.keys()))
    fallen = set()
    for bid, old_tiers in old.items():
        if len(new[bid]) != len(old_tiers):
            raise _changed(bid)
        for number, (before, after) in enumerate(zip(old_tiers, new[bid], strict=True), 1):
            if before == after:
                continue
            if before.keys() != after.keys():
                raise _changed(bid)
            for item, price in after.items():
                if price > before[item]:
                    raise RefusedError(
                        "price-raised",
                        f"prices never rise, but {item!r} in tier {number} of {bid!r} "
                        f"goes from {before[item]:f} to {price:f}",
                    )
            fallen.add((bid, number))
    return fallen


def _changed(bid: str) -> RefusedError:
    return RefusedError(
        "bundles-changed",
        f"an update prices exactly the bids, tiers and items of the opening bid; {bid!r} differs",
    )
