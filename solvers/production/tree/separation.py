"""Finding the cuts of `rules.markets.production.branching` that a point of the LP breaks."""

import numpy as np

from rules.optimality.linear import Cut
from solvers.production.model.demand_curves import marginal_revenue, revenue_for
from solvers.production.model.layout import Layout, sums
from solvers.production.tree.branching import WHOLE
from solvers.search.guide import Floats


def first_cuts(layout: Layout) -> list[Cut]:
    """A rough outline of each revenue curve."""
    return [
        _revenue_cut(layout, index, share * layout.most[layout.relaxation.sold[index]])
        for index, _ in layout.elastic
        for share in (0.1, 0.3, 0.45, 0.6, 0.75, 0.9)
    ]


class Violations:
    """By how much profit a point breaks the best cut of each product, supplier, tier and line."""

    def __init__(self, layout: Layout, point: Floats) -> None:
        self._layout, self._point = layout, point
        relaxation = layout.relaxation
        self.revenue = [
            point[relaxation.revenue[index]] - revenue_for(demand, point[relaxation.sold[index]])
            for index, demand in layout.elastic
        ]
        root, excess = point[layout.root], point[layout.excess]
        # The least root that the chord allows would do, but the LP may leave it anywhere above.
        self._root_slope = root / np.maximum(point[layout.rate], 1e-12)
        self.root = root * self._root_slope - point[layout.holding]
        rate = point[layout.tier_rate][layout.tier_of_line]
        per_order = excess / np.maximum(rate, 1e-12)
        useful = np.maximum(layout.useful, 1e-300)
        self._slopes = (2 * per_order + layout.minimum) / useful
        held = layout.half_holding * excess * (per_order + layout.minimum) / useful
        self.tier = layout.by_tier(held) - point[layout.tier_holding]
        self.tier[point[layout.chosen] < WHOLE] = 0
        self.root[point[layout.wins] < WHOLE] = 0
        by_tiers = sums(layout.supplier_of_tier, np.maximum(self.tier, 0), len(root))
        slack = point[layout.holding] - sums(
            layout.supplier_of_tier, point[layout.tier_holding], len(root)
        )
        self._by_tiers = by_tiers - slack
        supply = excess + layout.counted * rate - point[layout.surplus]
        allowed = layout.most_needed * point[layout.chosen][layout.tier_of_line]
        self.line = np.maximum(supply - allowed - 1e-7 * layout.most_needed, 0) * layout.price
        holding = np.maximum(np.maximum(self.root, self._by_tiers), 0).sum()
        self.total = float(sum(self.revenue) + holding + self.line.sum())

    def cuts(self, least: float) -> list[Cut]:
        """The cuts that are broken by more than so much."""
        layout, found = self._layout, list[Cut]()
        for (index, _), over in zip(layout.elastic, self.revenue, strict=True):
            if over > least:
                found.append(
                    _revenue_cut(layout, index, self._point[layout.relaxation.sold[index]])
                )
        for supplier in np.flatnonzero(self.root > least).tolist():
            found.append(("root", supplier, (_text(self._root_slope[supplier]),)))
        worthwhile = (self._by_tiers > 0.5 * np.maximum(self.root, least))[layout.supplier_of_tier]
        for tier in np.flatnonzero((self.tier > least) & worthwhile).tolist():
            slopes = self._slopes[layout.first_line[tier] : layout.first_line[tier + 1]]
            slopes = np.maximum(slopes, (1 - 1e-5) / layout.top_rate[tier])
            found.append(("holding", tier, tuple(map(_text, slopes.tolist()))))
        # These are short and many, and what they are worth adds up.
        found += [("supply", line, ()) for line in np.flatnonzero(self.line > least / 50).tolist()]
        return found


def _revenue_cut(layout: Layout, product: int, sold: float) -> Cut:
    relaxation = layout.relaxation
    sold = max(sold, 1e-9 * layout.most[relaxation.sold[product]], 1e-30)
    slope = marginal_revenue(relaxation.market.terms.products[product].demand, sold)
    return "revenue", product, (f"{max(slope, 0) if slope > 1e-30 else 0:.10g}",)


def _text(number: float) -> str:
    return f"{min(max(number, 1e-30), 1e30):.6g}"
