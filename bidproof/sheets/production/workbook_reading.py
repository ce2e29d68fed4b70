"""From the buyer's workbook to a scenario."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from bidproof.markets.production.scenario import Scenario
from bidproof.sheets.auditors import AUDITOR_COLUMNS
from bidproof.sheets.checked_cells import FLOORS
from bidproof.sheets.grid import Sheet, keyword
from bidproof.sheets.production.bid_rows import BID_COLUMNS, BidRows
from bidproof.sheets.production.settings import SETTINGS
from bidproof.sheets.settings import SETTING_COLUMNS
from bidproof.sheets.table_reader import Column, Layout, Names, TableReader
from bidproof.sheets.workbook import Path, Workbook
from rules.markets.production.terms import Supplier

_MONEY, _QUANTITY, _SHARE = Column("money"), Column("quantity"), Column("share")
LAYOUTS = {
    "Tender": SETTING_COLUMNS,
    "Mechanism": SETTING_COLUMNS,
    "Items": Layout(
        item=Column(required=True, aliases=("id",)),
        unit=Column(),
        step=_QUANTITY,
        volume=_QUANTITY,
        weight=Column("quantity", own_unit=True),
        holding_cost=_MONEY,
        max_share=_SHARE,
    ),
    "Products": Layout(
        product=Column(required=True, aliases=("id",)),
        demand=Column(required=True, aliases=("kind",)),
        market_size=_QUANTITY,
        sensitivity=_QUANTITY,
        market_price=_MONEY,
        slope=_QUANTITY,
        volume=_QUANTITY,
        price=_MONEY,
    ),
    "Bill of materials": Layout(
        product=Column(required=True), item=Column(required=True), units=Column("quantity", True)
    ),
    "Suppliers": Layout(
        supplier=Column(required=True, aliases=("id",)),
        order_cost=_MONEY,
        admin_cost=_MONEY,
        truck_rate=_MONEY,
        ltl_rate=_MONEY,
        floor=Column(),
        markup=_SHARE,
        min_profit=_MONEY,
    ),
    "Limits": SETTING_COLUMNS,
    "Bids": BID_COLUMNS,
    "Auditors": AUDITOR_COLUMNS,
}
_DEALING = {"supplier", *Supplier.model_fields}
TERMS_LAYOUTS = {
    **{x: LAYOUTS[x] for x in ("Tender", "Mechanism", "Items", "Products", "Bill of materials")},
    "Suppliers": Layout(**{x: c for x, c in LAYOUTS["Suppliers"].columns.items() if x in _DEALING}),
    **{x: LAYOUTS[x] for x in ("Limits", "Auditors")},
}
"""A list of what holds the terms, so that a page never sends a bid or a markup by oversight."""
_DEMANDS = Names("kind of demand", ["logit", "linear", "fixed"])


def is_buyers(sheets: list[Sheet]) -> bool:
    """Whether a workbook is a buyer's, and not a bid sheet."""
    names = {keyword(sheet.name) for sheet in sheets}
    return "items" in names and bool(names & {"tender", "products", "mechanism"})


def read_scenario_sheets(sheets: list[Sheet], warn: Callable[[str], None]) -> Scenario:
    """The scenario, or an InputError with every fault and its cell."""
    reading = _Reading(sheets, LAYOUTS)
    scenario = reading.validated(Scenario, reading.document())
    for warning in reading.remarks.warnings:
        warn(warning)
    return scenario


def _demand(table: TableReader, row: int, column: str) -> str | None:
    return table.name(row, column, _DEMANDS)


def _floor(table: TableReader, row: int, column: str) -> str | None:
    return table.name(row, column, FLOORS) if table.cell(row, column) else None


