"""Searches for plans in growing neighbourhoods of the tree's nodes, on the second core."""

import math
from functools import partial

from solvers.search.guide import Floats
from solvers.search.milp.cores import Errand
from solvers.search.milp.finding.finders import by_switches, neighbourhood, polished, within
from solvers.search.milp.tree import Node, Tree

_FIRST_TURN = 0.1
"""The work before which it does not set out. Most small programs are done by then."""
_FIRST_NEIGHBOURS = 300
_GROWTH = 1.25
_WORK_PER_NEIGHBOUR = 1.5e-3


class Scout:
    """It is back once the tree has done as much work as it needed, and the tree keeps in step."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self._began = tree, tree.meter.work
        self._errand: Errand[Floats | None] | None = None
        self._turn = self._began + _FIRST_TURN
        """The work at which it sets out, or did."""
        self._size = _FIRST_NEIGHBOURS
        self._loose = True
        """Whether quantities may be taken for divisible at first. If not, HiGHS searches."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        if self._errand:
            self._errand.cancel()

    def wait(self) -> None:
        """For where lemmas pay: they find plans too, and whole quantities are what matters."""
        self._turn += 3 * (self._tree.meter.work - self._began)
        self._loose = False

    @property
    def ready(self) -> bool:
        """Whether it is time to send it out."""
        return not self._errand and self._tree.meter.work >= self._turn

    def send(self, node: Node, relaxed: Floats, tolerance: float) -> None:
        """To look between a node's point and the best one."""
        tree, milp = self._tree, self._tree.milp
        free = neighbourhood(milp, relaxed, tree.lp.reduced(node.leaf), tree.point, self._size)
        gap = max(tolerance, 1e-5 * abs(tree.root.bound)) / 8
        if self._loose:
            work = _WORK_PER_NEIGHBOUR * self._size
            job = partial(by_switches, milp, free, relaxed, tree.value, work, gap)
        else:
            job = partial(within, milp, free, relaxed, tree.point, self._size // 3, gap)
        self._errand, self._turn = Errand(job), tree.meter.work

    def fetch(self) -> None:
        """Offer the tree what it has found, if it is back or the tree must stop with no plan."""
        tree, meter, value, errand = self._tree, self._tree.meter, self._tree.value, self._errand
        if not errand:
            return
        due = errand.done_within(meter.work - self._turn, meter.stop)
        if not due and (value > -math.inf or not meter.stop()):
            return
        if (found := errand.result(meter.stop)) is not None:
            tree.offer(found if self._loose else polished(tree.milp, found))
        self._errand, self._turn = None, meter.work
        if tree.value == value:
            self._size = min(round(_GROWTH * self._size), len(tree.milp.gains))
            self._turn += errand.meter.work
