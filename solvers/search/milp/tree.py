"""Branch and bound on whole columns. It serves the whole program, and each lemma's small one."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Flags, Indexes, Milp
from solvers.search.milp.cores import side_by_side
from solvers.search.milp.relaxing.carrying import Carrier
from solvers.search.milp.relaxing.interior import estimate
from solvers.search.milp.relaxing.lp import LP, UNBOUNDED, Basis, Leaf, Meter
from solvers.search.milp.relaxing.stars import Stars

Judge = Callable[[Floats], float | None]
"""What a whole point is really worth, or None if it turns out to be no plan."""

_MOST_REJECTIONS = 200


@dataclass(slots=True)
class Node:
    """A box, as the splits that lead to it, with a bound and the multipliers that prove it."""

    path: tuple[tuple[int, int, bool], ...]
    """Each split's column and value, and whether this is the half above the value."""
    leaf: Leaf
    bound: float
    """The leaf's, rounded down to the objective's granularity."""
    columns: Indexes = field(default_factory=lambda: UNBOUNDED.rows)
    """Those that it may still be split on."""
    values: Floats = field(default_factory=lambda: UNBOUNDED.weights)
    basis: Basis | None = None
    estimate: Floats | None = None
    """Its hubs, if `interior` solved it. Its columns are then hubs: all, if all are whole."""
    children: tuple[Node, ...] = ()
    stale: bool = False
    """Whether its multipliers were found for other gains, so that it must be solved again."""

    @property
    def estimated(self) -> bool:
        """Whether `interior` solved it, and not the LP."""
        return self.estimate is not None

    def walk(self, enough: float = -math.inf) -> Iterator[tuple[Node, bool]]:
        """In preorder, each with whether it is a leaf. One with a good enough bound is."""
        pending = [self]
        while pending:
            node = pending.pop()
            is_leaf = not node.children or node.bound <= enough
            yield node, is_leaf
            if not is_leaf:
                pending += reversed(node.children)


