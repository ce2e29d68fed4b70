"""Numbers as people read them."""

from decimal import Decimal
from fractions import Fraction

from rules.values.numbers import EXACT, round_up, written

Number = Decimal | Fraction | float


def nearest(number: Number, places: int) -> Decimal:
    """The nearest decimal of so many places. A half goes up."""
    above, below = number.as_integer_ratio()
    return Decimal((2 * above * 10**places + below) // (2 * below)).scaleb(-places, EXACT)


def money(amount: Number | None) -> str:
    """To the nearest cent, with thousands grouped."""
    return "-" if amount is None else f"{nearest(amount, 2):,f}"


def exact(number: Decimal, places: int = 0) -> str:
    """Every digit, and at least so many places: for a figure that is signed or typed in."""
    whole, _, fraction = f"{Decimal(written(number)):,f}".partition(".")
    return f"{whole}.{fraction.ljust(places, '0')}".rstrip(".")


def rough(number: Number, digits: int = 6) -> str:
    """So many significant digits, but never fewer than the whole part has."""
    digits = max(digits, len(str(int(abs(Fraction(number))))))
    return exact(Decimal(f"{float(number):.{digits}g}"))


def percent(share: Number | None, places: int = 2) -> str:
    """A share as a percentage."""
    return "-" if share is None else f"{100 * float(share):,.{places}f}%"


def proved_gap(gap: Decimal | Fraction | None) -> str:
    """A gap as a percentage, rounded up, so that it claims no more than is proved."""
    return "-" if gap is None else f"{round_up(100 * Fraction(gap), 4):,f}%"


def threshold(required: Fraction | None) -> Decimal | None:
    """A value to reach, as it is shown: rounded up to the cent."""
    return None if required is None else round_up(required, 2)
