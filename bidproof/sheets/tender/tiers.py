"""From the priced rows of one item or lot to its tiers, with what is wrong or doubtful in them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from bidproof.sheets.table.doubts import doubt_dearer_tier
from bidproof.sheets.table_reader import TableReader
from bidproof.values.figures import exact
from rules.markets.offers import MAX_TIERS
from rules.markets.tender.offers import TenderBid, line_fault
from rules.markets.tender.terms import TenderTerms
from rules.values.numbers import ZERO

FAR_FROM_LAST = Decimal("1.5")
"""A price is questioned if it and the supplier's last differ by more than this factor."""
FAR_FROM_TIER = Decimal("2.5")
"""The same for the tier before it, since honest breaks can be steep."""


class PricedLine(NamedTuple):
    """One price in the sheet. `fields` are those of a line that are given."""

    row: int
    column: str
    item: str
    tier: int | None
    in_lot: bool
    fields: dict[str, Decimal]

    @property
    def price(self) -> Decimal:
        """For one unit."""
        return self.fields["price"]

    @property
    def least(self) -> Decimal:
        """Its minimum quantity."""
        return self.fields.get("min_quantity", ZERO)


_Tiers = dict[int, dict[str, PricedLine]]


def bid_of(
    table: TableReader,
    terms: TenderTerms,
    currency: str | None,
    name: str,
    lines: list[PricedLine],
    last: TenderBid | None,
) -> dict[str, Any]:
    """A bid's `id` and `tiers`. In a lot of several items, a blank minimum is the whole volume."""
    items = {line.item for line in lines}
    for line in lines if len(items) > 1 else ():
        line.fields.setdefault("min_quantity", terms.item[line.item].volume)
        if not line.in_lot:
            why = f"{name!r} is bid alone here, and is also the name of a lot: rename the lot"
            table.remarks.fault(table.place(line.row, "lot"), why)
    tiers, rate = _sorted_into_tiers(table, lines), terms.rate(currency)
    for number, tier in tiers.items():
        if len(lines) > 1 or number > 1:
            _check_tier(table, name, tiers, number, items)
        before = last.tiers[number - 1] if last and number <= len(last.tiers) else {}
        for item, line in tier.items():
            pack = line.fields.get("pack")
            if pack == 0:
                table.remarks.fault(table.place(line.row, "pack"), "must be above 0, or be blank")
            elif wrong := line_fault(terms, item, line.price, pack, rate):
                column = "pack" if wrong[0] == "wrong-pack" else line.column
                table.remarks.fault(table.place(line.row, column), wrong[1])
            _doubt(table, line, before[item].price if item in before else None, tiers, number)
    ordered = (tiers[number] for number in sorted(tiers))
    return {"id": name, "tiers": [{i: x.fields for i, x in tier.items()} for tier in ordered]}


def _sorted_into_tiers(table: TableReader, lines: list[PricedLine]) -> _Tiers:
    """By their numbers; or, if none has one, each item's rows by their minimums."""
    if len(lines) == 1:
        return {lines[0].tier or 1: {lines[0].item: lines[0]}}
    is_numbered = any(line.tier for line in lines)
    tiers: _Tiers = {}
    seen: dict[object, PricedLine] = {}
    counts: dict[str, int] = {}
    for line in lines if is_numbered else sorted(lines, key=lambda line: line.least):
        shape = line.least, line.fields.get("max_quantity"), line.fields.get("pack")
        first = seen.setdefault((line.item, (line.tier or 1) if is_numbered else shape), line)
        if first is line:
            counts[line.item] = counts.get(line.item, 0) + 1
            number = (line.tier or 1) if is_numbered else counts[line.item]
            tiers.setdefault(number, {})[line.item] = line
        elif first.fields == line.fields:
            table.remarks.warn(table.place(line.row, "item"), f"repeats row {first.row}")
        else:
            why = f"is a second, different price for {line.item!r}, after row {first.row}"
            advice = f"a price break needs {'its own tier' if is_numbered else 'a higher minimum'}"
            table.remarks.fault(table.place(line.row, line.column), f"{why}: {advice}")
    return tiers


def _check_tier(table: TableReader, name: str, tiers: _Tiers, number: int, items: set[str]) -> None:
    row = min(line.row for line in tiers[number].values())
    if number > 1 and number - 1 not in tiers:
        why = f"is {number}, but {name!r} has no tier {number - 1}"
        table.remarks.fault(table.place(row, "tier"), why)
    if number == MAX_TIERS + 1:
        table.remarks.fault(table.place(row, "item"), f"{name!r} has over {MAX_TIERS} tiers")
    if missing := items - tiers[number].keys():
        why = f"tier {number} of {name!r} lacks {min(missing)!r}"
        table.remarks.fault(table.place(row, "item"), f"{why}: a lot's tiers have the same items")


def _doubt(
    table: TableReader,
    line: PricedLine,
    last: Decimal | None,
    tiers: Mapping[int, Mapping[str, PricedLine]],
    number: int,
) -> None:
    """A signed price binds, so a likely slip is pointed out. One that stands already is not."""
    price, other = line.price, tiers.get(number - 1, {}).get(line.item)
    if price == last:
        return
    doubt = None
    if not price:
        doubt = f"{line.item!r} is offered for nothing; to make no bid, leave the price blank"
    elif last and max(price, last) > FAR_FROM_LAST * min(price, last):
        doubt = f"{exact(price, 2)} for {line.item!r} is far from your last price, {exact(last, 2)}"
    elif other and price > other.price > 0 and line.least > other.least:
        place = table.place(line.row, line.column)
        doubt_dearer_tier(table.remarks, place, price, number - 1, other.price)
    elif other and max(price, other.price) > FAR_FROM_TIER * min(price, other.price) > 0:
        doubt = f"{exact(price, 2)} for {line.item!r} is far from tier {number - 1}'s"
        doubt += f" {exact(other.price, 2)}"
    if doubt:
        table.remarks.warn(table.place(line.row, line.column), f"{doubt}: is that meant?")
