"""A tender's bids side by side, and what an award saves against them."""

from decimal import Decimal
from fractions import Fraction

from bidproof.markets.comparison import Comparison, Listed
from bidproof.markets.tender.order_lines import added_up
from bidproof.values.figures import exact
from rules.markets.tender.market import TenderMarket
from rules.markets.tender.offers import TenderLine, TenderOffer
from rules.markets.tender.terms import TenderItem, TenderTerms
from rules.values.numbers import EXACT


def listed_items(terms: TenderTerms) -> list[Listed]:
    """In the terms' order."""
    return [Listed(x.id, x.description, x.volume, x.unit, x.baseline_price) for x in terms.items]


def line_conditions(item: TenderItem, line: TenderLine) -> list[str]:
    """Why exactly the item's volume cannot be had at a line's price."""
    found = []
    if line.min_quantity > item.volume:
        found.append(f"for {exact(line.min_quantity)} or more")
    if line.max_quantity is not None and line.max_quantity < item.volume:
        found.append(f"for up to {exact(line.max_quantity)}")
    if line.pack and EXACT.remainder(item.volume, line.pack):
        found.append(f"in packs of {exact(line.pack)}")
    return found


def offer_conditions(terms: TenderTerms, offer: TenderOffer) -> list[str]:
    """What bears on a whole offer, and shows in no single price."""
    deepest = max((one.share for one in offer.rebates), default=Decimal(0))
    found = {
        f"from {offer.currency}": offer.currency not in (None, terms.currency),
        f"rebate up to {exact(100 * deepest)}%": deepest,
        "shared capacity": offer.pools,
        "either-or bids": any(bid.group for bid in offer.bids),
    }
    return [what for what, holds in found.items() if holds]


class TenderComparison(Comparison):
    """See `Comparison`."""

    which_price = (
        "Each price is the supplier's lowest for the item's whole volume, or for another "
        "quantity if it has none, before rebates. Packs, lots or capacities may limit it."
    )

    def __init__(self, market: TenderMarket) -> None:
        super().__init__(market, listed_items(market.terms))
        self._plain = {name: self._is_plain(name, one) for name, one in market.offers.items()}

    def _is_plain(self, name: str, offer: TenderOffer) -> bool:
        """Whether the supplier's prices hold for the volumes with no other condition."""
        if offer.capacity or offer.pools or offer.rebates:
            return False
        return not any(one.other_quantity for one in self.lowest[name].values()) and not any(
            bid.group or line.pack or (len(tier) > 1 and line.min_quantity)
            for bid in offer.bids
            for tier in bid.tiers
            for line in tier.values()
        )

    def average(self, item: str) -> Fraction | None:
        """The mean of the prices for an item."""
        prices = self.prices[item].values()
        return Fraction(added_up(prices)) / len(prices) if prices else None

    def lowest_complete(self) -> tuple[Decimal, str] | None:
        """The least total of one who priced all that anyone did, if totals tell the whole cost."""
        wanted = [prices for prices in self.prices.values() if prices]
        complete = [name for name in self._plain if all(name in prices for prices in wanted)]
        if not complete or not all(self._plain[name] for name in complete):
            return None
        return min((self.total(name), name) for name in complete)

    def _has_conditions(self) -> bool:
        return not all(self._plain.values())