class Tree:
    """At every moment its leaves hold all points, so it can be stopped between any two steps."""

    def __init__(
        self,
        milp: Milp,
        meter: Meter,
        judge: Judge | None = None,
        *,
        to_beat: float = -math.inf,
        grain: float = 0.0,
        probes: int = 0,
        lp: LP | None = None,
    ) -> None:
        """`probes` is how many splits that were never tried may be tried outright at one node."""
        self.milp, self.meter, self.lp = milp, meter, lp or LP(milp, meter)
        self.value = to_beat
        self.point: Floats | None = None
        """The best so far, if any has beaten `to_beat`."""
        self.first: Flags | None = None
        """Columns to split on before any others."""
        self.stars: Stars | None = None
        """If set before the start, nodes are only estimated until their hubs are whole."""
        self.root = Node((), UNBOUNDED, math.inf)
        self.multipliers = self.terms = 0
        """In all the leaves below the root."""
        self._judge = judge or (lambda point: float(milp.gains @ point))
        self._grain, self._probes = grain, probes
        self._open: list[tuple[float, int, Node]] = []
        self._order, self._rejections = count(), 0
        self._next: Node | None = self.root
        self._settled = -math.inf
        """The highest bound of a leaf that will not be split."""
        self._falls = np.zeros((2, len(milp.gains)))
        self._tries = np.zeros(len(milp.gains))

    @property
    def bound(self) -> float:
        """The highest of any leaf: minus infinity if all are empty."""
        return max(self._settled, self._open_bound())

    @property
    def noise(self) -> float:
        """Differences of value below this are lost in floating point."""
        return 4 * self.root.leaf.margin + (
            1e-10 * abs(self.value) if math.isfinite(self.value) else 0
        )

    def finished(self, tolerance: float = 0.0) -> bool:
        """Whether no open node promises to beat the best point by more than so much."""
        return min(self._open_bound(), self.root.bound) <= self.value + max(tolerance, self.noise)

    def beats(self, node: Node, tolerance: float) -> bool:
        """Whether a node promises to beat the best point by more than so much."""
        return node.bound > self.value + max(tolerance, self.noise)

    def start(self) -> Floats | None:
        """Solve the root, and return its point unless it is only estimated."""
        if len(impossible := self.milp.impossible()):
            self.root.leaf = Leaf(impossible[:1], np.ones(1), -math.inf)
            self.root.bound = -math.inf
            return None
        if self.stars:
            return self._take(self.root, *self._estimating(self.root)(self.meter))
        return self.solve(self.root)

    def inherit(self, earlier: Tree, tolerance: float) -> None:
        """Go on from a tree for other gains. Any multipliers give a bound, so its own still do."""
        self.root, self.first = earlier.root, earlier.first
        self._falls, self._tries = earlier._falls, earlier._tries
        carrier = Carrier(self.milp, self.lp.rows, earlier.milp.gains)
        for node, _ in self.root.walk():
            if node.bound == -math.inf:
                node.children = ()
                continue
            leaf = carrier.carried(node.leaf, *self.box(node))
            node.leaf = UNBOUNDED
            self._bound(node, leaf)
            node.stale = True
            if not self.beats(node, tolerance) or self.meter.stop():
                node.children = ()
        self.gather(tolerance)

    def gather(self, tolerance: float) -> None:
        """Find the leaves again, and drop what lies below any node that is good enough."""
        self._open, self._next, self._settled = [], None, -math.inf
        self.multipliers = self.terms = 0
        for node, is_leaf in self.root.walk(self.value + max(tolerance, self.noise)):
            if is_leaf:
                node.children = ()
                self._keep(node)
                self.multipliers += len(node.leaf.rows) * bool(node.path)
                self.terms += node.leaf.terms * bool(node.path)

    def run(self, steps: int, until: float = math.inf) -> None:
        """Search from the start, for at most so many steps and up to so much work."""
        self.start()
        for _ in range(steps):
            if self.finished() or self.meter.work > until or self.meter.stop():
                break
            self.step()

    def offer(self, point: Floats) -> bool:
        """Keep a whole point if it is the best so far. False if it is no plan."""
        value = self._judge(point)
        if value is not None and value > self.value:
            self.value, self.point = value, point
        return value is not None

    def box(self, node: Node) -> tuple[Floats, Floats]:
        """A node's lower and upper bounds."""
        lower, upper = self.milp.lower.copy(), self.milp.upper.copy()
        for column, at, above in node.path:
            (lower if above else upper)[column] = at + above
        return lower, upper

    def solve(self, node: Node) -> Floats | None:
        """Solve a node, or solve it again. If the LP does no better, its old bound stands."""
        lower, upper = self.box(node)
        leaf, point = self.lp.solve(lower, upper, self._cutoff, node.basis)
        self._bound(node, leaf)
        if point is None or node.bound <= self.value + self.noise:
            return None
        node.columns, node.basis = self.milp.fractional(point), self.lp.basis()
        node.values = point[node.columns]
        if not len(node.columns):
            self._whole(node, point, lower, upper)
        return point

    def step(self, tolerance: float = 0.0, refine: Callable[[Node], None] | None = None) -> None:
        """Split the most promising node, after `refine` has had its chance to lower its bound."""
        cutoff = self.value + max(tolerance, self.noise)
        if self._next and self._next.bound <= cutoff:
            self._keep(self._next)
            self._next = None
        node = self._next = self._next or heapq.heappop(self._open)[2]
        if node.stale:
            self._renew(node)
            return
        if refine and len(node.columns):
            refine(node)
        if node.estimated and not (node.values % 1).any() and self.beats(node, tolerance):
            self.solve(node)
        if len(node.columns) and self.beats(node, tolerance):
            self._split(node)
        self._next = None
        if not node.children:
            self._keep(node)
            return
        node.basis = node.estimate = None
        for one, sign in ((node.children[0], 1), (node.children[1], 1), (node, -bool(node.path))):
            self.multipliers += sign * len(one.leaf.rows)
            self.terms += sign * one.leaf.terms
        worse, better = sorted(node.children, key=lambda child: child.leaf.bound)
        self._keep(worse)
        # Going on downwards finds plans, and saves the LP a jump.
        if len(better.columns) and 2 * better.bound >= self._open_bound() + cutoff:
            self._next = better
        else:
            self._keep(better)

    def _renew(self, node: Node) -> None:
        if self.stars and np.isin([split[0] for split in node.path], self.stars.hubs).all():
            self._take(node, *self._estimating(node)(self.meter))
        else:
            self.solve(node)
        self._next = None
        self._keep(node)

    @property
    def _cutoff(self) -> float:
        return self.value + max(self.noise, 0.999 * self._grain - self.noise)

    def _bound(self, node: Node, leaf: Leaf) -> None:
        if leaf.bound <= node.leaf.bound + 2 * leaf.margin:
            node.leaf, node.bound = leaf, leaf.bound
            if math.isfinite(leaf.bound) and self._grain > leaf.margin:
                node.bound = math.floor(leaf.bound / self._grain + 1e-9) * self._grain
        node.columns, node.basis, node.estimate, node.stale = UNBOUNDED.rows, None, None, False

    def _estimating(self, node: Node) -> Callable[[Meter], tuple[Leaf, Floats | None]]:
        assert self.stars
        return partial(estimate, self.milp, self.stars, self.box(node), self._cutoff)

    def _take(self, node: Node, leaf: Leaf, point: Floats | None) -> Floats | None:
        """Record an estimate. Where that has failed, the LP is asked, and may give a point."""
        assert self.stars
        self._bound(node, leaf)
        if node.bound <= self.value + self.noise or self.meter.stop():
            return None
        if point is None:
            return self.solve(node)
        columns = np.flatnonzero(point % 1)
        node.columns, node.estimate = columns if len(columns) else self.stars.hubs, point
        node.values = point[node.columns]
        return None

    def _whole(self, node: Node, point: Floats, lower: Floats, upper: Floats) -> None:
        """A point that only looks whole or feasible must not hide the rest of its box."""
        rounded = self.milp.rounded(point)
        is_plan = self.offer(rounded)
        if node.bound <= self.value + self.noise or self._rejections == _MOST_REJECTIONS:
            return
        columns = np.flatnonzero(self.milp.whole & (np.abs(point - rounded) > 1e-11))
        values = point[columns]
        if not len(columns) and not is_plan:
            columns = np.flatnonzero(self.milp.whole & ~self.milp.idle & (rounded > lower))[-1:]
            values = rounded[columns] - 0.5
        node.columns, node.values = columns, values
        self._rejections += bool(len(columns))

    def _split(self, node: Node) -> None:
        """By what each column's splits have gained before (pseudo-costs)."""
        columns, values = node.columns, node.values
        for preferred in (self.first, self.milp.switches):
            if preferred is not None and (first := preferred[columns]).any():
                columns, values = columns[first], values[first]
        room = min(node.leaf.bound - self.value, abs(node.bound) + 1)
        below = values - np.floor(values)
        distances, tries = np.array([below, 1 - below]), self._tries[columns]
        # Until a column is tried, a switch counts for more than a quantity.
        guess = room / (self.milp.upper[columns] - self.milp.lower[columns])
        if node.estimated and (known := self._tries.sum()):
            guess = self._falls.sum(axis=1, keepdims=True) / known
        rates = np.where(tries > 0, self._falls[:, columns] / np.maximum(tries, 1), guess)
        scores = (np.minimum(rates * distances, room) + room * 1e-4).prod(axis=0)
        best, probes = -1.0, 0
        for n in np.argsort(-scores, kind="stable").tolist():
            if node.children and (node.estimated or not self._probes or self.meter.stop()):
                break
            if node.children and (scores[n] <= best if tries[n] else probes >= self._probes):
                continue
            probes += 1
            column, at = int(columns[n]), math.floor(values[n])
            children = self._children(node, column, at)
            falls = [min(max(node.leaf.bound - one.leaf.bound, 0), room) for one in children]
            self._falls[:, column] += falls / np.maximum(distances[:, n], 0.02)
            self._tries[column] += 1
            if (score := math.prod(fall + room * 1e-4 for fall in falls)) > best:
                best, node.children = score, children
            if min(falls) >= room:
                break

    def _children(self, parent: Node, column: int, at: int) -> tuple[Node, Node]:
        below, above = (
            Node((*parent.path, (column, at, side)), parent.leaf, parent.bound, basis=parent.basis)
            for side in (False, True)
        )
        if not parent.estimated:
            self.solve(below)
            self.solve(above)
            return below, above
        found = side_by_side([self._estimating(below), self._estimating(above)], self.meter)
        for child, (leaf, point) in zip((below, above), found, strict=False):
            self._take(child, leaf, point)
        return below, above

    def _open_bound(self) -> float:
        best = -self._open[0][0] if self._open else -math.inf
        return max(best, self._next.bound) if self._next else best

    def _keep(self, node: Node) -> None:
        if (len(node.columns) or node.stale) and node.bound > self.value + self.noise:
            heapq.heappush(self._open, (-node.bound, -next(self._order), node))
        else:
            node.basis = node.estimate = None
            self._settled = max(self._settled, node.bound)
