"""The paper's market, as the search sees it."""

from collections.abc import Sequence

import numpy as np

from rules.optimality.linear import Cut, Range
from solvers.production.branching import WHOLE, Splitter
from solvers.production.incumbents import Incumbent
from solvers.production.layout import Layout
from solvers.production.objectives import Aim, Goal
from solvers.production.problem import Draft, ProductionProblem
from solvers.production.separation import Violations, first_cuts
from solvers.search.guide import Choice, Floats, Integers, Splits


class ProductionGuide:
    """A problem's program, and the `Guide` to it. Callers provide the exact decimal context."""

    def __init__(self, problem: ProductionProblem, aim: Aim) -> None:
        self.program = problem.market.program()
        # The goal changes the program, so it comes before anything that reads it.
        self._goal = Goal(self.program, problem, aim)
        self.layout = Layout(self.program)
        self.splitter = Splitter(self.layout, self.program.dimensions())

    def sizes(self) -> Floats:
        """See `Guide`."""
        return self.layout.sizes()

    def money(self) -> float:
        """The most revenue, or a usual purchase if that is more and cannot be avoided."""
        layout, program = self.layout, self.program
        money: float = max(layout.most[program.revenue].sum(), 1e-6)
        if len(layout.elastic) < len(program.sold) or program.market.must_win:
            prices = np.abs(self._goal.buyers_gains[layout.excess]) * layout.useful
            money = max(money, float(np.median(prices)) if len(prices) else 0)
        return money

    def first_cuts(self) -> list[Cut]:
        """See `Guide`."""
        return first_cuts(self.layout)

    def violations(self, point: Floats) -> Violations:
        """See `Guide`."""
        return Violations(self.layout, point)

    def splits(self, point: Floats, box: Sequence[Range], least: float) -> Splits:
        """Wins, tiers and the order rates of fractional tiers; then trucks and roots."""
        if fractional := self.splitter.fractional(point):
            fractional += self.splitter.uneven(point, box)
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
        return found.draft(objective) if objective > to_beat else None
