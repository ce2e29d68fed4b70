"""Writing tables as a workbook or as CSV. No text ever becomes a formula."""

import csv
import io
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from bidproof.sheets.delimited import guarded
from bidproof.values.tables import Table, Value
from rules.values.errors import InputError
from rules.values.numbers import written

_INK, _PALE = "1F3A5F", "FFF8E1"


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


def workbook_bytes(tables: Sequence[Table]) -> bytes:
    """An .xlsx file with a sheet for each table."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "bidproof"
    book.calculation.fullCalcOnLoad = False
    for table in tables:
        _fill(book.create_sheet(table.name), table)
    book.save(data := io.BytesIO())
    return data.getvalue()


def _fill(sheet: Any, table: Table) -> None:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter

    widths = [
        min(
            max(
                11,
                min(len(head) + 2, 18),
                *(len(str(row[n] or "")) + 3 for row in table.rows[:500]),
            ),
            70,
        )
        for n, head in enumerate(table.header)
    ]
    widths[0] += max(0, 70 - sum(widths))
    wrapped, tint = Alignment(wrap_text=True, vertical="top"), PatternFill("solid", fgColor=_PALE)
    _put(sheet, 1, 1, table.title).font = Font(name="Calibri", bold=True, size=14, color=_INK)
    for number, note in enumerate(table.notes, 2):
        cell = _put(sheet, number, 1, note)
        cell.font, cell.alignment = Font(name="Calibri", size=11, color="555555"), wrapped
        sheet.merge_cells(start_row=number, end_row=number, start_column=1, end_column=len(widths))
        sheet.row_dimensions[number].height = 15 * (1 + len(note) // sum(widths)) + 2
    top = len(table.notes) + 3
    for column, (head, width) in enumerate(zip(table.header, widths, strict=True), 1):
        cell = _put(sheet, top, column, head)
        cell.font, cell.fill = (
            Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
            PatternFill("solid", fgColor=_INK),
        )
        cell.alignment = Alignment(wrap_text=True, vertical="center", horizontal="center")
        sheet.column_dimensions[get_column_letter(column)].width = width
    lines = max(
        1 + len(head) // (width - 2) for head, width in zip(table.header, widths, strict=True)
    )
    sheet.row_dimensions[top].height = 15 * lines + 6
    indented = Alignment(indent=1, horizontal="left", wrap_text=True)
    line = Side("thin", color="D9D9D9")
    ruled = Border(left=line, right=line, top=line, bottom=line)
    for number, row in enumerate(table.rows, top + 1):
        for column, value in enumerate(row):
            cell = _put(sheet, number, column + 1, value)
            if isinstance(value, str):
                cell.alignment = indented
                if len(value) > widths[column]:
                    sheet.row_dimensions[number].height = 15 * (1 + len(value) // widths[column])
            elif column in table.formats:
                cell.number_format = table.formats[column].pattern
            if column in table.to_fill:
                cell.fill, cell.border = tint, ruled
            if table.total and number == top + len(table.rows):
                cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.freeze_panes = f"A{top + 1}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _put(sheet: Any, row: int, column: int, value: Value) -> Any:
    if isinstance(value, Decimal) and len(Decimal(written(value)).as_tuple().digits) > 15:
        value = written(value)  # as a number it would lose digits
    cell = sheet.cell(row, column)
    if isinstance(value, str):
        cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)
        cell.data_type, cell.quotePrefix = "s", guarded(value) != value
    else:
        cell.value = value
    return cell
