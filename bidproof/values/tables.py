"""A table that knows no medium: the terminal, a page, a workbook and CSV each lay it out."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from bidproof.values.figures import exact, money, percent, rough

Value = str | Decimal | int | None


class Format(NamedTuple):
    """How a column's numbers are shown: by a spreadsheet, and as text."""

    pattern: str
    text: Callable[[Decimal], str]


MONEY = Format("#,##0.00", money)
PRICE = Format("#,##0.00######", partial(exact, places=2))
QUANTITY = Format("General", exact)
PERCENT = Format("0.00##%", percent)


def significant(digits: int) -> Format:
    """For a quantity whose last digits tell a reader nothing."""
    return Format("General", partial(rough, digits=digits))


@dataclass
class Table:
    """`name` is short, as for a sheet's tab. Notes stand above it in a sheet, and else below."""

    name: str
    title: str
    notes: Sequence[str]
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    formats: Mapping[int, Format] = field(default_factory=dict)
    """Number formats by column, from 0."""
    to_fill: Sequence[int] = ()
    """Columns that are tinted, as the reader's to fill in."""
    total: bool = False
    """Whether the last row is a total."""
    marked: Collection[tuple[int, int]] = ()
    """Cells that stand out in a workbook, as row and column from 0."""

    def brief(self, without: Collection[str] = ()) -> "Table":
        """For reading: without these columns, and without any that is empty."""
        kept = [
            number
            for number, head in enumerate(self.header)
            if head not in without
            and (not self.rows or any(row[number] is not None for row in self.rows))
        ]
        new = {old: new for new, old in enumerate(kept)}
        return replace(
            self,
            header=[self.header[number] for number in kept],
            rows=[[row[number] for number in kept] for row in self.rows],
            formats={new[old]: one for old, one in self.formats.items() if old in new},
            marked={(row, new[old]) for row, old in self.marked if old in new},
        )

    def first(self, most: int | None) -> "Table":
        """No more than so many rows, with a note if others are left out."""
        if most is None or len(self.rows) <= most:
            return self
        note = f"These are the first {most:,} of {len(self.rows) - self.total:,} rows."
        return replace(self, rows=self.rows[:most], notes=[note, *self.notes], total=False)

    def texts(self) -> list[list[str]]:
        """The rows as people read them, where there is no spreadsheet to format them."""
        return [[self._text(column, cell) for column, cell in enumerate(row)] for row in self.rows]

    def _text(self, column: int, cell: Value) -> str:
        if isinstance(cell, Decimal | int) and column in self.formats:
            return self.formats[column].text(Decimal(cell))
        return "" if cell is None else str(cell)
