"""Reading a buyer's workbook of any kind: its settings, its lists, and where each value stood."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from itertools import chain
from typing import Any, TypeVar

from pydantic import ValidationError

from bidproof.sheets.grid import Place, Remarks, Sheet, folded, keyword
from bidproof.sheets.numerals import Numerals
from bidproof.sheets.settings import SETTING_COLUMNS, Setting, ValueKind
from bidproof.sheets.table_reader import Layout, Names, TableReader, report_unread_sheets
from rules.values.models import Model, cause, faults, place

M = TypeVar("M", bound=Model)
Path = tuple[str | int, ...]
"""To a value of the document."""
ReadCell = Callable[[TableReader, int, str], object]

_ANSWERS = {
    **dict.fromkeys(["yes", "y", "true", "1"], True),
    **dict.fromkeys(["no", "n", "false", "0"], False),
}
_GREEK = {"γ": "gamma", "α": "alpha", "β": "beta"}
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
_DURATION = re.compile(rf"([0-9]{{1,9}}) ?({'|'.join(_SECONDS)})s?")
_PLACED = re.compile(r"(\w+)(?:\[([0-9]+)\])?(?:\.(\w+))?: (.*)")
"""How a model that checks several fields together begins its message."""


class Workbook:
    """Makes the document that the same scenario would be in JSON, noting every fault."""

    def __init__(self, sheets: list[Sheet], layouts: Mapping[str, Layout]) -> None:
        self.remarks = remarks = Remarks()
        self.tables: dict[str, TableReader] = {}
        self.cells: dict[Path, Place] = {}
        """Where the document's values came from, other than those of `listed`."""
        self._layouts = layouts
        self._listed: dict[str, tuple[TableReader, str, list[int]]] = {}
        known = {keyword(name): name for name in layouts}
        for sheet in sheets:
            if (name := known.get(keyword(sheet.name))) and sheet.rows:
                if name in self.tables:
                    remarks.fault(f"sheet {sheet.name!r}", f"is a second {name!r}: keep one")
                self.tables[name] = TableReader(sheet, layouts[name], remarks)
        read = (table.sheet for table in self.tables.values())
        report_unread_sheets(sheets, read, remarks, list(layouts))
        if "Items" not in self.tables:
            remarks.fault(
                "", "there is no sheet 'Items': `bidproof init` writes a workbook to start from"
            )
            remarks.raise_any()

    def rows(self, sheet: str) -> list[tuple[TableReader, int]]:
        """None if there is no such sheet."""
        table = self.tables.get(sheet)
        return [(table, row) for row in table.rows] if table else []

    def where(self, *path: str | int) -> Place | None:
        """The cell of a value, or else of whatever holds it."""
        if path in self.cells or not path:
            return self.cells.get(path)
        if path[0] in self._listed and len(path) > 1 and isinstance(path[1], int):
            table, key, rows = self._listed[str(path[0])]
            columns = table.layout.columns
            column = str(path[2]) if len(path) > 2 and path[2] in columns else key
            return table.place(rows[path[1]], column) if path[1] < len(rows) else None
        return self.where(*path[:-1])

    def settings(self, settings: Mapping[str, Setting], period: str) -> dict[str, Any]:
        """The document's single values. They say how the numbers of every sheet are read."""
        given = list(self._given(settings))
        self._prepare_numbers(settings, given, period)
        document: dict[str, Any] = {one.group: {} for one in settings.values() if one.group}
        for name, table, row in given:
            setting = settings[name]
            where = table.place(row, "value")._replace(header=f"value of {name}")
            group = document[setting.group] if setting.group else document
            path = (setting.group, name) if setting.group else (name,)
            if setting.kind == "names":
                group.setdefault(name, []).append((table, row))
            elif self.cells.setdefault(path, where) != where:
                self.remarks.fault(where, f"is set a second time, after {self.cells[path]}")
            elif (value := self._setting(table, row, name, setting)) is not None:
                group[name] = value
        return document

    def listed(self, sheet: str, key: str, **special: ReadCell) -> list[dict[str, Any]]:
        """A sheet with a row for each item, product or supplier, whose name becomes its `id`."""
        if (table := self.tables.get(sheet)) is None:
            return []
        columns = self._layouts[sheet].columns
        readers: dict[str, ReadCell] = {
            name: special.get(name) or (TableReader.number if about.kind else TableReader.text)
            for name, about in columns.items()
            if name != key and name in table.at
        }
        listed, first = [], dict[str, int]()
        for row in table.rows:
            if (name := table.text(row, key, needed=True)) is None:
                continue
            if first.setdefault(name, row) != row:
                why = f"{name!r} is in row {first[name]} already"
                self.remarks.fault(table.place(row, key), why)
                continue
            values = ((column, read(table, row, column)) for column, read in readers.items())
            listed.append({"id": name} | {x: value for x, value in values if value is not None})
        self.note_rows(f"{key}s", table, key, list(first.values()))
        return listed

    def note_rows(self, section: str, table: TableReader, key: str, rows: list[int]) -> None:
        """Remember the rows of one of the document's lists. `key` is the column that names each."""
        self._listed[section] = table, key, rows

    def auditors(self) -> list[dict[str, Any]]:
        """See `auditors.AUDITOR_COLUMNS`."""
        listed = self.listed("Auditors", "auditor", required=_yes_or_no, wait_seconds=_duration)
        return [{"name": fields.pop("id"), **fields} for fields in listed]

    def validated(self, model: type[M], document: dict[str, Any]) -> M:
        """The model, or an InputError with every fault and its cell."""
        try:
            made = model.model_validate(document)
        except ValidationError as error:
            self._explain(error)
        self.remarks.raise_any()
        return made

    def fault_of(self, path: Path, why: str) -> tuple[Path, str]:
        """A model's fault, in the terms of this kind of workbook."""
        return path, why

    def _explain(self, error: ValidationError) -> None:
        """Note what the models refuse, at its cell, unless that has a fault already."""
        faulty = {where[:3] for where, _ in self.remarks.faults}
        for fault in faults(error):
            path, why = self.fault_of(fault["loc"], cause(fault))
            if not path and (found := _PLACED.fullmatch(why)):
                steps = (int(x) if x.isdigit() else x for x in found.groups()[:3] if x)
                path, why = tuple(steps), found[4]
            if (where := self.where(*path)) and where[:3] not in faulty:
                self.remarks.fault(where, why)
            elif not where and not faulty:
                self.remarks.fault(place(path), why)

    def _given(self, settings: Mapping[str, Setting]) -> Iterable[tuple[str, TableReader, int]]:
        names, known = Names("setting", settings), {keyword(x): x for x in settings} | _GREEK
        sheets = (name for name, layout in self._layouts.items() if layout is SETTING_COLUMNS)
        for table, row in chain(*map(self.rows, sheets)):
            is_set = table.cell(row, "value") is not None
            if (text := table.text(row, "setting", needed=is_set)) is None:
                continue
            if (name := known.get(keyword(text))) and is_set:
                yield name, table, row
            elif is_set:
                self.remarks.fault(table.place(row, "setting"), names.fault(text))
            elif not name:
                self.remarks.warn(table.place(row, "setting"), f"{names.fault(text)} is ignored")

    def _prepare_numbers(
        self,
        settings: Mapping[str, Setting],
        given: list[tuple[str, TableReader, int]],
        period: str,
    ) -> None:
        cells = {name: table.cell(row, "value") for name, table, row in given}
        currency, period = str(cells.get("currency", "USD")), str(cells.get("time_unit", period))
        kinds = ("money", "quantity", "share")
        numbers = (cell for name, cell in cells.items() if cell and settings[name].kind in kinds)
        in_tables = (table.number_cells() for table in self.tables.values())
        numerals = Numerals(chain(numbers, *in_tables), currency)
        units = {
            table.text(row, "item") or "": table.text(row, "unit") or "unit"
            for table, row in self.rows("Items")
        }
        rates = [table.text(row, "currency") or "" for table, row in self.rows("Currencies")]
        for name, table in self.tables.items():
            table.numerals = numerals
            table.check_units(currency, period, units, rates if name == "Bids" else ())

    def _setting(self, table: TableReader, row: int, name: str, setting: Setting) -> object:
        value = _value(table, row, setting.kind)
        if setting.choices and isinstance(value, str):
            return next((x for x in setting.choices if keyword(x) == keyword(value)), value)
        if name in ("gamma", "beta", "max_gap") and isinstance(value, Decimal) and value >= 1:
            doubt = f"is {100 * value:f}%; 5% is written 5% or 0.05"
            self.remarks.warn(table.place(row, "value"), doubt)
        return value


def _value(table: TableReader, row: int, kind: ValueKind) -> object:
    if kind == "text" or kind == "names":
        return table.text(row, "value")
    if kind == "yes-no":
        return _yes_or_no(table, row, "value")
    if kind == "duration":
        return _duration(table, row, "value")
    return table.number(row, "value", kind=kind)


def _yes_or_no(table: TableReader, row: int, column: str) -> bool | None:
    answer = _ANSWERS.get(keyword(table.text(row, column) or "no"))
    if answer is None:
        table.remarks.fault(table.place(row, column), "must be yes or no")
    return answer


def _duration(table: TableReader, row: int, column: str) -> Decimal | int | None:
    """In seconds, from a number of them or from words such as `5 days`."""
    cell = table.cell(row, column)
    if isinstance(cell, str) and (found := _DURATION.fullmatch(folded(cell))):
        return int(found[1]) * _SECONDS[found[2]]
    return table.number(row, column, kind="quantity")
