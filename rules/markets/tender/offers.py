"""What a supplier offers in a tender: packs, lots, exclusive groups, pools and rebates."""

from collections import Counter
from decimal import Decimal, localcontext
from functools import cached_property
from typing import Annotated, NamedTuple, Self

from pydantic import ConfigDict, Field, model_validator

from rules.markets.offers import MAX_TIERS, BaseOffer, Bid, Line
from rules.markets.tender.size import check_offer_size
from rules.markets.tender.terms import Selection, TenderItem, TenderTerms
from rules.markets.terms import BaseTerms
from rules.values.encoding import canonical
from rules.values.errors import RefusedError
from rules.values.models import Model, Name, added, unknown
from rules.values.numbers import EXACT, ZERO, Amount, Positive, written

MAX_REBATES = 20


class TenderLine(Line):
    """One item in one tier. The quantity is a multiple of `pack`, or else of the item's step."""

    min_quantity: Amount = added(ZERO)
    max_quantity: Amount | None = added(None)
    pack: Positive | None = added(None)


class TenderBid(Bid):
    """At most one of its tiers wins, and at most one bid of a group.

    A lot is a bid whose minimums are the volumes.
    """

    tiers: Annotated[tuple[dict[Name, TenderLine], ...], Field(min_length=1, max_length=MAX_TIERS)]
    group: Name | None = added(None)


class Pool(Model):
    """A fleet or a plant: Σ load · quantity over its items is within its capacity."""

    items: Selection = None
    capacity: Amount


class Rebate(Model):
    """A share off the supplier's whole spend, once that reaches an amount of its own currency."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    threshold: Amount = Field(alias="from")
    share: Amount

    @model_validator(mode="after")
    def _under_one(self) -> Self:
        if self.share >= 1:
            raise ValueError("a rebate's share must be under 1; 3% is 0.03")
        return self


class TenderOffer(BaseOffer):
    """All of one supplier's bids. An item with no capacity has no limit of its own."""

    currency: Name | None = None
    """Null for the buyer's."""
    capacity: dict[Name, Amount] = Field(default_factory=dict)
    pools: Annotated[tuple[Pool, ...], Field(max_length=1000)] = ()
    rebates: Annotated[tuple[Rebate, ...], Field(max_length=MAX_REBATES)] = ()
    bids: Annotated[tuple[TenderBid, ...], Field(min_length=1, max_length=100_000)]

    @cached_property
    def bid(self) -> dict[str, TenderBid]:
        """The bids by id."""
        return {bid.id: bid for bid in self.bids}

    @cached_property
    def lines_by_item(self) -> Counter[str]:
        """How many lines it has for each item."""
        return Counter(item for bid in self.bids for tier in bid.tiers for item in tier)

    @cached_property
    def encoded(self) -> bytes:
        """Its canonical form, which is part of the market's hash in every round."""
        return canonical(self)

    def rebate(self, gross: Decimal) -> Decimal:
        """The best share that a spend at the opening prices reaches."""
        return max((r.share for r in self.rebates if gross >= r.threshold), default=ZERO)

    def check(self, terms: BaseTerms) -> None:
        """See `BaseOffer`. Each reason begins with its place in the offer."""
        if not isinstance(terms, TenderTerms):
            raise RefusedError("wrong-market", "this offer is for another kind of market")
        if self.currency not in (None, terms.currency, *terms.rates):
            reason = f"currency: the terms give no rate for {self.currency!r}"
            raise RefusedError("unknown-currency", reason)
        for item in (item for item in self.capacity if item not in terms.item):
            raise RefusedError("unknown-item", f"capacity: {unknown('item', item, terms.item)}")
        check_offer_size(terms, self)
        for number, pool in enumerate(self.pools):
            if fault := terms.select_items.fault(pool.items):
                raise RefusedError("unknown-item", f"pools[{number}].items: {fault}")
        rate = terms.rate(self.currency)
        for number, bid in enumerate(self.bids):
            for position, tier in enumerate(bid.tiers):
                for item, line in tier.items():
                    if wrong := line_fault(terms, item, line.price, line.pack, rate):
                        place = f"bids[{number}].tiers[{position}]"
                        raise RefusedError(wrong[0], f"{place}: {wrong[1]}")


def line_fault(
    terms: TenderTerms, name: str, price: Decimal, pack: Decimal | None, rate: Decimal
) -> tuple[str, str] | None:
    """The code and the reason with which the terms refuse a line, if they do."""
    item = terms.item.get(name)
    if item is None:
        return "unknown-item", unknown("item", name, terms.item)
    if pack and item.step and EXACT.remainder(pack, item.step):
        return "wrong-pack", (
            f"a pack of {written(pack)} is no multiple of the step of {name!r}, "
            f"which is {written(item.step)}"
        )
    if item.ceiling_price is not None and EXACT.multiply(price, rate) > item.ceiling_price:
        return "over-ceiling", (
            f"the price of {name!r} is above the ceiling of "
            f"{written(item.ceiling_price)} {terms.currency}"
        )
    return None


class Span(NamedTuple):
    """The quantities that a line allows: multiples of `unit`, or any if that is 0."""

    unit: Decimal
    least: Decimal
    most: Decimal
    """Below `least` if the line allows none."""


def span(item: TenderItem, line: TenderLine) -> Span:
    """No more is bought from one line than its minimum or the item's volume calls for."""
    unit, limit = line.pack or item.step, line.max_quantity
    least, volume = line.min_quantity, item.volume
    if unit:
        with localcontext(EXACT):
            least += (unit - least % unit) % unit
            volume += (unit - volume % unit) % unit
            limit = limit and limit - limit % unit
    most = max(least, volume)
    return Span(unit, least, most if limit is None else min(most, limit))
