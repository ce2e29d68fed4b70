"""Numbers as people type them. The whole file decides whether a comma is a decimal mark."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from bidproof.sheets.currencies import currencies_of, is_ours, marks_in_format
from bidproof.sheets.grid import Cell, Number, Unusable
from rules.values.numbers import EXACT

Kind = Literal["money", "quantity", "share"]

_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'", "٫": ".", "٬": " ", "٪": "%", "\u200b": None})
_PARTS = re.compile(
    r"(?P<before>[^0-9]*?)(?P<digits>(?:[0-9][0-9.,' ]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?)"
    r"(?P<after>[^0-9]*)"
)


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
    if not text.isascii() and not any(unicodedata.category(c) == "No" for c in text):  # ², ½
        text = unicodedata.normalize("NFKC", text.translate(_PLAIN))
        text = "".join(str(unicodedata.decimal(c, c)) for c in text)
    parts = _PARTS.fullmatch(text) if len(text) <= 100 else None
    if parts is None:
        return _Typed({}, "")
    before, digits, after = parts["before"], parts["digits"].strip(), parts["after"]
    if digits[0] in ".," and before[-1:].isalpha():  # "Rs.500" is not half a rupee
        digits = digits[1:]
    if digits[-1] in ".," and after.startswith("-"):  # "12,-" is a round price
        digits, after = digits[:-1], after.lstrip("-")
    around = before + after
    sign = "-" if "-" in around or ("(" in before and ")" in after) else ""
    readings = {}
    for point, pattern in _CONVENTIONS.items():
        if found := pattern.fullmatch(digits):
            whole = re.sub("[^0-9]", "", found[1]) or "0"
            readings[point] = Decimal(f"{sign}{whole}.{found[2] or 0}{found[3] or ''}")
    return _Typed(readings, re.sub(r"[-+()'\s]", "", around))


class Numerals:
    """Reads the cells of one file."""

    def __init__(self, cells: Iterable[Cell], currency: str, separator: str = "") -> None:
        """`cells` are all those that hold numbers."""
        self._currency, self._separator = currency, separator
        votes = Counter[str]()
        self._example: dict[str, str] = {}
        for cell in cells:
            if isinstance(cell, str) and len(readings := _typed(cell).readings) == 1:
                (point,) = readings
                votes[point] += 1
                self._example.setdefault(point, cell)
        self._point = votes.most_common(1)[0][0] if votes else None

    def read(self, cell: Cell, kind: Kind) -> Decimal:
        """A cell's number, or a ValueError that says why there is none."""
        if isinstance(cell, Unusable):
            raise ValueError(cell.why)
        if isinstance(cell, Number):
            for mark in _marks_of_format(cell.shown_as):
                self._check_mark(mark, kind, "is shown")
            return cell.value
        readings, mark = _typed(cell)
        if not readings or not (
            mark in ("", "%") or currencies_of(mark) or is_ours(mark, self._currency)
        ):
            raise ValueError(f"{cell[:40]!r} is not a number")
        self._check_mark(mark, kind, f"{cell!r} is")
        value = self._chosen(cell, readings)
        return value.scaleb(-2, EXACT) if mark == "%" else value

    def _check_mark(self, mark: str, kind: Kind, subject: str) -> None:
        if mark == "%" and kind != "share":
            raise ValueError(f"{subject} in per cent, and an amount is needed")
        if mark not in ("", "%"):
            if kind != "money":
                raise ValueError(f"{subject} in {mark}, and this is not an amount of money")
            if not is_ours(mark, self._currency):
                raise ValueError(
                    f"{subject} in {mark}, and the auction's currency is {self._currency}"
                )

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


@lru_cache(maxsize=1024)
def _marks_of_format(shown_as: str) -> list[str]:
    percent = "%" in re.sub(r'"[^"]*"|\\.', "", shown_as)
    return [*marks_in_format(shown_as), *["%"] * percent]
