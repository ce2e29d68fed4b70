"""A table that someone fills in, and the help that a workbook gives with it."""

import io
import re
import zipfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from xml.sax.saxutils import escape

from bidproof.values.tables import Table

Choices = Sequence[str] | Table
"""Words of our own, one of which must be chosen; or a table whose first column is offered."""
_ROOM = 1000
"""Lists and hints go on for so many rows under the last."""
_FORMULA = re.compile(r'<c r="([A-Z]+[0-9]+)"([^>]*)>(<f>[^<]*</f>)<v(?: ?/>|></v>)')


@dataclass
class Form(Table):
    """Columns count from 0. In CSV it is a plain table."""

    hints: Mapping[int, str] = field(default_factory=dict)
    """Shown when a cell of the column is chosen. A spreadsheet takes 255 characters."""
    choices: Mapping[int, Choices] = field(default_factory=dict)
    cell_choices: Mapping[tuple[int, int], Choices] = field(default_factory=dict)
    """By row and column."""
    spare_rows: int = 0
    """Empty rows that are tinted too."""
    optional_from: int | None = None
    """From this column on the headers are pale, and the notes do not reach."""
    formulas: Mapping[int, str] = field(default_factory=dict)
    """Our own, with `{row}` for the row's number. The column's text is each one's stored value."""
    widths: Mapping[int, int] = field(default_factory=dict)


def header_row(table: Table) -> int:
    """In a workbook it follows the title, the notes and an empty row."""
    return len(table.notes) + 3


def without_columns(table: Table, dropped: Collection[int]) -> Table:
    """A bid sheet less some of its optional columns."""
    kept = [number for number in range(len(table.header)) if number not in dropped]
    changes: dict[str, Any] = {
        name: {new: given[old] for new, old in enumerate(kept) if old in given}
        for name in ("formats", "hints", "choices")
        if (given := getattr(table, name, None))
    }
    return replace(
        table,
        header=[table.header[number] for number in kept],
        rows=[[row[number] for number in kept] for row in table.rows],
        to_fill=[new for new, old in enumerate(kept) if old in table.to_fill],
        **changes,
    )


def add_lists_and_hints(sheet: Any, form: Form) -> None:
    """Give a sheet its drop-down lists and hints."""
    from openpyxl.utils import get_column_letter

    first = header_row(form) + 1
    last = first + len(form.rows) + _ROOM
    for column in sorted({*form.hints, *form.choices}):
        letter = get_column_letter(column + 1)
        cells = f"{letter}{first}:{letter}{last}"
        sheet.add_data_validation(_help(cells, form.choices.get(column), form.hints.get(column)))
    for (row, column), choices in form.cell_choices.items():
        cell = f"{get_column_letter(column + 1)}{first + row}"
        sheet.add_data_validation(_help(cell, choices, None))


def _help(cells: str, choices: Choices | None, hint: str | None) -> Any:
    from openpyxl.worksheet.datavalidation import DataValidation

    made = DataValidation(sqref=cells, allow_blank=True, prompt=hint, showInputMessage=bool(hint))
    if isinstance(choices, Table):
        first = header_row(choices) + 1
        last = first + len(choices.rows) + _ROOM
        made.type, made.formula1 = "list", f"'{choices.name}'!$A${first}:$A${last}"
    elif choices:
        made.type, made.formula1 = "list", f'"{",".join(choices)}"'
        made.showErrorMessage, made.error = True, "Choose from the list."
    return made


def with_stored_values(workbook: bytes, tables: Sequence[Table]) -> bytes:
    """The library stores no formula's value, so a preview or a protected view would show none."""
    stored = {
        f"xl/worksheets/sheet{number}.xml": table
        for number, table in enumerate(tables, 1)
        if isinstance(table, Form) and table.formulas
    }
    if not stored:
        return workbook
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, _stored(part.decode(), stored[name]) if name in stored else part)
    return data.getvalue()


def _stored(xml: str, form: Form) -> str:
    from openpyxl.utils.cell import coordinate_to_tuple

    def cell(found: re.Match[str]) -> str:
        number, column = coordinate_to_tuple(found[1])
        row = number - header_row(form) - 1
        text = str(form.rows[row][column - 1]) if row < len(form.rows) else ""
        return f'<c r="{found[1]}"{found[2]} t="str">{found[3]}<v>{escape(text)}</v>'

    return _FORMULA.sub(cell, xml)
