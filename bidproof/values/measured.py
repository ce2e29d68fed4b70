"""The fields of a result that are named after the measure: `final_profit`, or `final_cost`."""

from decimal import Decimal
from typing import Any

from rules.markets.measures import Measure

EARNINGS = {"profit": "profit", "cost": "margin"}
"""By the buyer's measure, what a supplier's own earnings are called."""


def measured(measure: Measure, values: dict[str, Decimal | None]) -> dict[str, Any]:
    """Fields for values. Each name has `{}` where the measure's noun goes."""
    return {
        name.format(measure.noun): None if value is None else measure.figure(value)
        for name, value in values.items()
    }


def figure_in(result: object, measure: Measure, name: str = "{}") -> Decimal | None:
    """The figure in one such field."""
    figure: Decimal | None = getattr(result, name.format(measure.noun))
    return figure
