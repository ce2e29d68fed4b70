"""A sheet's cells, whichever kind of file they came from, and a list of what is wrong with them."""

import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from rules.values.errors import InputError

MAX_ROWS = 250_000
MAX_LINES = 2**20
"""Rows with the blank ones: as many as a spreadsheet has."""
MAX_CELLS = 3_000_000
MAX_COLUMNS = 500
_MOST_FAULTS = 200
_MOST_ROWS = 10
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))


class Number(NamedTuple):
    """A cell that is stored as a number, with the format in which it is shown."""

    value: Decimal
    shown_as: str


class Unusable(NamedTuple):
    """A cell that holds no value to go by. That matters only if its column is read."""

    why: str


Cell = str | Number | Unusable
Row = dict[int, Cell]
"""The cells that are not blank, by column number from 1."""


class Merge(NamedTuple):
    """Cells that are merged into one, from the first row and column to the last."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """Rows that are not blank, by their number from 1. A CSV file has one, with no name.

    Hidden sheets, and what a kind of file cannot tell, are warned of as the file is opened.
    """

    name: str
    rows: dict[int, Row] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    separator: str = ""
    widths: dict[int, int] = field(default_factory=dict)
    """In a CSV file, how many fields each row has, blank ones included."""
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    """The rows in which something is struck out."""
    struck_cells: set[tuple[int, int]] = field(default_factory=set)
    """What is struck out in them, by row and column."""
    merged: list[Merge] = field(default_factory=list)
    """Their value is in their first column: in the top row, and in others that are not blank."""
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    """The notes that people have attached to cells, by row and column."""
    guessed: bool = False
    """Whether a CSV file's encoding is a guess, so that only ASCII is sure."""


class Place(NamedTuple):
    """A cell, and the name of its column."""

    sheet: str
    row: int
    column: int
    header: str

    def __str__(self) -> str:
        letters, rest = "", self.column
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        sheet = f"sheet {self.sheet!r}, " if self.sheet else ""
        return f"{sheet}row {self.row}, column {self.header} (cell {letters}{self.row})"


class Remarks:
    """A file's faults and warnings, so that all can be reported at once."""

    def __init__(self) -> None:
        self.faults: list[tuple[Place | str, str]] = []
        self.warnings: list[str] = []
        self._alike: dict[tuple[str, str, str], tuple[int, dict[int, str]]] = {}

    def fault(self, place: Place | str, cause: str) -> None:
        """Note a fault. So many that nobody would read them end the reading."""
        self.faults.append((place, cause))
        if len(self.faults) == _MOST_FAULTS:
            self.faults.append(("", f"the reading stopped at {_MOST_FAULTS} faults"))
            self.raise_any()

    def warn(self, place: Place | str, cause: str) -> None:
        """Note something that is allowed but may not be meant."""
        if len(self.warnings) < _MOST_FAULTS:
            self.warnings.append(f"{place}: {cause}".removeprefix(": "))
        elif len(self.warnings) == _MOST_FAULTS:
            self.warnings.append(f"there are more warnings than these {_MOST_FAULTS}")

    def warn_rows(self, place: Place, cause: str, detail: str = "") -> None:
        """The same, in one warning for all the rows of a column that have this cause."""
        key, detail = (place.sheet, place.header, cause), detail and f" ({detail})"
        index, rows = self._alike.setdefault(key, (len(self.warnings), {}))
        if place.row in rows:
            return
        rows[place.row] = detail
        if len(rows) == 1:
            self.warn(place, cause + detail)
        elif index < _MOST_FAULTS and len(rows) <= _MOST_ROWS:
            joint = "; so too in row" if len(rows) == 2 else ","
            self.warnings[index] += f"{joint} {place.row}{detail}"
        elif index < _MOST_FAULTS:
            listed = self.warnings[index]
            listed = listed.rpartition(" and ")[0] if len(rows) > _MOST_ROWS + 1 else listed
            self.warnings[index] = f"{listed} and {len(rows) - _MOST_ROWS:,} more"

    def raise_any(self) -> None:
        """Raise an InputError with a line for each fault, in the order of the cells."""
        placed = sorted(fault for fault in self.faults if isinstance(fault[0], Place))
        others = [fault for fault in self.faults if not isinstance(fault[0], Place)]
        if self.faults:
            lines = (f"{place}: {cause}".removeprefix(": ") for place, cause in placed + others)
            raise InputError("\n".join(dict.fromkeys(lines)))


def tidy(text: str) -> str:
    """Text without the spaces and invisible marks around it."""
    return (
        text.strip()
        if text.isascii()
        else text.strip().strip("".join(map(chr, _INVISIBLE))).strip()
    )


def folded(text: str) -> str:
    """Text as it is compared: no case, no width, no invisible marks, and single spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_INVISIBLE))
    return " ".join(text.casefold().split())


def keyword(text: str) -> str:
    """A header or a setting's name, as it is compared: its letters and digits alone."""
    return "".join(filter(str.isalnum, folded(text)))
