"""Reading a workbook's cells, in one pass and within limits."""

import io
import warnings
from collections.abc import Callable
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, WorkSheetParser

from bidproof.sheets.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Cell,
    Number,
    Sheet,
    Unusable,
    tidy,
)
from bidproof.sheets.xlsx_parts import MeasuredParts
from ledger.disk.archives import open_zip
from rules.values.errors import InputError

MAX_UNPACKED_BYTES = 150 * 2**20
_MAX_RATIO = 100
_MAX_PARTS = 2000
_MAX_STYLE_BYTES = 8 * 2**20
_NO_VALUE = Unusable(
    "is a formula with no stored value: open the file in a spreadsheet and save it"
)


def read_workbook(data: bytes, warn: Callable[[str], None]) -> list[Sheet]:
    """Every visible sheet."""
    if not data.startswith(b"PK"):
        raise InputError("is an old or password-protected workbook: save it as plain .xlsx")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that are not read anyway
            stale = _check_archive(data)
            reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
            reader.archive = MeasuredParts(io.BytesIO(data))
            reader.read()
            book = reader.wb
            budget = [MAX_CELLS]
            for sheet in book.worksheets:
                if sheet.sheet_state != "visible":
                    warn(f"sheet {sheet.title!r} is hidden, and is not read")
            shown = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
            return [_read_sheet(book, sheet, stale, budget) for sheet in shown]
    except InputError:
        raise
    except Exception:  # a damaged file can make the library raise anything
        raise InputError("is damaged, or is not an .xlsx workbook") from None


def _check_archive(data: bytes) -> bool:
    """Refuse what would unpack to too much. Returns whether formulas' values are placeholders."""
    with open_zip(io.BytesIO(data)) as archive:
        parts, names = archive.infolist(), archive.namelist()
        if "mimetype" in names:
            raise InputError("is an OpenDocument file: save it as .xlsx or CSV")
        unpacked = sum(part.file_size for part in parts)  # zipfile reads no more than these
        bulky = ("sheets/", "sharedstrings", "media/", "calcchain")
        if (
            len(parts) > _MAX_PARTS
            or unpacked > min(MAX_UNPACKED_BYTES, 2**21 + _MAX_RATIO * len(data))
            or any(
                part.file_size > _MAX_STYLE_BYTES
                and not any(w in part.filename.lower() for w in bulky)
                for part in parts
            )
        ):
            raise InputError(
                f"unpacks to {unpacked:,} bytes: the limit is {MAX_UNPACKED_BYTES:,}, "
                f"and {_MAX_RATIO} times the file's size"
            )
        return "xl/workbook.xml" in names and b'fullCalcOnLoad="1"' in archive.read(
            "xl/workbook.xml"
        )


class _Parser(WorkSheetParser):
    """The library's own cell parser, which alone can tell a blank from a formula with no value."""

    def parse_cell(self, element: Any) -> Any:
        runs = element.find(INLINE_STRING)
        text = runs[0] if runs is not None and len(runs) == 1 and not len(runs[0]) else None
        if text is not None:
            element.remove(runs)  # the library's way to read plain inline text is very slow
        cell: Any = super().parse_cell(element)
        if text is not None:
            cell["value"] = text.text
        cell["formula"] = element.find(FORMULA_TAG) is not None
        cell["says_text"] = element.get("t") == "str"
        return cell


def _read_sheet(book: Any, source: Any, stale: bool, budget: list[int]) -> Sheet:
    sheet = Sheet(source.title)
    formats = [
        BUILTIN_FORMATS.get(style.numFmtId, "")
        if style.numFmtId < BUILTIN_FORMATS_MAX_SIZE
        else book._number_formats[style.numFmtId - BUILTIN_FORMATS_MAX_SIZE]
        for style in book._cell_styles
    ] or [""]
    with source._get_source() as stream:
        parser: Any = _Parser(
            stream, source._shared_strings, data_only=True, date_formats=book._date_formats
        )
        for number, cells in parser.parse():
            budget[0] -= len(cells)
            row = {
                cell["column"]: value
                for cell in cells
                if (value := _value(cell, formats[cell["style_id"] or 0], stale))
            }
            if row:
                sheet.rows[number] = row
            _check_size(sheet, budget)
    for number, settings in parser.row_dimensions.items():
        if settings.get("hidden") in ("1", "true"):
            sheet.hidden.add(int(number))
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        _spread(sheet, merged, budget)
    sheet.rows = dict(sorted(sheet.rows.items()))
    return sheet


def _value(cell: dict[str, Any], shown_as: str, stale: bool) -> Cell | None:
    value = cell["value"]
    if cell["formula"] and ((value is None and not cell["says_text"]) or (stale and value == 0)):
        return _NO_VALUE
    if value is None:
        return None
    if isinstance(value, str):
        if cell["data_type"] == "e":
            return Unusable(f"holds the error {value}")
        return tidy(value.replace("_x000D_", "").replace("_x005F_", "_"))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date | time | timedelta):
        return Unusable(
            "has been turned into a date or a time: format the cell as a number or text"
        )
    # A spreadsheet keeps 15 digits. What lies beyond them is the binary float's own noise.
    return Number(Decimal(value if isinstance(value, int) else f"{value:.15g}"), shown_as)


def _spread(sheet: Sheet, merged: Any, budget: list[int]) -> None:
    """A cell merged downward stands in each of its rows. Sideways, it is in its first column."""
    value = sheet.rows.get(merged.min_row, {}).get(merged.min_col)
    columns = range(merged.min_col, min(merged.max_col, merged.min_col + MAX_COLUMNS) + 1)
    budget[0] -= (merged.max_row - merged.min_row + 1) * len(columns)
    _check_size(sheet, budget)
    for number in range(merged.min_row, merged.max_row + 1):
        if row := sheet.rows.get(number):
            for column in columns:  # what a merge hides is not what its author sees
                row.pop(column, None)
            if value and (row or number == merged.min_row):
                row[merged.min_col] = value
            if not row:
                del sheet.rows[number]


def _check_size(sheet: Sheet, budget: list[int]) -> None:
    if budget[0] < 0 or len(sheet.rows) > MAX_ROWS:
        raise InputError(f"has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
