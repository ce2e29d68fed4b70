"""From the buyer's workbook to a scenario."""

from collections.abc import Callable
from decimal import Decimal
from itertools import chain
from typing import Any

from pydantic import ValidationError

from bidproof.markets.production.scenario import Scenario
from bidproof.sheets.grid import Place, Remarks, Sheet, keyword
from bidproof.sheets.numerals import Numerals
from bidproof.sheets.production.bid_rows import BID_COLUMNS, FLOORS, BidRows
from bidproof.sheets.production.settings import SETTINGS
from bidproof.sheets.table_reader import Column, Layout, Names, TableReader, report_unread_sheets
from rules.values.models import cause, faults, place

_MONEY, _QUANTITY, _SHARE = Column("money"), Column("quantity"), Column("share")
_SETTINGS = Layout(setting=Column(required=True), value=Column(required=True))
LAYOUTS = {
    "Tender": _SETTINGS,
    "Mechanism": _SETTINGS,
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
    "Limits": _SETTINGS,
    "Bids": BID_COLUMNS,
}
_DEMANDS = Names("kind of demand", ["logit", "linear", "fixed"])
_YES_NO = {
    **dict.fromkeys(["yes", "y", "true", "1"], True),
    **dict.fromkeys(["no", "n", "false", "0"], False),
}
_Path = tuple[str | int, ...]


def is_buyers(sheets: list[Sheet]) -> bool:
    """Whether a workbook is a buyer's, and not a bid sheet."""
    names = {keyword(sheet.name) for sheet in sheets}
    return "items" in names and bool(names & {"tender", "products", "mechanism"})


def read_scenario_sheets(sheets: list[Sheet], warn: Callable[[str], None]) -> Scenario:
    """The scenario, or an InputError with every fault and its cell."""
    reading = _Reading(sheets)
    try:
        scenario = Scenario.model_validate(reading.document())
    except ValidationError as error:
        reading.explain(error)
    reading.remarks.raise_any()
    for warning in reading.remarks.warnings:
        warn(warning)
    return scenario


