"""Lemmas by supplier: the most that each can gain, when items have a value per unit.

In one tree, the splits on every supplier's order rate multiply. Here each supplier has a small
tree of its own, so they only add up, and the lemmas and the needs together bound the profit.
Callers provide the exact decimal context.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import accumulate

import numpy as np

from rules.markets.production.branching import Quantity
from rules.optimality.linear import Cut, Range
from rules.values.numbers import ONE, ZERO
from solvers.production.by_supplier.decomposition import Valuation
from solvers.production.by_supplier.patterns import Patterns
from solvers.production.model.objectives import Aim
from solvers.production.model.problem import Draft, ProductionProblem
from solvers.production.model.submarkets import Narrowed
from solvers.production.tree.guide import ProductionGuide
from solvers.search.certificates import Lemma, Numbering, certificate_of_lemmas
from solvers.search.guide import Floats, Splits
from solvers.search.nodes import Evaluator
from solvers.search.tree import Tree

_MOST_LEAVES = 200
"""Of one supplier's tree. With more, it is the values that hold the bound up."""
_PART_EMPTY = 0.3
"""The share of the freight on a tier's undecided weight that a split on it is expected to show."""


class _Alone(ProductionGuide):
    """One supplier's own columns and rows, which are those that it has in the whole market."""

    def __init__(self, problem: ProductionProblem, name: str, gains: Sequence[Decimal]) -> None:
        super().__init__(Narrowed(problem, {name: None}).problem, Aim.BUYER)
        program = self.program
        (self.own,) = program.suppliers
        del program.rows[self.own.rows.stop :]
        program.objective[:] = [*[ZERO] * self.own.columns.start, *gains]
        self._gains = np.array(program.objective, dtype=float)
        self._usual_freight = Patterns(self.layout, 0).usual_freight

    def money(self) -> float:
        """A usual purchase from it."""
        return max(float(self.layout.price @ self.layout.usual) / 10, 1e-6)

    def first_cuts(self) -> list[Cut]:
        """It has no revenue."""
        return []

    def splits(self, point: Floats, box: Sequence[Range], least: float) -> Splits:
        """Whichever hides most: the rate, the trucks, or a tier that just fills them."""
        layout, splitter = self.layout, self.splitter
        found = splitter.on_rate(0, point, box, self._astray(point), margin=0.25)
        found += splitter.on_trucks(point, box, least)
        hidden = [(split.below, split) for split in found]
        freight = layout.by_tier(layout.weight * layout.usual) * self._usual_freight
        for split in splitter.fractional(point):
            cost = freight[split.key[1]] if split.dimension in splitter.bids else math.inf
            hidden.append((min(split.below, split.above) * cost * _PART_EMPTY, split))
        return Splits([max(hidden)[1]] if hidden else [], [])

    def incumbent(self, point: Floats, to_beat: float) -> Draft | None:
        """What the supplier really gains at a point with whole tiers. It is no one's plan."""
        if self.splitter.fractional(point):
            return None
        hidden = self._astray(point) + float(self.splitter.hidden_freight(point)[0])
        return Draft(float(self._gains @ point) - hidden, {}, {})

    def _astray(self, point: Floats) -> float:
        """What it would cost if all tiers kept to the supplier's rate."""
        layout, rate = self.layout, max(point[self.own.rate], 1e-12)
        least = layout.minimum * point[layout.chosen][layout.tier_of_line]
        flows = point[layout.excess] + layout.minimum * point[layout.tier_rate][layout.tier_of_line]
        short = np.maximum(least * rate - flows, 0)
        holding = layout.half_holding @ ((flows + short) / rate - least) - point[self.own.holding]
        return max(float(layout.price @ short + holding), 0)


class SupplierLemmas:
    """It can be stopped between any two steps. Until each supplier has a tree, it has no bound."""

    def __init__(self, problem: ProductionProblem, guide: ProductionGuide, at: Valuation) -> None:
        self._problem, self._guide = problem, guide
        self._trees: list[tuple[_Alone, Tree[Draft]]] = []
        program = guide.program
        values = {item: _written(value) for item, value in at.items.items()}
        self._weights = {program.need_rows[item]: value for item, value in values.items()}
        if program.winners_row is not None:
            self._weights[program.winners_row] = _written(at.place)
        products = program.market.terms.products
        costs = (sum((values[i] * n for i, n in x.uses.items()), ZERO) for x in products)
        self._cuts: list[Cut] = [("revenue", n, (f"{x:.10g}",)) for n, x in enumerate(costs)]
        weighted = [(program.rows[row], weight) for row, weight in self._weights.items()]
        weighted += [(program.cut_row(cut), ONE) for cut in self._cuts]
        self._rest = float(sum(row.limit * weight for row, weight in weighted))
        """What the buyer gains at these values."""
        self._gains = program.objective.copy()
        for row, weight in weighted:
            for column, coefficient in row.coefficients.items():
                self._gains[column] -= weight * coefficient

    @property
    def bound(self) -> float:
        """No plan beats this, as far as floating point can tell."""
        if len(self._trees) < len(self._guide.program.suppliers):
            return math.inf
        return self._rest + sum(tree.bound for _, tree in self._trees)

    @property
    def multipliers(self) -> int:
        """About how many its leaves have."""
        return sum(tree.leaves * len(tree.root.multipliers.rows) for _, tree in self._trees)

    def prove(self, slack: float, deadline: float, stop: Callable[[], bool]) -> None:
        """Work on the loosest lemma, until all together are within a slack of their best."""
        suppliers = self._guide.program.suppliers
        for supplier in suppliers:
            if stop():
                return
            alone = _Alone(self._problem, supplier.name, [self._gains[c] for c in supplier.columns])
            losing = -math.inf if supplier.name in self._problem.market.must_win else 0
            evaluator = Evaluator(
                alone.program, alone, math.inf, losing, deadline, slack / len(suppliers)
            )
            self._trees.append((alone, Tree(evaluator)))
        while not stop():
            live = [x for _, x in self._trees if not x.finished and x.leaves < _MOST_LEAVES]
            if not live:
                return
            max(live, key=lambda tree: tree.bound - tree.evaluator.value).step()

    def certificate(self, market_hash: str) -> tuple[Decimal | None, bytes]:
        """The bound, and the file that proves it."""
        program, splitter = self._guide.program, self._guide.splitter
        dimensions = program.dimensions()
        first_rows = list(accumulate((one.size for one in dimensions), initial=len(program.rows)))
        quantities = [(n, x) for n, x in enumerate(dimensions) if isinstance(x, Quantity)]
        lemmas, tiers, lines = [], 0, 0
        for number, (supplier, (alone, tree)) in enumerate(
            zip(program.suppliers, self._trees, strict=True)
        ):
            own = [*range(len(program.sold)), *splitter.of_supplier(number)]
            own += [n for n, one in quantities if one.tier.chosen in supplier.columns]
            rows = [*supplier.rows, *(r for n in own for r in range(*first_rows[n : n + 2]))]
            numbering = Numbering(own, rows, {"root": number, "holding": tiers, "supply": lines})
            gains = {c: self._gains[c] for c in supplier.columns if self._gains[c]}
            lemmas.append(Lemma(gains, tree, numbering))
            tiers, lines = tiers + len(supplier.tiers), lines + len(alone.layout.excess)
        return certificate_of_lemmas(program, lemmas, self._weights, self._cuts, market_hash)


def _written(multiplier: float) -> Decimal:
    """Never negative, and short enough for a certificate's numbers."""
    return Decimal(f"{multiplier:.10g}") if multiplier > 1e-15 else ZERO
