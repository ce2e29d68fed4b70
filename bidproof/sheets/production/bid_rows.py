"""From a table with a row for each bid, tier and item to one supplier's bids."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from bidproof.sheets.grid import Number, folded
from bidproof.sheets.table.doubts import doubt_dearer_tier, doubt_small_capacity
from bidproof.sheets.table_reader import Column, Layout, Names, TableReader
from rules.markets.offers import MAX_TIERS
from rules.values.models import Name, cause
from rules.values.numbers import Amount, written

T = TypeVar("T")
BID_COLUMNS = Layout(
    bid=Column(required=True, aliases=("bid id", "bundle")),
    tier=Column(required=True, aliases=("tier number",)),
    item=Column(required=True, aliases=("item id",)),
    min_quantity=Column("quantity", True, ("minimum quantity", "min qty", "minimum", "moq")),
    price=Column("money", True, ("unit price",)),
    capacity=Column("quantity", True),
    cost=Column("money", aliases=("unit cost",)),
    markup=Column("share"),
    floor=Column(),
    min_profit=Column("money"),
    supplier=Column(),
)
FLOORS = Names("floor", ["line", "sale", "profit"])
# The models' own validators, so that a file is held to just what a form or the API is.
_AMOUNT: Callable[[str], Decimal] = lru_cache(4096)(TypeAdapter(Amount).validator.validate_python)
_NAME: Callable[[str], str] = TypeAdapter(Name).validator.validate_python
_TIER = re.compile(r"(?:tier ?)?([0-9]{1,3})(?:[.,]0+)?")


class BidRows:
    """Gathers one supplier's rows, noting every fault in the table's remarks."""

    def __init__(
        self, table: TableReader, items: Names, currency: str, bids: Iterable[str] | None
    ) -> None:
        """Bids' names are matched to `bids` and to each other in any case, unless it is None."""
        self._table, self._items = table, items
        self._spelling = None if bids is None else {folded(name): name for name in bids}
        self._lines: dict[str, dict[int, dict[str, tuple[int, dict[str, Any]]]]] = {}
        self._once: dict[tuple[str, str], tuple[int, Any]] = {}
        self._unpriced: list[tuple[int, str | None]] = []
        self._placed = True
        """Whether every row so far has had a usable bid, tier and item."""

    def add(self, row: int) -> None:
        """Read one row."""
        table = self._table
        item = table.name(row, "item", self._items)
        self._add_private(row)
        if not (breaks := table.priced_breaks(row)):
            self._unpriced.append((row, item))
            return
        bid, first = self._bid(row, item), self._tier(row)
        self.add_capacity(row, item)
        for offset, one in enumerate(breaks):
            minimum = table.minimum(row, one, needed=True)
            line = {
                "min_quantity": self._checked(row, one.minimum, _AMOUNT, minimum),
                "price": self._amount(row, one.price),
                "cost": self._amount(row, one.cost if one.cost in table.at else "cost"),
            }
            if bid is None or first is None or item is None:
                self._placed = False
            else:
                self._add_line(row, bid, first + offset, item, line)

    def _add_line(self, row: int, bid: str, tier: int, item: str, line: dict[str, Any]) -> None:
        first, known = (
            self._lines.setdefault(bid, {}).setdefault(tier, {}).setdefault(item, (row, line))
        )
        if first != row:
            column = next((name for name in ("price", *line) if line[name] != known[name]), None)
            what = f"{item!r} in tier {tier} of {bid!r}"
            if column:
                self._fault(
                    row, column, f"is a second, different {column} for {what}, after row {first}"
                )
            else:
                place = self._table.place(row, "item")
                self._table.remarks.warn(place, f"repeats row {first}, and is ignored")

    def add_capacity(self, row: int, item: str | None) -> None:
        """Read a row's capacity, which need stand in only one of an item's rows."""
        capacity = self._amount(row, "capacity")
        if item is not None and self._table.cell(row, "capacity") is not None:
            self._agree(row, "capacity", item, capacity)

    def quote(self) -> dict[str, Any]:
        """The fields of a Quote, which are sound if no fault has been noted."""
        self._settle_unpriced()
        capacity = {
            item: value for (kind, item), (_, value) in self._once.items() if kind == "capacity"
        }
        private = {kind: value for (kind, item), (_, value) in self._once.items() if not item}
        bids, lacking = [], set(capacity)
        for bid, tiers in self._lines.items():
            if self._placed:
                self._check_tiers(bid, tiers)
            for item, (row, _) in (line for tier in tiers.values() for line in tier.items()):
                if item not in lacking:
                    lacking.add(item)
                    self._fault(row, "capacity", f"is blank in every row of {item!r}")
            lines = [{item: line for item, (_, line) in tiers[n].items()} for n in sorted(tiers)]
            bids.append({"id": bid, "tiers": lines})
        return {"capacity": capacity, "bids": bids, **private}

    def _check_tiers(
        self, bid: str, tiers: dict[int, dict[str, tuple[int, dict[str, Any]]]]
    ) -> None:
        table, bundle = self._table, {item for tier in tiers.values() for item in tier}
        for number, tier in tiers.items():
            first_row = min(row for row, _ in tier.values())
            if number > 1 and number - 1 not in tiers:
                self._fault(first_row, "tier", f"is {number}, but {bid!r} has no tier {number - 1}")
            if missing := bundle - tier.keys():
                rule = "every tier of a bid prices the same items"
                self._fault(
                    first_row, "item", f"tier {number} of {bid!r} lacks {min(missing)!r}: {rule}"
                )
            for item, (row, line) in tier.items():
                price, least = line["price"], line["min_quantity"]
                before = tiers[number - 1].get(item) if number - 1 in tiers else None
                if price == 0:
                    table.remarks.warn(
                        table.place(row, "price"), f"{item!r} is offered for nothing"
                    )
                elif price and before and price > (other := before[1]["price"] or price):
                    is_larger = (least or 0) >= (before[1]["min_quantity"] or 0)
                    if is_larger:
                        place = table.place(row, "price")
                        doubt_dearer_tier(table.remarks, place, price, number - 1, other)
                given, capacity = self._once.get(("capacity", item), (0, None))
                if number == 1 and least and capacity is not None and capacity < least:
                    place = table.place(given, "capacity")
                    doubt_small_capacity(table.remarks, place, capacity, least)

    def _settle_unpriced(self) -> None:
        """A row with no price is not bid. But a blank within a bundle is more likely a slip."""
        table = self._table
        tiers = (tier for bid in self._lines.values() for tier in bid.values())
        offered = {item for tier in tiers for item in tier} if self._unpriced else set()
        for row, item in self._unpriced:
            is_named = all(table.cell(row, name) for name in ("bid", "tier"))
            if is_named and table.cell(row, "price") is None:
                bid = self._bid(row, item) or ""
                if self._tier(row) in self._lines.get(bid, ()):
                    blank = "is blank, and a blank is never taken for 0"
                    advice = f"the rest of {bid!r} has prices, so give one, or write 'no bid'"
                    self._fault(row, "price", f"{blank}: {advice}")
                    self._placed = False
            table.report_no_bid(row, item or "")
            if item in offered and ("capacity", item) not in self._once:
                self.add_capacity(row, item)

    def _add_private(self, row: int) -> None:
        table = self._table
        for name in ("markup", "min_profit"):
            if (value := self._amount(row, name)) is not None:
                if name == "markup" and value >= 3 and ("markup", "") not in self._once:
                    table.remarks.warn(
                        table.place(row, name), "is over 300%: 30% is written 30% or 0.3"
                    )
                self._agree(row, name, "", value)
        if table.cell(row, "floor") is not None:
            self._agree(row, "floor", "", table.name(row, "floor", FLOORS))

    def _agree(self, row: int, column: str, item: str, value: Any) -> None:
        first, known = self._once.setdefault((column, item), (row, value))
        if value != known and None not in (value, known):
            whose = f"{item!r} has" if item else "a supplier has"
            self._fault(
                row, column, f"differs from row {first}: {whose} one {column} over all bids"
            )

    def _bid(self, row: int, item: str | None) -> str | None:
        name = self._checked(row, "bid", _NAME, self._table.text(row, "bid", needed=True))
        # Our sheet names each bid after its item, and a spreadsheet mangles both alike.
        if name and item and name != item and folded(name) != folded(item):
            name = item if self._table.cell(row, "bid") == self._table.cell(row, "item") else name
        if name is None or self._spelling is None:
            return name
        return self._spelling.setdefault(folded(name), name)

    def _tier(self, row: int) -> int | None:
        if "tier" not in self._table.at:
            return 1  # the breaks stand in columns
        if isinstance(cell := self._table.cell(row, "tier"), Number):
            cell = written(cell.value)
        text = cell if isinstance(cell, str) else self._table.text(row, "tier", needed=True)
        if text is None:
            return None
        if (found := _TIER.fullmatch(folded(text))) and 1 <= int(found[1]) <= MAX_TIERS:
            return int(found[1])
        self._fault(row, "tier", f"must be a whole number from 1 to {MAX_TIERS}, not {text[:20]!r}")
        return None

    def _amount(self, row: int, name: str) -> Decimal | None:
        if self._table.cell(row, name) is None:
            return None
        return self._checked(row, name, _AMOUNT, self._table.number(row, name))

    def _checked(self, row: int, column: str, make: Callable[[str], T], got: T | None) -> T | None:
        try:
            return None if got is None else make(str(got))
        except ValidationError as error:
            self._fault(row, column, cause(error.errors()[0]))
            return None

    def _fault(self, row: int, column: str, why: str) -> None:
        self._table.remarks.fault(self._table.place(row, column), why)
