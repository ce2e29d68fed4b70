"""A row, and one bidder's figures in it: a price and its extension, or a total."""

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from bidproof.sheets import vocabulary as v
from bidproof.sheets.grid import Cell, Place, Remarks, keyword
from bidproof.sheets.numerals import is_no_bid
from bidproof.sheets.qualifiers import is_same_unit, qualifier_of, words_of
from bidproof.sheets.tender.tabulation import words as w
from bidproof.sheets.tender.tabulation.amounts import AMOUNT, UNIT_PRICE, Amounts, Money
from bidproof.sheets.tender.tabulation.blocks import Block, is_figure
from bidproof.sheets.tender.tabulation.columns import Columns, Prices
from bidproof.sheets.tender.tabulation.headings import party_of
from bidproof.values.figures import exact, money, nearest
from rules.values.numbers import EXACT

CENT = Decimal("0.01")


@dataclass
class Figure:
    """One party's figures in a row. With no price, it has not bid."""

    place: Place
    price: Money | None = None
    amount: Decimal | None = None
    """The extension or total, as it is written."""
    labelled: bool = True
    """Whether the header tells unit prices from extensions."""
    whole: Money | None = None
    """In a row with no quantity: its extension, if no unit price differs from that."""


@dataclass
class Line:
    """A row. It is an item if it has a quantity."""

    where: str
    row: int
    code: str
    number: str
    description: str
    section: str
    contract: str
    label: str
    """All of its words, but those among the prices."""
    unit: str = ""
    heading: str = ""
    """The last heading above it."""
    quantity: Decimal | None = None
    is_total: bool = False
    by_rows: bool = False
    figures: dict[str, Figure] = field(default_factory=dict)
    """By the name of the bidder or the estimate."""


