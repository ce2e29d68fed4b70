"""A tabulation as a tender, with an account of how it was read."""

import re
from collections.abc import Iterator
from copy import copy
from typing import Any

from bidproof.markets.tender.scenario import Tender
from bidproof.sheets.grid import Remarks, Sheet, folded, keyword
from bidproof.sheets.qualifiers import words_of
from bidproof.sheets.tender.tabulation import account, doubts
from bidproof.sheets.tender.tabulation import words as w
from bidproof.sheets.tender.tabulation.amounts import Amounts
from bidproof.sheets.tender.tabulation.blocks import Block, blocks_of
from bidproof.sheets.tender.tabulation.columns import Columns, Prices
from bidproof.sheets.tender.tabulation.figures import Line
from bidproof.sheets.tender.tabulation.headings import declared, marks_in, party_of, text_of
from bidproof.sheets.tender.tabulation.items import Item, items_of
from bidproof.sheets.tender.tabulation.lines import LineReader
from bidproof.sheets.tender.tabulation.totals import Totals
from bidproof.values.documents import validated
from bidproof.values.readings import Reading
from rules.values.errors import InputError
from rules.values.numbers import EXACT, ONE

_NO_HEADER = (
    "is no scenario, and no bid tabulation either: that needs a header row with a column "
    "'Quantity', and items down the side. Give each bidder a column of unit prices under its name, "
    "or have the columns Item, Quantity, Bidder and Unit price"
)
_BREAK = re.compile(r"(?:^|[\s(@])(?:[0-9,]+ ?[-–] ?[0-9,]+|[0-9,]+ ?\+|[<>≥] ?[0-9,]+)\)?$")
Laid = list[tuple[Block, Columns]]


def read_tabulation(sheets: list[Sheet], title: str) -> tuple[Tender, Reading]:
    """`title` serves if the file has none."""
    remarks = Remarks()
    laid = [one for sheet in sheets for one in _laid_out(sheet, remarks)]
    if not laid:
        raise InputError(_NO_HEADER)
    laid = _with_prices(laid, remarks)
    remarks.raise_any()
    titles = account.titles(laid[0][0], laid[0][1])
    amounts = _amounts(laid, titles, remarks)
    readers = [(block, LineReader(block, columns, amounts, remarks)) for block, columns in laid]
    remarks.raise_any()
    by_sheet: dict[str, list[Line]] = {}
    for block, reader in readers:
        by_sheet.setdefault(block.sheet.name, []).extend(filter(None, map(reader.read, block.body)))
    lines = [line for own in by_sheet.values() for line in own]
    _spell_names_alike(lines)
    totals = Totals(lines, remarks)
    _refuse_copies(by_sheet, remarks)
    items = items_of(list(_wanted(lines, remarks)), remarks)
    document, estimate = _document(items, amounts, remarks)
    doubts.check_scaling(amounts, [one["id"] for one in document["suppliers"]], remarks)
    remarks.raise_any()
    if not document["suppliers"]:
        raise InputError("has a header, but no bidder's prices for any item with a quantity")
    tender = validated(Tender, {"title": _title(titles, document) or title, **document})
    account.warn_of_the_rest(laid, items, remarks)
    account.warn_of_notes(laid, totals, list(tender.invited), remarks)
    doubts.doubt_text(laid, totals, amounts, list(tender.invited), remarks)
    doubts.doubt_headers(laid, amounts, remarks)
    doubts.doubt_bidders(items, amounts, remarks)
    doubts.doubt_totals(items, remarks)
    notes = [*account.in_words(laid, items, totals, estimate), *amounts.notes]
    reading = Reading(
        layout="a row for each bid" if laid[0][1].by_rows else "a column for each bidder",
        items=len(items),
        bidders={one.id: len(one.bids) for one in tender.suppliers},
        baseline=estimate,
        notes=tuple(notes),
        warnings=tuple(dict.fromkeys(remarks.warnings)),
    )
    return tender, reading


def _title(titles: list[str], document: dict[str, Any]) -> str:
    """The first line, unless it names a bidder or an amount: it will stand on each order."""
    first = "".join(titles[:1])
    named = account.names_any(first, [one["id"] for one in document["suppliers"]])
    private = named or marks_in(first) or not w.ESTIMATES.isdisjoint(words_of(first))
    return "" if private else first[:200].strip()


