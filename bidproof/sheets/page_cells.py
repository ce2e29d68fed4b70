"""Sheets as a page holds them: cells in JSON. static/draft/sheets.js has the same shapes."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field, StrictStr

from bidproof.sheets.grid import MAX_COLUMNS, MAX_LINES, Cell, Number, Sheet, Unusable, tidy
from bidproof.values.tables import Table, Value
from rules.values.errors import InputError
from rules.values.models import Model
from rules.values.numbers import written

MOST_CELLS = 500_000
CellText = Annotated[StrictStr, Field(max_length=32_767)]


class _Stored(Model):
    number: Annotated[StrictStr, Field(max_length=700, pattern=r"^-?[0-9]+(\.[0-9]+)?$")]
    shown_as: Annotated[CellText, Field(alias="shownAs")]


class _Unusable(Model):
    fault: CellText


_Cell = Annotated[CellText | _Stored | _Unusable, Field(union_mode="left_to_right")]


class _Row(Model):
    number: Annotated[int, Field(ge=0, le=MAX_LINES)]
    """A header that no file gave is row 0."""
    cells: Annotated[tuple[_Cell, ...], Field(max_length=MAX_COLUMNS)]
    hidden: bool = False
    struck: bool = False


class PageSheet(Model):
    """A blank cell is empty text."""

    name: Annotated[StrictStr, Field(max_length=120)]
    rows: tuple[_Row, ...]
    hidden_columns: Annotated[tuple[int, ...], Field(max_length=MAX_COLUMNS)] = ()


def sheets_from(given: Sequence[PageSheet]) -> list[Sheet]:
    """What a file with these cells would give."""
    if sum(len(row.cells) or 1 for sheet in given for row in sheet.rows) > MOST_CELLS:
        raise InputError(f"a draft may have at most {MOST_CELLS:,} cells")
    return [_sheet(one) for one in given]


def _sheet(given: PageSheet) -> Sheet:
    sheet = Sheet(given.name, hidden_columns=set(given.hidden_columns))
    for row in sorted(given.rows, key=lambda row: row.number):
        if row.number in sheet.rows:
            raise InputError(f"sheet {given.name!r} has row {row.number} twice")
        if cells := {at: cell for at, one in enumerate(row.cells, 1) if (cell := _cell(one))}:
            sheet.rows[row.number] = cells
        if row.hidden:
            sheet.hidden.add(row.number)
        if row.struck:
            sheet.struck.add(row.number)
    return sheet


def _cell(cell: str | _Stored | _Unusable) -> Cell:
    if isinstance(cell, _Stored):
        return Number(Decimal(cell.number), cell.shown_as)
    return tidy(cell) if isinstance(cell, str) else Unusable(cell.fault)


def page_sheets(tables: Iterable[Table]) -> list[dict[str, Any]]:
    """Each table as a sheet whose header is row 0."""
    return [
        {
            "name": table.name,
            "rows": [
                {"number": number, "cells": list(map(_page_cell, row))}
                for number, row in enumerate([table.header, *table.rows])
            ],
        }
        for table in tables
    ]


def _page_cell(value: Value) -> object:
    if isinstance(value, Decimal | int):
        return {"number": written(Decimal(value)), "shownAs": "General"}
    return value or ""