class _Reading:
    def __init__(self, sheets: list[Sheet]) -> None:
        self.remarks = remarks = Remarks()
        self._tables: dict[str, TableReader] = {}
        self._cells: dict[_Path, Place] = {}
        """Where each value of the document came from."""
        known = {keyword(name): name for name in LAYOUTS}
        for sheet in sheets:
            if (name := known.get(keyword(sheet.name))) and sheet.rows:
                if name in self._tables:
                    remarks.fault(f"sheet {sheet.name!r}", f"is a second {name!r}: keep one")
                self._tables[name] = TableReader(sheet, LAYOUTS[name], remarks)
        read = (table.sheet for table in self._tables.values())
        report_unread_sheets(sheets, read, remarks, list(LAYOUTS))
        if "Items" not in self._tables:
            remarks.fault(
                "", "there is no sheet 'Items': `bidproof init` writes a workbook to start from"
            )
            remarks.raise_any()

    def document(self) -> dict[str, Any]:
        """What the same scenario would be in JSON."""
        document = self._settings()
        items = document["items"] = self._listed("Items", "item")
        products = document["products"] = self._listed("Products", "product")
        suppliers = document["suppliers"] = self._listed("Suppliers", "supplier")
        item_names = Names("item", (item["id"] for item in items))
        self._shape_products(products, item_names)
        self._make_plain(document)
        self._add_bids(suppliers, item_names, document.get("currency", "USD"))
        names, limits = Names("supplier", (one["id"] for one in suppliers)), document["limits"]
        found = (table.name(row, "value", names) for table, row in limits.pop("must_win", ()))
        limits["must_win"] = list(filter(None, found))
        return document

    def explain(self, error: ValidationError) -> None:
        """Note what the models refuse, at its cell, unless that has a fault already."""
        faulty = {where for where, _ in self.remarks.faults}
        for fault in faults(error):
            path = tuple(
                step for step in fault["loc"] if step not in ("demand", "logit", "linear", "fixed")
            )
            where = self._cells.get(path)
            if where and where not in faulty:
                why = (
                    "is not used by this kind of demand"
                    if fault["type"] == "extra_forbidden"
                    else cause(fault)
                )
                self.remarks.fault(where, why)
            elif not where and not faulty:
                self.remarks.fault(place(path), cause(fault))

    def _rows(self, sheet: str) -> list[tuple[TableReader, int]]:
        table = self._tables.get(sheet)
        return [(table, row) for row in table.rows] if table else []

    def _settings(self) -> dict[str, Any]:
        names = Names("setting", SETTINGS)
        by_keyword = {keyword(name): name for name in SETTINGS} | {
            "γ": "gamma",
            "α": "alpha",
            "β": "beta",
        }
        given: list[tuple[str, TableReader, int]] = []
        for table, row in chain(*map(self._rows, ("Tender", "Mechanism", "Limits"))):
            if table.cell(row, "value") is not None and (
                text := table.text(row, "setting", needed=True)
            ):
                if name := by_keyword.get(keyword(text)):
                    given.append((name, table, row))
                else:
                    self.remarks.fault(table.place(row, "setting"), names.fault(text))
            elif (text := table.text(row, "setting")) and keyword(text) not in by_keyword:
                self.remarks.warn(table.place(row, "setting"), f"{names.fault(text)} is ignored")
        self._prepare_numbers(given)
        document: dict[str, Any] = {"mechanism": {}, "schedule": {}, "limits": {}}
        for name, table, row in given:
            setting, where = (
                SETTINGS[name],
                table.place(row, "value")._replace(header=f"value of {name}"),
            )
            group, path = (
                (document[setting.group], (setting.group, name))
                if setting.group
                else (document, (name,))
            )
            if name == "must_win":
                group.setdefault(name, []).append((table, row))
            elif self._cells.setdefault(path, where) != where:
                self.remarks.fault(where, f"is set a second time, after {self._cells[path]}")
            elif (value := self._setting(table, row, name)) is not None:
                group[name] = value
        return document

    def _prepare_numbers(self, given: list[tuple[str, TableReader, int]]) -> None:
        texts = {name: table.cell(row, "value") for name, table, row in given}
        currency, period = str(texts.get("currency", "USD")), str(texts.get("time_unit", "week"))
        settings = (
            c for name, c in texts.items() if c and SETTINGS[name].kind not in ("text", "yes-no")
        )
        numerals = Numerals(
            chain(settings, *(t.number_cells() for t in self._tables.values())), currency
        )
        units = {
            table.text(row, "item") or "": table.text(row, "unit") or "unit"
            for table, row in self._rows("Items")
        }
        for table in self._tables.values():
            table.numerals = numerals
            table.check_units(currency, period, units)

    def _setting(self, table: TableReader, row: int, name: str) -> object:
        kind = SETTINGS[name].kind
        if kind == "text":
            return table.text(row, "value")
        if kind == "yes-no":
            answer = _YES_NO.get(keyword(table.text(row, "value") or "no"))
            if answer is None:
                self.remarks.fault(table.place(row, "value"), "must be yes or no")
            return answer
        value = table.number(row, "value", kind=kind)
        if name in ("gamma", "beta", "max_gap") and value is not None and value >= 1:
            self.remarks.warn(
                table.place(row, "value"), f"is {100 * value:f}%; 5% is written 5% or 0.05"
            )
        return value

    def _listed(self, sheet: str, key: str) -> list[dict[str, Any]]:
        """A sheet with a row for each item, product or supplier."""
        listed: list[dict[str, Any]] = []
        first: dict[str, int] = {}
        for table, row in self._rows(sheet):
            if (name := table.text(row, key, needed=True)) is None:
                continue
            if first.setdefault(name, row) != row:
                self.remarks.fault(
                    table.place(row, key), f"{name!r} is in row {first[name]} already"
                )
                continue
            fields: dict[str, Any] = {"id": name}
            for column, about in LAYOUTS[sheet].columns.items():
                self._cells[f"{key}s", len(listed), "id" if column == key else column] = (
                    table.place(row, column)
                )
                if column == "demand":
                    fields[column] = table.name(row, column, _DEMANDS)
                elif column == "floor" and table.cell(row, column):
                    fields[column] = table.name(row, column, FLOORS)
                elif column != key:
                    fields[column] = (table.number if about.kind else table.text)(row, column)
            listed.append({field: value for field, value in fields.items() if value is not None})
        return listed

    def _shape_products(self, products: list[dict[str, Any]], items: Names) -> None:
        uses: dict[str, dict[str, Decimal]] = {product["id"]: {} for product in products}
        index, names = {name: n for n, name in enumerate(uses)}, Names("product", uses)
        for table, row in self._rows("Bill of materials"):
            product, item = table.name(row, "product", names), table.name(row, "item", items)
            units, where = table.number(row, "units", needed=True), table.place(row, "units")
            if product and item and units is not None:
                if (
                    self._cells.setdefault(("products", index[product], "uses", item), where)
                    != where
                ):
                    self.remarks.fault(where, f"{product!r} has a row for {item!r} already")
                uses[product][item] = units
        for number, fields in enumerate(products):
            name, kind = fields.pop("id"), fields.pop("demand", None)
            products[number] = {"id": name, "demand": {"kind": kind, **fields}, "uses": uses[name]}
            if not uses[name]:
                self.remarks.warn(self._cells["products", number, "id"], "has no bill of materials")

    def _make_plain(self, document: dict[str, Any]) -> None:
        """Known volumes and a budget make one product: a period's purchases, sold at the budget."""
        items, budget = document["items"], document.pop("budget", None)
        volumes = {item["id"]: item.pop("volume", None) for item in items}
        cells = {item["id"]: self._cells["items", n, "volume"] for n, item in enumerate(items)}
        if document["products"]:
            stray = [cells[item] for item, volume in volumes.items() if volume is not None]
            for where in [*stray, *([self._cells["budget",]] if budget is not None else [])]:
                self.remarks.fault(where, "is for a plain tender, which lists no products")
            return
        blank = {
            table.place(row, "volume")
            for table, row in self._rows("Items")
            if not table.cell(row, "volume")
        }
        if ("budget",) not in self._cells:
            self.remarks.fault(
                "sheet 'Tender'",
                "with no products, a budget is needed: the profit is the saving on it",
            )
        for item in volumes:
            self._cells["products", 0, "uses", item] = cells[item]
            if cells[item] in blank:
                self.remarks.fault(
                    cells[item], "is blank: with no products, each item needs its volume"
                )
        if ("budget",) in self._cells:
            self._cells["products", 0, "price"] = self._cells["budget",]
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
        for table, row in self._rows("Bids"):
            if name := table.name(row, "supplier", names):
                if name not in lines:
                    lines[name] = BidRows(table, items, currency, None)
                if any(table.cell(row, column) for column in ("bid", "tier", "price")):
                    lines[name].add(row)
                else:
                    lines[name].add_capacity(row, table.name(row, "item", items))
        for name, own in lines.items():
            by_name[name].update(own.quote())
