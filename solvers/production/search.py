"""The certified search: the tree for the bound, with dives and neighbourhoods for good plans.

Work is shared out by counting LP solves, never by the clock, so without a time limit the same
problem always takes the same path. Callers provide the exact decimal context.
"""

import math
from collections.abc import Callable

from solvers.production.guide import ProductionGuide
from solvers.production.neighbourhoods import Neighbourhoods
from solvers.production.objectives import Aim
from solvers.production.problem import Draft, ProductionProblem
from solvers.production.submarkets import Narrowed
from solvers.search.nodes import Evaluator
from solvers.search.tree import Tree

_PATIENCE = 300
"""LP solves that the tree has to itself. Most problems need no more."""
_WIDE = 100
"""With more tiers than this, a dive rules out every good one in turn, since the LP always has
another. The LPs are also slow enough to be worth solving side by side."""
_RUNNERS = 4
"""LPs differ so much in length that it takes this many to keep two cores busy."""
_NEIGHBOURHOOD_SOLVES = 500
_NEIGHBOURHOOD_GAP = 1e-3
_STALL = 5000
"""LP solves for which a gap that steps leave open may stand still, or else twice all before."""


class _Evaluator(Evaluator[Draft]):
    """Measures the buyer's gap against the problem's scale, and caps it in money."""

    def __init__(
        self, guide: ProductionGuide, gap: float, to_beat: float, deadline: float, amount: float
    ) -> None:
        super().__init__(guide.program, guide, gap, to_beat, deadline)
        self._limits = guide.scale, gap, amount

    @property
    def tolerance(self) -> float:
        scale, gap, amount = self._limits
        size = scale(self.value) if math.isfinite(self.value) else 1
        return max(min(gap * size, amount), self.noise)


class Search:
    """Runs until the gap is closed, or until it is told to stop."""

    def __init__(
        self,
        problem: ProductionProblem,
        aim: Aim,
        gap: float,
        to_beat: float,
        deadline: float,
        amount: float = math.inf,
    ) -> None:
        self._settings = problem, aim, deadline
        guide = ProductionGuide(problem, aim)
        self._tiers = len(guide.layout.tiers)
        self.evaluator = _Evaluator(guide, gap, to_beat, deadline, amount)
        self._neighbourhoods = Neighbourhoods(self.evaluator, guide)
        self._due = _PATIENCE
        self._misses = 0
        self._scale = guide.scale
        self._may_stall = problem.market.terms.has_steps and deadline == math.inf
        self._narrowest = math.inf, 0
        """The gap when it last narrowed by a fifth, and the LP solves until then."""
        self.stalled = False

    def run(self, start: Draft | None, told: Callable[[Tree[Draft]], bool]) -> Tree[Draft]:
        """Search from a known plan, if there is one."""

        def stop(tree: Tree[Draft]) -> bool:
            return told(tree) or self._stalls(tree)

        evaluator = self.evaluator
        if start:
            evaluator.offer(start)
        tree = Tree(evaluator)
        wide = self._tiers > _WIDE
        if wide:
            self._due = 0
        elif evaluator.best is None or not evaluator.best.orders:
            tree.dive(tree.root)
        while not tree.finished and not stop(tree):
            if evaluator.solves >= self._due and (evaluator.best or wide):
                self._improve(tree, lambda: stop(tree))
            elif wide:
                tree.steps(_RUNNERS, lambda: evaluator.solves >= self._due or stop(tree))
            else:
                tree.step()
        return tree

    def _stalls(self, tree: Tree[Draft]) -> bool:
        """Steps can take a vast tree to close the last of a gap, so with no time limit it ends."""
        if self._may_stall:
            solves, gap = self.evaluator.solves, tree.bound - self.evaluator.value
            if gap < 0.8 * self._narrowest[0]:
                self._narrowest = gap, solves
            patience = _STALL if self.evaluator.best else 4 * _STALL
            self.stalled = solves > self._narrowest[1] + max(patience, 2 * self._narrowest[1])
        return self.stalled

    def _improve(self, tree: Tree[Draft], stop: Callable[[], bool]) -> None:
        """Search a small market made of the best plan's tiers and some others."""
        (problem, aim, deadline), before = self._settings, self.evaluator.value
        narrowed = Narrowed(problem, self._neighbourhoods.next(tree))
        guide = ProductionGuide(narrowed.problem, aim)
        local = _Evaluator(guide, _NEIGHBOURHOOD_GAP, before, deadline, math.inf)
        small = Tree(local)
        small.dive(small.root)
        while not small.finished and local.solves < _NEIGHBOURHOOD_SOLVES and not stop():
            small.step()
        if local.best:
            self.evaluator.offer(narrowed.widened(local.best))
        # Closing a fair part of the gap earns another try at once. Each failure makes the tree's
        # turn longer, and the more so the less there is left to gain.
        value = self.evaluator.value
        paid = value > before and value - before >= (tree.bound - value) / 100
        self._misses = 0 if paid else self._misses + 1
        size = max(len(guide.layout.tiers), 1) / max(self._tiers, 1)
        cost = (local.solves + 50) * size
        gap = (tree.bound - value) / self._scale(value) if self.evaluator.best else 1
        at_stake = min(max(gap, 1e-3), 0.1)
        self._due = self.evaluator.solves + int(cost * self._misses**2 / (300 * at_stake))
