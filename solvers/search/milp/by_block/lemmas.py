"""Lemmas by block: the most that a few columns can gain, at the LP's prices for all else.

Independent small decisions multiply in one tree. Here each gets a small tree of its own, whose
result joins the LP as a row. Every lemma is proved in the root's box, so it holds at all nodes.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from rules.optimality.linear import Row
from solvers.search.guide import Floats
from solvers.search.milp.arrays import WHOLE, Flags, Indexes, Milp, Rows, ranges
from solvers.search.milp.by_block.blocks import Block
from solvers.search.milp.by_block.forest import searched
from solvers.search.milp.relaxing.lp import Leaf, Meter
from solvers.search.milp.tree import Node, Tree

_NOISE = 1e-8
_PASSES = 4
"""How often one round may choose a block's charges anew, for the points that it has learnt."""
_PATIENCE = 12
"""Lemmas are given up when so many blocks have been tried, and none has given one."""


class Lemma(NamedTuple):
    """gains · the block's columns ≤ limit. Its tree is numbered as the block is."""

    block: Block
    gains: Floats
    limit: float
    proof: Node

    @property
    def row(self) -> Rows:
        """Numbered as the program is."""
        named = self.gains != 0
        return Rows.single(self.block.columns[named], self.gains[named], self.limit)


class _Prices(NamedTuple):
    weights: Floats
    """The multipliers of the program's own rows."""
    reduced: Floats
    """The gains, less what those charge."""
    charges: dict[Block, Floats]
    """What each block's lemmas charge."""


