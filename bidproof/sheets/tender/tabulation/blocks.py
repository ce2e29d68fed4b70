"""Where a sheet's headers are. One may take several rows, and stand again on each page."""

from dataclasses import dataclass, field
from itertools import islice

from bidproof.sheets.grid import MAX_COLUMNS, Cell, Place, Row, Sheet, keyword
from bidproof.sheets.numerals import is_no_bid, is_text, readings_of
from bidproof.sheets.tender.tabulation import words as w
from bidproof.sheets.tender.tabulation.headings import Heading, heading_of, party_of, text_of

_FIRST_ROWS = 100
_MOST_ABOVE, _MOST_BELOW = 12, 6


@dataclass
class Block:
    """A header, and the rows from there to the next."""

    sheet: Sheet
    above: list[int]
    """Rows that may hold titles, or the bidders' names."""
    header: list[int]
    body: list[int] = field(default_factory=list)

    def text(self, row: int, column: int | None) -> str:
        """A cell as it is shown."""
        return text_of(self.sheet.rows[row].get(column or 0))

    def label(self, column: int) -> str:
        """All that the header says over a column."""
        return " ".join(dict.fromkeys(filter(None, (self.text(n, column) for n in self.header))))

    def place(self, row: int, column: int, name: str = "") -> Place:
        """Where a cell is."""
        return Place(self.sheet.name, row, column, repr((name or self.label(column))[:60]))

    def at(self, row: int) -> str:
        """Where a row is."""
        return f"sheet {self.sheet.name!r}, row {row}" if self.sheet.name else f"row {row}"

    def headings(self, column: int) -> dict[int, Heading]:
        """By row. Words that stand over each other, as Unit over Price, are one heading."""
        texts = {n: x for n in (*self.above, *self.header) if (x := self.text(n, column))}
        for row in self.header:
            both = f"{texts.get(row - 1)} {texts.get(row)}"
            if keyword(both) in w.KINDS or keyword(both) in w.ROLES:
                texts[row] = both
                del texts[row - 1]
        return {row: heading_of(text) for row, text in texts.items()}


def is_figure(cell: Cell | None) -> bool:
    """Whether a cell holds a number, and no words but a unit or a currency."""
    return cell is not None and not is_text(cell) and bool(readings_of(cell))


def header_score(row: Row) -> int:
    """How many kinds of column a row names."""
    texts = (cell for cell in islice(row.values(), MAX_COLUMNS) if isinstance(cell, str))
    headings = [heading_of(text_of(text)) for text in texts]
    found = {one.role or one.kind for one in headings} - {"", "note"}
    return len(found) + ("quantity" in found)


def blocks_of(sheet: Sheet) -> list[Block]:
    """None if the sheet has no header that names a quantity."""
    numbers = list(sheet.rows)
    first = [n for n in numbers[:_FIRST_ROWS] if _quantity_column(sheet.rows[n])]
    if not first:
        return []
    best = max(header_score(sheet.rows[n]) for n in first)
    at = numbers.index(next(n for n in first if header_score(sheet.rows[n]) >= min(best, 4)))
    blocks = [Block(sheet, numbers[:at], _header_from(sheet, numbers, at))]
    column = _quantity_column(sheet.rows[numbers[at]])
    at += len(blocks[0].header)
    while at < len(numbers):
        row, body = sheet.rows[numbers[at]], blocks[-1].body
        again = not is_figure(row.get(column)) and len(row) > 1 and _quantity_column(row)
        if again and header_score(row) >= min(best, 3) and not any(map(is_figure, row.values())):
            above = _without_figures(sheet, body[-_MOST_ABOVE:])
            blocks.append(Block(sheet, above, _header_from(sheet, numbers, at)))
            column, at = again, at + len(blocks[-1].header)
        else:
            body.append(numbers[at])
            at += 1
    return blocks


def _quantity_column(row: Row) -> int:
    cells = ((n, x) for n, x in islice(row.items(), MAX_COLUMNS) if isinstance(x, str))
    short = ((n, x) for n, x in cells if len(x) < 60 and not x[0].isdigit())
    return next((n for n, x in short if heading_of(text_of(x)).role == "quantity"), 0)


def _without_figures(sheet: Sheet, rows: list[int]) -> list[int]:
    """The last of some rows, back to one with a number in it."""
    last = [n for n in rows if any(map(is_figure, sheet.rows[n].values()))][-1:]
    return [n for n in rows if [n] > last]


def _header_from(sheet: Sheet, numbers: list[int], at: int) -> list[int]:
    """The row that names the quantity, down to the last that says what columns hold."""
    first, end = sheet.rows[numbers[at]], at
    named = [heading_of(text_of(cell)) for cell in first.values()]
    bidders = [x for x in named if x.name and party_of(x.name) == "bidder"]
    nameless = not bidders and all(x.role != "supplier" for x in named)
    quantity = _quantity_column(first)
    for below in range(at + 1, min(at + 1 + _MOST_BELOW, len(numbers))):
        own = {n: x for n, x in sheet.rows[numbers[below]].items() if x != first.get(n)}
        if any(map(is_figure, own.values())) or keyword(text_of(own.get(quantity))) in w.LUMP_SUMS:
            break
        right = [
            heading_of(text_of(x)) for n, x in own.items() if n > quantity and not is_no_bid(x)
        ]
        labels = any(not one.name and (one.kind or one.qualifier) for one in right)
        names = nameless and below == at + 1 and min(own, default=0) > quantity and len(right) > 1
        if labels or names:
            end = below
    return numbers[at : end + 1]
