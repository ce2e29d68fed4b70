"""The order of work: the root, lemmas while they pay, and then the tree and the finders by turns.

Turns are measured in counted work and never by the clock, so a search that is not stopped gives
the same result on every run.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Indexes, Milp
from solvers.search.milp.finders import by_highs, dive, neighbourhood, polished
from solvers.search.milp.lemmas import Lemmas
from solvers.search.milp.lp import Meter
from solvers.search.milp.tree import Judge, Node, Tree

_PROBES = 6
_ROUNDS = 12
_FIRST_TURN = 0.3
"""The work after which HiGHS first gets a turn. Most small programs are done by then."""
_FIRST_NEIGHBOURS = 150
_POLISH = 0.05
"""The work that is spent beyond the tolerance, so that a small program is solved outright."""


class Search:
    """`tolerance` gives the gap that is good enough, in value, which may change as plans come."""

    def __init__(
        self,
        milp: Milp,
        blocks: Sequence[Indexes],
        meter: Meter,
        judge: Judge,
        tolerance: Callable[[], float],
        *,
        to_beat: float = -math.inf,
        grain: float = 0.0,
    ) -> None:
        self.tree = Tree(milp, meter, judge, to_beat=to_beat, grain=grain, probes=_PROBES)
        self.lemmas = Lemmas(self.tree, blocks)
        self._meter, self._tolerance = meter, tolerance
        self._credit = 0
        """At how many more nodes lemmas may fail to pay before they are given up."""

    def run(self, *, polish: bool = True) -> None:
        """Until the gap is closed, or the meter says to stop."""
        tree, meter, began = self.tree, self._meter, self._meter.work
        if (relaxed := tree.start()) is None:
            return
        tree.lp.unload_slack(relaxed)
        reduced = tree.lp.reduced(tree.root.leaf)
        if self._strengthen(tree.root, relaxed):
            tree.first, self._credit = self.lemmas.shared, 8
        elif (
            not tree.finished(self._tolerance())
            and (found := dive(tree.lp, relaxed, meter)) is not None
        ):
            tree.offer(found)
        turn, size = began + _FIRST_TURN, _FIRST_NEIGHBOURS
        if tree.first is not None:
            turn += 2 * (meter.work - began)
        while not tree.finished(self._tolerance()) and not meter.stop():
            if meter.work < turn:
                tree.step(self._tolerance(), self._refine)
                continue
            before, value = meter.work, tree.value
            self._find(relaxed, reduced, size)
            gained = tree.value > value + self._tolerance() / 10
            turn = meter.work + (meter.work - before) * (0.5 if gained else 2)
            turn, size = turn + (0 if gained else meter.work - began), 3 * size
        until = meter.work + _POLISH * polish
        while meter.work < until and not tree.finished() and not meter.stop():
            tree.step(0, self._refine)

    def _refine(self, node: Node) -> None:
        """Lemmas are for a node that has settled the shared columns."""
        if not self._credit or not node.path or self.lemmas.shared[node.columns].any():
            return
        if (point := self.tree.solve(node)) is not None:
            self._credit += 1 if self._strengthen(node, point) else -1

    def _strengthen(self, node: Node, point: Floats) -> bool:
        """Rounds of lemmas, and the plans that their blocks suggest. Returns whether they paid."""
        tree, first = self.tree, node.leaf.bound
        for _ in range(_ROUNDS):
            before = node.leaf.bound
            if not len(node.columns) or node.bound <= tree.value + self._tolerance():
                break
            if not self.lemmas.separate(node, point, 1e-7 * abs(before)):
                break
            if (again := tree.solve(node)) is None:
                break
            point = again
            if (whole := self.lemmas.assembled(node, point)) is not None:
                tree.offer(whole)
            if before - node.leaf.bound < 0.02 * self._lead(node):
                break
        return first - node.leaf.bound > 0.2 * self._lead(node)

    def _lead(self, node: Node) -> float:
        """How far a node's bound has yet to fall, or a guess at that."""
        if node.bound <= self.tree.value:
            return 0.0
        return min(node.bound - self.tree.value, 0.005 * abs(node.bound))

    def _find(self, relaxed: Floats, reduced: Floats, size: int) -> None:
        tree, milp = self.tree, self.tree.milp
        free = neighbourhood(milp, relaxed, reduced, tree.point, size)
        point = np.where(milp.whole, np.rint(relaxed), relaxed)
        start = None if tree.point is None else tree.point[free]
        tolerance = max(self._tolerance(), 1e-5 * abs(tree.root.bound)) / 4
        nodes = min(size // 3, 2000)
        found = by_highs(milp.restricted(free, point), self._meter, nodes, tolerance, start)
        if found is not None:
            point[free] = found
            tree.offer(polished(milp, point))
