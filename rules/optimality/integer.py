"""Mixed-integer linear programs, in which the dimensions are the columns themselves."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from rules.optimality.linear import Dimension, Program, Range, Restriction, Row
from rules.values.numbers import ZERO


class IntegerProgram(Program):
    """Dimension n is column n, and has no rows. There are no cuts but lemmas."""

    def whole_column(self, most: Decimal, gain: Decimal = ZERO) -> int:
        """Add a column that takes the whole values from 0 to `most`, and return its number."""
        self.whole.add(column := self.column(most, gain))
        return column

    def dimensions(self) -> list[Dimension]:
        """See `Program`."""
        return [_Column(n, n in self.whole, span) for n, span in enumerate(self.bounds)]


class _Column(NamedTuple):
    number: int
    whole: bool
    span: Range
    size: int = 0

    def row(self, number: int, low: Decimal, high: Decimal) -> Row:
        raise IndexError(number)

    def bounds(self, low: Decimal, high: Decimal) -> Mapping[int, Range]:
        return {self.number: (low, high)}

    def within(self, low: Decimal, high: Decimal) -> Restriction:
        return Restriction((), self.bounds(low, high))
