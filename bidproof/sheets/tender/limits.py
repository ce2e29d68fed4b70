"""How large an offer may be, as data for the page, which must know before it seals a bid."""

from typing import Any

from rules.markets.tender.offers import TenderOffer
from rules.markets.tender.size import MAX_OFFER_SIZE, PER_LINE, PER_USE
from rules.markets.tender.terms import TenderTerms


def offer_limits(terms: TenderTerms) -> dict[str, Any]:
    """The most bids, pools and rebates; and the most size, with what a line of each item adds."""
    most = {
        name: limit.max_length
        for name, field in TenderOffer.model_fields.items()
        for limit in field.metadata
        if hasattr(limit, "max_length")
    }
    sizes = [PER_LINE + PER_USE * terms.rules_covering[item] for item in terms.item]
    return {**most, "size": MAX_OFFER_SIZE, "per_use": PER_USE, "line_sizes": sizes}
