"""Numbers as people type them. The whole file decides whether a comma is a decimal mark."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from bidproof.sheets.grid import Cell, Number, Unusable, keyword
from bidproof.sheets.number_formats import number_format
from bidproof.sheets.qualifiers import Basis, Measure, NotUnderstoodError, words_of
from bidproof.sheets.qualifiers import Kind as Kind
from bidproof.sheets.vocabulary import DOTTED_MARKS, NO_BID
from rules.values.numbers import EXACT

_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'", "٫": ".", "٬": " ", "٪": "%", "\u200b": None})
_PARTS = re.compile(
    r"(?P<before>[^0-9]*?)(?P<digits>(?:[0-9][0-9.,' ]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?)"
    r"(?P<after>[^0-9]*|[^0-9]*(?:/|[^\W\d_]) ?1(?:[.,' ]?0)+[^0-9]*)"  # as in 725 per 1,000
)
_SIMPLE = re.compile(r"[0-9]{1,30}(\.[0-9]{1,2})?")


def _convention(group: str, point: str) -> re.Pattern[str]:
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+" for mark in (group, " ", "'"))
    indian = rf"[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}" if group == "," else "[0-9]*"
    return re.compile(rf"([0-9]*|{grouped}|{indian})(?:{point}([0-9]*))?([eE][+-]?[0-9]+)?")


_CONVENTIONS = {".": _convention(",", r"\."), ",": _convention(r"\.", ",")}


class _Typed(NamedTuple):
    readings: dict[str, Decimal]
    """By decimal mark, for each under which it is well formed."""
    mark: str
    """Whatever stands around the digits, but a sign."""


@lru_cache(maxsize=65_536)
def _typed(text: str) -> _Typed:
    if simple := _SIMPLE.fullmatch(text):
        value = Decimal(text)
        return _Typed({".": value} if simple[1] else {".": value, ",": value}, "")
    if not text.isascii() and not any(unicodedata.category(c) == "No" for c in text):  # ², ½
        text = unicodedata.normalize("NFKC", text.translate(_PLAIN))
        text = "".join(str(unicodedata.decimal(c, c)) for c in text)
    parts = _PARTS.fullmatch(text) if len(text) <= 100 else None
    if parts is None:
        return _Typed({}, "")
    before, digits, after = parts["before"], parts["digits"].strip(), parts["after"]
    if digits[0] in ".," and before[-1:].isalpha():
        if keyword(before) in DOTTED_MARKS:
            digits = digits[1:]
        elif len(digits) > 3:  # INR.500 is meant as 500, though USD.89 is 0.89
            return _Typed({}, "")
    if digits[-1] in ".," and after.startswith("-"):  # "12,-" is a round price
        digits, after = digits[:-1], after.lstrip("-")
    around = before + after
    sign = "-" if "-" in around or ("(" in before and ")" in after) else ""
    readings = {}
    for point, pattern in _CONVENTIONS.items():
        if found := pattern.fullmatch(digits):
            whole = re.sub("[^0-9]", "", found[1]) or "0"
            readings[point] = Decimal(f"{sign}{whole}.{found[2] or 0}{found[3] or ''}")
    return _Typed(readings, re.sub(r"[-()]|^[+']+|\+$", " ", f"{before} {after}".strip()).strip())


def readings_of(cell: Cell) -> list[Decimal]:
    """Each number that a cell may hold, whatever stands beside it."""
    if isinstance(cell, str):
        return list(_typed(cell).readings.values())
    return [cell.value] if isinstance(cell, Number) else []


def is_text(cell: Cell) -> bool:
    """Whether a cell holds words, as against a number with perhaps a sign beside it."""
    return isinstance(cell, str) and (
        not (typed := _typed(cell)).readings or sum(map(str.isalpha, typed.mark)) > 3
    )


def is_no_bid(cell: Cell | None) -> bool:
    """Whether a price's cell is blank, or says that there is no price."""
    if not isinstance(cell, str):
        return cell is None
    return not cell[-1:].isdigit() and (not cell.strip("-–—−_/ ") or keyword(cell) in NO_BID)


class Numerals:
    """Reads the cells of one file."""

    def __init__(self, cells: Iterable[Cell], currency: str, separator: str = "") -> None:
        """`cells` are all those that hold numbers."""
        self.currency, self._separator = currency, separator
        votes = Counter[str]()
        self._example: dict[str, str] = {}
        for cell, count in Counter(cell for cell in cells if isinstance(cell, str)).items():
            if not cell.isdecimal() and len(readings := _typed(cell).readings) == 1:
                (point,) = readings
                votes[point] += count
                self._example.setdefault(point, cell)
        self._point = votes.most_common(1)[0][0] if votes else None

    def split(self, cell: Cell) -> tuple[Decimal, str]:
        """The number that a cell shows and the text beside it, or a ValueError that says why."""
        if isinstance(cell, Unusable):
            raise ValueError(cell.why)
        if isinstance(cell, Number):
            shape = number_format(cell.shown_as)
            if shape.fault:
                raise ValueError(shape.fault)
            return cell.value.scaleb(2, EXACT) if shape.percent else cell.value, shape.text
        readings, mark = _typed(cell)
        if not readings:
            raise ValueError(f"{cell[:40]!r} is not a number")
        return self._chosen(cell, readings), mark

    def read(self, cell: Cell, kind: Kind) -> Decimal:
        """The number in a cell that is in no table, or a ValueError that says why there is none."""
        value, beside = self.split(cell)
        try:
            meaning = Basis(self.currency).meaning(words_of(beside), Measure(kind))
        except ValueError as error:
            raise ValueError(fault_of(cell, error)) from None
        return value.scaleb(-2, EXACT) if meaning.percent else value

    def _chosen(self, cell: str, readings: dict[str, Decimal]) -> Decimal:
        if len(readings) == 2 and readings["."] == readings[","]:
            return readings["."]
        if self._point is None:
            # A file that commas separate is all but surely one with decimal points. Still,
            # 1.500 is too like a round quantity to be sure of.
            if self._separator == "," and "." in cell and not re.search(r"0\D*$", cell):
                return readings["."]
            small, large = sorted(readings.values(), key=abs)
            raise ValueError(
                f"{cell!r} is ambiguous: it could be {small.normalize():f} or {int(large)}, and no "
                f"other number in the file shows which. Write {int(large)} or {small:.4f}"
            )
        if self._point not in readings:
            raise ValueError(
                f"{cell!r} has another decimal mark than {self._example[self._point]!r} "
                "elsewhere in the file; use one throughout"
            )
        return readings[self._point]


def fault_of(cell: Cell, error: ValueError) -> str:
    """Why a cell is refused for what stands beside its number."""
    if not isinstance(error, NotUnderstoodError):
        return f"{cell[:40]!r} is {error}" if isinstance(cell, str) else f"is shown {error}"
    if isinstance(cell, str):
        return f"{cell[:40]!r} is not a number"
    return f"is shown with {str(error)!r}, which is not understood: format it as a plain number"
