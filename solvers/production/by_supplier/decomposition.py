"""The LP that mixes whole patterns of each supplier, by column generation.

The relaxation lets every bid of a supplier take an order rate of its own. Here they share one, so
this LP is far tighter where suppliers have many bids. It proves nothing, but its multipliers are
the values at which `lemmas` prove most, and its point is nearly a plan.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import highspy
import numpy as np

from solvers.production.by_supplier.patterns import Pattern, Patterns
from solvers.production.model.demand_curves import revenue_for
from solvers.production.model.layout import Layout
from solvers.search.guide import Floats

_ROUNDS = 60
_SEGMENTS = 200
"""Of each revenue curve."""
_CONTESTED = 2
"""The bids of each supplier that one decomposition adds to those that are kept whole."""
_WHOLE = 1e-6
_INF = highspy.kHighsInf


class Valuation(NamedTuple):
    """The LP's optimum and multipliers."""

    profit: float
    items: dict[str, float]
    """What a unit of each is worth."""
    place: float
    """What a place among the winners is worth."""
    contested: Mapping[int, Sequence[int]] = {}
    """By supplier, the bids that it would pay to keep whole in the next decomposition."""


@dataclass
class _Copy:
    """A supplier's offer within one pattern."""

    column: int
    weight_row: int
    bid_rows: dict[int, int] = field(default_factory=dict)
    deliveries: dict[tuple[int, int, bytes], int] = field(default_factory=dict)
    """Columns, by bid, tier and flows."""


