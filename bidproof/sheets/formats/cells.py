"""What the readers of every kind of workbook share: cells' values, merges and limits."""

import re
from decimal import Decimal
from functools import lru_cache

from bidproof.sheets.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Cell,
    Merge,
    Number,
    Row,
    Sheet,
    Unusable,
)
from rules.values.errors import InputError

MAX_SHEETS = 2000
MAX_CHARACTERS = 150_000_000
LAST_COLUMN = 2**14
NO_VALUE = Unusable("is a formula with no stored value: open the file in a spreadsheet and save it")
DATE = Unusable("has been turned into a date or a time: format the cell as a number or text")
BUILT_IN_FORMATS = {
    1: "0",
    2: "0.00",
    3: "#,##0",
    4: "#,##0.00",
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    12: "# ?/?",
    13: "# ??/??",
    48: "##0.0E+0",
    49: "@",
    **dict.fromkeys([5, 6, 42], '"$"#,##0'),
    **dict.fromkeys([7, 8, 44], '"$"#,##0.00'),
    **dict.fromkeys([37, 38, 41], "#,##0"),
    **dict.fromkeys([39, 40, 43], "#,##0.00"),
    **dict.fromkeys([*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)], "yyyy-mm-dd"),
}
"""What Excel's numbered formats show a positive number as. Any date stands for them all."""
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?!hh?\]|mm?\]|ss?\])[^\]]*\]')
_LONGEST_FORMAT = 1000
_MOST_WARNINGS = 200


def number_cell(stored: str | float, shown_as: str) -> Cell:
    """A stored number, unless it is shown as a date."""
    if _is_date(shown_as):
        return DATE
    if isinstance(stored, str) and stored.isdecimal() and len(stored) < 40:
        return Number(Decimal(stored), shown_as)
    # A spreadsheet keeps 15 digits. What lies beyond them is the binary float's own noise.
    value = Decimal(f"{float(stored):.15g}")
    return Number(value, shown_as) if value.is_finite() else error_cell("#NUM!")


def error_cell(error: str) -> Cell:
    """A cell whose formula has failed."""
    return Unusable(f"holds the error {error[:40]}")


@lru_cache(maxsize=1024)
def _is_date(shown_as: str) -> bool:
    if len(shown_as) > _LONGEST_FORMAT:
        raise InputError(f"has a number format of more than {_LONGEST_FORMAT:,} characters")
    return bool(re.search("[dmhysDMHYS]", _LITERAL.sub("", shown_as).partition(";")[0]))


class Workbook:
    """Gathers a file's sheets and warnings, and refuses it as soon as it is too large."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.warnings: list[str] = []
        self._cells, self._characters, self._count = MAX_CELLS, MAX_CHARACTERS, 0

    def spend(self, cells: int) -> None:
        """Count cells, blank or not, before the work of making them is done."""
        self._cells -= cells
        if self._cells < 0:
            raise _too_large()

    def put(self, sheet: Sheet, number: int, row: Row) -> None:
        """Keep a row that is not blank."""
        if sheet.rows.setdefault(number, row) is not row:
            raise ValueError("two rows have one number")
        if len(sheet.rows) > MAX_ROWS:
            raise _too_large()

    def text_box(self, sheet: Sheet, text: str) -> None:
        """Report text that lies over the cells, and so has no row or column."""
        self.spend(1)
        if (text := " ".join(text.split())) and len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(
                f"sheet {sheet.name[:120]!r} has a text box, which is not read: {text[:120]!r}"
            )

    def add(self, sheet: Sheet, *, hidden: bool = False) -> None:
        """Keep a sheet that has been read. Of a hidden one, its first row is enough."""
        self._count += 1
        if self._count > MAX_SHEETS:
            raise InputError(f"has more than {MAX_SHEETS:,} sheets")
        if hidden:
            if sheet.rows:
                self.warnings.append(f"sheet {sheet.name[:120]!r} is hidden, and is not read")
            return
        for merge in sheet.merged:
            self._spread(sheet, merge)
        if sheet.merged:
            sheet.rows = {n: dict(sorted(row.items())) for n, row in sheet.rows.items()}
        rows = sheet.rows = dict(sorted(sheet.rows.items()))
        # One text can stand in any number of cells, and is then worked on in each.
        self._characters -= sum([len(cell) for row in rows.values() for cell in row.values()])
        if self._characters < 0:
            raise InputError(f"has more than {MAX_CHARACTERS:,} characters in its cells")
        sheet.struck_cells = {(r, c) for r, c in sheet.struck_cells if c in rows.get(r, ())}
        sheet.struck = {number for number, _ in sheet.struck_cells}
        self.sheets.append(sheet)

    def _spread(self, sheet: Sheet, merge: Merge) -> None:
        """A cell merged downward stands in each of its rows. Sideways, it is in its first."""
        top, left, bottom, right = merge
        if top > bottom or left > right:
            raise ValueError("a merge ends before it begins")
        value = sheet.rows.get(top, {}).get(left)
        columns = range(left, min(right, left + MAX_COLUMNS) + 1)
        self.spend((bottom - top + 1) * len(columns))
        for number in range(top, bottom + 1):
            if row := sheet.rows.get(number):
                for column in columns:  # what a merge hides is not what its author sees
                    row.pop(column, None)
                if value and (row or number == top):
                    row[left] = value
                elif not row:
                    del sheet.rows[number]


def _too_large() -> InputError:
    return InputError(f"has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