class Lemmas:
    """Blocks may overlap. A column in several, such as whether a supplier wins, is shared.

    With no blocks there are no lemmas, so that a proof names only the program's rows.
    """

    def __init__(self, tree: Tree, blocks: Sequence[Indexes]) -> None:
        self._tree, self._milp, self._columns = tree, tree.milp, blocks
        self.proved: list[Lemma] = []
        """In the order of their rows in the LP."""
        self.checked: dict[int, tuple[Row, list[str]]] = {}
        """By row in the LP, those that the checker has passed: exactly, and as they are written."""
        self.multipliers = self.terms = 0
        """In all their leaves."""
        self.any_by_block = False
        self._blocks: dict[int, Block] = {}
        self._repriced: set[int] = set()
        self._owner = np.full(len(tree.milp.gains), -1)
        for number, columns in enumerate(blocks):
            self._owner[columns] = np.where(self._owner[columns] == -1, number, -2)
        self.shared: Flags = self._owner == -2

    def move_to(self, tree: Tree) -> None:
        """Serve a tree that has taken over the LP. No lemma depends on the program's gains."""
        self._repriced = set(self._unsettled(np.flatnonzero(tree.milp.gains != self._milp.gains)))
        self._tree, self._milp = tree, tree.milp

    def rule_out(self) -> None:
        """Add that a switch is 0 wherever it would break a row alone, as a lot too large does.

        The row shows it to be under 1, and the checker rounds that down.
        """
        if not self._columns:
            return
        milp, rows, first = self._milp, self._milp.rows, len(self.proved)
        room = rows.limits - rows.greatest(milp.upper, milp.lower)
        room = np.maximum(room, 0) + 1e-9 * rows.reach(milp.sizes)
        terms = np.flatnonzero(milp.switches[rows.columns] & (rows.values > room[rows.owners]))
        for term in terms[np.unique(rows.columns[terms], return_index=True)[1]].tolist():
            row = rows.owners[term : term + 1]
            block = self._cut_out(np.sort(rows.take(row).columns), row)
            leaf = Leaf(np.zeros(1, dtype=np.intp), 1 / rows.values[term : term + 1], 0)
            gains = (block.columns == rows.columns[term]) * 1.0
            self._keep(Lemma(block, gains, 0.0, Node((), leaf, 0)))
        if added := [lemma.row for lemma in self.proved[first:]]:
            self._tree.lp.add(*added)

    def separate(self, node: Node, point: Floats, tolerance: float) -> bool:
        """Add lemmas that a node's point breaks, if there are any.

        Between them, they may fall short of the best lemmas by the tolerance. Blocks whose gains
        have changed go first, and alone at a node that an earlier search went on to split.
        """
        numbers = self._unsettled(node.columns)
        repriced = [number for number in numbers if number in self._repriced]
        if repriced and self._separate(repriced, node, point, tolerance):
            return True
        return not node.children and self._separate(numbers, node, point, tolerance)

    def _separate(self, numbers: list[int], node: Node, point: Floats, tolerance: float) -> bool:
        tree, prices, share = self._tree, self._prices(node), self._share(tolerance)
        blocks = map(self._block, numbers)
        absent, count = self.shared & (tree.box(node)[1] == 0), len(self.proved)
        doubtful = self._doubtful(blocks, prices, point, absent, share)
        for batch in (_PATIENCE, None):
            some = list(islice(doubtful, batch))
            for _ in range(_PASSES):
                again = self._prove(some, point, share)
                some = list(self._doubtful(again, prices, point, absent, share))
            self.any_by_block |= len(self.proved) > count
            if not self.any_by_block:
                break
        if rows := [lemma.row for lemma in self.proved[count:]]:
            tree.lp.add(*rows)
        return bool(rows)

    def assembled(self, node: Node, point: Floats, tolerance: float, meter: Meter) -> Floats | None:
        """A whole point, block by block, with the shared columns rounded up.

        Rows between blocks are only priced, so it may break them.
        """
        prices, whole = self._prices(node), self._milp.rounded(point)
        columns, programs = [], []
        for number in self._unsettled(np.flatnonzero(np.abs(whole - point) > WHOLE)):
            block = self._block(number)
            shared, fixed = block.shared, whole[block.columns]
            gains = np.where(shared, 0, self._gains(block, prices))
            if (known := block.best_known(gains, fixed)) is not None:
                whole[block.columns] = known
                continue
            columns.append(block.columns[~shared])
            programs.append(replace(block.milp, gains=gains).restricted(~shared, fixed))
        for n, small in searched(programs, self._share(tolerance), meter):
            if small.point is None:
                return None
            whole[columns[n]] = small.point
        return None if meter.stop() else whole

    def _share(self, tolerance: float) -> float:
        return tolerance / max(len(self._columns), 50)

    def _doubtful(
        self, blocks: Iterable[Block], prices: _Prices, point: Floats, absent: Flags, least: float
    ) -> Iterator[tuple[Block, Floats]]:
        """The blocks in which the point may gain more than any whole one, with their gains."""
        for block in blocks:
            if self._tree.meter.stop():
                return
            gains, own = self._gains(block, prices), point[block.columns]
            if block.points:
                gains = block.charged(gains, own, self._tree.meter)
            else:
                # A charge for what the point has in full could only weaken the lemma there.
                # A large one for what the node rules out makes it as good as a local one.
                gains[block.shared & (own > block.milp.upper - WHOLE) & (gains < 0)] = 0
                gains[absent[block.columns]] -= abs(gains @ own)
            gains = np.array([float(f"{gain:.10g}") for gain in gains.tolist()])
            if block.lead(gains, own) > max(2 * least, _NOISE * abs(float(gains @ own))):
                yield block, gains

    def _prove(self, aims: list[tuple[Block, Floats]], point: Floats, least: float) -> list[Block]:
        """Keep the lemmas that the point breaks. Returns the blocks that may have better ones."""
        again, programs = [], [replace(block.milp, gains=gains) for block, gains in aims]
        for n, small in searched(programs, least, self._tree.meter):
            (block, gains), limit = aims[n], small.bound
            own = point[block.columns]
            hoped, cut_off = block.lead(gains, own), float(gains @ own) - limit
            if small.point is not None:
                block.remember(small.point)
                if cut_off < hoped / 2 < np.inf and block.lead(gains, own) < hoped:
                    again.append(block)
            if np.isfinite(limit) and cut_off > max(least / 10, _NOISE * abs(limit), 1e-9):
                self._keep(Lemma(block, gains, limit, small.root))
        return again

    def _keep(self, lemma: Lemma) -> None:
        self.proved.append(lemma)
        leaves = [node.leaf for node, is_leaf in lemma.proof.walk(lemma.limit) if is_leaf]
        used = np.concatenate([leaf.rows[leaf.weights > 0] for leaf in leaves])
        self.multipliers += len(used)
        self.terms += int(lemma.block.milp.rows.lengths[used].sum())
        self.terms += len(leaves) * len(lemma.gains)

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
            self._blocks[number] = self._cut_out(columns, inside)
        return self._blocks[number]

    def _cut_out(self, columns: Indexes, numbers: Indexes) -> Block:
        milp, rows = self._milp, self._milp.rows.take(numbers)
        rows = replace(rows, columns=np.searchsorted(columns, rows.columns))
        bounds = milp.lower[columns], milp.upper[columns]
        small = Milp(milp.gains[columns], *bounds, milp.whole[columns], rows)
        return Block(columns, numbers, small, self.shared[columns])
