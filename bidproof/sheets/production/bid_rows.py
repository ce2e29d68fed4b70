"""From a table with a row for each bid, tier and item to one supplier's bids."""

from collections.abc import Iterable
from typing import Any

from bidproof.sheets.checked_cells import OnceEach, amount, checked_amount, name_in, tier_in
from bidproof.sheets.grid import folded
from bidproof.sheets.table.doubts import doubt_dearer_tier, doubt_small_capacity
from bidproof.sheets.table_reader import Column, Layout, Names, TableReader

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


class BidRows:
    """Gathers one supplier's rows, noting every fault in the table's remarks."""

    def __init__(
        self, table: TableReader, items: Names, currency: str, bids: Iterable[str] | None
    ) -> None:
        """Bids' names are matched to `bids` and to each other in any case, unless it is None."""
        self._table, self._items = table, items
        self._spelling = None if bids is None else {folded(name): name for name in bids}
        self._lines: dict[str, dict[int, dict[str, tuple[int, dict[str, Any]]]]] = {}
        self._once = OnceEach(table)
        self._with_capacity: set[str] = set()
        self._unpriced: list[tuple[int, str | None]] = []
        self._placed = True
        """Whether every row so far has had a usable bid, tier and item."""

    def add(self, row: int) -> None:
        """Read one row."""
        table = self._table
        item = table.name(row, "item", self._items)
        self._once.add_private(row)
        if not (breaks := table.priced_breaks(row)):
            self._unpriced.append((row, item))
            return
        bid, first = self._bid(row, item), self._tier(row)
        self.add_capacity(row, item)
        for offset, one in enumerate(breaks):
            minimum = table.minimum(row, one, needed=True)
            line = {
                "min_quantity": checked_amount(table, row, one.minimum, minimum),
                "price": amount(table, row, one.price),
                "cost": amount(table, row, one.cost if one.cost in table.at else "cost"),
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
        capacity = amount(self._table, row, "capacity")
        if item is not None and self._table.cell(row, "capacity") is not None:
            self._with_capacity.add(item)
            self._once.agree(row, "capacity", item, capacity)

    def quote(self) -> dict[str, Any]:
        """The fields of a Quote, which are sound if no fault has been noted."""
        self._settle_unpriced()
        capacity, private = self._once.by_name("capacity"), self._once.private()
        bids, lacking = [], set(self._with_capacity)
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
                given, capacity = self._once.setdefault(0, "capacity", item, None)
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
            if item in offered and item not in self._with_capacity:
                self.add_capacity(row, item)

    def _bid(self, row: int, item: str | None) -> str | None:
        name = name_in(self._table, row, "bid", needed=True)
        # Our sheet names each bid after its item, and a spreadsheet mangles both alike.
        if name and item and name != item and folded(name) != folded(item):
            name = item if self._table.cell(row, "bid") == self._table.cell(row, "item") else name
        if name is None or self._spelling is None:
            return name
        return self._spelling.setdefault(folded(name), name)

    def _tier(self, row: int) -> int | None:
        if "tier" not in self._table.at:
            return 1  # the breaks stand in columns
        return tier_in(self._table, row)

    def _fault(self, row: int, column: str, why: str) -> None:
        self._table.remarks.fault(self._table.place(row, column), why)
