"""Lemmas by block: the most that a few columns can gain, at the LP's prices for all else.

Independent small decisions multiply in one tree. Here each gets a small tree of its own, whose
result joins the LP as a row. Every lemma is proved in the root's box, so it holds at all nodes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import WHOLE, Flags, Indexes, Milp, Rows, ranges
from solvers.search.milp.forest import Searched, searched
from solvers.search.milp.tree import Node, Tree

_PATIENCE = 12
"""A round is given up when so many blocks have been tried, and none has given a lemma."""


@dataclass(eq=False)
class Block:
    """Some columns, and the rows that lie wholly within them, as a program of their own."""

    columns: Indexes
    rows: Indexes
    milp: Milp
    points: list[Floats] = field(default_factory=list)
    """Its best whole points, at all the prices so far."""
    gains: Floats | None = None
    """Those for which the last was the best."""


class Lemma(NamedTuple):
    """gains · the block's columns ≤ limit. Its tree is numbered as the block is."""

    block: Block
    gains: Floats
    limit: float
    proof: Node


class _Prices(NamedTuple):
    weights: Floats
    """The multipliers of the program's own rows."""
    reduced: Floats
    """The gains, less what those charge."""
    charges: dict[Block, Floats]
    """What each block's lemmas charge."""


class Lemmas:
    """Blocks may overlap. A column in several, such as whether a supplier wins, is shared."""

    def __init__(self, tree: Tree, blocks: Sequence[Indexes]) -> None:
        self._tree, self._milp, self._columns = tree, tree.milp, blocks
        self.proved: list[Lemma] = []
        """In the order of their rows in the LP."""
        self.multipliers = self.terms = 0
        """In all their leaves."""
        self._blocks: dict[int, Block] = {}
        self._owner = np.full(len(tree.milp.gains), -1)
        for number, columns in enumerate(blocks):
            self._owner[columns] = np.where(self._owner[columns] == -1, number, -2)
        self.shared: Flags = self._owner == -2

    def separate(self, node: Node, point: Floats, tolerance: float) -> bool:
        """Add lemmas that a node's point breaks, if there are any.

        Between them, they may fall short of the best lemmas by the tolerance.
        """
        tree, blocks = self._tree, list(self._doubtful(node, point, tolerance))
        rows: list[Rows] = []
        for some in (blocks[:_PATIENCE], blocks[_PATIENCE:]):
            programs = [replace(block.milp, gains=gains) for block, gains in some]
            for n, small in searched(programs, self._share(tolerance), tree.meter):
                if row := self._lemma(*some[n], small, point, self._share(tolerance)):
                    rows.append(row)
            if not rows:
                return False
        tree.lp.add(*rows)
        return True

    def assembled(self, node: Node, point: Floats, tolerance: float) -> Floats | None:
        """A whole point, block by block, with the shared columns rounded up.

        Rows between blocks are only priced, so it may break them.
        """
        prices, whole = self._prices(node), self._milp.rounded(point)
        columns, programs = [], []
        for number in self._unsettled(np.flatnonzero(np.abs(whole - point) > WHOLE)):
            block = self._block(number)
            shared, fixed = self.shared[block.columns], whole[block.columns]
            gains = np.where(shared, 0, self._gains(block, prices))
            if block.gains is not None and np.allclose(block.gains, gains, rtol=1e-8, atol=0):
                known = np.where(shared, fixed, block.points[-1])
                if not block.milp.broken(known).any():
                    whole[block.columns] = known
                    continue
            columns.append(block.columns[~shared])
            programs.append(replace(block.milp, gains=gains).restricted(~shared, fixed))
        for n, small in searched(programs, self._share(tolerance), self._tree.meter):
            if small.point is None:
                return None
            whole[columns[n]] = small.point
        return None if self._tree.meter.stop() else whole

    def _share(self, tolerance: float) -> float:
        return tolerance / max(len(self._columns), 50)

    def _doubtful(
        self, node: Node, point: Floats, tolerance: float
    ) -> Iterator[tuple[Block, Floats]]:
        """The blocks in which the point may gain more than any whole one, with their gains."""
        prices = self._prices(node)
        absent = self.shared & (self._tree.box(node)[1] == 0)
        present = self.shared & (point > self._milp.upper - WHOLE)
        for number in self._unsettled(node.columns):
            if self._tree.meter.stop():
                return
            block = self._block(number)
            gains, own = self._gains(block, prices), point[block.columns]
            # A large charge for what this node rules out makes the lemma as good as a local one.
            # A charge for what the point has in full could only weaken it there.
            gains[present[block.columns] & (gains < 0)] = 0
            gains[absent[block.columns]] -= abs(gains @ own)
            gains = np.array([float(f"{gain:.10g}") for gain in gains.tolist()])
            if all(gains @ (own - known) > 2 * self._share(tolerance) for known in block.points):
                yield block, gains

    def _lemma(
        self, block: Block, gains: Floats, small: Searched, point: Floats, least: float
    ) -> Rows | None:
        """Its row, if the point breaks it by more than so much."""
        if small.point is not None:
            block.gains = gains
            block.points.append(small.point)
        limit, reached = small.bound, float(gains @ point[block.columns])
        if not np.isfinite(limit) or reached - limit <= max(least / 10, 1e-8 * abs(reached), 1e-9):
            return None
        self.proved.append(Lemma(block, gains, limit, small.root))
        leaves = [node.leaf for node, is_leaf in small.root.walk(limit) if is_leaf]
        used = np.concatenate([leaf.rows[leaf.weights > 0] for leaf in leaves])
        self.multipliers += len(used)
        self.terms += int(block.milp.rows.lengths[used].sum()) + len(leaves) * len(gains)
        return Rows.single(block.columns[gains != 0], gains[gains != 0], limit)

    def _unsettled(self, columns: Indexes) -> list[int]:
        owners = np.unique(self._owner[columns])
        return [int(owner) for owner in owners[owners >= 0]]

    def _prices(self, node: Node) -> _Prices:
        rows, leaf = self._milp.rows, node.leaf
        own = leaf.rows < len(rows)
        weights = np.zeros(len(rows))
        weights[leaf.rows[own]] = leaf.weights[own]
        charges: dict[Block, Floats] = {}
        for row, weight in zip(leaf.rows[~own].tolist(), leaf.weights[~own].tolist(), strict=True):
            lemma = self.proved[row - len(rows)]
            charges[lemma.block] = charges.get(lemma.block, 0) + weight * lemma.gains
        reduced = self._milp.gains - rows.weighed(weights, len(self._owner))
        return _Prices(weights, reduced, charges)

    def _gains(self, block: Block, prices: _Prices) -> Floats:
        """An own column pays for rows outside the block; a shared one has the block's part."""
        columns = block.columns
        gains = block.milp.rows.weighed(prices.weights[block.rows], len(columns))
        gains += np.where(
            self.shared[columns], prices.charges.get(block, 0), prices.reduced[columns]
        )
        sizes = np.abs(gains) * block.milp.sizes
        gains[(sizes < 1e-9 * sizes.max()) | self._milp.idle[columns]] = 0
        return gains

    @cached_property
    def _rows_by_column(self) -> tuple[Indexes, Indexes, Indexes]:
        rows = self._milp.rows
        counts = np.bincount(rows.columns, minlength=len(self._owner))
        owners = rows.owners[np.argsort(rows.columns, kind="stable")]
        return np.cumsum(counts) - counts, counts, owners

    def _block(self, number: int) -> Block:
        if number not in self._blocks:
            milp, columns = self._milp, self._columns[number]
            starts, counts, owners = self._rows_by_column
            own = columns[~self.shared[columns]]
            near = np.unique(owners[ranges(starts[own], counts[own])])
            near = near[milp.rows.lengths[near] <= len(columns)]
            rows = milp.rows.take(near)
            inside = np.delete(near, rows.owners[~np.isin(rows.columns, columns)])
            rows = milp.rows.take(inside)
            rows = replace(rows, columns=np.searchsorted(columns, rows.columns))
            bounds = milp.lower[columns], milp.upper[columns]
            small = Milp(milp.gains[columns], *bounds, milp.whole[columns], rows)
            self._blocks[number] = Block(columns, inside, small)
        return self._blocks[number]