class FigureReader:
    """Reads the money in one block's rows."""

    def __init__(self, block: Block, columns: Columns, amounts: Amounts, remarks: Remarks) -> None:
        self._block, self._amounts, self._remarks = block, amounts, remarks
        self._side, self._rows = columns.side, block.sheet.rows

    def _cell(self, row: int, column: int | None, name: str) -> Cell | None:
        """A cell of money, unless it is blank or is not to count."""
        sheet, cell = self._block.sheet, self._rows[row].get(column or 0)
        if column is None or is_no_bid(cell):
            return None
        if (row, column) in sheet.struck_cells:
            self._remarks.warn(
                self._block.place(row, column, name), "is struck out, and is left out"
            )
            return None
        if isinstance(cell, str) and cell != (bare := cell.strip("*†‡ ")) and is_figure(bare):
            cause = f"is marked, as {cell[:40]!r}, and is read as it stands: see why it is"
            self._remarks.warn(self._block.place(row, column, name), cause)
            return bare
        return cell

    def stated(self, line: Line, prices: Prices, name: str) -> Figure:
        """What a row that is no item gives as a sum."""
        filled = [n for n in prices.columns if is_figure(self._rows[line.row].get(n))]
        figure = Figure(self._block.place(line.row, (filled or prices.columns)[-1], name))
        figure.labelled = prices.labelled or bool(prices.extension)
        try:
            read = [self._amount(line, prices, self._rows[line.row][n]) for n in filled]
        except ValueError as error:
            self._remarks.warn(figure.place, f"is not used or checked: {error}")
            return figure
        if read:
            figure.amount = read[-1].value
            figure.whole = read[0] if prices.extension in filled and read[0] == read[-1] else None
        return figure

    def priced(self, line: Line, prices: Prices, name: str) -> Figure:
        """An item's price, checked against its extension."""
        figure = Figure(self._block.place(line.row, prices.columns[0], name))
        price, amount = (self._cell(line.row, n, name) for n in (prices.price, prices.extension))
        if (line.row, prices.price) in self._block.sheet.struck_cells:
            return figure
        if isinstance(price, str) and keyword(price) in {
            *w.LUMP_SUMS,
            "xx",
            "xxx",
            "xxxx",
            "xxxxx",
        }:
            price = None
        try:
            extension = self._extension(line, prices, name, amount)
            figure.amount = extension and extension.value
            if isinstance(price, str) and keyword(price) in w.FREE:
                figure.price = Money(Decimal(0), "")
            elif price is not None:
                figure.price = self._price(line, prices, price, figure)
            elif extension and line.quantity and party_of(name) == "estimate":  # it binds nobody
                each = nearest(Fraction(extension.value) / Fraction(line.quantity), 8)
                figure.price = extension._replace(value=each) if each > 0 else None
            elif extension and extension.value:
                figure.price = self._lump_sum(line, extension)
        except ValueError as error:
            hint = ": write a price, 'no bid' or 'no charge'" * str(error).endswith("not a number")
            self._remarks.fault(figure.place, f"{error}{hint}")
        return figure

    def _amount(self, line: Line, prices: Prices, cell: Cell) -> Money:
        marks = (
            words_of(self._beside(line, prices, "currency")),
            qualifier_of(prices.qualifier).others,
        )
        return self._amounts.read(cell, AMOUNT, marks, None)

    def _extension(self, line: Line, prices: Prices, name: str, cell: Cell | None) -> Money | None:
        if cell is None or prices.extension is None:
            return None
        try:
            return self._amount(line, prices, cell)
        except ValueError as error:
            place = self._block.place(line.row, prices.extension, name)
            self._remarks.warn(place, f"the extension is not used or checked: {error}")
            return None

    def _lump_sum(self, line: Line, extension: Money) -> Money:
        if line.quantity != 1 or extension.value < 0:
            raise ValueError(
                f"has an extension of {money(extension.value)} but no unit price: add the price of "
                "one unit, in a column headed 'Unit price'"
            )
        return extension

    def _beside(self, line: Line, prices: Prices, role: str) -> str:
        return self._block.text(line.row, prices.beside.get(role) or self._side.get(role))

    def _price(self, line: Line, prices: Prices, cell: Cell, figure: Figure) -> Money | None:
        if prices.beside:
            self._check_own_measure(line, prices)
        said = [prices.qualifier, self._amounts.overall]
        said.append(words_of(self._beside(line, prices, "currency")))
        unit = line.unit or None
        if per := words_of(self._beside(line, prices, "per")):
            said.append(per if per[0] in v.PER else ("per", *per))
        if unit and (own := words_of(unit))[0] in v.PER and qualifier_of(own).lot:
            raise ValueError(
                f"has the unit {unit!r}, and the quantity may count single units or such lots: put "
                "the size of the lot in a column headed 'Price per', and the unit alone here"
            )
        price = self._amounts.read(cell, UNIT_PRICE, said, unit)
        if price.value < 0:
            raise ValueError("is negative: take a credit off other prices, and delete it here")
        assert line.quantity is not None
        due = EXACT.multiply(line.quantity, price.value)
        if figure.amount is not None and abs(due - figure.amount) > CENT:
            self._remarks.warn(
                figure.place,
                f"the extension is {money(figure.amount)}, but {exact(line.quantity)} at "
                f"{exact(price.value, 2)} is {money(nearest(due, 2))}; the unit price is used",
            )
        if not price.value:
            cause = "is 0, and is taken for no bid: write 'no charge' if it is free"
            self._remarks.warn(figure.place, cause)
            return None
        return price

    def _check_own_measure(self, line: Line, prices: Prices) -> None:
        unit, quantity = self._beside(line, prices, "unit"), prices.beside.get("quantity", 0)
        if unit and line.unit and not is_same_unit(unit, line.unit):
            raise ValueError(f"is for {unit!r}, and the item's unit is {line.unit!r}: price that")
        cell = self._rows[line.row].get(quantity)
        if cell and is_figure(cell) and self._amounts.numerals.split(cell)[0] != line.quantity:
            raise ValueError(
                "is for another quantity than the item's: make them the same, then convert the "
                "file to a tender and give this bidder a capacity there"
            )
