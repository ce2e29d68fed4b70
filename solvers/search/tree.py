"""Best-first spatial branch and bound, one node at a time."""

import heapq
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import count
from typing import Generic

import numpy as np

from rules.optimality.linear import Range
from solvers.search.guide import Found
from solvers.search.nodes import Evaluator, Node
from solvers.search.pseudo_costs import Chooser


class Tree(Generic[Found]):
    """At every moment its leaves hold all plans, so it can be stopped between any two steps."""

    def __init__(self, evaluator: Evaluator[Found], box: Sequence[Range] | None = None) -> None:
        """Within a box it can still find plans, but gives no certificate."""
        self.evaluator = evaluator
        self.root = evaluator.root(box)
        self.ceiling = np.inf
        """A bound that is proved by other means."""
        self.leaves = 1
        self._chooser = Chooser(evaluator)
        self._order = count()
        self._open: list[tuple[float, int, Node]] = []
        self._next: Node | None = None
        self._in_hand: dict[int, float] = {}
        """By runner, the bound of the node that it is working on."""
        self._unresolved = -np.inf
        """The highest bound of a leaf that could not be split."""
        self._keep(self.root)

    @property
    def bound(self) -> float:
        """No plan beats this, as far as floating point can tell."""
        settled = max(self._unresolved, self.evaluator.cutoff)
        return min(max(self._open_bound(), settled, *self._in_hand.values()), self.ceiling)

    @property
    def finished(self) -> bool:
        """Whether no open node promises a plan that is better by the tolerance."""
        return min(self._open_bound(), self.ceiling) <= self.evaluator.cutoff

    def promising(self) -> Node:
        """The open node that would be taken next."""
        return self._next or self._open[0][2]

    def step(self) -> None:
        """Split one node, or tighten it."""
        evaluator = self.evaluator
        node, self._next = self._next or heapq.heappop(self._open)[2], None
        if not node.refined:
            evaluator.refine(node)
            if node.bound < self._open_bound() and evaluator.best:
                self._keep(node)
                return
        if node.point is not None and node.bound > evaluator.cutoff:
            fractional, hidden = evaluator.guide.splits(node.point, node.box, evaluator.noise)
            most_hidden = max((split.below for split in hidden), default=0.0)
            if not fractional and evaluator.tighten(node, most_hidden):
                self._keep(node)
                return
            self._chooser.split(node, fractional, hidden)
        node.point = node.bookmark = None
        if not node.children:
            self._keep(node)
            return
        self.leaves += 1
        better, worse = sorted(node.children, key=lambda child: -child.bound)
        self._keep(worse)
        plunge = evaluator.best is None or better.bound >= self._open_bound()
        if (
            plunge
            and not self._next
            and better.point is not None
            and better.bound > evaluator.cutoff
        ):
            self._next = better
        else:
            self._keep(better)

    def steps(self, runners: int, enough: Callable[[], bool]) -> None:
        """Take steps in several runners at once. Only the calling thread asks if it is enough."""
        relay = self.evaluator.relay

        def step() -> bool:
            if self.finished or (relay.runner == 0 and enough()):
                return False
            self._in_hand[relay.runner] = self.promising().bound
            self.step()
            del self._in_hand[relay.runner]
            return True

        relay.repeat(step, runners)

    def dive(self, node: Node) -> None:
        """Look for a plan below a node, by fixing the choice that the LP likes best, and again."""
        evaluator = self.evaluator
        while node.point is not None and node.bound > evaluator.cutoff:
            if (choice := evaluator.guide.favourite(node.point)) is None:
                return
            dimension, value, share = choice
            box = list(node.box)
            box[dimension] = Decimal(value), Decimal(value)
            fixed = evaluator.solved(box, node)
            if share < 0.7 or fixed.point is None:
                low, high = node.box[dimension]
                at, side = (value - 1, 0) if low < value else (value, 1)
                if low < high:
                    other = evaluator.child(node, dimension, Decimal(at), side)
                    if other.point is not None and other.bound > fixed.bound:
                        fixed = other
            node = fixed
            evaluator.refine(node, rounds=1)

    def _open_bound(self) -> float:
        best = -self._open[0][0] if self._open else -np.inf
        return max(best, self._next.bound) if self._next else best

    def _keep(self, node: Node) -> None:
        if node.point is not None and node.bound > self.evaluator.cutoff:
            heapq.heappush(self._open, (-node.bound, next(self._order), node))
        else:
            node.point = node.bookmark = None
            self._unresolved = max(self._unresolved, node.bound)