class _Reading(Workbook):
    def document(self) -> dict[str, Any]:
        """What the same scenario would be in JSON."""
        document = self.settings(SETTINGS, period="week")
        document["auditors"] = self.auditors()
        items = document["items"] = self.listed("Items", "item")
        products = document["products"] = self.listed("Products", "product", demand=_demand)
        suppliers = document["suppliers"] = self.listed("Suppliers", "supplier", floor=_floor)
        item_names = Names("item", (item["id"] for item in items))
        self._shape_products(products, item_names)
        self._make_plain(document)
        self._add_bids(suppliers, item_names, document.get("currency", "USD"))
        names, limits = Names("supplier", (one["id"] for one in suppliers)), document["limits"]
        found = (table.name(row, "value", names) for table, row in limits.pop("must_win", ()))
        limits["must_win"] = list(filter(None, found))
        return document

    def fault_of(self, path: Path, why: str) -> tuple[Path, str]:
        """A product's demand has no sheet of its own."""
        flat = tuple(step for step in path if step not in ("demand", "logit", "linear", "fixed"))
        return flat, "is not used by this kind of demand" if why == "is not a known field" else why

    def _shape_products(self, products: list[dict[str, Any]], items: Names) -> None:
        uses: dict[str, dict[str, Decimal]] = {product["id"]: {} for product in products}
        index, names = {name: n for n, name in enumerate(uses)}, Names("product", uses)
        for table, row in self.rows("Bill of materials"):
            product, item = table.name(row, "product", names), table.name(row, "item", items)
            units, where = table.number(row, "units", needed=True), table.place(row, "units")
            if product and item and units is not None:
                if (
                    self.cells.setdefault(("products", index[product], "uses", item), where)
                    != where
                ):
                    self.remarks.fault(where, f"{product!r} has a row for {item!r} already")
                uses[product][item] = units
        for number, fields in enumerate(products):
            name, kind = fields.pop("id"), fields.pop("demand", None)
            products[number] = {"id": name, "demand": {"kind": kind, **fields}, "uses": uses[name]}
            if not uses[name]:
                self.remarks.warn(self.where("products", number) or "", "has no bill of materials")

    def _make_plain(self, document: dict[str, Any]) -> None:
        """Known volumes and a budget make one product: a period's purchases, sold at the budget."""
        items, budget = document["items"], document.pop("budget", None)
        volumes = {item["id"]: item.pop("volume", None) for item in items}
        places = (self.where("items", number, "volume") for number in range(len(items)))
        cells = dict(zip(volumes, filter(None, places), strict=True))
        if document["products"]:
            stray = [cells[item] for item, volume in volumes.items() if volume is not None]
            for where in [*stray, *([self.cells["budget",]] if budget is not None else [])]:
                self.remarks.fault(where, "is for a plain tender, which lists no products")
            return
        blank = {
            table.place(row, "volume")
            for table, row in self.rows("Items")
            if not table.cell(row, "volume")
        }
        if ("budget",) not in self.cells:
            self.remarks.fault(
                "sheet 'Tender'",
                "with no products, a budget is needed: the profit is the saving on it",
            )
        for item in volumes:
            self.cells["products", 0, "uses", item] = cells[item]
            if cells[item] in blank:
                self.remarks.fault(
                    cells[item], "is blank: with no products, each item needs its volume"
                )
        if ("budget",) in self.cells:
            self.cells["products", 0, "price"] = self.cells["budget",]
        demand = {"kind": "fixed", "volume": 1, "price": budget or 0}
        uses = {item: volume for item, volume in volumes.items() if volume is not None}
        document["products"] = [{"id": "budget", "demand": demand, "uses": uses}]
        # With nothing to pay for stock, ordering decades ahead would reach any minimum.
        if not any(item.get("holding_cost") for item in items):
            limits = document["limits"]
            limits.setdefault("min_order_rate", min(1, limits.get("max_order_rate", 1)))
            limits.setdefault("max_order_rate", max(1, limits["min_order_rate"]))

    def _add_bids(self, suppliers: list[dict[str, Any]], items: Names, currency: str) -> None:
        by_name = {supplier["id"]: supplier for supplier in suppliers}
        names, lines = Names("supplier", by_name), dict[str, BidRows]()
        for table, row in self.rows("Bids"):
            if name := table.name(row, "supplier", names):
                if name not in lines:
                    lines[name] = BidRows(table, items, currency, None)
                if any(table.cell(row, column) for column in ("bid", "tier", "price")):
                    lines[name].add(row)
                else:
                    lines[name].add_capacity(row, table.name(row, "item", items))
        for name, own in lines.items():
            by_name[name].update(own.quote())
