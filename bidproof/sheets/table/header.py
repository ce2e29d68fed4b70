"""A table's header: where each column is, what qualifies it, and which columns are left over."""

from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from bidproof.sheets import vocabulary as v
from bidproof.sheets.grid import Cell, Number, Place, Remarks, Row, Sheet, keyword
from bidproof.sheets.number_formats import shown_code
from bidproof.sheets.numerals import readings_of
from bidproof.sheets.qualifiers import Words, qualifier_of, words_of
from bidproof.sheets.table.layouts import Heading, Layout, role_of
from rules.markets.offers import MAX_TIERS


class Break(NamedTuple):
    """The names of the columns of one tier, in a row that may hold several."""

    price: str
    minimum: str
    cost: str
    least: int | None = None
    """The minimum, if the price's header gives it."""


class Header:
    """A further tier's columns are named with its number, as `price 2` is."""

    def __init__(self, sheet: Sheet, layout: Layout, remarks: Remarks) -> None:
        self.sheet, self.layout, self.remarks = sheet, layout, remarks
        score, self.row = layout.header_of(sheet)
        self.cells: Row = sheet.rows.get(self.row, {}) if score else {}
        self.at: dict[str, int] = {}
        self.words: dict[str, Words] = {}
        """What qualifies each column."""
        self.beside: dict[str, int] = {}
        """The columns that qualify the prices, by their role."""
        self.breaks = [Break("price", "min_quantity", "cost")]
        self._place_columns()
        self.has_prices = any(
            layout.measure(declared(name)).is_unit_price and declared(name) != "cost"
            for name in self.at
        )
        self._place_qualifying_columns()
        self.complete = self._check_missing() if score else self._no_header()
        self.last_row = self._add_row_of_units() if self.complete else self.row

    def place(self, row: int, name: str) -> Place:
        """Where a cell is."""
        return Place(self.sheet.name, row, self.at.get(name) or self.beside.get(name, 1), name)

    def place_at(self, row: int, column: int) -> Place:
        """The same, for a column that has no name of ours."""
        title = f"{text_of(self.cells[column])[:40]!r}" if column in self.cells else "with no name"
        return Place(self.sheet.name, row, column, title)

    def is_number(self, name: str) -> bool:
        """Whether a column holds numbers."""
        return self.layout.columns[declared(name)].kind is not None

    def others(self) -> dict[int, str]:
        """The headers of the columns that are not read."""
        read = {*self.at.values(), *self.beside.values()}
        return {at: text_of(cell) for at, cell in self.cells.items() if at not in read}

    def _place_columns(self) -> None:
        found = {at: one for at, cell in self.cells.items() if (one := self.layout.heading(cell))}
        for at in self._unused_costs(found):
            del found[at]
        ranged = sorted((one.least, at) for at, one in found.items() if one.least is not None)
        ranged = [(least, at) for least, at in ranged if found[at].sure]
        tiers = {one.tier for one in found.values() if one.sure and one.least is None
                 and one.name == "price"}  # fmt: skip
        leasts: dict[int, int] = {}
        for tier, (least, at) in enumerate(ranged, max(tiers, default=0) + 1):
            found[at], leasts[tier] = found[at]._replace(tier=tier), least
        for at, one in sorted(found.items(), key=lambda pair: not pair[1].sure):
            self._place(at, one)
        self.breaks = [
            Break(
                _numbered("price", tier),
                _numbered("min_quantity", tier),
                _numbered("cost", tier),
                leasts.get(tier),
            )
            for tier in sorted({1, *(one.tier for one in found.values())})
        ]

    def _is_filled(self, at: int) -> bool:
        return any(at in row for number, row in self.sheet.rows.items() if number > self.row)

    def _unused_costs(self, found: dict[int, Heading]) -> list[int]:
        """A supplier may add its own column of costs, and leave the sheet's blank."""
        costs = [at for at, one in found.items() if (one.name, one.tier) == ("cost", 1)]
        blank = [at for at in costs if not self._is_filled(at)]
        return blank if len(blank) < len(costs) else blank[1:]

    def _place(self, at: int, heading: Heading) -> None:
        name = _numbered(heading.name, heading.tier)
        if self.at.setdefault(name, at) == at:
            self.words[name] = heading.rest
        elif heading.sure:
            self._second(at, name)

    def _second(self, at: int, name: str) -> None:
        place = Place(self.sheet.name, self.row, at, name)
        title = self.place_at(self.row, at).header
        self.remarks.fault(place, f"is a second {name!r} column, {title}; rename or delete one")

    def _place_qualifying_columns(self) -> None:
        """A `per` or a `discount` that the layout declares is for its own reader to apply."""
        self.beside = {name: self.at[name] for name in ("unit", "currency") if name in self.at}
        for at, text in self.others().items():
            role, words = role_of(text) or ("", ())
            if role in ("", "note", "ordinary") or not self.has_prices:
                continue
            if role in self.at or self.beside.setdefault(role, at) != at:
                if self._is_filled(at):
                    self._second(at, role)
                continue
            self.words[role] = words
            if role in self.layout.columns and role in ("unit", "currency"):
                self.at[role] = at

    def _add_row_of_units(self) -> int:
        """A header may go on in a second row, with `pcs` or `EUR per 100` under a name."""
        number = next((n for n in self.sheet.rows if n > self.row), self.row)
        row = self.sheet.rows[number]
        said = {name: words_of(text_of(row[at])) for name, at in self.at.items() if at in row}
        numbers = {name: words for name, words in said.items() if self.is_number(name)}
        if (
            number == self.row
            or not numbers
            or any(any(map(str.isalnum, said[name])) for name in said.keys() - numbers)
            or not all(isinstance(cell, str) for cell in row.values())
            or any(readings_of(row[self.at[name]]) and v.PER.isdisjoint(words)
                   for name, words in numbers.items())
            or all(len(qualifier_of(words).others) > 1 for words in numbers.values())
        ):  # fmt: skip
            return self.row
        for name, words in numbers.items():
            self.words[name] += ("(", *words)
        return number

    def _where(self) -> str:
        return f"sheet {self.sheet.name!r}" if self.sheet.name else ""

    def _no_header(self) -> bool:
        wanted = ", ".join(name for name, c in self.layout.columns.items() if c.required)
        self.remarks.fault(self._where(), f"no header row was found with the columns {wanted}")
        return False

    def _check_missing(self) -> bool:
        where = f"{self._where()}, row {self.row}".removeprefix(", ")
        if len(self.breaks) > MAX_TIERS:  # each is looked for in every row
            self.remarks.fault(where, f"has columns for more than {MAX_TIERS} tiers")
            return False
        wanted = [name for name, column in self.layout.columns.items() if column.required]
        if len(self.breaks) > 1 or self.breaks[0].least is not None:
            wanted = [name for name in wanted if name not in ("tier", "min_quantity")]
            for one in self.breaks:
                needs_minimum = one.least is None and (
                    one.price != "price" or self.layout.columns["min_quantity"].required
                )
                wanted += [one.price, *[one.minimum] * needs_minimum]
        missing = [name for name in dict.fromkeys(wanted) if name not in self.at]
        for name in missing:
            near = self.nearest(name, 0.6)
            hint = f"; did you mean {name!r} by {near[:60]!r}?" if near else ""
            self.remarks.fault(where, f"there is no column {name!r}{hint}")
        return not missing

    def nearest(self, name: str, likeness: float) -> str | None:
        """The header that is not read and is most like a name."""
        spelled = {keyword(text): text for text in islice(self.others().values(), 500)}
        near = get_close_matches(keyword(name), spelled, 1, likeness)
        return spelled[near[0]] if near else None


def declared(name: str) -> str:
    """A column's name in its layout, without the number of any further tier."""
    head, _, tier = name.rpartition(" ")
    return head if tier.isdigit() else name


def text_of(cell: Cell) -> str:
    """What a cell shows, or nothing if it has no value."""
    return shown_code(cell) if isinstance(cell, Number) else cell if isinstance(cell, str) else ""


def _numbered(name: str, tier: int) -> str:
    return name if tier == 1 else f"{name} {tier}"
