"""Finding a table in a sheet, and reading its cells by the names of their columns.

Whatever the sheet holds is understood or reported. Declare a `Layout`, make a `TableReader`, call
`check_units`, and give it the file's `numerals`. `number` then gives amounts for one unit, whether
the header, the cell, its format or a column beside it says "per 100" or names a discount.
"""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from bidproof.sheets.grid import Cell, Number, Place, Remarks, Sheet, Unusable
from bidproof.sheets.number_formats import has_lost_digits
from bidproof.sheets.numerals import Numerals, is_no_bid
from bidproof.sheets.qualifiers import Basis, Kind
from bidproof.sheets.table.amounts import Amounts
from bidproof.sheets.table.header import Break, Header, text_of
from bidproof.sheets.table.layouts import Column, Layout
from bidproof.sheets.table.names import Names
from bidproof.sheets.table.rows import Rows
from bidproof.sheets.table.statements import Statements
from bidproof.sheets.table.surroundings import report_columns, report_unread_sheets

__all__ = ["Break", "Column", "Layout", "Names", "TableReader", "report_unread_sheets"]


class TableReader:
    """The rows under a header. A reader returns None for a blank, and for a fault that it notes."""

    def __init__(self, sheet: Sheet, layout: Layout, remarks: Remarks) -> None:
        self.sheet, self.layout, self.remarks = sheet, layout, remarks
        self.numerals = Numerals((), "")
        self.header = header = Header(sheet, layout, remarks)
        self.header_row, self.at, self.breaks = header.row, header.at, header.breaks
        self._amounts: Amounts | None = None
        self._texts: dict[str, set[Cell | None]] = {}
        self.rows: list[int] = []
        self._notes: list[int] = []
        if header.complete:
            rows = Rows(header)
            self.rows, self._notes = rows.lines, rows.notes
            report_columns(header, self.rows)

    def check_units(
        self,
        currency: str,
        period: str,
        units: Mapping[str, str] | None = None,
        rates: Iterable[str] = (),
        *,
        has_advice: bool = True,
    ) -> None:
        """Say what the numbers must be in, and check the text around the table against that.

        `units` are the items'. Whoever allows the currencies in `rates` must ask `currency_of`
        each amount. `has_advice` is whether long texts above the header may be our own.
        """
        self._amounts = Amounts(self.header, Basis(currency, period, tuple(rates)), units)
        Statements(self.header, self._amounts).check(self.rows, self._notes, has_advice=has_advice)

    def place(self, row: int, name: str) -> Place:
        """Where a cell is."""
        return self.header.place(row, name)

    def cell(self, row: int, name: str) -> Cell | None:
        """A cell as it was found."""
        return self.sheet.rows[row].get(self.at.get(name, 0))

    def number_cells(self) -> Iterator[Cell]:
        """Every cell of the columns that hold numbers."""
        columns = [at for name, at in self.at.items() if self.header.is_number(name)]
        rows = (self.sheet.rows[row] for row in self.rows)
        return (row[column] for row in rows for column in columns if column in row)

    def text(self, row: int, name: str, *, needed: bool = False) -> str | None:
        """A cell as the text that it shows."""
        cell = self._filled(row, name, needed)
        if cell is None or isinstance(cell, str):
            return cell
        if isinstance(cell, Unusable) or has_lost_digits(cell):
            lost = "has more digits than a spreadsheet keeps: format it as text, and type it again"
            self.remarks.fault(self.place(row, name), getattr(cell, "why", lost))
            return None
        if "E+" in (text := text_of(cell)):
            cause = "has been turned into a number: if it is a code, type it again as text"
            self.remarks.warn_rows(self.place(row, name), cause, f"it is read as {text!r}")
        return text

    def name(self, row: int, column: str, names: Names) -> str | None:
        """A cell that must hold one of these names."""
        cell = self.cell(row, column)
        if not isinstance(cell, str | Number):
            return self.text(row, column, needed=True)
        if isinstance(cell, str) and (found := names.find(cell)) and not names.twins(found):
            return found
        meant, text, place = names.meant_by(cell), text_of(cell), self.place(row, column)
        if len(meant) != 1:
            either = f"could be {' or '.join(map(repr, meant[:5]))}"
            advice = "format the column as text, and type the code again"
            self.remarks.fault(place, f"{either}: {advice}" if meant else names.fault(text))
            return None
        if names.find(text) is None:
            cause = "has been turned into a number, and is read as the one code that fits"
            self.remarks.warn_rows(place, cause, f"{text} as {meant[0]!r}")
        elif isinstance(cell, str):
            if column not in self._texts:
                self._texts[column] = {self.cell(number, column) for number in self.rows}
            for twin in (one for one in names.twins(meant[0]) if one not in self._texts[column]):
                cause = "is read as it stands, though a spreadsheet saves another code the same way"
                self.remarks.warn_rows(place, cause, f"{text!r}, not {twin!r}")
        return meant[0]

    def number(
        self, row: int, name: str, *, needed: bool = False, kind: Kind | None = None
    ) -> Decimal | None:
        """A cell as a number. A price is that of one unit."""
        cell = self._filled(row, name, needed)
        return None if cell is None else self._read(row, name, cell, kind)[0]

    def currency_of(self, row: int, name: str = "price") -> str | None:
        """The currency that an amount is said to be in, if it is said to be in any."""
        cell = self.cell(row, name)
        return None if cell is None else self._read(row, name, cell, None)[1]

    def priced_breaks(self, row: int) -> list[Break]:
        """The tiers that a row has prices for: one, unless breaks stand in columns, or none."""
        priced = [one for one in self.breaks if not is_no_bid(self.cell(row, one.price))]
        for one in self.breaks if 0 < len(priced) < len(self.breaks) else ():
            if one not in priced and self.cell(row, one.minimum) is not None:
                cause = "has no price, so this tier is not bid"
                self.remarks.warn_rows(self.place(row, one.price), cause)
        return priced

    def minimum(self, row: int, tier: Break, *, needed: bool = False) -> Decimal | None:
        """A tier's minimum quantity, from its column or from its price's header."""
        if tier is not self.breaks[0] or tier.least is not None:
            least = "its minimum" if tier.least is None else f"{tier.least:,}"
            cause = f"is read as a tier of its own, for any quantity from {least} up"
            self.remarks.warn_rows(self.place(self.header_row, tier.price), cause)
        if tier.least is None:
            return self.number(row, tier.minimum, needed=needed or tier is not self.breaks[0])
        return max(Decimal(tier.least), self.number(row, "min_quantity") or Decimal(0))

    def report_no_bid(self, row: int, item: str) -> None:
        """Show that a row has no price, and so is left out."""
        self.remarks.warn_rows(self.place(row, "price"), "has no price, so is not bid", repr(item))

    def _read(
        self, row: int, name: str, cell: Cell, kind: Kind | None
    ) -> tuple[Decimal | None, str | None]:
        if self._amounts is None:
            self._amounts = Amounts(self.header, Basis(self.numerals.currency), None)
        return self._amounts.read(row, name, cell, kind, self.numerals)

    def _filled(self, row: int, name: str, needed: bool) -> Cell | None:
        cell = self.sheet.rows[row].get(self.at.get(name, 0))
        if cell is None and needed:
            zero = ", and a blank is never taken for 0" if self.header.is_number(name) else ""
            self.remarks.fault(
                self.place(row, name), f"is blank{zero}: fill it in, or delete the row"
            )
        return cell