class Decomposition:
    """Its first rows are each item's need, each supplier's mix and the number of winners."""

    def __init__(
        self,
        layout: Layout,
        guess: Valuation,
        least: float,
        deadline: float,
        stop: Callable[[], bool],
    ) -> None:
        """A pattern that would gain less than `least` is not added."""
        self._layout, self._least, self._deadline, self._stop = layout, least, deadline, stop
        market, suppliers = layout.relaxation.market, layout.relaxation.suppliers
        values = guess.items
        self._items = {item: row for row, item in enumerate(values)}
        self._item_of_line = np.array([self._items[x.item] for t in layout.tiers for x in t.lines])
        self._patterns = [
            Patterns(layout, n, guess.contested.get(n, ())) for n in range(len(suppliers))
        ]
        self._copies: list[dict[Pattern, _Copy]] = [{} for _ in suppliers]
        self._decided: dict[int, Pattern | None] = {}
        self._point: Floats = np.zeros(0)
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        for _ in values:
            self._row(0, _INF)
        self._mix_rows = [
            self._row(1 if x.name in market.must_win else -_INF, 1) for x in suppliers
        ]
        self._winners_row = self._row(-_INF, market.terms.limits.max_winners or _INF)
        self._duals = np.zeros(self._winners_row + 1)
        self._duals[: len(values)] = list(values.values())
        self._add_sales()
        self._add_outside_supply()

    def solve(self) -> Valuation | None:
        """Add patterns and deliveries while they gain. None if told to stop, or if HiGHS fails."""
        highs = self._highs
        for number in range(_ROUNDS):
            added = [self._extend(n) for n in range(len(self._patterns)) if not self._stop()]
            if self._stop():
                return None
            if number and not any(added):
                break
            left = max(self._deadline - time.monotonic(), 0)
            highs.setOptionValue("time_limit", highs.getRunTime() + left)
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            solution = highs.getSolution()
            self._duals, self._point = np.array(solution.row_dual), np.array(solution.col_value)
        values = dict(zip(self._items, self._duals.tolist(), strict=False))
        place = -float(self._duals[self._winners_row])
        contested = {n: self._contested(n) for n in range(len(self._patterns))}
        return Valuation(-highs.getObjectiveValue(), values, place, contested)

    def dive(self) -> tuple[list[int], dict[int, float]] | None:
        """After `solve`: the tiers used once each winner has one pattern, and the winners' rates.

        A bid of which a tier is taken only in part keeps all its tiers.
        """
        while len(self._decided) < len(self._copies):
            shares = [
                (float(self._point[copy.column]), supplier, pattern)
                for supplier, copies in enumerate(self._copies)
                for pattern, copy in copies.items()
                if supplier not in self._decided
            ]
            if not shares or (share := max(shares)[0]) < _WHOLE:
                break
            _, supplier, pattern = max(shares)
            wins = sum(part for part, other, _ in shares if other == supplier) >= 0.5
            self._decided[supplier] = pattern if wins else None
            for other, copy in self._copies[supplier].items():
                taken = float(wins and other == pattern)
                self._highs.changeColBounds(copy.column, taken, taken)
            if share < 1 - _WHOLE and not self.solve():
                return None
        winners = {supplier: pattern for supplier, pattern in self._decided.items() if pattern}
        used: set[int] = set()
        for supplier, pattern in winners.items():
            for (bid, tier, _), column in self._copies[supplier][pattern].deliveries.items():
                if self._point[column] > 1 - _WHOLE:
                    used.add(tier)
                elif self._point[column] > _WHOLE:
                    used.update(self._patterns[supplier].tiers_of(bid))
        return sorted(used), {supplier: pattern.rate for supplier, pattern in winners.items()}

    def _contested(self, supplier: int) -> list[int]:
        """Those that were, and the heaviest of the bids that its patterns now take only in part."""
        layout, parted = self._layout, dict[int, float]()
        weights = layout.by_tier(layout.weight * layout.most_needed)
        for copy in self._copies[supplier].values():
            whole, shares = self._point[copy.column], dict[int, float]()
            for (bid, _, _), column in copy.deliveries.items():
                shares[bid] = shares.get(bid, 0) + self._point[column]
            for bid, share in shares.items():
                if (part := min(share, whole - share)) > _WHOLE:
                    weight = weights[self._patterns[supplier].tiers_of(bid)[0]]
                    parted[bid] = parted.get(bid, 0) + part * weight
        heaviest = sorted(filter(parted.get, parted), key=lambda bid: -parted[bid])
        return self._patterns[supplier].contested + heaviest[:_CONTESTED]

    def _extend(self, supplier: int) -> bool:
        """Add a supplier's best new pattern, and the deliveries that gain in any of them."""
        values, copies = self._duals[self._item_of_line], self._copies[supplier]
        before = self._highs.getNumCol()
        if supplier in self._decided:
            live = list(filter(None, [self._decided[supplier]]))
        else:
            found = self._patterns[supplier].best(values, copies)
            price = -self._duals[self._mix_rows[supplier]] - self._duals[self._winners_row]
            if found and (not copies or found[0] > price + self._least):
                self._add_copy(supplier, found[1])
            live = list(copies)
        for pattern in live:
            self._add_deliveries(supplier, pattern, values)
        return bool(self._highs.getNumCol() > before)

    def _add_copy(self, supplier: int, pattern: Pattern) -> None:
        load = float(self._layout.relaxation.market.terms.truck_capacity)
        cost = float(self._patterns[supplier].fixed_cost(pattern.rate, pattern.trucks))
        weight_row = self._row(-_INF, 0)
        rows = [self._mix_rows[supplier], self._winners_row, weight_row]
        column = self._column(cost, rows, [1, 1, -pattern.trucks * pattern.rate * load])
        self._column(self._layout.ltl_rate[supplier], [weight_row], [-1])
        self._copies[supplier][pattern] = _Copy(column, weight_row)

    def _add_deliveries(self, supplier: int, pattern: Pattern, values: Floats) -> None:
        layout, duals = self._layout, self._duals
        patterns, copy = self._patterns[supplier], self._copies[supplier][pattern]
        is_new = copy.weight_row >= len(duals)
        freight = patterns.usual_freight if is_new else -float(duals[copy.weight_row])
        for bid, tier, gain, lines, flows in patterns.deliveries(values, freight, pattern):
            key, row = (bid, tier, flows.tobytes()), copy.bid_rows.get(bid, len(duals))
            if key in copy.deliveries or (row < len(duals) and gain <= -duals[row]):
                continue
            if bid not in copy.bid_rows:
                least = 0 if bid in patterns.contested else -_INF
                copy.bid_rows[bid] = self._row(least, 0, copy.column)
            cost = flows @ (layout.price[lines] + layout.half_holding[lines] / pattern.rate)
            rows = [*self._item_of_line[lines], copy.weight_row, copy.bid_rows[bid]]
            supplies = np.minimum(flows, layout.most_needed[lines])
            terms = [*supplies, float(flows @ layout.weight[lines]), 1]
            copy.deliveries[key] = self._column(float(cost), rows, terms)

    def _add_sales(self) -> None:
        layout, relaxation = self._layout, self._layout.relaxation
        for product, sold in zip(relaxation.market.terms.products, relaxation.sold, strict=True):
            rows = [self._items[item] for item in product.uses]
            uses = -np.array(list(product.uses.values()), dtype=float)
            is_fixed = layout.least[sold] == layout.most[sold]
            ends = np.linspace(0, layout.most[sold], 2 if is_fixed else _SEGMENTS + 1)
            for revenue in np.diff([revenue_for(product.demand, end) for end in ends]):
                column = self._column(-revenue, rows, (uses * ends[1]).tolist())
                self._highs.changeColBounds(column, float(is_fixed), 1)

    def _add_outside_supply(self) -> None:
        """Any item can be had at a high price, which keeps the LP feasible and its values sane."""
        prices = self._duals[: len(self._items)].copy()
        np.maximum.at(prices, self._item_of_line, self._layout.price)
        for row, price in enumerate(prices.tolist()):
            self._column(2 * price, [row], [1])

    def _row(self, least: float, most: float, *less: int) -> int:
        """A new row, in which the columns named so far have −1."""
        self._highs.addRow(least, most, len(less), np.array(less, np.int32), -np.ones(len(less)))
        return int(self._highs.getNumRow()) - 1

    def _column(self, cost: float, rows: Sequence[int], terms: Sequence[float]) -> int:
        indexes, values = np.array(rows, dtype=np.int32), np.array(terms, dtype=float)
        self._highs.addCol(cost, 0, _INF, len(rows), indexes, values)
        return int(self._highs.getNumCol()) - 1


_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_strategy": 4,  # primal, since columns are added
    "simplex_iteration_limit": 200_000,
}
