"""HiGHS's own search in growing neighbourhoods of the LP's point, on the second core."""

from functools import partial

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.cores import Errand
from solvers.search.milp.finders import by_switches, neighbourhood, polished, within
from solvers.search.milp.tree import Node, Tree

_FIRST_TURN = 0.1
"""The work before which it does not set out. Most small programs are done by then."""
_FIRST_NEIGHBOURS = 150


class Scout:
    """It is back once the tree has done as much work as it needed, and the tree keeps in step."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self._began = tree, tree.meter.work
        self._centre: tuple[Floats, Floats] | None = None
        self._errand: Errand[Floats | None] | None = None
        self._turn = self._began + _FIRST_TURN
        """The work at which it sets out, or did."""
        self._size = _FIRST_NEIGHBOURS
        self._loose = True
        """Whether quantities may be taken for divisible at first."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        if self._errand:
            self._errand.cancel()

    def around(self, node: Node, point: Floats) -> None:
        """Search around this node's point, unless it has been given another."""
        self._centre = self._centre or (point, self._tree.lp.reduced(node.leaf))

    def wait(self) -> None:
        """For where lemmas pay: they find plans too, and whole quantities are what matters."""
        self._turn += 3 * (self._tree.meter.work - self._began)
        self._loose = False

    def tend(self, tolerance: float) -> None:
        """Fetch what it has found, and send it out again, if the time has come."""
        tree, meter = self._tree, self._tree.meter
        if not self._centre or tree.finished(tolerance):
            return
        if errand := self._errand:
            due = errand.done_within(meter.work - self._turn, meter.stop)
            if not due and (np.isfinite(tree.value) or not meter.stop()):
                return
            self._fetch(errand, tolerance)
        if meter.work < self._turn or tree.finished(tolerance) or meter.stop():
            return
        milp, (relaxed, reduced) = tree.milp, self._centre
        free = neighbourhood(milp, relaxed, reduced, tree.point, self._size)
        finder = by_switches if self._loose else within
        nodes, gap = min(self._size // 3, 2000), max(tolerance, 1e-5 * abs(tree.root.bound)) / 8
        self._errand = Errand(partial(finder, milp, free, relaxed, tree.point, nodes, gap))
        self._turn = meter.work

    def _fetch(self, errand: Errand[Floats | None], tolerance: float) -> None:
        tree, value, self._errand = self._tree, self._tree.value, None
        if (found := errand.result(tree.meter.stop)) is not None:
            tree.offer(found if self._loose else polished(tree.milp, found))
        elif self._size > _FIRST_NEIGHBOURS:
            self._loose = False
        self._turn = tree.meter.work
        self._size = min(3 * self._size, len(tree.milp.gains))
        if not tree.value > value + tolerance / 10 and np.isfinite(value):
            self._turn += (tree.meter.work - self._began) / 4
