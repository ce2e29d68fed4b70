"""Reading Excel's format of 1995 to 2003 with xlrd, once its records have been measured."""

import io
from struct import unpack_from
from typing import Any

import xlrd

from bidproof.sheets.formats import compound
from bidproof.sheets.formats.cells import (
    BUILT_IN_FORMATS,
    Workbook,
    error_cell,
    number_cell,
)
from bidproof.sheets.grid import Cell, Merge, Row, Sheet, tidy
from rules.values.errors import InputError

_BEGIN, _END, _PASSWORD, _SHEET, _FORMULA = 0x809, 0x0A, 0x2F, 0x85, 0x06
_NUMBERS, _COLUMNS, _MERGES = 0xBD, 0x7D, 0xE5
_CELLS = {_FORMULA, _NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x206, 0x27E, 0x406}
_NEEDED = {
    *(_BEGIN, _END, _SHEET, _COLUMNS, _MERGES, *_CELLS),
    *(0x3C, 0x42, 0xFC),  # continuations, the code page and the texts
    *(0x31, 0xE0, 0x41E, 0x208),  # fonts, styles, number formats and rows
    *(0x207, 0x221, 0x236, 0x4BC),  # what follows a formula
    *(0x1C, 0x5D, 0x1B6),  # comments
}
_PLACEHOLDERS = (bytes(8), b"\3\0\0\0\0\0\xff\xff")
_LAST_ROW, _LAST_COLUMN = 2**16, 256


def read(data: bytes, book: Workbook) -> None:
    """Add a file's sheets to `book`."""
    stream = compound.workbook_stream(data) if data.startswith(compound.START) else data
    if unpack_from("<H", stream)[0] != _BEGIN:
        raise InputError("is older than Excel 5: open it in a spreadsheet, and save it as .xlsx")
    source = xlrd.open_workbook(
        file_contents=_measured(stream, book),
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    for number in range(source.nsheets):
        found = source.sheet_by_index(number)
        book.add(_sheet(source, found, book), hidden=bool(found.visibility))
        source.unload_sheet(number)


def _measured(stream: bytes, book: Workbook) -> bytes:
    """Counts what xlrd will make, and blanks the kinds of record that it has no need to see."""
    kept, at, depth, doubtful = bytearray(stream), 0, 0, False
    begins, listed, widths = set(), [], dict[int, int]()
    while at + 4 <= len(stream):
        kind, length = unpack_from("<HH", stream, at)
        body, end = at + 4, at + 4 + length
        if kind == _BEGIN:
            begins |= set() if depth else {at}
            depth += 1
        elif not depth:
            break
        elif kind == _END:
            depth -= 1
            if not depth:
                book.spend(max(widths, default=0) + sum(widths.values()))
                widths = {}
        elif kind == _PASSWORD:
            raise InputError(compound.LOCKED)
        elif kind == _SHEET:
            listed.append(unpack_from("<I", stream, body)[0])
        elif kind in _CELLS:
            row, column = unpack_from("<HH", stream, body)
            column += length // 6 if kind == _NUMBERS else 0
            widths[row] = max(widths.get(row, 0), column)
            doubtful |= kind == _FORMULA and stream[body + 6 : body + 14] in _PLACEHOLDERS
        elif kind == _MERGES:
            for merge in range(body + 2, end - 7, 8):
                widths.setdefault(unpack_from("<H", stream, merge + 2)[0], 0)
        elif kind == _COLUMNS:
            first, last = unpack_from("<HH", stream, body)
            book.spend(min(abs(last - first), _LAST_COLUMN))
        elif kind not in _NEEDED:
            kept[at:body] = b"\xff\xff" + stream[at + 2 : body]
        book.spend(1)
        at = end
    if depth or len(set(listed)) < len(listed) or not begins.issuperset(listed):
        raise ValueError("a sheet is not where it is said to be")
    if doubtful:
        book.warnings.append(
            "has formulas whose stored value is 0 or blank, and an .xls file cannot tell whether "
            "they were ever worked out: if a program wrote it, open it in a spreadsheet and save it"
        )
    return bytes(kept)


def _sheet(source: Any, found: Any, book: Workbook) -> Sheet:
    sheet = Sheet(found.name)
    for at in range(found.nrows):
        row: Row = {}
        for column, cell in enumerate(found.row(at)):
            if cell.value == "":
                continue
            style = source.xf_list[cell.xf_index]
            if value := _value(cell, _format(source, style.format_key)):
                row[column + 1] = value
                runs = found.rich_text_runlist_map.get((at, column), ())
                fonts = {style.font_index, *(font for _, font in runs[:100])}
                if any(f.struck_out for n in fonts for f in source.font_list[n : n + 1]):
                    sheet.struck_cells.add((at + 1, column + 1))
        if row:
            book.put(sheet, at + 1, row)
    sheet.hidden = {at + 1 for at, row in found.rowinfo_map.items() if row.hidden}
    sheet.hidden_columns = {at + 1 for at, column in found.colinfo_map.items() if column.hidden}
    sheet.merged = [Merge(top + 1, left + 1, b, r) for top, b, left, r in found.merged_cells]
    sheet.comments = {(r + 1, c + 1): tidy(x.text) for (r, c), x in found.cell_note_map.items()}
    if _LAST_ROW in sheet.rows or any(_LAST_COLUMN in row for row in sheet.rows.values()):
        book.warnings.append(
            f"sheet {sheet.name!r} is full, and an .xls file cannot tell whether anything past "
            f"{_LAST_ROW:,} rows or {_LAST_COLUMN} columns was lost in saving it"
        )
    return sheet


def _format(source: Any, key: int) -> str:
    own = source.format_map.get(key)
    return str((own and own.format_str) or BUILT_IN_FORMATS.get(key, "General"))


def _value(cell: Any, shown_as: str) -> Cell:
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return tidy(cell.value)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "yes" if cell.value else "no"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    return number_cell(cell.value, shown_as)
