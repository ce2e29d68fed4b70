"""The figure by which a kind of market states a plan's value: a profit, or a cost."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from rules.values.numbers import round_down, round_up


class Measure(NamedTuple):
    """Inside the rules a greater value is always better. A cost is the value negated."""

    noun: Literal["profit", "cost"]
    verb: str
    beat: str

    def figure(self, value: Decimal) -> Decimal:
        """A value as it is stated, or the reverse."""
        return value.copy_negate() if value and self.noun == "cost" else value

    def reached(self, value: Fraction) -> str:
        """To the cent, and never looking better than it is."""
        return f"{self.figure(round_down(value, 2)):,f}"

    def needed(self, value: Fraction) -> str:
        """To the cent, so that reaching the figure shown is enough."""
        return f"{self.figure(round_up(value, 2)):,f}"


PROFIT = Measure("profit", "earns", "exceed")
COST = Measure("cost", "costs", "be under")
