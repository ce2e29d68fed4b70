"""From a table with a row for each bid, tier and item to one supplier's bids."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from bidproof.sheets.currencies import is_ours
from bidproof.sheets.grid import folded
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
    currency=Column(),
)
FLOORS = Names("floor", ["line", "sale", "profit"])
# The models' own validators, so that a file is held to just what a form or the API is.
_AMOUNT: TypeAdapter[Decimal] = TypeAdapter(Amount)
_NAME: TypeAdapter[str] = TypeAdapter(Name)
_TIER = re.compile(r"(?:tier ?)?([0-9]{1,3})(?:[.,]0+)?")
_FAR_DEARER = Decimal("1.5")


class BidRows:
    """Gathers one supplier's rows, noting every fault in the table's remarks."""

    def __init__(
        self, table: TableReader, items: Names, currency: str, bids: Iterable[str] | None
    ) -> None:
        """Bids' names are matched to `bids` and to each other in any case, unless it is None."""
        self._table, self._items, self._currency = table, items, currency
        self._spelling = None if bids is None else {folded(name): name for name in bids}
        self._lines: dict[str, dict[int, dict[str, tuple[int, dict[str, Any]]]]] = {}
        self._once: dict[tuple[str, str], tuple[int, Any]] = {}
        self._placed = True
        """Whether every row so far has had a usable bid, tier and item."""

    def add(self, row: int) -> None:
        """Read one row."""
        table = self._table
        bid, tier, item = self._bid(row), self._tier(row), table.name(row, "item", self._items)
        line = {
            "min_quantity": self._amount(row, "min_quantity", needed=True),
            "price": self._amount(row, "price", needed=True),
            "cost": self._amount(row, "cost"),
        }
        self.add_capacity(row, item)
        self._add_private(row)
        if (mark := table.text(row, "currency")) and not is_ours(mark, self._currency):
            self._fault(row, "currency", f"is {mark[:20]}, and the auction's is {self._currency}")
        if bid is None or tier is None or item is None:
            self._placed = False
            return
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
                table.remarks.warn(table.place(row, "item"), f"repeats row {first}, and is ignored")

    def add_capacity(self, row: int, item: str | None) -> None:
        """Read a row's capacity, which need stand in only one of an item's rows."""
        capacity = self._amount(row, "capacity")
        if item is not None and self._table.cell(row, "capacity") is not None:
            self._agree(row, "capacity", item, capacity)

    def quote(self) -> dict[str, Any]:
        """The fields of a Quote, which are sound if no fault has been noted."""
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
                price, before = (
                    line["price"],
                    tiers.get(number - 1, {}).get(item, (0, {}))[1].get("price"),
                )
                if price and before and price > _FAR_DEARER * before:
                    doubt = f"{written(price)} is far above tier {number - 1}'s {written(before)}"
                    table.remarks.warn(
                        table.place(row, "price"), f"{doubt}: is it a total, not a unit price?"
                    )
                elif price == 0:
                    table.remarks.warn(
                        table.place(row, "price"), f"{item!r} is offered for nothing"
                    )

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

    def _bid(self, row: int) -> str | None:
        name = self._checked(row, "bid", _NAME, self._table.text(row, "bid", needed=True))
        if name is None or self._spelling is None:
            return name
        return self._spelling.setdefault(folded(name), name)

    def _tier(self, row: int) -> int | None:
        if (text := self._table.text(row, "tier", needed=True)) is None:
            return None
        if (found := _TIER.fullmatch(folded(text))) and 1 <= int(found[1]) <= MAX_TIERS:
            return int(found[1])
        self._fault(row, "tier", f"must be a whole number from 1 to {MAX_TIERS}, not {text[:20]!r}")
        return None

    def _amount(self, row: int, name: str, *, needed: bool = False) -> Decimal | None:
        return self._checked(row, name, _AMOUNT, self._table.number(row, name, needed=needed))

    def _checked(self, row: int, column: str, kind: TypeAdapter[T], value: T | None) -> T | None:
        try:
            return None if value is None else kind.validate_python(str(value))
        except ValidationError as error:
            self._fault(row, column, cause(error.errors()[0]))
            return None

    def _fault(self, row: int, column: str, why: str) -> None:
        self._table.remarks.fault(self._table.place(row, column), why)
