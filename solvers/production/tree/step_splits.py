"""Where to split a point whose tiers are whole, but not its intervals or its quantities."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from rules.markets.production.branching import Interval, Quantity
from rules.optimality.linear import Dimension, Range
from solvers.production.model.layout import Layout
from solvers.search.guide import Floats, Split

_NEAR = 1e-6


class StepSplitter:
    """Intervals come first: while a rate can move, a whole quantity says little about a flow."""

    def __init__(self, layout: Layout, dimensions: Sequence[Dimension]) -> None:
        self._layout = layout
        self._steps = layout.relaxation.market.terms.limits.interval_steps
        self._intervals = [n for n, one in enumerate(dimensions) if isinstance(one, Interval)]
        self._quantities = [n for n, one in enumerate(dimensions) if isinstance(one, Quantity)]
        self._lines = np.flatnonzero(layout.step)

    def splits(self, point: Floats, box: Sequence[Range]) -> list[Split]:
        """None are left when the point is a plan in whole steps."""
        layout, lines = self._layout, self._lines
        rates = np.maximum(point[layout.rate], 1e-12)
        found, loose = [], {}
        for winner in np.flatnonzero(point[layout.wins] > 0.5).tolist() if self._steps else ():
            dimension = self._intervals[winner]
            if split := _between(dimension, self._steps / rates[winner], box):
                found.append(split)
            elif box[dimension][0] < box[dimension][1]:
                loose[winner] = dimension
        if found:
            return found
        suppliers = layout.supplier_of_line[lines]
        per_order = layout.minimum[lines] + point[layout.excess[lines]] / rates[suppliers]
        counts, halved = per_order / layout.step[lines], {}
        for at in np.flatnonzero(point[layout.chosen][layout.tier_of_line[lines]] > 0.5).tolist():
            if split := _between(self._quantities[at], counts[at], box):
                if (open_interval := loose.get(suppliers[at])) is None:
                    found.append(split)
                else:
                    halved[open_interval] = _halved(open_interval, box)
        return [*halved.values(), *found]


def _between(dimension: int, value: float, box: Sequence[Range]) -> Split | None:
    """The split that leaves out a value, unless that is whole."""
    at, (low, high) = math.floor(value), box[dimension]
    below = float(value - at)
    if min(below, 1 - below) <= _NEAR or not low <= at < high:
        return None
    return Split(dimension, Decimal(at), below, 1 - below, (dimension, 0))


def _halved(dimension: int, box: Sequence[Range]) -> Split:
    low, high = map(int, box[dimension])
    return Split(dimension, Decimal(math.isqrt(low * high)), 0.5, 0.5, (dimension, 1))