def _laid_out(sheet: Sheet, remarks: Remarks) -> Laid:
    laid: Laid = []
    for block in blocks_of(sheet):
        if laid and _repeats(block, *laid[-1]):
            columns = copy(laid[-1][1])
            columns.name_rows = [n for n in block.above if _is_among(n, block, laid[-1][0])]
        else:
            columns = Columns(block, remarks)
        if laid:
            laid[-1][0].body = [n for n in laid[-1][0].body if n not in columns.name_rows]
        laid.append((block, columns))
    if sheet.rows and not laid:
        remarks.warn(f"sheet {sheet.name!r}", "is not read: it has no header with a quantity")
    return laid


def _is_among(row: int, block: Block, earlier: Block) -> bool:
    return any(block.sheet.rows[row] == block.sheet.rows[n] for n in earlier.above)


def _repeats(block: Block, earlier: Block, columns: Columns) -> bool:
    """Whether a header is the one before, with no other names over it."""
    rows, money = block.sheet.rows, {n for one in columns.prices for n in one.columns}
    same = [rows[n] for n in block.header] == [rows[n] for n in earlier.header]
    over = (n for n in block.above if money & rows[n].keys() and not _is_among(n, block, earlier))
    return same and not any(over)


def _with_prices(laid: Laid, remarks: Remarks) -> Laid:
    """Settles whose each column of prices is. A summary with none is passed over."""
    for block, columns in laid:
        columns.prices = [one for one in columns.prices if _counts(block, columns, one, remarks)]
        named: dict[str, Prices] = {}
        for one in columns.prices:
            if named.setdefault(folded(one.name), one) is not one and one.name:
                cause = "is a second column of prices under that name: keep one, or rename it"
                remarks.fault(block.place(block.header[-1], one.first, one.name), cause)
    kept = [(block, columns) for block, columns in laid if columns.prices]
    for block, columns in laid:
        if not columns.prices:
            cause = "heads no prices: give each bidder a column of unit prices under its name"
            (remarks.warn if kept else remarks.fault)(block.at(block.header[0]), cause)
    return kept


def _counts(block: Block, columns: Columns, prices: Prices, remarks: Remarks) -> bool:
    place = block.place(block.header[-1], prices.first, prices.name)
    party = party_of(prices.name) if prices.name else None
    over = [block.text(n, c) for n in (*block.above, *block.header) for c in prices.columns]
    if party in ("derived", "attribute") or not (prices.name or prices.price or columns.by_rows):
        columns.unused = [*columns.unused, *prices.columns]
        return False
    if party and (said := [x for x in over if any(word in keyword(x) for word in w.EXCLUDED)]):
        remarks.warn(place, f"is left out, as its header says {said[0][:80]!r}")
        return False
    if party != "estimate" and _BREAK.search(prices.name):
        cause = "looks like a price break: keep only the prices for the quantity that you will buy"
        remarks.fault(place, f"{cause}, under the bidder's name alone")
    elif party == "doubtful":
        cause = f"could be a bidder or an estimate: head it 'Bidder: {prices.name}' or 'Estimate'"
        remarks.fault(place, cause)
    elif not party and not columns.by_rows:
        if not any(block.text(row, n) for row in block.body for n in prices.columns[:1]):
            return False  # a template's spare columns
        remarks.fault(
            place, "has no bidder's name: write the name above it, or add a column 'Bidder'"
        )
    return True


def _amounts(laid: Laid, titles: list[str], remarks: Remarks) -> Amounts:
    cells, headers = [], []
    for block, columns in laid:
        rows = [block.sheet.rows[row] for row in block.body]
        at = [columns.side["quantity"], *(n for one in columns.prices for n in one.columns)]
        cells += [row[n] for row in rows for n in at if n in row]
        marked = {x.beside.get("currency") or columns.side.get("currency") for x in columns.prices}
        headers += [words_of(text_of(row[n])) for row in rows for n in marked if n and n in row]
        headers += [one.qualifier for one in columns.prices]
    alone = (row for block, _ in laid for n in block.body if len(row := block.sheet.rows[n]) == 1)
    said = [*titles, *(text_of(cell) for row in alone for cell in row.values())]
    return Amounts(cells, headers, said, laid[0][0].sheet.separator, remarks)


