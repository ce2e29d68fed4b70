"""A block of a program, such as one item, and what is known of its whole points."""

from dataclasses import dataclass, field

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import Flags, Indexes, Milp, Rows
from solvers.search.milp.relaxing.lp import LP, Meter

_INWARDS = 1e-3
"""Of charges that cut a point off equally, this prefers those that cut off most beside it."""


@dataclass(eq=False)
class Block:
    """Some columns, and the rows that lie wholly within them, as a program of their own."""

    columns: Indexes
    rows: Indexes
    milp: Milp
    shared: Flags
    """Its columns that other blocks have too."""
    points: list[Floats] = field(default_factory=list)
    """Its best whole points, at all the prices so far."""

    def remember(self, point: Floats) -> None:
        """Keep a point, with the shared columns that it does not need at 0."""
        rows, bare = self.milp.rows, np.where(self.shared, 0, point)
        needed = rows.columns[self.milp.broken(bare)[rows.owners]]
        bare[needed] = point[needed]
        self.points.append(bare)

    def best_known(self, gains: Floats, point: Floats) -> Floats | None:
        """The best of its points that can have the shared columns of another."""
        for known in sorted(self.points, key=lambda known: -float(gains @ known)):
            if not self.milp.broken(fitted := np.where(self.shared, point, known)).any():
                return fitted
        return None

    def lead(self, gains: Floats, point: Floats) -> float:
        """By how much a point gains more than any that is known. No lemma can cut off more."""
        return min((float(gains @ (point - known)) for known in self.points), default=np.inf)

    def charged(self, gains: Floats, point: Floats, meter: Meter) -> Floats:
        """The gains, with the charges for shared columns that give a point its greatest lead.

        The LP's own prices would only repeat the lemmas that it has.
        """
        gains = np.where(self.shared, np.maximum(gains, 0), gains)
        apart, most = point - np.array(self.points), abs(float(gains @ point))
        open_ = np.flatnonzero(self.shared & (apart < 0).any(axis=0))
        if not len(open_) or not most:
            return gains
        # The charges and then the lead, each as a share of the most: lead ≤ that over each point.
        terms = np.column_stack([apart[:, open_], np.ones(len(apart))])
        count = terms.shape[1]
        columns = np.tile(np.arange(count), len(terms))
        rows = Rows(np.full(len(terms), count), columns, terms.ravel(), apart @ gains / most)
        aim, lower = np.append(np.full(count - 1, -_INWARDS), 1), np.zeros(count)
        lower[-1] = -1
        small = Milp(aim, lower, np.ones(count), np.zeros(count, dtype=bool), rows)
        if (found := LP(small, meter).solve(small.lower, small.upper)[1]) is not None:
            gains[open_] -= most * np.where(found > 1e-9, found, 0)[:-1]
        return gains
