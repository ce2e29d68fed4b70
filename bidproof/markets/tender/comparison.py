"""A tender's bids side by side: each supplier's price for each item, in the buyer's currency."""

from decimal import Decimal, localcontext
from fractions import Fraction

from bidproof.markets.tender.order_lines import ItemResult, added_up
from bidproof.values.figures import nearest
from bidproof.values.tables import PRICE, QUANTITY, Table, Value
from rules.markets.tender.market import TenderMarket
from rules.values.numbers import EXACT


class Comparison:
    """Where a supplier has several prices for an item, the lowest that holds for its volume."""

    def __init__(self, market: TenderMarket) -> None:
        self._market = market
        self.prices: dict[str, dict[str, Decimal]] = {item: {} for item in market.terms.item}
        """By item, then supplier."""
        self._plain = {name: self._add(name) for name in market.suppliers}

    def _add(self, name: str) -> bool:
        """Returns whether the supplier's prices hold for the volumes with no other condition."""
        market, offer = self._market, self._market.offers[name]
        best: dict[str, tuple[bool, Decimal]] = {}
        plain = not (offer.capacity or offer.pools or offer.rebates)
        for bid in offer.bids:
            for tier, prices in zip(bid.tiers, market.prices[name][bid.id], strict=True):
                for item, line in tier.items():
                    one = not market.applies(item, line), prices[item]
                    best[item] = min(one, best.get(item, one))
                    tied = len(tier) > 1 and line.min_quantity
                    plain = plain and not (bid.group or line.pack or tied)
        for item, (_, price) in best.items():
            self.prices[item][name] = EXACT.multiply(price, market.rate(name))
        return plain and not any(other_quantity for other_quantity, _ in best.values())

    def average(self, item: str) -> Fraction | None:
        """The mean of the prices for an item."""
        prices = self.prices[item].values()
        return Fraction(added_up(prices)) / len(prices) if prices else None

    def total(self, name: str) -> Decimal:
        """What the volumes of all that a supplier priced come to."""
        items = self._market.terms.item
        own = ((item, prices[name]) for item, prices in self.prices.items() if name in prices)
        return added_up(nearest(EXACT.multiply(items[i].volume, price), 2) for i, price in own)

    def lowest_complete(self) -> tuple[Decimal, str] | None:
        """The least total of one who priced all that anyone did, if totals tell the whole cost."""
        wanted = [prices for prices in self.prices.values() if prices]
        complete = [name for name in self._plain if all(name in prices for prices in wanted)]
        if not complete or not all(self._plain[name] for name in complete):
            return None
        return min((self.total(name), name) for name in complete)

    def table(self, results: list[ItemResult]) -> Table:
        """With the lowest price of each item marked, and its bidder named."""
        names, terms = list(self._market.suppliers), self._market.terms
        side = ["item", "description", "volume", "unit", "baseline price"]
        rows: list[list[Value]] = []
        marked = set()
        for number, (item, _, lines) in enumerate(results):
            prices = self.prices[item.id]
            least = min(prices.values(), default=None)
            lowest = [n for n, name in enumerate(names) if prices and prices.get(name) == least]
            marked |= {(number, len(side) + n) for n in lowest}
            winners = dict.fromkeys(one.line.supplier for one in lines)
            rows.append(
                [
                    *(item.id, item.description, item.volume, item.unit, item.baseline_price),
                    *map(prices.get, names),
                    "; ".join(names[n] for n in lowest) or "no bid",
                    "; ".join(winners) or "nobody",
                ]
            )
        with localcontext(EXACT):
            based = [
                nearest(i.volume * i.baseline_price, 2) for i in terms.items if i.baseline_price
            ]
        totals = [added_up(based) if based else None, *map(self.total, names)]
        rows.append(["Total of what is priced", None, None, None, *totals, None, None])
        formats = {2: QUANTITY} | dict.fromkeys(range(4, len(side) + len(names)), PRICE)
        header = [*side, *names, "lowest price from", "awarded to"]
        title = f"The bids side by side: unit prices in {terms.currency}"
        notes = self._notes()
        table = Table("Bid comparison", title, notes, header, rows, formats, total=True)
        table.marked = marked
        return table.brief()

    def _notes(self) -> list[str]:
        notes = [
            "The lowest price of each item is marked, and a blank is no bid. A total is volume "
            "times price for the items that have a price in its column."
        ]
        if not all(self._plain.values()):
            notes.append(
                "Each price is the supplier's lowest for the item's whole volume, or for another "
                "quantity if it has none, before rebates. Packs, lots or capacities may limit it."
            )
        return notes
