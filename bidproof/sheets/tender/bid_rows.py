"""From a table with a row for each item, and any further prices for it, to a supplier's bids."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeVar

from bidproof.sheets.checked_cells import (
    PRIVATE,
    OnceEach,
    amount,
    checked_amount,
    name_in,
    tier_in,
)
from bidproof.sheets.grid import folded
from bidproof.sheets.qualifiers import Basis
from bidproof.sheets.table_reader import Break, Column, Layout, Names, TableReader
from bidproof.sheets.tender.descriptions import Descriptions
from bidproof.sheets.tender.name_lists import selection
from bidproof.sheets.tender.tiers import PricedLine, bid_of
from rules.markets.tender.offers import MAX_REBATES, TenderOffer
from rules.markets.tender.terms import Selection, TenderTerms
from rules.values.numbers import written

T = TypeVar("T")
_TOLD, _TOLD_PRICE = Column(), Column("money")
"""What we told the supplier. It is not read back."""
BID_COLUMNS = Layout(
    item=Column(required=True, aliases=("item id", "lane")),
    price=Column("money", True, ("unit price", "your price")),
    volume=Column("quantity", aliases=("quantity", "qty")),
    min_quantity=Column("quantity", aliases=("minimum quantity", "min qty", "minimum", "moq")),
    max_quantity=Column("quantity", aliases=("maximum quantity", "max qty", "maximum")),
    pack=Column("quantity", aliases=("pack size",)),
    capacity=Column("quantity"),
    lot=Column(aliases=("bid", "bid id", "bundle")),
    group=Column(aliases=("exclusive group",)),
    tier=Column(aliases=("tier number",)),
    pool_capacity=Column("quantity", own_unit=True, stands_alone=True),
    pool_items=Column(),
    rebate=Column("share", stands_alone=True),
    rebate_from=Column("money"),
    currency=Column(),
    cost=Column("money", aliases=("unit cost",)),
    markup=Column("share"),
    floor=Column(),
    min_profit=Column("money"),
    supplier=Column(),
    **dict.fromkeys(["ceiling_price", "standing_price", "price_to_beat"], _TOLD_PRICE),
    **dict.fromkeys(["rank", "you_hold", "best_is_lower_by", "tags", "step", "load"], _TOLD),
    specification=_TOLD,
)
_OF_A_LINE = ("min_quantity", "max_quantity", "pack", "lot", "group", "tier")
_OF_THE_OFFER = ("pool_capacity", "pool_items", "rebate", "rebate_from", *PRIVATE)


class Catalogue:
    """The names in a tender, as they are recognised in cells. All its suppliers can share it."""

    def __init__(self, terms: TenderTerms) -> None:
        self.terms, self.items = terms, Names("item", terms.item)

    @cached_property
    def selections(self) -> Names:
        """The items and their tags."""
        names = (name for item in self.terms.items for name in (item.id, *item.tags))
        return Names("item or tag", names)


class BidRows:
    """Gathers one supplier's rows, noting every fault in the table's remarks."""

    def __init__(
        self,
        table: TableReader,
        catalogue: Catalogue,
        bids: Iterable[str] | None = None,
        last: TenderOffer | None = None,
    ) -> None:
        """Lots' names are matched to `bids` and to each other in any case, unless it is None.

        `last` is the offer that these prices would replace.
        """
        self._known = None if bids is None else set(bids)
        self._spelling = {folded(name): name for name in sorted(self._known or ())}
        self._table, self._catalogue, self._last = table, catalogue, last
        self._terms, self._once = catalogue.terms, OnceEach(table)
        self._lines: dict[str, list[PricedLine]] = {}
        self._unpriced: list[tuple[int, str, str | None]] = []
        self._pools: list[tuple[Selection, Decimal | None]] = []
        self._rebates: list[tuple[Decimal | None, Decimal | None]] = []
        self._no_currency: list[int] = []
        self._descriptions = Descriptions(table, self._terms)
        self._names = {at: name for name, at in table.at.items()}

    def add(self, row: int) -> None:
        """Read one row. Most of its columns are blank, so only those that are filled are asked."""
        table = self._table
        filled = set(map(self._names.get, table.sheet.rows[row]))
        if not filled.isdisjoint(_OF_THE_OFFER):
            self._add_to_offer(row)
        breaks, has_options = table.priced_breaks(row), not filled.isdisjoint(_OF_A_LINE)
        if not breaks and (code := table.text(row, "currency")):
            self._add_named_currency(row, code)
        if not (breaks or has_options or "item" in filled or "capacity" in filled):
            return
        if (item := table.name(row, "item", self._catalogue.items)) is None:
            return
        if "capacity" in filled:
            self._once.agree(row, "capacity", item, amount(table, row, "capacity"))
        lot = self._lot(row) if "lot" in filled else None
        if not breaks:
            self._unpriced += [(row, item, lot)] * has_options
            return
        self._check_volume(row, item)
        self._descriptions.check(row, self._terms.item[item])
        if "group" in filled:
            self._once.agree(row, "group", lot or item, name_in(table, row, "group"))
        first = tier_in(table, row) if "tier" in filled else None
        for offset, one in enumerate(breaks):
            if given := self._line(row, one, filled):
                tier = first and first + offset
                line = PricedLine(row, one.price, item, tier, lot is not None, given)
                self._lines.setdefault(lot or item, []).append(line)
                if self._terms.rates or "currency" in filled:
                    self._add_currencies(row, one.price)

    def quote(self) -> dict[str, Any]:
        """The fields of a TenderQuote, which are sound if no fault has been noted."""
        table, groups = self._table, self._once.by_name("group")
        self._settle_unpriced()
        if self._known is not None and not self._last:
            self._doubt_loose_lots()
        currency = self._currency()
        last = self._last.bid if self._last else {}
        bids = [
            bid_of(table, self._terms, currency, name, lines, last.get(name))
            | {"group": groups.get(name)}
            for name, lines in self._lines.items()
        ]
        private = self._once.private()
        pools = [
            {"items": items, "capacity": most} for items, most in _not_filled_down(self._pools)
        ]
        rebates = [{"from": x, "share": share} for x, share in _not_filled_down(self._rebates)]
        offer = {"currency": currency, "pools": pools, "rebates": rebates}
        return {"bids": bids, "capacity": self._once.by_name("capacity"), **offer, **private}

    def _line(self, row: int, tier: Break, filled: set[str | None]) -> dict[str, Decimal]:
        """The fields that are given, or none if the price is at fault."""
        table, cost = self._table, tier.cost if tier.cost in self._table.at else "cost"
        fields = {"price": amount(table, row, tier.price)}
        if (least := table.minimum(row, tier)) is not None:
            fields["min_quantity"] = checked_amount(table, row, tier.minimum, least)
        for name, column in (("max_quantity", "max_quantity"), ("pack", "pack"), ("cost", cost)):
            if column in filled:
                fields[name] = amount(table, row, column)
        given = {name: value for name, value in fields.items() if value is not None}
        return given if "price" in given else {}

    def _lot(self, row: int) -> str | None:
        name = name_in(self._table, row, "lot")
        if name is None or self._known is None or name in self._known:
            return name
        return self._spelling.setdefault(folded(name), name)

    def _add_to_offer(self, row: int) -> None:
        table = self._table
        if table.cell(row, "pool_capacity") or table.cell(row, "pool_items"):
            items = selection(table, row, "pool_items", self._catalogue.selections)
            capacity = amount(table, row, "pool_capacity", needed=True)
            if (items, capacity) in self._pools[-1:]:
                doubt = "repeats a pool, which is shared by its 'pool_items', or else by all items"
                table.remarks.warn_rows(table.place(row, "pool_capacity"), doubt)
            self._pools.append((items, capacity))
        if table.cell(row, "rebate") or table.cell(row, "rebate_from"):
            share, least = (amount(table, row, x, needed=True) for x in ("rebate", "rebate_from"))
            if share is not None and share >= 1:
                self._fault(row, "rebate", "must be under 100%: 3% is written 3% or 0.03")
            self._rebates.append((least, share))
            self._add_currency(row, "rebate_from", table.currency_of(row, "rebate_from"))
        self._once.add_private(row)

    def _add_currencies(self, row: int, column: str) -> None:
        if (code := self._table.currency_of(row, column)) is None:
            self._no_currency.append(row)
        self._add_currency(row, column, code)
        self._add_currency(row, "cost", self._table.currency_of(row, "cost"))

    def _add_named_currency(self, row: int, mark: str) -> None:
        """In a row with no price, for which the table does not check it."""
        terms = self._terms
        codes = Basis(terms.currency, rates=tuple(terms.rates)).currencies(mark)
        if not codes:
            self._fault(row, "currency", f"the terms give no rate for {mark[:20]!r}")
        elif len(codes) == 1:
            self._add_currency(row, "currency", min(codes))

    def _add_currency(self, row: int, column: str, code: str | None) -> None:
        first, known = self._once.setdefault(row, "currency", "", code)
        if code not in (None, known):
            why = f"is in {code}, and row {first} in {known}: all of an offer is in one currency"
            self._fault(row, column, why)
        if code and self._table.cell(row, "currency"):
            self._once.agree(row, "named currency", "", True)

    def _currency(self) -> str | None:
        """The buyer's own is stated only if the column, or the offer before, states it."""
        table, ours = self._table, self._terms.currency
        code: str = self._once.by_name("currency").get("", ours)
        for row in self._no_currency if code != ours else ():
            doubt = f"names no currency, and is read in {code} like the rest"
            table.remarks.warn_rows(table.place(row, "price"), doubt)
        if self._last and (self._last.currency or ours) == code:
            return self._last.currency
        return code if code != ours or self._once.by_name("named currency") else None

    def _check_volume(self, row: int, name: str) -> None:
        """A supplier who changes the volume means something by it, and we cannot tell what."""
        volume: Decimal = self._terms.item[name].volume
        if self._table.cell(row, "volume") in (None, str(volume), (volume, "General")):
            return
        if (said := self._table.number(row, "volume")) not in (None, volume):
            why = f"is {written(said or Decimal(0))}, and the buyer's is {written(volume)}"
            self._fault(row, "volume", f"{why}: put a limit under 'min_quantity' or 'capacity'")

    def _settle_unpriced(self) -> None:
        """A row with no price is no bid. With a minimum or a lot, the blank may be a slip."""
        lots = {lot for _, _, lot in self._unpriced if lot}
        priced = {lot: {line.item for line in self._lines.get(lot, ())} for lot in lots}
        for row, item, lot in self._unpriced:
            if lot and priced[lot] and item not in priced[lot]:
                why = f"the rest of the lot {lot!r} has prices: give one, or take the row out of it"
                self._fault(row, "price", f"{item!r} has no price, and {why}")
            else:
                self._table.report_no_bid(row, item)

    def _doubt_loose_lots(self) -> None:
        for name, lines in self._lines.items():
            zero = [line for line in lines if line.fields.get("min_quantity") == 0]
            if len({line.item for line in zero}) > 1:
                doubt = (
                    f"is 0, so any part of the lot {name!r} can be bought at its prices: if it is "
                    "all or nothing, leave its minimums blank"
                )
                self._table.remarks.warn(self._table.place(zero[0].row, "min_quantity"), doubt)

    def _fault(self, row: int, column: str, why: str) -> None:
        self._table.remarks.fault(self._table.place(row, column), why)


def _not_filled_down(given: list[T]) -> list[T]:
    """Each once, if there are so many that one must have been copied into every row."""
    return list(dict.fromkeys(given)) if len(given) > MAX_REBATES else given
