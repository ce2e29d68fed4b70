"""Writing tables as a workbook or as CSV. No text ever becomes a formula."""

import csv
import io
import re
from collections.abc import Sequence
from copy import copy
from decimal import Decimal
from pathlib import Path
from typing import Any

from bidproof.sheets.delimited import guarded
from bidproof.sheets.forms import Form, add_lists_and_hints, header_row, with_stored_values
from bidproof.values.tables import Table, Value
from rules.values.collector import no_collection
from rules.values.errors import InputError
from rules.values.numbers import written

_INK, _PALE, _GREY = "1F3A5F", "FFF8E1", "E3E8EF"
_CODES = {"item", "items", "product", "supplier", "suppliers", "bid", "lot", "group", "tags"}
_CODES |= {"pool_items", "key"}
"""Columns whose cells are text, so that a spreadsheet leaves 00123 and 1.10 as they are typed."""
_TEXT = "@"
_TALLEST_ROW, _LONGEST_CELL = 400, 32_767


def file_format(path: Path) -> str:
    """`xlsx` or `csv`, by the file's name."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{path}: the name must end in .xlsx or .csv")
    return path.suffix.lower()[1:]


def csv_bytes(table: Table, *, bare: bool = False) -> bytes:
    """UTF-8 with the mark that Excel needs. `bare` leaves out the title and notes."""
    text = io.StringIO()
    writer = csv.writer(text)
    above = [] if bare else [[line] for line in (table.title, *table.notes)]
    for row in (*above, table.header, *table.rows):
        writer.writerow(guarded(x) if isinstance(x, str) else _unambiguous(x) for x in row)
    return text.getvalue().encode("utf-8-sig")


def _unambiguous(number: Decimal | int | None) -> str:
    """1.125 is written 1.1250, which nobody takes for a thousand and more."""
    text = "" if number is None else written(Decimal(number))
    return f"{text}0" if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text) else text


@no_collection()
def workbook_bytes(tables: Sequence[Table]) -> bytes:
    """An .xlsx file with a sheet for each table."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "bidproof"
    book.calculation.fullCalcOnLoad = False
    for table in tables:
        form = table if isinstance(table, Form) else Form(**vars(table))
        _fill(book.create_sheet(table.name), form)
    book.save(data := io.BytesIO())
    return with_stored_values(data.getvalue(), tables)


def _fill(sheet: Any, form: Form) -> None:
    from openpyxl.utils import get_column_letter

    widths = [form.widths.get(n) or _width(form, n) for n in range(len(form.header))]
    widths[0] += max(0, 70 - sum(widths[: form.optional_from]))
    for column, width in enumerate(widths):
        dimension = sheet.column_dimensions[get_column_letter(column + 1)]
        dimension.width = width
        if form.header[column] in _CODES:
            dimension.number_format = _TEXT
    _write_notes(sheet, form, widths[: form.optional_from])
    _write_header(sheet, form, widths)
    _write_rows(sheet, form, widths)
    add_lists_and_hints(sheet, form)
    top = header_row(form)
    sheet.freeze_panes = f"A{top + 1}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _width(table: Table, column: int) -> int:
    cells = (len(str(row[column] or "")) + 3 for row in table.rows[:500])
    return min(max(11, min(len(table.header[column]) + 2, 18), *cells), 70)


def _write_notes(sheet: Any, table: Table, widths: Sequence[int]) -> None:
    from openpyxl.styles import Alignment, Font

    _put(sheet, 1, 1, table.title).font = Font(name="Calibri", bold=True, size=14, color=_INK)
    for number, note in enumerate(table.notes, 2):
        cell = _put(sheet, number, 1, note)
        cell.font = Font(name="Calibri", size=11, color="555555")
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.merge_cells(start_row=number, end_row=number, start_column=1, end_column=len(widths))
        sheet.row_dimensions[number].height = 15 * (1 + len(note) // sum(widths)) + 2


def _write_header(sheet: Any, form: Form, widths: Sequence[int]) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    top, main = header_row(form), len(widths[: form.optional_from])
    for column, head in enumerate(form.header):
        ink, ground = ("FFFFFF", _INK) if column < main else (_INK, _GREY)
        cell = _put(sheet, top, column + 1, head)
        cell.font = Font(name="Calibri", size=11, bold=column < main, color=ink)
        cell.fill = PatternFill("solid", fgColor=ground)
        cell.alignment = Alignment(wrap_text=True, vertical="center", horizontal="center")
    lines = (1 + len(head) // (width - 2) for head, width in zip(form.header, widths, strict=True))
    sheet.row_dimensions[top].height = 15 * max(lines) + 6


def _write_rows(sheet: Any, form: Form, widths: Sequence[int]) -> None:
    """The library is slow to look a style up, so cells that look alike copy the first one's."""
    top, spare = header_row(form), [[None] * len(widths)] * form.spare_rows
    styles: dict[tuple[object, ...], object] = {}
    always = {*form.to_fill, *form.formulas}
    for number, row in enumerate([*form.rows, *spare], top + 1):
        lines, is_total = 1, form.total and number == top + len(form.rows)
        for column, value in enumerate(row):
            if value is None and column not in always:
                continue
            cell = _put(sheet, number, column + 1, value)
            if column in form.formulas:
                cell.value = form.formulas[column].replace("{row}", str(number))
            text = (
                isinstance(value, str) or form.header[column] in _CODES or column in form.formulas
            )
            if text:
                lines = max(lines, 1 + len(str(value)) // widths[column])
            marked = (number - top - 1, column) in form.marked
            if (look := (column, text, marked, is_total, cell.quotePrefix)) in styles:
                cell._style = copy(styles[look])
            else:
                _style(cell, form, column, text=text, marked=marked, bold=marked or is_total)
                styles[look] = cell._style
        if lines > 1:
            sheet.row_dimensions[number].height = min(15 * lines, _TALLEST_ROW)


def _style(cell: Any, form: Form, column: int, *, text: bool, marked: bool, bold: bool) -> None:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    if form.header[column] in _CODES:
        cell.number_format = _TEXT
    if text:
        cell.alignment = Alignment(indent=1, horizontal="left", wrap_text=True)
    elif column in form.formats:
        cell.number_format = form.formats[column].pattern
    if column in form.to_fill:
        line = Side("thin", color="D9D9D9")
        cell.fill = PatternFill("solid", fgColor=_PALE)
        cell.border = Border(left=line, right=line, top=line, bottom=line)
    if marked:
        cell.fill = PatternFill("solid", fgColor="C6EFCE")
    if bold:
        cell.font = Font(name="Calibri", size=11, bold=True)


def _put(sheet: Any, row: int, column: int, value: Value) -> Any:
    if isinstance(value, Decimal) and len(Decimal(written(value)).as_tuple().digits) > 15:
        value = written(value)  # as a number it would lose digits
    cell = sheet.cell(row, column)
    if isinstance(value, str):
        if len(value) > _LONGEST_CELL:
            raise InputError(
                f"sheet {sheet.title!r}, row {row}: a cell holds at most {_LONGEST_CELL:,} "
                "characters; use a tag in place of a long list of names"
            )
        cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)
        cell.data_type, cell.quotePrefix = "s", guarded(value) != value
    else:
        cell.value = value
    return cell
