"""Lemmas by block: the most that a few columns can gain, at the LP's prices for all else.

Independent small decisions multiply in one tree. Here each gets a small tree of its own, whose
result joins the LP as a row. Every lemma is proved in the root's box, so it holds at all nodes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import WHOLE, Flags, Indexes, Milp, Rows, ranges
from solvers.search.milp.tree import Node, Tree

_MOST_STEPS = 400
_PATIENCE = 12
"""A round is given up when so many blocks have been tried, and none has given a lemma."""


@dataclass(eq=False)
class Block:
    """Some columns, and the rows that lie wholly within them, as a program of their own."""

    columns: Indexes
    rows: Indexes
    milp: Milp
    solved: tuple[Floats, Floats] | None = None
    """The gains for which it was last solved in its whole box, and its best point then."""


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

    def separate(self, node: Node, point: Floats, least: float) -> bool:
        """Add lemmas that a node's point breaks by more than so much in all, if there are any."""
        tree, numbers = self._tree, self._unsettled(node.columns)
        prices = self._prices(node)
        absent = self.shared & (tree.box(node)[1] == 0)
        rows: list[Rows] = []
        for tried, number in enumerate(numbers):
            if (tried >= _PATIENCE and not rows) or tree.meter.stop():
                break
            block = self._block(number)
            gains, own = self._gains(block, prices), point[block.columns]
            # A large charge for what this node rules out makes the lemma as good as a local one.
            gains[absent[block.columns]] -= abs(gains @ own)
            gains = np.array([float(f"{gain:.10g}") for gain in gains.tolist()])
            small = Tree(replace(block.milp, gains=gains), tree.meter)
            small.run(_MOST_STEPS)
            if small.point is not None:
                block.solved = gains, small.point
            nodes = list(small.root.walk(small.bound))
            limit = max(one.bound for one, is_leaf in nodes if is_leaf)
            if np.isfinite(limit) and gains @ own - limit > max(least / len(numbers), small.noise):
                self.proved.append(Lemma(block, gains, limit, small.root))
                self.multipliers += small.multipliers
                self.terms += small.terms + len(nodes) * len(gains) // 2
                rows.append(Rows.single(block.columns[gains != 0], gains[gains != 0], limit))
        if rows:
            tree.lp.add(*rows)
        return bool(rows)

    def assembled(self, node: Node, point: Floats) -> Floats | None:
        """A whole point, block by block, with the shared columns rounded up.

        Rows between blocks are only priced, so it may break them.
        """
        milp, prices = self._milp, self._prices(node)
        whole = milp.rounded(point)
        for number in self._unsettled(np.flatnonzero(np.abs(whole - point) > WHOLE)):
            block = self._block(number)
            shared, fixed = self.shared[block.columns], whole[block.columns]
            gains = np.where(shared, 0, self._gains(block, prices))
            if block.solved and np.allclose(block.solved[0], gains, rtol=1e-8, atol=0):
                known = np.where(shared, fixed, block.solved[1])
                if not block.milp.broken(known).any():
                    whole[block.columns] = known
                    continue
            rest = replace(block.milp, gains=gains).restricted(~shared, fixed)
            small = Tree(rest, self._tree.meter)
            small.run(_MOST_STEPS)
            if small.point is None or self._tree.meter.stop():
                return None
            whole[block.columns[~shared]] = small.point
        return whole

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
