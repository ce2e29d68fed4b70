"""What a cell's number format shows besides the number: a unit, a currency, or a code's zeros."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from bidproof.sheets.grid import Number
from bidproof.sheets.vocabulary import FORMAT_DOLLARS
from rules.values.numbers import written

_PIECE = re.compile(
    r'"(?P<quoted>[^"]*)"?|\\(?P<escaped>.)|\[\$(?P<sign>[^\]]*)\]'
    r"|(?P<blank>[_*].)|(?P<setting>\[[^\]]*\])|(?P<end>;)"
    r"|(?P<digits>(?i:general|standard)|@|[0#?]+ +[0#?]+/[0-9#?]+|\?+/[0-9?]+"
    r"|[.,]*[0#?][0#?.,]*(?:[eE][+-][0#]+)?)|(?P<percent>%)|(?P<bare>.)",
    re.DOTALL,
)
_CONDITION = re.compile(r"\[[<>=]")
_MOST_DIGITS = 15


class NumberFormat(NamedTuple):
    """How a format shows a positive number."""

    text: str
    """All that it writes around the digits."""
    percent: bool
    """Whether it shows a hundred times the number."""
    fault: str
    """Why the number that is shown is not the one that is stored, if so."""
    pieces: tuple[tuple[bool, str], ...]
    """In order: whether it stands for digits, and its text."""


@lru_cache(maxsize=1024)
def number_format(shown_as: str) -> NumberFormat:
    """A format, read. Padding and colours show nothing."""
    pieces: list[tuple[bool, str]] = []
    percent = False
    for piece in _PIECE.finditer(shown_as[:255] or "General"):
        kind = piece.lastgroup or ""
        if kind == "end" and not _CONDITION.search(shown_as):
            break  # the rest is for negative numbers, zero and text
        percent |= kind == "percent"
        if kind == "sign":
            sign, _, locale = piece[kind].partition("-")
            pieces.append(
                (False, FORMAT_DOLLARS.get(locale.lower(), sign) if sign == "$" else sign)
            )
        elif kind not in ("blank", "setting"):
            pieces.append((kind == "digits", " " if kind == "end" else piece[kind]))
    digits = [text for is_digits, text in pieces if is_digits]
    text, fault = "".join(" " if is_digits else text for is_digits, text in pieces), ""
    if not digits:
        fault = "has a format that hides its number: format the cell as a plain number"
    elif any(re.search(r",(\.|$)", one) for one in digits[-1:]):
        fault = "is shown in thousands or millions: format the cell as a plain number"
    return NumberFormat(text.strip(), percent, fault, tuple(pieces))


def shown_code(cell: Number) -> str:
    """A code as its cell shows it, such as 00123 or 1.10. None of its digits is rounded away."""
    plain = written(cell.value)
    if cell.shown_as in ("", "General"):
        return plain
    shape = number_format(cell.shown_as)
    places = "".join(text for is_digits, text in shape.pieces if is_digits)
    if shape.percent or cell.value < 0 or _CONDITION.search(cell.shown_as):
        return plain
    if found := re.fullmatch(r"0\.?(0*)[eE]\+(0+)", places):
        mantissa, exponent = f"{cell.value:.{len(found[1])}E}".split("E")
        shown = f"{mantissa}E{int(exponent):+0{len(found[2]) + 1}}"
        return shown if Decimal(shown) == cell.value else plain
    if not (found := re.fullmatch(r"[#?]*(0*)(?:\.(0*)[#?]*)?", places)):
        return plain
    whole, _, fraction = plain.partition(".")
    fraction = fraction.ljust(len(found[2] or ""), "0")
    left = whole.zfill(len(found[1])) + (fraction and f".{fraction}")
    runs, parts = sum(is_digits for is_digits, _ in shape.pieces), []
    for is_digits, text in reversed(shape.pieces):  # as in 000-0000, filled from the right
        runs -= is_digits
        taken = max(len(left) - len(text), 0) if runs else 0
        left, part = (left[:taken], left[taken:]) if is_digits else (left, text)
        parts.append(part)
    return "".join(reversed(parts)).strip()


def has_lost_digits(cell: Number) -> bool:
    """Whether a number is longer than a spreadsheet keeps."""
    return cell.value.adjusted() >= _MOST_DIGITS
