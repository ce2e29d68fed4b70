"""A plan's value as it is stated, and shares of the amount that it is measured against."""

from decimal import Decimal
from fractions import Fraction

from rules.values.numbers import round_down

VALUE_PLACES = 6


def stated(value: Fraction) -> Decimal:
    """A value as an award states it: rounded down to VALUE_PLACES."""
    return round_down(value, VALUE_PLACES)


def raised_by(share: Decimal, value: Fraction, base: Fraction) -> Fraction:
    """Equation (28), extended to a base under 1: value + share · max(|base|, 1)."""
    return value + Fraction(share) * max(abs(base), Fraction(1))


def gap(value: Fraction, bound: Decimal, base: Fraction) -> Fraction:
    """How far a bound lies above a value, as a share of max(|base|, 1)."""
    return (Fraction(bound) - value) / max(abs(base), Fraction(1))
