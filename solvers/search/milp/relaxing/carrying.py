"""Carrying a leaf's multipliers over to other gains."""

from dataclasses import replace

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Milp, Rows, sums
from solvers.search.milp.relaxing.lp import Leaf, leaf_of
from solvers.search.milp.relaxing.stars import links_of


class Carrier:
    """A column's new gain is passed on to its switch, which may be off or far from paying."""

    def __init__(self, milp: Milp, rows: Rows, before: Floats) -> None:
        """`rows` are the program's and the lemmas, and `before` the old gains."""
        self._milp = replace(milp, rows=rows)
        link_of = links_of(milp)[1]
        self._risen = np.flatnonzero((milp.gains > before) & (link_of >= 0))
        self._links = link_of[self._risen]

    def carried(self, leaf: Leaf, lower: Floats, upper: Floats) -> Leaf:
        """The leaf with the bound that it now proves in its box."""
        milp, risen = self._milp, self._risen
        charged = milp.rows.take(leaf.rows).weighed(leaf.weights, len(lower))
        excess = (milp.gains - charged)[risen]
        passed = (excess > 0) & (upper[risen] == milp.upper[risen])
        rows, places = np.unique(np.append(leaf.rows, self._links[passed]), return_inverse=True)
        weights = sums(places, np.append(leaf.weights, excess[passed]), len(rows))
        return leaf_of(milp, rows, weights, 1, lower, upper)
