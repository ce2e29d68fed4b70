"""Decimal numbers: their limits, their one written form, and rounding in a stated direction."""

import re
from decimal import (
    MAX_EMAX,
    MAX_PREC,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    Context,
    Decimal,
    Inexact,
    InvalidOperation,
)
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

DIGITS = 15
PLACES = 24
ZERO = Decimal(0)
ONE = Decimal(1)

# Sums and products under EXACT are never rounded. It must not be used to divide.
EXACT = Context(MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[Inexact, InvalidOperation])
UP = Context(50, ROUND_CEILING, MIN_EMIN, MAX_EMAX)
DOWN = Context(50, ROUND_FLOOR, MIN_EMIN, MAX_EMAX)

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,9})?")
_ALREADY_NORMAL = re.compile(r"(?:0|[1-9][0-9]{0,14})(?:\.[0-9]{0,23}[1-9])?")


def written(number: Decimal) -> str:
    """The normal form: no exponent, no plus sign, no trailing zeros, and `0` for zero."""
    text = format(number, "f")
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def parse(value: object, digits: int = DIGITS, places: int = PLACES) -> Decimal:
    """Read a finite decimal with at most so many digits before and after the point."""
    if isinstance(value, bool) or not isinstance(value, (str, int, float, Decimal)):
        raise ValueError("must be a number")
    text = str(Decimal(value) if isinstance(value, int) else value).strip()
    if _ALREADY_NORMAL.fullmatch(text):
        return Decimal(text)
    if len(text) > 2 * (digits + places) or not _NUMBER.fullmatch(text):
        raise ValueError(f"must be a finite decimal number, not {text[:30]!r}")
    number = Decimal(text).normalize(EXACT)
    if number and number.adjusted() >= digits:
        raise ValueError(f"is too large: at most {digits} digits may stand before the point")
    if -int(number.as_tuple().exponent) > places:
        raise ValueError(f"is too fine: at most {places} digits may stand after the point")
    return Decimal(written(number))


def round_down(number: Fraction | Decimal, places: int) -> Decimal:
    """The greatest decimal of so many places that is not above the number."""
    numerator, denominator = number.as_integer_ratio()
    return Decimal(numerator * 10**places // denominator).scaleb(-places, EXACT)


def round_up(number: Fraction | Decimal, places: int) -> Decimal:
    """The least decimal of so many places that is not below the number."""
    numerator, denominator = number.as_integer_ratio()
    return Decimal(-(-numerator * 10**places // denominator)).scaleb(-places, EXACT)


def _field(
    *, sign: str, at_most_one: bool = False, digits: int = DIGITS, places: int = PLACES
) -> PlainValidator:
    def check(value: object) -> Decimal:
        number = parse(value, digits, places)
        if sign == "positive" and number <= 0:
            raise ValueError(f"must be above 0, not {written(number)}")
        if sign == "non-negative" and number < 0:
            raise ValueError(f"must not be negative, as {written(number)} is")
        if at_most_one and number > 1:
            raise ValueError(f"must be at most 1, not {written(number)}")
        return number

    # A ledger repeats most of its numbers, and reading them is much of an audit's work.
    remembered = lru_cache(maxsize=4096)(check)

    def validate(value: Any) -> Decimal:
        return remembered(value) if type(value) is str and len(value) < 50 else check(value)

    return PlainValidator(validate)


_SCHEMA = WithJsonSchema({"type": "string", "format": "decimal"})
_AS_TEXT = PlainSerializer(written, return_type=str)

Amount = Annotated[Decimal, _field(sign="non-negative"), _AS_TEXT, _SCHEMA]
Positive = Annotated[Decimal, _field(sign="positive"), _AS_TEXT, _SCHEMA]
Share = Annotated[Decimal, _field(sign="positive", at_most_one=True), _AS_TEXT, _SCHEMA]
Money = Annotated[Decimal, _field(sign="any", digits=80), _AS_TEXT, _SCHEMA]
# γ is multiplied by α exactly, so it gains α's places at every cut.
Factor = Annotated[Decimal, _field(sign="positive", places=25_000), _AS_TEXT, _SCHEMA]
