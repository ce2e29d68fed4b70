"""The cells of a bid, held to the models' own validators: just as a form or the API is."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from bidproof.sheets.grid import Number, folded
from bidproof.sheets.table_reader import Names, TableReader
from rules.markets.offers import MAX_TIERS
from rules.values.models import Name, cause
from rules.values.numbers import Amount, written

T = TypeVar("T")
PRIVATE = ("markup", "floor", "min_profit")
FLOORS = Names("floor", ["line", "sale", "profit"])
_AMOUNT: Callable[[str], Decimal] = lru_cache(4096)(TypeAdapter(Amount).validator.validate_python)
_NAME: Callable[[str], str] = TypeAdapter(Name).validator.validate_python
_TIER = re.compile(r"(?:tier ?)?([0-9]{1,3})(?:[.,]0+)?")


def amount(table: TableReader, row: int, column: str, *, needed: bool = False) -> Decimal | None:
    """A number that is not negative. Like all here, it is None if blank or at fault."""
    if not needed and table.cell(row, column) is None:
        return None
    return checked_amount(table, row, column, table.number(row, column, needed=needed))


def checked_amount(
    table: TableReader, row: int, column: str, got: Decimal | None
) -> Decimal | None:
    """The same, for a number that has been read already."""
    return _checked(table, row, column, _AMOUNT, got)


def name_in(table: TableReader, row: int, column: str, *, needed: bool = False) -> str | None:
    """A name that the supplier makes up."""
    return _checked(table, row, column, _NAME, table.text(row, column, needed=needed))


def tier_in(table: TableReader, row: int) -> int | None:
    """A tier's number."""
    if isinstance(cell := table.cell(row, "tier"), Number):
        cell = written(cell.value)
    text = cell if isinstance(cell, str) else table.text(row, "tier", needed=True)
    if text is None:
        return None
    if (found := _TIER.fullmatch(folded(text))) and 1 <= int(found[1]) <= MAX_TIERS:
        return int(found[1])
    why = f"must be a whole number from 1 to {MAX_TIERS}, not {text[:20]!r}"
    table.remarks.fault(table.place(row, "tier"), why)
    return None


class OnceEach:
    """Values that need stand in only one of several rows, and must agree if they stand in more."""

    def __init__(self, table: TableReader) -> None:
        self._table = table
        self._known: dict[str, dict[str, tuple[int, Any]]] = {}

    def setdefault(self, row: int, column: str, name: str, value: Any) -> tuple[int, Any]:
        """The first row to give a value for an item or a bid, or for "", and that value."""
        if value is None:
            return self._known.get(column, {}).get(name, (row, None))
        return self._known.setdefault(column, {}).setdefault(name, (row, value))

    def agree(self, row: int, column: str, name: str, value: Any) -> None:
        """Take a value, unless it is None. It is a fault if it differs from the first."""
        if value is not None and (first := self.setdefault(row, column, name, value))[1] != value:
            whose = f"{name!r} has" if name else "a supplier has"
            why = f"differs from row {first[0]}: {whose} one {column} over all its rows"
            self._table.remarks.fault(self._table.place(row, column), why)

    def by_name(self, column: str) -> dict[str, Any]:
        """All that one column has given."""
        return {name: value for name, (_, value) in self._known.get(column, {}).items()}

    def private(self) -> dict[str, Any]:
        """Those of the markup, the floor and the least profit that are given."""
        return {name: value for name in PRIVATE for value in self.by_name(name).values()}

    def add_private(self, row: int) -> None:
        """Take a row's markup, floor and least profit."""
        table = self._table
        markup = amount(table, row, "markup")
        if markup is not None and markup >= 3 and "markup" not in self._known:
            table.remarks.warn(
                table.place(row, "markup"), "is over 300%: 30% is written 30% or 0.3"
            )
        self.agree(row, "markup", "", markup)
        self.agree(row, "min_profit", "", amount(table, row, "min_profit"))
        if table.cell(row, "floor") is not None:
            self.agree(row, "floor", "", table.name(row, "floor", FLOORS))


def _checked(
    table: TableReader, row: int, column: str, make: Callable[[str], T], got: T | None
) -> T | None:
    try:
        return None if got is None else make(str(got))
    except ValidationError as error:
        table.remarks.fault(table.place(row, column), cause(error.errors()[0]))
        return None
