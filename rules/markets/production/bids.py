"""What a supplier offers a manufacturer: bundles with quantity discounts, and capacities (4)."""

from typing import Self

from pydantic import model_validator

from rules.markets.offers import BaseOffer
from rules.markets.production.terms import Terms
from rules.markets.terms import BaseTerms
from rules.values.errors import RefusedError
from rules.values.models import unknown


class Offer(BaseOffer):
    """All of one supplier's bids, and its capacity per item and time unit."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for bid in self.bids:
            for item in bid.tiers[0]:
                if item not in self.capacity:
                    raise ValueError(f"the bid {bid.id!r} offers {item!r}, which has no capacity")
        return self

    def check(self, terms: BaseTerms) -> None:
        """See `BaseOffer`."""
        if not isinstance(terms, Terms):
            raise RefusedError("wrong-market", "this offer is for another kind of market")
        for item in self.capacity:
            if item not in terms.item:
                raise RefusedError("unknown-item", unknown("item", item, terms.item))
