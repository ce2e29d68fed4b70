"""Demand for a product at a selling price, and the most that selling it can earn.

`margin_ceiling(unit_cost)` is never below the greatest (price − unit_cost) · demand.
At a unit cost of 0 it is the revenue ceiling of Lemma 2. `most_worth_selling()` is never below
the demand at which revenue peaks.
"""

from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from functools import lru_cache
from typing import Annotated, Literal

from pydantic import Field

from rules.values.models import Model
from rules.values.numbers import DOWN, EXACT, ONE, UP, ZERO, Amount, Positive, round_down

DEMAND_PLACES = 12
_NEAREST = Context(30, ROUND_HALF_EVEN)
# Beyond this exponent logit demand is flat to DEMAND_PLACES, for any market size allowed.
_FLAT = Decimal(100)


class LogitDemand(Model):
    """Equation (2): market_size / (1 + exp(sensitivity · (price − market_price)))."""

    kind: Literal["logit"] = "logit"
    market_size: Positive
    sensitivity: Positive
    market_price: Amount

    def at(self, price: Decimal) -> Decimal:
        """Rounded down to DEMAND_PLACES, so never above the curve."""
        exponent = EXACT.multiply(self.sensitivity, EXACT.subtract(price, self.market_price))
        return _logit(self.market_size, exponent)

    def margin_ceiling(self, unit_cost: Decimal) -> Decimal:
        """market_size / sensitivity · W(exp(sensitivity · (market_price − unit_cost) − 1))."""
        with localcontext(EXACT):
            exponent = self.sensitivity * (self.market_price - unit_cost) - 1
        return UP.multiply(UP.divide(self.market_size, self.sensitivity), _lambert_above(exponent))

    def most_worth_selling(self) -> Decimal:
        """market_size · W / (1 + W), with the revenue ceiling's W."""
        w = _lambert_above(EXACT.fma(self.sensitivity, self.market_price, -1))
        return UP.divide(UP.multiply(self.market_size, w), DOWN.add(ONE, w))


class LinearDemand(Model):
    """Equation (1): market_size − slope · price, and never below 0."""

    kind: Literal["linear"] = "linear"
    market_size: Positive
    slope: Positive

    def at(self, price: Decimal) -> Decimal:
        """Exact."""
        return max(ZERO, EXACT.subtract(self.market_size, EXACT.multiply(self.slope, price)))

    def margin_ceiling(self, unit_cost: Decimal) -> Decimal:
        """The square of the demand at cost, over 4 · slope."""
        at_cost = self.at(unit_cost)
        return UP.divide(UP.multiply(at_cost, at_cost), EXACT.multiply(4, self.slope))

    def most_worth_selling(self) -> Decimal:
        """Half the market."""
        return UP.divide(self.market_size, 2)


class FixedDemand(Model):
    """A known volume at a known price, which must be met."""

    kind: Literal["fixed"] = "fixed"
    volume: Amount
    price: Amount

    def at(self, price: Decimal) -> Decimal:
        """The volume: a feasible plan sells at no other price."""
        return self.volume

    def margin_ceiling(self, unit_cost: Decimal) -> Decimal:
        """Exact."""
        return EXACT.multiply(self.volume, EXACT.subtract(self.price, unit_cost))

    def most_worth_selling(self) -> Decimal:
        """The volume."""
        return self.volume


Demand = Annotated[LogitDemand | LinearDemand | FixedDemand, Field(discriminator="kind")]


@lru_cache(maxsize=1024)
def _logit(market_size: Decimal, exponent: Decimal) -> Decimal:
    if exponent > _FLAT:
        return ZERO
    # `exp` is correctly rounded to nearest, so the next number up is above the true value.
    odds = _NEAREST.next_plus(_NEAREST.exp(max(exponent, -_FLAT)))
    return round_down(DOWN.divide(market_size, UP.add(ONE, odds)), DEMAND_PLACES)


def _lambert_above(exponent: Decimal) -> Decimal:
    """A w with w + ln w ≥ exponent, which is at least W(exp(exponent)), and barely more."""
    exponent = max(exponent, -_FLAT)
    with localcontext(Context(16, ROUND_HALF_EVEN)) as context:
        w = +exponent if exponent > 1 else 1 / (1 + (-exponent).exp())
        step = ONE
        while abs(step) > Decimal("0.002"):  # Fritsch's iteration proposes; the test below decides
            miss = exponent - w - w.ln()
            bend = 2 * (1 + w) * (1 + w + 2 * miss / 3)
            step = miss / (1 + w) * (bend - miss) / (bend - 2 * miss)
            w += w * step
        while True:
            w *= Decimal("1.00000000001")
            if DOWN.add(w, context.next_minus(w.ln())) >= exponent:
                return w
