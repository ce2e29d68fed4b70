"""The paper's market, as the search sees it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rules.optimality.linear import Cut, Range
from solvers.production.exact.whole_plans import whole_plan
from solvers.production.model.layout import Layout
from solvers.production.model.objectives import Aim, Goal
from solvers.production.model.problem import Draft, ProductionProblem, draft_of
from solvers.production.tree.branching import WHOLE, Splitter
from solvers.production.tree.incumbents import Incumbent
from solvers.production.tree.separation import Violations, first_cuts
from solvers.production.tree.step_splits import StepSplitter
from solvers.search.guide import Choice, Floats, Integers, Splits


class ProductionGuide:
    """A problem's program, and the `Guide` to it. Callers provide the exact decimal context."""

    def __init__(self, problem: ProductionProblem, aim: Aim) -> None:
        self.program = problem.market.program()
        # The goal changes the program, so it comes before anything that reads it.
        self._goal = Goal(self.program, problem, aim)
        self.layout = Layout(self.program)
        self._problem, dimensions = problem, self.program.dimensions()
        self.splitter = Splitter(self.layout, dimensions)
        self._steps = StepSplitter(self.layout, dimensions)

    def scale(self, objective: float) -> float:
        """See `Guide`."""
        if self._goal.required_row is None:
            return self._problem.scale(objective)
        return max(abs(objective), 1)

    def sizes(self) -> Floats:
        """See `Guide`."""
        return self.layout.sizes()

    def money(self) -> float:
        """The most revenue, or a usual purchase if that is more and cannot be avoided.

        A budget far above all that could be spent must not drown the differences between bids.
        """
        layout, program = self.layout, self.program
        money: float = max(layout.most[program.revenue].sum(), 1e-6)
        if len(layout.elastic) < len(program.sold) or program.market.must_win:
            prices = np.abs(self._goal.buyers_gains[layout.excess]) * layout.usual
            if spend := float(prices.sum()):
                money -= max(self._problem.fixed_revenue - 100 * spend, 0)
            money = max(money, float(np.median(prices)) if len(prices) else 0)
        return money

    def first_cuts(self) -> list[Cut]:
        """See `Guide`."""
        return first_cuts(self.layout)

    def violations(self, point: Floats) -> Violations:
        """See `Guide`."""
        return Violations(self.layout, point)

    def splits(self, point: Floats, box: Sequence[Range], least: float) -> Splits:
        """Wins, tiers and the order rates of fractional tiers; then steps, trucks and roots."""
        if fractional := self.splitter.fractional(point):
            fractional += self.splitter.uneven(point, box)
        elif self._problem.market.terms.has_steps:
            fractional = self._steps.splits(point, box)
        return Splits(fractional, self.splitter.hidden(point, box, least))

    def favourite(self, point: Floats) -> Choice | None:
        """See `Guide`."""
        return self.splitter.favourite(point)

    def weight(self, rows: Integers, multipliers: Floats) -> float:
        """To a seller, the buyer's profit is worth the multiplier of the row that requires it."""
        if self._goal.required_row is None:
            return 1.0
        return max(float(multipliers[rows == self._goal.required_row].sum()), 1.0)

    def incumbent(self, point: Floats, to_beat: float) -> Draft | None:
        """A point shows a plan once its tiers are whole."""
        if not np.all(np.abs(point[self.layout.chosen] - 0.5) > 0.5 - WHOLE):
            return None
        found = Incumbent(self.layout, point, self._goal.buyers_gains)
        objective = self._goal.value(point, found.profit)
        if objective <= to_beat:
            return None
        if not self._problem.market.terms.has_steps:
            return found.draft(objective)
        whole = self._in_steps(found.draft(objective), point)
        return whole if whole and whole.objective > to_beat else None

    def _in_steps(self, draft: Draft, point: Floats) -> Draft | None:
        """An exact plan at the point's own rates, which are those that splits make whole."""
        layout, suppliers = self.layout, self.program.suppliers
        rates = {one.name: max(float(point[one.rate]), 1e-12) for one in suppliers}
        orders = {name: replace(order, rate=rates[name]) for name, order in draft.orders.items()}
        if not (found := whole_plan(self._problem, replace(draft, orders=orders))):
            return None
        whole = draft_of(self._problem.market, found[0], float(found[1]))
        # A seller's margin and room depend on the flows alone, so all is put down as excess.
        flows = np.zeros(len(layout.most))
        for supplier in suppliers:
            if order := whole.orders.get(supplier.name):
                flows[supplier.wins] = 1
                for tier in supplier.tiers:
                    if bought := order.flows.get((tier.bid, tier.number)):
                        flows[[x.excess for x in tier.lines]] = [bought[x.item] for x in tier.lines]
        return replace(whole, objective=self._goal.value(flows, whole.objective), plan=found[0])
