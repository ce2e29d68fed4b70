"""Reading an OpenDocument spreadsheet. What it repeats is counted before it is made."""

from functools import lru_cache
from xml.etree.ElementTree import Element

from bidproof.sheets.formats import ods_styles
from bidproof.sheets.formats.cells import (
    DATE,
    LAST_COLUMN,
    NO_VALUE,
    Workbook,
    error_cell,
    number_cell,
)
from bidproof.sheets.formats.compound import LOCKED
from bidproof.sheets.formats.xml_parts import Parts, attributes, local, within
from bidproof.sheets.grid import Cell, Merge, Row, Sheet, tidy
from rules.values.errors import InputError

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_DRAW = "{urn:oasis:names:tc:opendocument:xmlns:drawing:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_WHOLE = {*ods_styles.ELEMENTS, "table-row", "shapes", "dde-link", "tracked-changes"}
_MANIFEST = "META-INF/manifest.xml"
_SPACES = {"tab": "\t", "line-break": "\n"}


def read(parts: Parts, book: Workbook) -> None:
    """Add a file's sheets to `book`."""
    if _MANIFEST in parts and parts.mentions(_MANIFEST, b"encryption-data"):
        raise InputError(LOCKED)
    styles, is_spreadsheet = ods_styles.Styles(), False
    table: _Table | None = None
    for part in ("styles.xml", "content.xml"):
        for name, element in parts.walk(part, _WHOLE) if part in parts else ():
            if name in ods_styles.ELEMENTS:
                book.spend(10)
                styles.add(name, element)
            elif name == "spreadsheet":
                is_spreadsheet = True
            elif name == "table" and is_spreadsheet:
                if table:
                    book.add(table.sheet, hidden=table.hidden)
                table = _Table(element, styles, book)
            elif name == "table-column" and table:
                table.add_columns(element)
            elif name == "table-row" and table:
                table.add_rows(element)
            elif name == "shapes" and table:
                table.add_shapes(element)
    if table is None:
        raise InputError("is an OpenDocument file, but no spreadsheet: copy its table into one")
    book.add(table.sheet, hidden=table.hidden)


class _Table:
    def __init__(self, element: Element, styles: ods_styles.Styles, book: Workbook) -> None:
        self.sheet = Sheet(element.get(f"{_TABLE}name", ""))
        self.hidden = styles[element.get(f"{_TABLE}style-name", "")].hidden
        self._styles, self._book, self._rows = styles, book, 0
        self._column_styles: list[str] = []

    def add_columns(self, element: Element) -> None:
        first = len(self._column_styles) + 1
        count = min(_count(element, "columns-repeated"), LAST_COLUMN + 1 - first)
        self._column_styles += [element.get(f"{_TABLE}default-cell-style-name", "")] * count
        if _is_hidden(element):
            self._book.spend(count)
            self.sheet.hidden_columns.update(range(first, first + count))

    def add_shapes(self, parent: Element) -> None:
        for shape in () if self.hidden else parent:
            if shape.tag.startswith(_DRAW):
                self._book.text_box(self.sheet, " ".join(map(self._line, within(shape, "p"))))

    def add_rows(self, element: Element) -> None:
        if self.hidden and self.sheet.rows:
            return
        count, top = _count(element, "rows-repeated"), self._rows + 1
        self._rows += count
        row, struck, spans = self._row(element, top)
        if not row and not spans:
            return
        self._book.spend((count - 1) * (len(row) + len(spans)))
        for number in range(top, top + count):
            if row:
                self._book.put(self.sheet, number, dict(row))
            if _is_hidden(element):
                self.sheet.hidden.add(number)
            for column in struck:
                self.sheet.struck_cells.add((number, column))
            for left, down, across in spans:
                self.sheet.merged.append(Merge(number, left, number + down - 1, left + across - 1))

    def _row(self, element: Element, top: int) -> tuple[Row, list[int], list[tuple[int, int, int]]]:
        """A row's cells, the columns that are struck out, and where merges begin and how far."""
        self._book.spend(len(element))
        row: Row = {}
        struck, spans, after = [], [], 1
        of_row = element.get(f"{_TABLE}default-cell-style-name")
        for cell in element:
            first, after = after, after + _count(cell, "columns-repeated")
            span = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if span != (1, 1):
                spans.append((first, *span))
            text, partly = self._text(cell)
            self.add_shapes(cell)
            if (note := cell.find(f"{_OFFICE}annotation")) is not None:
                self.sheet.comments[top, first] = self._text(note)[0]
            if not text and not _value(cell, text, "General"):
                continue
            self._book.spend(after - first - 1)
            named = cell.get(f"{_TABLE}style-name", of_row)
            for column in range(first, after):
                style = self._styles[named or "".join(self._column_styles[column - 1 : column])]
                if value := _value(cell, text, style.shown_as):
                    row[column] = value
                    if partly or style.struck:
                        struck.append(column)
        return row, struck, spans

    def _text(self, cell: Element) -> tuple[str, bool]:
        """What a cell shows, and whether a piece of that is struck out."""
        lines = cell.findall(f"{_TEXT}p")
        if len(lines) == 1 and not len(lines[0]):
            return tidy(lines[0].text or ""), False
        spans = (span for line in lines for span in within(line, "span"))
        struck = any(self._styles[attributes(x).get("style-name", "")].struck for x in spans)
        return tidy("\n".join(map(self._line, lines))), struck

    def _line(self, element: Element) -> str:
        if (kind := local(element.tag)) == "s":
            self._book.spend(spaces := abs(int(element.get(f"{_TEXT}c", 1))))
            return " " * spaces
        inner = (self._line(piece) + (piece.tail or "") for piece in element)
        return _SPACES.get(kind, element.text or "") + "".join(inner)


def _value(cell: Element, text: str, shown_as: str) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_CALC}value-type") == "error":
        return error_cell(text)
    if kind == "float" and text in ("TRUE", "FALSE"):  # as LibreOffice keeps another program's
        return "yes" if text == "TRUE" else "no"
    if kind in ("float", "percentage", "currency"):
        if kind == "percentage" and "%" not in shown_as:
            shown_as = "0.00%"
        elif "[$" not in shown_as and (currency := cell.get(f"{_OFFICE}currency")):
            shown_as = f"[${currency}]{shown_as}"
        stored = cell.get(f"{_OFFICE}value")
        return NO_VALUE if stored is None else number_cell(stored, shown_as)
    if kind == "boolean":
        return "yes" if cell.get(f"{_OFFICE}boolean-value") == "true" else "no"
    if kind in ("date", "time"):
        return DATE
    if kind is None and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        return NO_VALUE
    return text or tidy(cell.get(f"{_OFFICE}string-value", ""))


def _count(element: Element, what: str) -> int:
    count = element.get(_counter(what))
    return 1 if count is None else min(max(int(count), 1), 2**31)


@lru_cache
def _counter(what: str) -> str:
    return f"{_TABLE}number-{what}"


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"
