"""Demand curves in floating point, read from volume to price."""

import math

from rules.markets.production.demand import Demand, FixedDemand, LinearDemand


def price_for(demand: Demand, sold: float) -> float:
    """The selling price at which so much is sold, for a volume above 0."""
    if isinstance(demand, FixedDemand):
        return float(demand.price)
    size = float(demand.market_size)
    if isinstance(demand, LinearDemand):
        return (size - sold) / float(demand.slope)
    odds = sold / max(size - sold, size * 1e-15)
    return float(demand.market_price) - math.log(odds) / float(demand.sensitivity)


def revenue_for(demand: Demand, sold: float) -> float:
    """What so much brings in."""
    return sold * price_for(demand, sold) if sold > 0 else 0.0


def marginal_revenue(demand: Demand, sold: float) -> float:
    """The slope of revenue, for a volume above 0."""
    price = price_for(demand, sold)
    if isinstance(demand, FixedDemand):
        return price
    if isinstance(demand, LinearDemand):
        return price - sold / float(demand.slope)
    size = float(demand.market_size)
    return price - size / max(size - sold, size * 1e-15) / float(demand.sensitivity)