def _spell_names_alike(lines: list[Line]) -> None:
    spelled: dict[str, str] = {}
    for line in lines:
        line.figures = {
            spelled.setdefault(folded(name), name): figure for name, figure in line.figures.items()
        }


def _refuse_copies(by_sheet: dict[str, list[Line]], remarks: Remarks) -> None:
    """Two versions of one tabulation would have everything bought twice."""
    seen: dict[str, set[object]] = {}
    for name, lines in by_sheet.items() if len(by_sheet) > 1 else ():
        own: set[object] = {
            (x.code, x.description, x.quantity, who)
            for x in lines
            if x.quantity
            for who in x.figures
        }
        for other in (x for x in seen if 2 * len(seen[x] & own) > min(len(own), len(seen[x]))):
            remarks.fault("", f"the sheets {other!r} and {name!r} price the same items: keep one")
        seen[name] = own


def _wanted(lines: list[Line], remarks: Remarks) -> Iterator[Line]:
    for line in lines:
        if line.quantity and (line.code or line.number or line.description):
            yield line
        elif line.quantity:
            cause = "has a quantity but names no item: name it, or write 'Total' if it is one"
            remarks.fault(line.where, cause)
        elif line.quantity is not None:
            remarks.warn(line.where, "has a quantity of 0, and is left out")


def _document(
    items: list[Item], amounts: Amounts, remarks: Remarks
) -> tuple[dict[str, Any], str | None]:
    """The tender's fields, and which estimate gives its baseline prices."""
    names = dict.fromkeys(name for item in items for name in item.figures)
    estimate, *others = [name for name in names if party_of(name) == "estimate"] or [""]
    for other in others:
        remarks.warn("", f"{other!r} is not used: savings are measured against {estimate!r}")
    bidders = [name for name in names if party_of(name) != "estimate"]
    offers = [_offer(name, items, amounts, remarks) for name in bidders]
    suppliers = [offer for offer in offers if offer["bids"]]
    priced = {bid["id"] for offer in suppliers for bid in offer["bids"]}
    listed = [_item(item, estimate, item.id in priced, amounts) for item in items]
    fields = {"currency": amounts.currency, "rates": amounts.rates}
    return {**fields, "items": listed, "suppliers": suppliers}, estimate or None


def _offer(name: str, items: list[Item], amounts: Amounts, remarks: Remarks) -> dict[str, Any]:
    prices = {x.id: one.price for x in items if (one := x.figures.get(name)) and one.price}
    currency, *others = {price.currency for price in prices.values()} - {""} or {amounts.currency}
    if others:
        remarks.fault("", f"{name!r} has prices in more than one currency: give each bidder one")
    if not prices:
        remarks.warn("", f"{name!r} has priced nothing, and is left out")
    bids = [{"id": item, "tiers": [{item: {"price": x.value}}]} for item, x in prices.items()]
    own = {"currency": currency} if currency != amounts.currency else {}
    return {"id": (declared(name) or name)[:120].strip(), "bids": bids, **own}


def _item(item: Item, estimate: str, priced: bool, amounts: Amounts) -> dict[str, Any]:
    line, fields = item.line, dict[str, Any]()
    assert line.quantity is not None
    if (one := item.figures.get(estimate)) and one.price:
        rate = amounts.rates.get(one.price.currency, ONE)
        fields["baseline_price"] = EXACT.multiply(one.price.value, rate)
    if line.description and line.description != item.id:
        fields["description"] = line.description[:1000].strip()
    if line.unit:
        fields["unit"] = line.unit[:120].strip()
    if not priced:
        fields["reserve_price"] = 0
    tags = (text[:120].strip() for text in (line.contract, line.section or line.heading) if text)
    step = int(line.quantity == line.quantity.to_integral_value())
    volumes = {"volume": line.quantity, "max_volume": line.quantity, "step": step}
    return {"id": item.id, **volumes, "tags": list(dict.fromkeys(tags)), **fields}
