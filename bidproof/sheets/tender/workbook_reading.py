"""From the buyer's workbook to a tender."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from bidproof.markets.tender.scenario import Tender
from bidproof.sheets.auditors import AUDITOR_COLUMNS
from bidproof.sheets.grid import Sheet, Unusable, keyword
from bidproof.sheets.settings import SETTING_COLUMNS
from bidproof.sheets.table_reader import Column, Layout, Names, TableReader
from bidproof.sheets.tender.bid_rows import BID_COLUMNS, BidRows, Catalogue
from bidproof.sheets.tender.name_lists import split
from bidproof.sheets.tender.rule_rows import RULE_COLUMNS, rule_fields
from bidproof.sheets.tender.settings import SETTINGS
from bidproof.sheets.workbook import Workbook
from rules.markets.tender.terms import TenderTerms

_TAGS = Column(aliases=("tag", "category"))
LAYOUTS = {
    "Tender": SETTING_COLUMNS,
    "Items": Layout(
        item=Column(required=True, aliases=("id", "lane")),
        description=Column(aliases=("specification", "item description")),
        volume=Column("quantity", True, ("quantity", "qty")),
        unit=Column(),
        baseline_price=Column("money", aliases=("baseline",)),
        tags=_TAGS,
        ceiling_price=Column("money", aliases=("ceiling",)),
        reserve_price=Column("money", aliases=("reserve",)),
        max_volume=Column("quantity"),
        step=Column("quantity"),
        load=Column("quantity", own_unit=True),
    ),
    "Suppliers": Layout(
        supplier=Column(required=True, aliases=("id", "carrier", "vendor")),
        quality=Column("quantity", aliases=("quality score", "score")),
        tags=_TAGS,
        fixed_cost=Column("money"),
        factor=Column("share"),
    ),
    "Rules": RULE_COLUMNS,
    "Currencies": Layout(currency=Column(required=True), rate=Column("quantity", True)),
    "Extras": Layout(
        supplier=Column(required=True), item=Column(required=True), extra=Column("money", True)
    ),
    "Auction": SETTING_COLUMNS,
    "Auditors": AUDITOR_COLUMNS,
    "Bids": BID_COLUMNS,
}
_TERMS = ("Tender", "Items", "Suppliers", "Rules", "Currencies", "Extras", "Auction", "Auditors")
TERMS_LAYOUTS = {name: LAYOUTS[name] for name in _TERMS}
"""A list of what holds the terms, so that a page never sends a bid or a cost by oversight."""
_PRODUCTION_SHEETS = {"products", "billofmaterials", "mechanism", "limits"}


def is_buyers(sheets: list[Sheet]) -> bool:
    """Whether a workbook is a tender's. A manufacturer's has products or a budget."""
    named = {keyword(sheet.name): sheet for sheet in sheets}
    rows = named["tender"].rows.values() if "tender" in named else ()
    texts = ({keyword(cell) for cell in row.values() if isinstance(cell, str)} for row in rows)
    labels = {label for row in texts if not row & {"title", "buyername"} for label in row}
    return (
        "items" in named
        and bool(named.keys() & {"tender", "rules"})
        and not named.keys() & _PRODUCTION_SHEETS
        and not labels & {"budget", "timeunit"}
    )


def read_tender_sheets(sheets: list[Sheet], warn: Callable[[str], None]) -> Tender:
    """The tender, or an InputError with every fault and its cell. The terms' faults come first."""
    book = Workbook(sheets, LAYOUTS)
    document = book.settings(SETTINGS, period="")
    if "currency" not in document:
        book.remarks.warn("sheet 'Tender'", "names no currency, so amounts are taken to be in USD")
    document["items"] = book.listed("Items", "item", tags=_tags, description=_one_line)
    document["suppliers"] = book.listed("Suppliers", "supplier", tags=_tags, factor=_factor)
    document |= {"rates": _rates(book), "auditors": book.auditors()}
    document["rules"] = _rules(book, document)
    _add_extras(book, document)
    if not document["items"] and not book.remarks.faults:
        book.remarks.fault("sheet 'Items'", "lists no item")
    terms = book.validated(TenderTerms, document)
    _add_bids(book, terms, document["suppliers"])
    tender = book.validated(Tender, document | {"items": terms.items})
    for warning in book.remarks.warnings:
        warn(warning)
    return tender


def _tags(table: TableReader, row: int, column: str) -> list[str] | None:
    return split(table.text(row, column) or "") or None


def _factor(table: TableReader, row: int, column: str) -> Decimal | None:
    factor = table.number(row, column)
    if factor is not None and not 1 <= 2 * factor <= 4:
        cause = "makes its prices count as under half or over double: 5% more is written 1.05"
        table.remarks.warn(table.place(row, column), cause)
    return factor


def _one_line(table: TableReader, row: int, column: str) -> str | None:
    """A specification is often typed over several lines, and the terms hold it in one."""
    lines = (table.text(row, column) or "").replace("\t", " ").splitlines()
    return " ".join(filter(None, map(str.strip, lines))) or None


def _rates(book: Workbook) -> dict[str, Any]:
    rates = {}
    for table, row in book.rows("Currencies"):
        code, where = table.text(row, "currency", needed=True), table.place(row, "rate")
        if (rate := table.number(row, "rate", needed=True)) is not None and code:
            if book.cells.setdefault(("rates", code), where) != where:
                book.remarks.fault(where, f"{code!r} has a rate already")
            rates[code] = rate
    return rates


def _rules(book: Workbook, document: dict[str, Any]) -> list[dict[str, Any]]:
    if (table := book.tables.get("Rules")) is None:
        return []
    known = {
        f"{kind}s": Names(
            f"{kind} or tag",
            (name for one in document[f"{kind}s"] for name in (one["id"], *one.get("tags", ()))),
        )
        for kind in ("item", "supplier")
    }
    rules = {}
    for row in table.rows:
        is_spare = len(table.sheet.rows[row]) == 1 and isinstance(
            table.cell(row, "in_words"), Unusable
        )
        if not is_spare and (fields := rule_fields(table, row, known)):
            rules[row] = fields
    book.note_rows("rules", table, "measure", list(rules))
    return list(rules.values())


def _add_extras(book: Workbook, document: dict[str, Any]) -> None:
    index = {one["id"]: number for number, one in enumerate(document["suppliers"])}
    suppliers = Names("supplier", index)
    items = Names("item", (one["id"] for one in document["items"]))
    for table, row in book.rows("Extras"):
        name, item = table.name(row, "supplier", suppliers), table.name(row, "item", items)
        extra, where = table.number(row, "extra", needed=True), table.place(row, "extra")
        if name and item and extra is not None:
            if book.cells.setdefault(("suppliers", index[name], "extra", item), where) != where:
                book.remarks.fault(where, f"{name!r} has an extra for {item!r} already")
            document["suppliers"][index[name]].setdefault("extra", {})[item] = extra


def _add_bids(book: Workbook, terms: TenderTerms, suppliers: list[dict[str, Any]]) -> None:
    names, catalogue = Names("supplier", terms.invited), Catalogue(terms)
    own: dict[str, BidRows] = {}
    for table, row in book.rows("Bids"):
        if name := table.name(row, "supplier", names):
            if name not in own:
                own[name] = BidRows(table, catalogue)
            own[name].add(row)
    for fields in (fields for fields in suppliers if fields["id"] in own):
        fields.update(own[fields["id"]].quote())
