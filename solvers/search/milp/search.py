"""The order of work: the root, lemmas while they pay, and then the tree, with a finder beside it.

What the finder has found is fetched after so much counted work and never by the clock, so a search
that is not stopped gives the same result on every run.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Flags, Indexes, Milp
from solvers.search.milp.by_block.lemmas import Lemmas
from solvers.search.milp.cores import serial_algebra
from solvers.search.milp.finding.finders import dive, largest_first, settled
from solvers.search.milp.finding.scout import Scout
from solvers.search.milp.large import is_for_sifting, open_large
from solvers.search.milp.relaxing.lp import Meter
from solvers.search.milp.relaxing.sifting import Sifting
from solvers.search.milp.relaxing.stars import Stars
from solvers.search.milp.tree import Judge, Node, Tree

_PROBES = 6
_ROUNDS = 12
_MANY_COLUMNS = 3000
"""With fewer, the simplex method is quick on any shape."""
_MOST_LATE_WORK = 0.5
_MOST_ROUNDINGS = 6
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
        earlier: Search | None = None,
    ) -> None:
        """`earlier` is a search of the same program with other gains, which this one uses up."""
        lp = earlier.tree.lp if earlier else None
        self.tree: Tree = Tree(
            milp, meter, judge, to_beat=to_beat, grain=grain, probes=_PROBES, lp=lp
        )
        self.lemmas: Lemmas = earlier.lemmas if earlier else Lemmas(self.tree, blocks)
        self._blocks, self._earlier = blocks, earlier
        self._sifting: Sifting | None = None
        self._meter, self._tolerance = meter, tolerance
        self._credit = 0
        """At how many more nodes lemmas may fail to pay before they are given up."""
        self._settle_at = meter.work + 0.02
        """The work from which the next node may be settled."""
        self._scout = Scout(self.tree)

    def run(self, *, polish: bool = True) -> None:
        """Until the gap is closed, or the meter says to stop."""
        tree, meter = self.tree, self._meter
        with serial_algebra(), self._scout:
            if self._earlier:
                self._resume(self._earlier)
            if not tree.finished(self._tolerance()):
                self._open()
            while not tree.finished(self._tolerance()) and not meter.stop():
                tree.step(self._tolerance(), self._refine)
                if not tree.finished(self._tolerance()):
                    self._scout.fetch()
            until = meter.work + _POLISH * (polish and not tree.stars and not self._sifting)
            while meter.work < until and not tree.finished() and not meter.stop():
                tree.step(0, self._refine)

    def _resume(self, earlier: Search) -> None:
        """Take over its LP, lemmas, best point and tree."""
        tree, point, self._earlier = self.tree, earlier.tree.point, None
        tree.lp.reprice(tree.milp, self._meter)
        self.lemmas.move_to(tree)
        self._credit, self._sifting = 8 * self.lemmas.any_by_block, earlier._sifting
        if self._sifting:
            self._sifting.reprice(tree.milp, self._meter)
        if point is not None and tree.milp.gains @ point > tree.value + earlier.tree.noise:
            tree.offer(point)
        tree.point, tree.stars = point, earlier.tree.stars and Stars.of(tree.milp)
        tree.inherit(earlier.tree, self._tolerance())

    def _open(self) -> None:
        tree, columns, resumed = self.tree, len(self.tree.milp.gains), self.tree.root.stale
        if resumed and tree.stars:
            return
        if not resumed:
            self.lemmas.rule_out()
        if columns >= _MANY_COLUMNS and not resumed:
            tree.stars = Stars.of(tree.milp)
        if is_for_sifting(tree.milp) and not tree.stars:
            self._sifting = self._sifting or Sifting(tree.milp, self._meter)
            open_large(tree, self._sifting, self._blocks)
        if not self._sifting or (
            tree.beats(tree.root, self._tolerance()) and not self._meter.stop()
        ):
            if (relaxed := tree.start()) is not None:
                self._at_root(relaxed)
                if self.last_resort and self._meter.stop():
                    self._improvise(relaxed)
            elif tree.root.estimated:
                self._credit = 2
        if resumed:
            tree.gather(self._tolerance())

    @property
    def last_resort(self) -> float:
        """The work that would go into some plan, if the search were stopped now without one."""
        needed = self.tree.value == -math.inf and self.lemmas.any_by_block
        return min(2e-5 * len(self.tree.milp.gains), _MOST_LATE_WORK) * needed

    def _improvise(self, relaxed: Floats) -> None:
        meter = Meter(lambda: meter.work > _MOST_LATE_WORK)
        if (whole := self.lemmas.assembled(self.tree.root, relaxed, math.inf, meter)) is not None:
            self.tree.offer(whole)

    def _at_root(self, relaxed: Floats) -> None:
        tree = self.tree
        tree.lp.unload_slack(relaxed)
        if self._strengthen(tree.root, relaxed):
            tree.first, self._credit = self.lemmas.shared, 8
            self._scout.wait()
            return
        if tree.finished(self._tolerance()):
            return
        if (found := dive(tree.lp, relaxed, self._meter)) is None:
            return
        if len(tree.milp.fractional(found)):
            self._settle(found, tree.milp.switches)
        else:
            tree.offer(tree.milp.rounded(found))

    def _refine(self, node: Node) -> None:
        """Plans are for a node with whole switches, and lemmas for one with whole shared ones."""
        tree, milp = self.tree, self.tree.milp
        if node.estimated:
            self._round_hubs(node)
            if (node.values % 1).any() or not tree.beats(node, self._tolerance()):
                return
        scouting = self._scout.ready and not tree.finished(self._tolerance())
        proving = self._credit and (node.path or node.estimated)
        settling = self._meter.work >= self._settle_at and not milp.switches[node.columns].any()
        if not node.estimated and self.lemmas.shared[node.columns].any():
            proving = settling = False
        if not (scouting or settling or proving) or (solved := tree.solve(node)) is None:
            return
        if scouting:
            self._scout.send(node, solved, self._tolerance())
        if proving:
            self._credit += 1 if self._strengthen(node, solved) else -1
        elif settling:
            self._settle(solved, milp.switches)

    def _round_hubs(self, node: Node) -> None:
        """Whole hubs are always worth a try, and others now and then."""
        tree, point = self.tree, node.estimate
        assert tree.stars and point is not None
        hubs = np.isin(np.arange(len(point)), tree.stars.hubs)
        if not (node.values % 1).any():
            self._settle(point, hubs)
        elif self._meter.work >= self._settle_at:
            for rounded in islice(largest_first(tree.milp, point), _MOST_ROUNDINGS):
                value = tree.value
                self._settle(rounded, hubs)
                if tree.value == value > -math.inf:
                    break

    def _settle(self, point: Floats, fixed: Flags) -> None:
        """Each try that finds nothing better puts the next further off."""
        tree, meter, before, value = self.tree, self._meter, self._meter.work, self.tree.value
        found = settled(tree.milp, point, fixed, value, self._tolerance() / 10, meter)
        if found is not None:
            tree.offer(found)
        self._settle_at = meter.work + (0 if tree.value > value else 5 * (meter.work - before))

    def _strengthen(self, node: Node, point: Floats) -> bool:
        """Rounds of lemmas, and the plans that their blocks suggest. Returns whether they paid."""
        tree, first = self.tree, node.leaf.bound
        for _ in range(_ROUNDS):
            before, slack = node.leaf.bound, self._tolerance() / 2
            if not len(node.columns) or node.bound <= tree.value + self._tolerance():
                break
            again = tree.solve(node) if self.lemmas.separate(node, point, slack) else point
            if again is None or not self.lemmas.any_by_block:
                break
            point = again
            if (whole := self.lemmas.assembled(node, point, slack, self._meter)) is not None:
                tree.offer(whole)
            if before - node.leaf.bound <= 0.02 * self._lead(node):
                break
        closed = self.lemmas.any_by_block and not tree.beats(node, self._tolerance())
        return closed or first - node.leaf.bound > 0.2 * self._lead(node)

    def _lead(self, node: Node) -> float:
        """How far a node's bound has yet to fall, or a guess at that."""
        if node.bound <= self.tree.value:
            return 0.0
        return min(node.bound - self.tree.value, 0.005 * abs(node.bound))
