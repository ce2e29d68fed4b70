"""Bids side by side: each supplier's price for each item, in the buyer's currency."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, localcontext
from typing import NamedTuple

from bidproof.values.figures import nearest
from bidproof.values.tables import PRICE, QUANTITY, Table, Value
from rules.markets.market import BaseMarket
from rules.markets.offers import Line
from rules.values.numbers import EXACT, ZERO


class Listed(NamedTuple):
    """An item as it heads a row. It has no volume if that depends on the bids."""

    id: str
    description: str | None
    volume: Decimal | None
    unit: str
    baseline_price: Decimal | None


class Lowest(NamedTuple):
    """The line that stands for a supplier's bids on one item."""

    other_quantity: bool
    """Whether it does not hold for the item's volume."""
    price: Decimal
    """In the buyer's currency."""
    tied: bool
    """Whether other items must be bought with it."""
    line: Line


def lowest_lines(market: BaseMarket, name: str) -> dict[str, Lowest]:
    """Where a supplier has several prices for an item, the lowest that holds for its volume."""
    best: dict[str, Lowest] = {}
    rate, standing = market.rate(name), market.prices[name]
    with localcontext(EXACT):
        for bid in market.offers[name].bids:
            for tier, prices in zip(bid.tiers, standing[bid.id], strict=True):
                minimums = len(tier) > 1 and sum(bool(x.min_quantity) for x in tier.values())
                for item, line in tier.items():
                    tied = minimums > bool(line.min_quantity)
                    one = Lowest(not market.applies(item, line), prices[item] * rate, tied, line)
                    if item not in best or one[:3] < best[item][:3]:
                        best[item] = one
    return best


class Comparison:
    """Every supplier's `lowest_lines`."""

    which_price = (
        "Each price is the supplier's lowest for the item, before freight and the costs of "
        "ordering. Minimum orders or capacities may limit it."
    )

    def __init__(self, market: BaseMarket, items: Sequence[Listed]) -> None:
        self._currency, self._items = market.terms.currency, items
        self.lowest = {name: lowest_lines(market, name) for name in market.suppliers}
        self.prices: dict[str, dict[str, Decimal]] = {item.id: {} for item in items}
        """By item, then supplier."""
        for name, own in self.lowest.items():
            for item, one in own.items():
                self.prices[item][name] = one.price

    def total(self, name: str) -> Decimal:
        """What the volumes of all that a supplier priced come to."""
        own = self.lowest[name]
        return _total((item, own[item.id].price) for item in self._items if item.id in own)

    def table(self, winners: Mapping[str, Iterable[str]] | None) -> Table:
        """With the lowest price of each item marked. `winners` are by item, if any stand."""
        names, side = list(self.lowest), ["item", "description", "volume", "unit", "baseline price"]
        rows: list[list[Value]] = []
        marked = set()
        for number, item in enumerate(self._items):
            prices = self.prices[item.id]
            least = min(prices.values(), default=None)
            lowest = [n for n, name in enumerate(names) if prices and prices.get(name) == least]
            marked |= {(number, len(side) + n) for n in lowest}
            cheapest = "; ".join(names[n] for n in lowest) or "no bid"
            won = None if winners is None else "; ".join(winners.get(item.id, ())) or "nobody"
            rows.append([*item, *map(prices.get, names), cheapest, won])
        notes = ["The lowest price of each item is marked, and a blank is no bid."]
        if total := all(item.volume is not None for item in self._items):
            based = [(item, item.baseline_price) for item in self._items if item.baseline_price]
            totals = [_total(based) if based else None, *map(self.total, names)]
            rows.append(["Total of what is priced", None, None, None, *totals, None, None])
            notes[0] += (
                " A total is volume times price for the items that have a price in its column."
            )
        formats = {2: QUANTITY} | dict.fromkeys(range(4, len(side) + len(names)), PRICE)
        header = [*side, *names, "lowest price from", "awarded to"]
        title = f"The bids side by side: unit prices in {self._currency}"
        notes += [self.which_price] * self._has_conditions()
        return Table(
            "Bid comparison", title, notes, header, rows, formats, total=total, marked=marked
        ).brief()

    def _has_conditions(self) -> bool:
        return True


def _total(priced: Iterable[tuple[Listed, Decimal]]) -> Decimal:
    with localcontext(EXACT):
        return sum((nearest((item.volume or ZERO) * price, 2) for item, price in priced), ZERO)
