"""Finding a table in a sheet, and reading its cells by the names of their columns."""

import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from bidproof.sheets.currencies import currencies_of, is_ours
from bidproof.sheets.grid import Cell, Number, Place, Remarks, Row, Sheet, Unusable, folded, keyword
from bidproof.sheets.numerals import Kind, Numerals
from rules.values.models import unknown
from rules.values.numbers import written

_HEADER_ROWS = 100
_HEADER = re.compile(r"(.*?)(?:\s*[(\[].*|\s+(?:in|per)\s.*|\s*/.*|[\s_]+(\S{1,4}))?", re.DOTALL)
_PERIODS = {"hour", "day", "week", "month", "quarter", "year"}
_TOTAL = re.compile(r"(sub|grand)?(total|sum)s?|summe|gesamt")


class Column(NamedTuple):
    """`kind` is None for text."""

    kind: Kind | None = None
    required: bool = False
    aliases: tuple[str, ...] = ()


class Layout:
    """The columns that a kind of table may have."""

    def __init__(self, **columns: Column) -> None:
        self.columns = columns
        self.named = {keyword(a): name for name, c in columns.items() for a in (name, *c.aliases)}

    def name_of(self, cell: Cell) -> str | None:
        """The column that a header names. A unit or a currency may follow the name."""
        if not isinstance(cell, str) or len(cell) > 200:
            return None
        if name := self.named.get(keyword(cell)):
            return name
        parts = _HEADER.fullmatch(folded(cell))
        assert parts is not None
        return (
            None if parts[2] and not currencies_of(parts[2]) else self.named.get(keyword(parts[1]))
        )

    def score(self, row: Row) -> int:
        """How many different columns a row would name, as a header."""
        return len(set(map(self.name_of, islice(row.values(), 500))) - {None})

    def header_of(self, sheet: Sheet) -> tuple[int, int]:
        """The score and the number of the first of the best rows."""
        rows = islice(sheet.rows.items(), _HEADER_ROWS)
        score, number = max(((self.score(row), -number) for number, row in rows), default=(0, 0))
        return score, -number


class Names:
    """Names that are known, to be recognised whatever their case or width."""

    def __init__(self, kind: str, known: Iterable[str]) -> None:
        self._kind, self._known, self._hints = kind, dict.fromkeys(known), 0
        self._folded: dict[str, str | None] = {}
        for name in self._known:
            self._folded[folded(name)] = None if folded(name) in self._folded else name

    def find(self, text: str) -> str | None:
        """The name that some text means, if just one."""
        return text if text in self._known else self._folded.get(folded(text))

    def fault(self, text: str) -> str:
        """Why it means none. Suggestions are slow, so only the first faults get them."""
        self._hints += len(self._known)
        return unknown(self._kind, text[:120], self._known if self._hints < 200_000 else ())


