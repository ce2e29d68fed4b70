"""The rows under a header: items with their prices, headings, totals, and what is none of those."""

import re
from decimal import Decimal

from bidproof.sheets import vocabulary as v
from bidproof.sheets.grid import Cell, Remarks, keyword
from bidproof.sheets.numerals import fault_of, is_no_bid
from bidproof.sheets.qualifiers import Measure, qualifier_of, words_of
from bidproof.sheets.tender.tabulation import words as w
from bidproof.sheets.tender.tabulation.amounts import UNIT_PRICE, Amounts
from bidproof.sheets.tender.tabulation.blocks import Block, is_figure
from bidproof.sheets.tender.tabulation.columns import Columns
from bidproof.sheets.tender.tabulation.figures import FigureReader, Line
from bidproof.sheets.tender.tabulation.headings import party_of, text_of
from rules.values.numbers import ONE

_VOLUME = Measure("quantity", is_volume=True)


class LineReader:
    """Reads one block's rows in order."""

    def __init__(self, block: Block, columns: Columns, amounts: Amounts, remarks: Remarks) -> None:
        self._block, self._columns, self._amounts, self._remarks = block, columns, amounts, remarks
        self._side, self._rows = columns.side, block.sheet.rows
        self._money = {column for one in columns.prices for column in one.columns}
        self._figures = FigureReader(block, columns, amounts, remarks)
        self._last: Line | None = None
        self._supplier = ""
        self._width = max(block.sheet.widths.get(row, 0) for row in block.header)
        names = [x for row in block.body if (x := self._text(row, "supplier"))]
        self._named_once = len(set(names)) == len(names)
        self._check_headers()

    def _check_headers(self) -> None:
        said = [(x.price, x.qualifier, UNIT_PRICE) for x in self._columns.prices if x.price]
        said.append((self._side["quantity"], self._columns.quantity_qualifier(), _VOLUME))
        for column, words, measure in said:
            place = self._block.place(self._block.header[-1], column)
            try:
                if (doubt := self._amounts.meaning(words, measure).doubt) and measure.is_unit_price:
                    self._remarks.warn(place, doubt)
            except ValueError as error:
                wanted = "the price of one unit" if measure.is_unit_price else "the whole quantity"
                cause = f"the header is not understood ({error}): the column must hold {wanted}"
                self._remarks.fault(place, f"{cause}, and be headed so")

    def _text(self, row: int, role: str) -> str:
        return self._block.text(row, self._side.get(role))

    def read(self, row: int) -> Line | None:
        """None for a row that is struck out, or is worked out from the bids."""
        sheet, cells = self._block.sheet, self._rows[row]
        naming = [self._side.get(role) for role in ("item", "line", "description", "quantity")]
        if any((row, n) in sheet.struck_cells for n in (*naming, *self._columns.naming)):
            self._remarks.warn(self._block.at(row), "is struck out, and is left out")
            return None
        line = self._line(row)
        if sheet.widths and len(cells) > 1 and max(cells) > self._width:
            cause = f"has more fields than the header; quote any value with {sheet.separator!r}"
            self._remarks.fault(line.where, f"{cause} in it")
        if row in sheet.hidden:
            self._remarks.warn(line.where, "is hidden, but is read")
        quantity = cells.get(self._side["quantity"])
        line.is_total = self._is_total(line, is_figure(quantity))
        if not line.is_total:
            self._read_quantity(line, quantity)
        for prices in self._columns.prices:
            if name := prices.name or self._supplier_of(line):
                if line.by_rows and party_of(name) == "derived":
                    self._remarks.warn(line.where, f"{name!r} is no bidder, and is left out")
                    return None
                read = self._figures.priced if line.quantity is not None else self._figures.stated
                line.figures[name] = read(line, prices, name)
        if line.quantity is None:
            self._check_words(line)
        else:
            self._last = line
        return line

    def _is_total(self, line: Line, has_quantity: bool) -> bool:
        """A total station is an item, and so is a lump sum."""
        if has_quantity and line.code and line.description:
            return False
        words = {word for word in words_of(line.label) if word.isalpha()}
        if not words & v.TOTALS or words & {"lump", "provisional"} or self._is_lump_sum(line):
            return False
        plain = words <= v.TOTALS | v.TOTAL_PREFIXES | {"bid", "base"} or "subtotal" in words
        if has_quantity and not plain:
            cause = "has a quantity, so it is read as an item: delete that if it is a total"
            self._remarks.warn(line.where, f"{line.label[:80]!r} {cause}")
        return plain or not has_quantity

    def _line(self, row: int) -> Line:
        code, number, description = (self._text(row, x) for x in ("item", "line", "description"))
        named = " - ".join(filter(None, (self._block.text(row, n) for n in self._columns.naming)))
        beside = (
            x for n, x in self._rows[row].items() if n not in self._money and not is_figure(x)
        )
        line = Line(
            self._block.at(row), row, code, number, description or named,
            self._text(row, "section"), self._text(row, "contract"),
            " ".join(dict.fromkeys(map(text_of, beside))), self._text(row, "unit"),
            by_rows=self._columns.by_rows,
        )  # fmt: skip
        last, unnamed = self._last, not (code or line.description)
        totalled = unnamed and not v.TOTALS.isdisjoint(words_of(line.label))
        if line.by_rows and last and unnamed and self._text(row, "supplier") and not totalled:
            line.code, line.number, line.description = last.code, last.number, last.description
            line.unit, line.quantity = line.unit or last.unit, last.quantity
            line.section, line.contract = line.section or last.section, last.contract
        return line

    def _supplier_of(self, line: Line) -> str:
        """A name that is written once stands for the rows under it."""
        name = self._text(line.row, "supplier")
        self._supplier = name or self._supplier
        if not name and line.quantity is not None and not (self._named_once and self._supplier):
            place = self._block.place(line.row, self._side["supplier"])
            self._remarks.fault(place, "is blank: write the bidder's name")
        return self._supplier

    def _is_lump_sum(self, line: Line) -> bool:
        return not w.LUMP_SUMS.isdisjoint(
            map(keyword, (line.unit, self._text(line.row, "quantity")))
        )

    def _read_quantity(self, line: Line, cell: Cell | None) -> None:
        column = self._side["quantity"]
        if self._is_lump_sum(line) and not is_figure(cell):
            line.quantity, line.unit = ONE, line.unit or "lump sum"
        elif (
            cell is not None and (is_figure(cell) or self._is_priced(line)) and not is_no_bid(cell)
        ):
            try:
                line.quantity = self._quantity(line, cell)
            except ValueError as error:
                self._remarks.fault(self._block.place(line.row, column), str(error))
                line.quantity = ONE

    def _is_priced(self, line: Line) -> bool:
        named = bool(line.code or line.description)
        return named and any(is_figure(self._rows[line.row].get(n)) for n in self._money)

    def _quantity(self, line: Line, cell: Cell) -> Decimal:
        value, beside = self._amounts.numerals.split(cell)
        said = qualifier_of(words_of(beside))
        is_unit = said.units or keyword(beside) in w.LUMP_SUMS or re.fullmatch("[A-Z]{2}", beside)
        if is_unit and not (line.unit or said.lot or said.periods):
            line.unit = beside
        elif beside and keyword(beside) != keyword(line.unit):
            try:
                self._amounts.meaning(words_of(beside), _VOLUME, line.unit or None)
            except ValueError as error:
                raise ValueError(fault_of(cell, error)) from None
        if value < 0:
            raise ValueError("is negative: take a deduction off its item, and delete this row")
        return value

    def _check_words(self, line: Line) -> None:
        """Words among the prices of a row that is no item, such as terms of delivery."""
        cells = ((n, x) for n, x in self._rows[line.row].items() if n in self._money)
        said = {n: text_of(x) for n, x in cells if not is_figure(x) and not is_no_bid(x)}
        names = {keyword(one.name): one.columns for one in self._columns.prices if one.name}
        if (
            any(n not in names.get(keyword(text), [n]) for n, text in said.items())
            and not line.label
        ):
            cause = "names the bidders in other columns than before: repeat the whole header here"
            self._remarks.fault(line.where, cause)
        elif texts := [
            x for x in said.values() if keyword(x) not in names and keyword(x) not in w.KINDS
        ]:
            shown = "; ".join(filter(None, [line.label, *texts[:8]]))[:300]
            self._remarks.warn(line.where, f"is no item, and has no part in the award: {shown!r}")
