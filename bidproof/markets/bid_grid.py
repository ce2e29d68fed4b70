"""Items by suppliers, as a page shows them: a column for each supplier, and each item's coverage.

A column is worked out from one supplier's bids alone, so a new bid costs only its own. It has the
workbook's `lowest_lines` as quoted, and the prices by which suppliers are ranked as evaluated.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from bidproof.markets.comparison import Listed, lowest_lines
from bidproof.markets.kinds import presentation_of
from bidproof.values.figures import exact, money, rough
from bidproof.values.tables import QUANTITY, Format, Table, Value
from rules.markets.market import BaseMarket
from rules.markets.ranks import ranked_prices
from rules.values.numbers import EXACT, ZERO, round_down

_MOST_PLACES = 4
_TO_THE_CENT, _CENT = 10, Decimal("0.01")


def price_text(price: Decimal) -> str:
    """A rate or a factor gives a price more digits than anyone reads."""
    shown = exact(price, 2)
    return shown if len(shown.partition(".")[2]) <= _MOST_PLACES else rough(price, 7)


_PRICE = Format("General", price_text)


class Column:
    """One supplier's bids, in a market that holds no others."""

    def __init__(self, market: BaseMarket, items: Sequence[Listed]) -> None:
        (self.name,) = market.suppliers
        self.market, self._items = market, items
        self._presentation = presentation_of(market.terms)
        self._lowest = lowest_lines(market, self.name)
        self._quoted = {item: one.price for item, one in self._lowest.items()}
        self.supply = self._presentation.supply(market, self.name)
        self._cells: dict[bool, dict[int, list[str]]] = {}

    def prices(self, *, evaluated: bool) -> Mapping[str, Decimal]:
        """By item. What cannot be had alone, or for the volume, has no evaluated price."""
        return self._evaluated if evaluated else self._quoted

    @cached_property
    def _evaluated(self) -> dict[str, Decimal]:
        return ranked_prices(self.market, self.name)

    def text(self, price: Decimal) -> str:
        """One that a rate or a factor has made is shown to the cent, unless it is small."""
        is_made = price >= _TO_THE_CENT and EXACT.remainder(price, _CENT) and price not in self._own
        return money(price) if is_made else price_text(price)

    @cached_property
    def _own(self) -> set[Decimal]:
        bids = self.market.prices[self.name].values()
        return {price for tiers in bids for tier in tiers for price in tier.values()}

    @cached_property
    def conditions(self) -> list[str]:
        """What bears on all of its prices."""
        return self._presentation.offer_conditions(self.market.offers[self.name])

    def caveats(self, item: Listed, *, evaluated: bool = False) -> str:
        """Why the item's volume cannot simply be had at this price."""
        lowest, most = self._lowest[item.id], self.supply.get(item.id, ZERO)
        found = self._presentation.line_conditions(item.id, lowest.line)
        if lowest.tied:  # its evaluated price, if it has one, is then another line's
            ranked = evaluated and item.id in self.prices(evaluated=True)
            found = [] if ranked else ["only together with other items", *found]
        if item.volume is not None and most < item.volume:
            found.append(f"can supply only {exact(most)}")
        return "; ".join(found)

    def cells(self, *, evaluated: bool) -> dict[int, list[str]]:
        """By the item's place, its price and its caveats as text."""
        if evaluated not in self._cells:
            prices = self.prices(evaluated=evaluated)
            self._cells[evaluated] = {
                place: [
                    self.text(prices[item.id]) if item.id in prices else "not ranked",
                    self.caveats(item, evaluated=evaluated),
                ]
                for place, item in enumerate(self._items)
                if item.id in self._quoted
            }
        return self._cells[evaluated]


class Cover(NamedTuple):
    """How many bid for an item, and how much of it they can supply if it is taken alone."""

    item: Listed
    bids: int
    supply: Decimal

    @property
    def short(self) -> bool:
        """Whether that is less than its volume."""
        return not self.bids if self.item.volume is None else self.supply < self.item.volume

    @property
    def share(self) -> str | None:
        """Of its volume, and never looking like more than it is."""
        if not self.item.volume:
            return None
        share = min(Fraction(self.supply) / Fraction(self.item.volume), Fraction(1))
        return f"{round_down(100 * share, 0)}%"


class BidGrid:
    """The columns together."""

    def __init__(self, items: Sequence[Listed], columns: Sequence[Column]) -> None:
        self.items, self.columns = items, {column.name: column for column in columns}

    @cached_property
    def coverage(self) -> list[Cover]:
        """In the items' order."""
        bids = Counter[str]()
        supply = dict.fromkeys((item.id for item in self.items), ZERO)
        with localcontext(EXACT):
            for column in self.columns.values():
                bids.update(column.prices(evaluated=False).keys())
                for item, most in column.supply.items():
                    supply[item] += most
        return [Cover(item, bids[item.id], supply[item.id]) for item in self.items]

    def best(self, *, evaluated: bool) -> dict[str, tuple[Decimal, list[str]]]:
        """By item, the lowest price and all who offer it."""
        best: dict[str, tuple[Decimal, list[str]]] = {}
        for name, column in self.columns.items():
            for item, price in column.prices(evaluated=evaluated).items():
                if (known := best.get(item)) is None or price < known[0]:
                    best[item] = price, [name]
                elif price == known[0]:
                    known[1].append(name)
        return best

    def item_table(self, item: Listed, awarded: Mapping[str, Decimal]) -> Table:
        """Every bid for one item, by rank. `awarded` has the winners' volumes."""
        bidding = [one for one in self.columns.values() if item.id in one.prices(evaluated=False)]
        evaluated = {one.name: one.prices(evaluated=True).get(item.id) for one in bidding}
        ranked = sorted(price for price in evaluated.values() if price is not None)
        rows: list[list[Value]] = []
        for one in bidding:
            price = evaluated[one.name]
            rank = None if price is None else 1 + bisect_left(ranked, price)
            caveats = "; ".join(filter(None, [one.caveats(item), *one.conditions])) or None
            quoted = one.prices(evaluated=False)[item.id]
            rows.append([one.name, rank, quoted, price, awarded.get(one.name), caveats])
        rows.sort(key=lambda row: (row[1] or len(bidding) + 1, row[2]))
        header = ["supplier", "rank", "as quoted", "as evaluated", "awarded", "conditions"]
        formats = {1: QUANTITY, 2: _PRICE, 3: _PRICE, 4: QUANTITY}
        return Table("Bids for the item", item.id, [], header, rows, formats).brief()
