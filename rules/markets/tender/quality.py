"""Quality scores, and the one formula by which they weigh a supplier's prices."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from pydantic import AfterValidator

from rules.values.numbers import PLACES, Amount, round_up, written

BEST_SCORE = 100


def _on_the_scale(score: Decimal) -> Decimal:
    if score > BEST_SCORE:
        raise ValueError(f"must be a score from 0 to {BEST_SCORE}, not {written(score)}")
    return score


Score = Annotated[Amount, AfterValidator(_on_the_scale)]


def factor_of(score: Decimal, weight: Decimal) -> Decimal:
    """1 + weight · (100 − score) / 100, rounded up to a number's last place."""
    factor = 1 + Fraction(weight) * (1 - Fraction(score) / BEST_SCORE)
    return Decimal(written(round_up(factor, PLACES)))
