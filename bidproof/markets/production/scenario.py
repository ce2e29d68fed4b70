"""A manufacturer's terms, with suppliers' bids and private costs where they are known."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from bidproof.markets.quotes import BaseQuote
from bidproof.markets.scenario import BaseScenario
from rules.markets.production.bids import Offer
from rules.markets.production.terms import Supplier, Terms
from rules.markets.terms import MAX_SUPPLIERS
from rules.values.models import unknown


class Quote(BaseQuote):
    """One supplier's bids as it keeps them. Only `offer()` is ever sent anywhere."""

    def offer(self) -> Offer:
        """The public part: bundles, minimums, prices and capacities."""
        return self._offer

    @cached_property
    def _offer(self) -> Offer:
        return Offer.model_validate({"capacity": self.capacity, "bids": self._public_bids()})


class QuotingSupplier(Quote, Supplier):
    """A supplier in a scenario. One with no bids is only invited."""


class Scenario(Terms, BaseScenario):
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

    def quotes(self) -> dict[str, QuotingSupplier]:
        """See `BaseScenario`."""
        return {supplier.id: supplier for supplier in self.suppliers}
