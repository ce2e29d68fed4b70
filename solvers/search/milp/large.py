"""The first bound and the first plan of a very large program, which often close its gap alone.

A vertex leaves about one column fractional for each row that joins blocks. Among thousands of
blocks those few hardly matter, so all else is kept as the LP has it.
"""

from collections.abc import Sequence

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import WHOLE, Flags, Indexes, Milp
from solvers.search.milp.finding.finders import polished, within
from solvers.search.milp.relaxing.sifting import Sifting
from solvers.search.milp.tree import Tree

_LARGE = 25_000
"""Columns."""
_MOST_DIVES = 30
_MOST_FREE = 4000
_NODES = 20
_CLOSE = 1e-6
"""The share of the bound that a step towards a plan may leave unused."""


def is_for_sifting(milp: Milp) -> bool:
    """Where tiers and lots are much of a program, a vertex is far from any plan."""
    paid = int(np.count_nonzero(milp.switches & (milp.gains != 0)))
    return len(milp.gains) >= max(_LARGE, 4 * paid)


def open_large(tree: Tree, sifting: Sifting, blocks: Sequence[Indexes]) -> None:
    """Give a tree's root its bound, and offer the tree a plan."""
    milp, root = tree.milp, tree.root
    leaf, point = sifting.solve(milp.lower, milp.upper)
    if leaf.bound < root.bound:
        root.leaf, root.bound = leaf, leaf.bound
    slack = _CLOSE * abs(leaf.bound)
    if point is None or (point := _switched(sifting, point, slack)) is None:
        return
    whole, free = milp.rounded(point), _unsettled(milp, blocks, point)
    if len(milp.fractional(point)):
        if np.count_nonzero(free & milp.whole) > _MOST_FREE or tree.meter.stop():
            return
        if (found := within(milp, free, whole, None, _NODES, 10 * slack, tree.meter)) is None:
            return
        whole = found
    tree.offer(polished(milp, whole))


def _switched(sifting: Sifting, point: Floats, slack: float) -> Floats | None:
    """Make whole the columns of 0 or 1 that cost something, half of the rest at a time.

    Those that are whole stay so. Otherwise as many would turn fractional as were rounded.
    """
    milp, rows = sifting.milp, sifting.milp.rows
    switches = milp.switches & (milp.gains != 0)
    harmless = np.ones(len(point), dtype=bool)
    harmless[rows.columns[rows.values > 0]] = False
    for _ in range(_MOST_DIVES):
        floor = np.where(switches, np.floor(point + WHOLE), milp.lower)
        ceiling = np.where(switches, np.ceil(point - WHOLE), milp.upper)
        if not len(open_ := np.flatnonzero(switches & (floor < ceiling))):
            return point
        aim = np.where(harmless, ceiling, np.rint(point))
        open_ = open_[np.argsort(np.abs(aim - point)[open_], kind="stable")]
        for count, flipped in ((len(open_) // 2 + 2, False), (1, False), (1, True)):
            some, lower, upper = open_[:count], floor.copy(), ceiling.copy()
            lower[some] = upper[some] = (floor + ceiling - aim if flipped else aim)[some]
            if (found := sifting.solve(lower, upper, slack)[1]) is not None:
                point = found
                break
        else:
            break
    return None


def _unsettled(milp: Milp, blocks: Sequence[Indexes], point: Floats) -> Flags:
    """The fractional columns, the others of their blocks alone, and the continuous ones in use."""
    free = np.zeros(len(point), dtype=bool)
    free[milp.fractional(point)] = True
    if blocks:
        own = np.bincount(np.concatenate(blocks), minlength=len(point)) == 1
        for block in [block for block in blocks if free[block].any()]:
            free[block] |= own[block]
    return free | (~milp.whole & (point > milp.lower))