class TableReader:
    """The rows under a header. A reader returns None for a blank, and for a fault that it notes."""

    def __init__(self, sheet: Sheet, layout: Layout, remarks: Remarks) -> None:
        self.sheet, self.remarks, self._layout = sheet, remarks, layout
        self.numerals = Numerals((), "")
        score, self.header_row = layout.header_of(sheet)
        self._header = sheet.rows.get(self.header_row, {}) if score else {}
        self.at: dict[str, int] = {}
        others = {}
        for column, cell in self._header.items():
            if (name := layout.name_of(cell)) is None:
                others[str(cell)] = column
            elif self.at.setdefault(name, column) != column:
                place = Place(sheet.name, self.header_row, column, name)
                remarks.fault(place, f"is a second {name!r} column; rename or delete one")
        complete = self._check_missing(others) if score else self._no_header()
        self.rows = list(self._data_rows()) if complete else []

    def place(self, row: int, name: str) -> Place:
        """Where a cell is."""
        return Place(self.sheet.name, row, self.at.get(name, 1), name)

    def cell(self, row: int, name: str) -> Cell | None:
        """A cell as it was found."""
        return self.sheet.rows[row].get(self.at.get(name, 0))

    def number_cells(self) -> Iterator[Cell]:
        """Every cell of the columns that hold numbers."""
        columns = [at for name, at in self.at.items() if self._layout.columns[name].kind]
        rows = (self.sheet.rows[row] for row in self.rows)
        return (row[column] for row in rows for column in columns if column in row)

    def check_units(self, currency: str, period: str) -> None:
        """Refuse a header that states another currency, period or lot than the auction's."""
        for name, column in self.at.items():
            kind, header = self._layout.columns[name].kind, folded(str(self._header[column]))
            words, place = (
                re.findall(r"[^\s()\[\]/,_:]+", header)[1:],
                self.place(self.header_row, name),
            )
            marks = [word for word in words if currencies_of(word)] if kind == "money" else []
            if marks and not any(is_ours(mark, currency) for mark in marks):
                self.remarks.fault(
                    place, f"is in {marks[0].upper()}, and the auction's currency is {currency}"
                )
            elif kind and _PERIODS & set(words) and folded(period) not in header:
                self.remarks.fault(place, f"is for another period than the auction's {period!r}")
            elif kind and re.search(
                r"(per |/ ?|[(\[]'?|in )(10|000)|thousand|cents?\b|total", header
            ):
                self.remarks.fault(place, "must be for single units, not for a lot or a total")

    def text(self, row: int, name: str, *, needed: bool = False) -> str | None:
        """A cell as text."""
        cell = self._filled(row, name, needed)
        if isinstance(cell, Unusable):
            self.remarks.fault(self.place(row, name), cell.why)
            return None
        return written(cell.value) if isinstance(cell, Number) else cell

    def name(self, row: int, column: str, names: Names) -> str | None:
        """A cell that must hold one of these names."""
        if (text := self.text(row, column, needed=True)) is None:
            return None
        if (found := names.find(text)) is None:
            self.remarks.fault(self.place(row, column), names.fault(text))
        return found

    def number(
        self, row: int, name: str, *, needed: bool = False, kind: Kind | None = None
    ) -> Decimal | None:
        """A cell as a number."""
        if (cell := self._filled(row, name, needed)) is None:
            return None
        try:
            return self.numerals.read(cell, kind or self._layout.columns[name].kind or "quantity")
        except ValueError as error:
            self.remarks.fault(self.place(row, name), str(error))
            return None

    def _filled(self, row: int, name: str, needed: bool) -> Cell | None:
        cell = self.cell(row, name)
        if cell is None and needed:
            zero = ", and a blank is never taken for 0" if self._layout.columns[name].kind else ""
            self.remarks.fault(
                self.place(row, name), f"is blank{zero}: fill it in, or delete the row"
            )
        return cell

    def _where(self) -> str:
        return f"sheet {self.sheet.name!r}" if self.sheet.name else ""

    def _no_header(self) -> bool:
        wanted = ", ".join(name for name, c in self._layout.columns.items() if c.required)
        self.remarks.fault(self._where(), f"no header row was found with the columns {wanted}")
        return False

    def _check_missing(self, others: Mapping[str, int]) -> bool:
        complete, spelled = True, {keyword(header): header for header in islice(others, 500)}
        where = f"{self._where()}, row {self.header_row}".removeprefix(", ")
        for name, column in self._layout.columns.items():
            if name not in self.at:
                near = get_close_matches(
                    keyword(name), spelled, 1, 0.6 if column.required else 0.75
                )
                hint = f"did you mean {name!r} by {spelled[near[0]][:60]!r}?" if near else ""
                if column.required:
                    complete = False
                    self.remarks.fault(where, f"there is no column {name!r}{hint and '; '}{hint}")
                elif hint:
                    self.remarks.warn(where, f"a column is ignored: {hint}")
        return complete

    def _data_rows(self) -> Iterator[int]:
        ours, sheet = set(self.at.values()), self.sheet
        below = {
            n: row for n, row in sheet.rows.items() if n > self.header_row and ours & row.keys()
        }
        first = min(ours)
        for number, row in below.items():
            if (
                self._layout.name_of(row.get(first, ""))
                and self._layout.score(row) >= len(ours) > 1
            ):
                continue  # the header again, as at the top of each printed page
            if self._is_note(row, ours):
                self.remarks.warn(
                    self.place(number, next(iter(self.at))),
                    "this row is ignored as a note or a total",
                )
                continue
            if number in sheet.hidden:
                self.remarks.warn(
                    self.place(number, next(iter(self.at))), "this row is hidden, but is read"
                )
            yield number
        if sheet.widths:
            self._check_widths(below)

    def _is_note(self, row: Row, ours: set[int]) -> bool:
        """Whether a row of a table with several required columns is plainly none of its lines."""
        required = [self.at[n] for n, column in self._layout.columns.items() if column.required]
        if len(required) < 4:
            return False
        texts = [cell for column, cell in row.items() if isinstance(cell, str) and column in ours]
        if self.at.get("item") in row:
            return False
        if any(_TOTAL.fullmatch(keyword(text)) for text in texts):
            return True
        # A line of text, or a row of units.
        digits = any(character.isdigit() for text in texts for character in text)
        return len(texts) == len(ours & row.keys()) and (len(row) == 1 or not digits)

    def _check_widths(self, rows: Mapping[int, Row]) -> None:
        """In CSV, a row with a field too many has had a number split at its comma."""
        widths, last = self.sheet.widths, max(self._header)
        usual = max(
            widths[self.header_row], min((widths[n] for n in rows if len(rows[n]) > 1), default=0)
        )
        for number, row in rows.items():
            if len(row) > 1 and (
                max(row) > max(last, widths[self.header_row]) or widths[number] > usual
            ):
                place = Place(self.sheet.name, number, widths[number], "beyond the header")
                cause = (
                    "has more fields than the header; quote any value with "
                    f"{self.sheet.separator!r} in it"
                )
                self.remarks.fault(place, cause)
