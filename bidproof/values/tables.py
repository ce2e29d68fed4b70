"""A table that knows no medium: the terminal, a page, a workbook and CSV each lay it out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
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

    def texts(self) -> list[list[str]]:
        """The rows as people read them, where there is no spreadsheet to format them."""
        return [[self._text(column, cell) for column, cell in enumerate(row)] for row in self.rows]

    def _text(self, column: int, cell: Value) -> str:
        if isinstance(cell, Decimal | int) and column in self.formats:
            return self.formats[column].text(Decimal(cell))
        return "" if cell is None else str(cell)
