"""The market: the terms and the standing bids, which is all that a plan is judged against."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from rules.markets.production.bids import Offer, Prices
from rules.markets.production.terms import Supplier, Terms


@dataclass(frozen=True, slots=True)
class Market:
    """All three mappings have the same keys: the suppliers with a standing bid, sorted."""

    terms: Terms
    suppliers: Mapping[str, Supplier]
    offers: Mapping[str, Offer]
    """Bundles, minimums and capacities. The prices in these are the opening ones."""
    prices: Mapping[str, Prices]
    """The standing prices."""

    @classmethod
    def of(cls, terms: Terms, bidders: Iterable[tuple[Supplier, Offer]]) -> "Market":
        """The market of these opening bids."""
        ordered = sorted(bidders, key=lambda bidder: bidder[0].id)
        return cls(
            terms,
            {supplier.id: supplier for supplier, _ in ordered},
            {supplier.id: offer for supplier, offer in ordered},
            {supplier.id: offer.prices() for supplier, offer in ordered},
        )

    def repriced(self, prices: Mapping[str, Prices]) -> "Market":
        """The market after these suppliers have changed their prices."""
        return Market(self.terms, self.suppliers, self.offers, {**self.prices, **prices})

    def without(self, supplier: str) -> "Market":
        """The market with one supplier's bids gone."""
        kept = [name for name in self.suppliers if name != supplier]
        return Market(
            self.terms,
            {name: self.suppliers[name] for name in kept},
            {name: self.offers[name] for name in kept},
            {name: self.prices[name] for name in kept},
        )

    def standing_offer(self, supplier: str) -> Offer:
        """A supplier's bids at their standing prices."""
        return self.offers[supplier].repriced(self.prices[supplier])

    @property
    def must_win(self) -> list[str]:
        """The suppliers that every plan must buy from."""
        return [name for name in self.terms.limits.must_win if name in self.suppliers]
