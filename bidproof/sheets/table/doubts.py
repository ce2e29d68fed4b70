"""What a bid may say, but seldom means to."""

from decimal import Decimal

from bidproof.sheets.grid import Place, Remarks
from rules.values.numbers import written

_FAR_DEARER = Decimal("1.5")


def doubt_dearer_tier(
    remarks: Remarks, place: Place, price: Decimal, tier_before: int, price_before: Decimal
) -> None:
    """Warn if a tier for a larger order has a higher unit price than the one before it."""
    if price > price_before > 0:
        above = "far above" if price > _FAR_DEARER * price_before else "above"
        doubt = f"{written(price)} is {above} tier {tier_before}'s {written(price_before)}"
        remarks.warn(place, f"{doubt}: is it a total, not a unit price?")


def doubt_small_capacity(
    remarks: Remarks, place: Place, capacity: Decimal, minimum: Decimal
) -> None:
    """Warn of a capacity under a minimum, as when 1.000 was meant as a thousand."""
    if capacity < minimum:
        doubt = f"is read as {written(capacity)}, which is under the minimum quantity"
        remarks.warn(place, f"{doubt} of {written(minimum)}: is that meant?")
