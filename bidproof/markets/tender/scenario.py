"""A tender's terms, with suppliers' bids and private costs where they are known."""

from functools import cached_property
from operator import not_
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from bidproof.markets.quotes import BaseQuote, CostedBid, CostedLine
from bidproof.markets.scenario import BaseScenario
from rules.markets.offers import MAX_TIERS
from rules.markets.tender.offers import Pool, Rebate, TenderLine, TenderOffer
from rules.markets.tender.size import check_size
from rules.markets.tender.terms import TenderSupplier, TenderTerms
from rules.markets.terms import MAX_SUPPLIERS
from rules.values.errors import InputError, RefusedError
from rules.values.models import Name
from rules.values.numbers import ZERO, Amount

_PUBLIC = frozenset(TenderLine.model_fields)
"""A list of what is public, so that a private field can never be sent by oversight."""


class CostedTenderLine(TenderLine, CostedLine):
    """A line with its private unit cost, in the offer's currency."""


class CostedTenderBid(CostedBid):
    """A bid whose lines may have costs."""

    tiers: Annotated[tuple[dict[Name, CostedTenderLine], ...], Field(max_length=MAX_TIERS)]
    group: Name | None = None


class TenderQuote(BaseQuote):
    """One supplier's bids in a tender, as it keeps them. Only `offer()` is ever sent anywhere."""

    bids: tuple[CostedTenderBid, ...] = ()
    min_profit: Amount = Field(default=ZERO, repr=False, exclude_if=not_)
    currency: Name | None = None
    pools: tuple[Pool, ...] = ()
    rebates: tuple[Rebate, ...] = ()

    def offer(self) -> TenderOffer:
        """The public part: all but the costs, the floor and the markup."""
        return self._offer

    @cached_property
    def _offer(self) -> TenderOffer:
        if not self.bids:
            raise InputError("there are no bids")
        fields = {name: getattr(self, name) for name in TenderOffer.model_fields}
        return TenderOffer.model_validate({**fields, "bids": list(map(_public, self.bids))})


def _public(bid: CostedTenderBid) -> dict[str, Any]:
    tiers = [{item: _given(line) for item, line in tier.items()} for tier in bid.tiers]
    return {"id": bid.id, "group": bid.group, "tiers": tiers}


def _given(line: CostedTenderLine) -> dict[str, Any]:
    return {name: getattr(line, name) for name in _PUBLIC & line.model_fields_set}


class QuotingTenderSupplier(TenderQuote, TenderSupplier):
    """A supplier in a tender's file. One with no bids is only invited."""


class Tender(TenderTerms, BaseScenario):
    """A tender whose suppliers may carry bids and costs. Only `terms()` ever reaches a ledger."""

    suppliers: Annotated[tuple[QuotingTenderSupplier, ...], Field(max_length=MAX_SUPPLIERS)] = ()

    @model_validator(mode="after")
    def _offers_fit(self) -> Self:
        faults = []
        for number, supplier in enumerate(self.suppliers):
            try:
                if supplier.bids:
                    supplier.offer().check(self)
            except RefusedError as refusal:
                faults.append(f"suppliers[{number}].{refusal.reason}")
        if faults:
            raise ValueError("\n".join(faults[:20]))
        try:
            check_size(self, (), {one.id: one.offer() for one in self.suppliers if one.bids})
        except RefusedError as refusal:
            raise ValueError(refusal.reason) from None
        return self

    def terms(self) -> TenderTerms:
        """The terms alone, with no bid, cost or markup."""
        public = set(TenderSupplier.model_fields)
        suppliers = [supplier.model_dump(include=public) for supplier in self.suppliers]
        fields = {name: getattr(self, name) for name in TenderTerms.model_fields}
        return TenderTerms.model_validate({**fields, "suppliers": suppliers})

    def quotes(self) -> dict[str, QuotingTenderSupplier]:
        """See `BaseScenario`."""
        return {supplier.id: supplier for supplier in self.suppliers}
