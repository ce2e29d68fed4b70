"""Solving one node of the search: its LP, cuts while they pay, and any plan that it shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Generic

import numpy as np

from rules.optimality.linear import Cut, Program, Range, Row, halves
from solvers.search.guide import Floats, Found, Guide
from solvers.search.lp import Bookmark, Multipliers, NodeLP
from solvers.search.relay import Relay


@dataclass(slots=True)
class Node:
    """A box of plans, with a bound on them all and the multipliers that prove it."""

    box: Sequence[Range]
    bound: float
    multipliers: Multipliers
    point: Floats | None
    """The LP's solution, for as long as the node may still be split."""
    bookmark: Bookmark | None = None
    refined: bool = False
    stalls: int = 0
    split: tuple[int, Decimal] | None = None
    children: tuple["Node", ...] = ()


class Evaluator(Generic[Found]):
    """Holds the LP and the best plan so far. Callers provide the exact decimal context."""

    def __init__(
        self,
        program: Program,
        guide: Guide[Found],
        gap: float,
        to_beat: float,
        deadline: float,
        amount: float = np.inf,
    ) -> None:
        """Only plans above `to_beat` are kept. `deadline` is on the monotonic clock.

        The gap is a share of the guide's scale, and at most `amount`.
        """
        self.program, self.guide = program, guide
        self.dimensions = program.dimensions()
        sizes, money = guide.sizes(), guide.money()
        self.relay, self._cut_rows = Relay(), list[Row]()
        settings = program, self.dimensions, sizes, money, deadline, self._cut_rows, self.relay
        self._lp_of = cache(lambda runner: NodeLP(*settings))
        self.solves = 0
        self.noise = 2e-9 * money
        """Differences of value below this are lost in the LP's tolerances."""
        self.best: Found | None = None
        self.cuts: list[Cut] = []
        self._gap, self._amount = gap, amount
        self._reach(to_beat)
        self._row_of = cache(program.cut_row)
        """The same cut is often found again at another node."""
        self._add(guide.first_cuts())

    @property
    def lp(self) -> NodeLP:
        """The LP of the caller's runner."""
        return self._lp_of(self.relay.runner)

    def offer(self, found: Found) -> None:
        """Keep a plan if it is the best so far."""
        if found.objective > self.value:
            self.best = found
            self._reach(found.objective)

    def _reach(self, value: float) -> None:
        self.value = value
        scale = self.guide.scale(value) if math.isfinite(value) else 1
        self.tolerance = max(min(self._gap * scale, self._amount), self.noise)
        """By how much a node must promise to beat the best plan to be worth a look."""
        self.cutoff = value + self.tolerance
        """Nodes with a bound up to this are closed."""

    def root(self, box: Sequence[Range] | None = None) -> Node:
        """The node that holds every plan, or those in a box."""
        nothing = Multipliers(np.zeros(0, dtype=np.int32), np.zeros(0))
        start = Node(box or [one.span for one in self.dimensions], np.inf, nothing, None)
        root = self.solved(start.box, start)
        self.refine(root, rounds=30, share=0.01)
        return root

    def child(self, parent: Node, index: int, at: Decimal, side: int) -> Node:
        """One half of a node, with only its parent's cuts."""
        box = list(parent.box)
        box[index] = halves(self.dimensions[index], box[index], at)[side]
        return self.solved(box, parent)

    def solved(self, box: Sequence[Range], parent: Node, cuts: Sequence[Cut] = ()) -> Node:
        """Solve within a box. If the LP fails, the parent's bound stands and the node is a leaf."""
        self.lp.move_to(box)
        if parent.bookmark:
            self.lp.return_to(parent.bookmark)
        self._add(cuts)
        self.solves += 1
        outcome = self.lp.solve(self.cutoff - self.noise)
        if outcome is None:
            return Node(box, parent.bound, parent.multipliers, None)
        node = Node(box, outcome.bound, outcome.multipliers, outcome.point)
        if node.point is not None and node.bound > self.value:
            if found := self.guide.incumbent(node.point, self.value):
                self.offer(found)
            if node.bound > self.cutoff:
                node.bookmark = self.lp.bookmark()
        return node

    def refine(self, node: Node, rounds: int = 3, share: float = 0.1) -> None:
        """Cut a node for as long as it breaks cuts by a fair share of its lead on the cut-off."""
        node.refined = True
        for _ in range(rounds):
            if node.point is None or node.bound <= self.cutoff:
                return
            violations = self.guide.violations(node.point)
            lead = min(node.bound - self.cutoff, 0.1 * max(abs(node.bound), 1))
            enough = max(share * lead, 0.1 * self.tolerance) / self.weight(node)
            if violations.total <= enough or not self._cut(node, violations.cuts(enough / 10)):
                return

    def tighten(self, node: Node, hidden: float) -> bool:
        """Cut a node again, if that promises more than a split. Returns whether it paid."""
        assert node.point is not None
        before, violations = node.bound, self.guide.violations(node.point)
        if violations.total <= 2 * hidden or not self._cut(node, violations.cuts(self.noise)):
            return False
        if node.point is None or node.bound < before - self.noise / 10:
            return True
        # A cut may only move the point to another as good, but that cannot go on for ever.
        node.stalls += 1
        return node.stalls < 50

    def _cut(self, node: Node, cuts: list[Cut]) -> bool:
        """Solve a node again with more cuts. False if there are none, or the LP fails."""
        again = self.solved(node.box, node, cuts) if cuts else node
        if again.multipliers is node.multipliers:
            return False
        node.bound, node.multipliers = again.bound, again.multipliers
        node.point, node.bookmark = again.point, again.bookmark
        return True

    def weight(self, node: Node) -> float:
        """What a unit of a plan's value is worth to the objective at a node."""
        return self.guide.weight(node.multipliers.rows, node.multipliers.weights)

    def _add(self, cuts: Sequence[Cut]) -> None:
        if not cuts:
            return
        self.cuts += cuts
        self._cut_rows += map(self._row_of, cuts)
        self.lp.add_cuts(len(cuts))
