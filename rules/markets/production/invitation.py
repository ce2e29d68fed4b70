"""What suppliers see of a manufacturer's confidential terms: no product, demand or cost."""

from typing import Annotated, Self

from pydantic import Field

from rules.markets.production.terms import Product, Supplier, Terms
from rules.markets.terms import SHOWN_TERMS, Invitation, only

_ITEM = ("id", "unit", "max_share", "step")
_LIMITS = ("max_winners", "max_share", "min_order_rate", "max_order_rate", "interval_steps")


class ProductionInvitation(Terms, Invitation):
    """See `Invitation`."""

    products: Annotated[tuple[Product, ...], Field(max_length=0)] = ()
    suppliers: Annotated[tuple[Supplier, ...], Field(max_length=0)] = ()

    @classmethod
    def of(cls, terms: Terms, terms_hash: str) -> Self:
        """The invitation that these terms give."""
        items, limits = [only(item, _ITEM) for item in terms.items], only(terms.limits, _LIMITS)
        shown = only(terms, (*SHOWN_TERMS, "time_unit"))
        return cls.model_validate(
            shown | {"items": items, "limits": limits, "terms_hash": terms_hash}
        )
