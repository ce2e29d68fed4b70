"""Many small programs, searched at once. A step of array code serves a few nodes of each.

One small LP takes far longer to hand to HiGHS than to solve. As there, each bound is worked out
from the multipliers, so a tableau that has drifted can only make it weaker.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from solvers.search.guide import Floats
from solvers.search.milp.arrays import WHOLE, Milp
from solvers.search.milp.relaxing.lp import UNBOUNDED, Leaf, Meter, proved
from solvers.search.milp.relaxing.tableaux import LOWER, NAME, UPPER, VALUE, Tableaux
from solvers.search.milp.tree import Node, Tree

_MOST_SPLITS = 400
"""In one program."""
_LARGEST = 30_000
"""The rows times the columns of a program that is still worth a dense tableau."""
_AT_ONCE = 120_000
"""The same, summed over the programs that are searched together."""

_Open = tuple[float, int, Node, int, Floats, Floats]


@dataclass
class Searched:
    """One program's tree, and its best point if it has found any."""

    root: Node
    point: Floats | None = None
    value: float = -math.inf
    splits: int = 0
    open: list[_Open] = field(default_factory=list)
    """A heap of nodes, each with the column to split and its tableau."""

    @property
    def bound(self) -> float:
        """The highest of any leaf."""
        return max(node.bound for node, is_leaf in self.root.walk() if is_leaf)


def searched(
    programs: Sequence[Milp], tolerance: float, meter: Meter
) -> Iterator[tuple[int, Searched]]:
    """Each by its number, to within the tolerance, until the meter says to stop.

    With an infinite tolerance any point will do, and the search goes depth first.
    """
    cells = [(len(one.rows) + 1) * len(one.gains) for one in programs]
    waiting = sorted(range(len(programs)), key=lambda n: -cells[n])
    while waiting and not meter.stop():
        if not 0 < (largest := cells[waiting[0]]) <= _LARGEST:
            tree = Tree(programs[waiting[0]], meter)
            tree.run(_MOST_SPLITS)
            yield waiting.pop(0), Searched(tree.root, tree.point, tree.value)
            continue
        some, waiting = waiting[: _AT_ONCE // largest], waiting[_AT_ONCE // largest :]
        forest = _Forest([programs[n] for n in some], tolerance, meter)
        yield from zip(some, forest.grown(), strict=True)


class _Forest:
    """The programs are scaled, and padded to one size with rows and columns of zeros."""

    def __init__(self, programs: Sequence[Milp], tolerance: float, meter: Meter) -> None:
        self._programs, self._tolerance, self._meter = programs, tolerance, meter
        rows = max(max(len(one.rows) for one in programs), 1)
        columns = max(len(one.gains) for one in programs)

        def padded(parts: Iterator[Floats], width: int, filling: float = 0) -> Floats:
            table = np.full((len(programs), width), float(filling))
            for line, part in zip(table, parts, strict=True):
                line[: len(part)] = part
            return table

        self._sizes = sizes = padded((one.sizes for one in programs), columns, 1)
        self._row_sizes = padded((one.row_sizes for one in programs), rows, 1)
        self._limits = padded((one.rows.limits for one in programs), rows) / self._row_sizes
        self._whole = padded((one.whole.astype(float) for one in programs), columns) > 0
        self._matrix = np.zeros((len(programs), rows, columns))
        for matrix, one in zip(self._matrix, programs, strict=True):
            matrix[one.rows.owners, one.rows.columns] = one.rows.values
        self._matrix *= sizes[:, None] / self._row_sizes[:, :, None]
        self._reach = np.abs(self._limits) + np.abs(self._matrix).sum(axis=2)
        gains = padded((one.gains for one in programs), columns) * sizes
        self._money = np.abs(gains).max(axis=1) + ~gains.any(axis=1)
        self._gains = gains / self._money[:, None]
        least = (np.where(one.idle, one.upper, one.lower) for one in programs)
        self._least = padded(least, columns) / sizes
        self._most = padded((one.upper for one in programs), columns) / sizes
        # A split matters as much as a unit costs, and a switch more than a quantity.
        self._urgency = (np.abs(self._gains) / sizes + 1e-6) / sizes
        self._trees = [Searched(Node((), UNBOUNDED, math.inf)) for _ in programs]
        self._order, self._rows = count(), np.arange(rows)

    def grown(self) -> list[Searched]:
        """Best first in each tree, and more nodes at a time as it grows."""
        trees = self._trees
        start = Tableaux.slack(self._matrix, self._limits, self._gains, self._least, self._most)
        self._solve([(n, tree.root) for n, tree in enumerate(trees)], start)
        while not self._meter.stop():
            chosen = [(n, one) for n, tree in enumerate(trees) for one in self._best(tree)]
            if not chosen:
                break
            self._split(chosen)
        for tree in trees:
            tree.open.clear()
        return trees

    def _best(self, tree: Searched) -> Iterator[_Open]:
        for _ in range(2 + tree.splits // 6):
            if not tree.open or tree.splits == _MOST_SPLITS:
                return
            node = tree.open[0][2]
            if (
                tree.point is not None
                and node.bound - tree.value <= self._tolerance + 4 * node.leaf.margin
            ):
                return
            tree.splits += 1
            yield heapq.heappop(tree.open)

    def _split(self, chosen: list[tuple[int, _Open]]) -> None:
        """The column is fractional, so it is basic, and only its bound changes."""
        numbers = np.repeat([n for n, _ in chosen], 2)
        columns = np.repeat([one[3] for _, one in chosen], 2)
        rates = np.array([one[4] for _, one in chosen for _ in range(2)])
        variables = np.array([one[5] for _, one in chosen for _ in range(2)])
        each, sizes = np.arange(len(numbers)), self._sizes[numbers, columns]
        places = (variables[:, NAME] == columns[:, None]).argmax(axis=1)
        values, above = np.floor(variables[each, VALUE, places] * sizes), each % 2
        variables[each, np.where(above, LOWER, UPPER), places] = (values + above) / sizes
        children = []
        for (n, (_, _, node, column, _, _)), at in zip(chosen, values[::2].tolist(), strict=True):
            paths = ((*node.path, (column, int(at), side)) for side in (False, True))
            node.children = tuple(Node(path, node.leaf, node.bound) for path in paths)
            children += [(n, child) for child in node.children]
        self._solve(children, Tableaux(rates, variables))

    def _solve(self, nodes: list[tuple[int, Node]], tableaux: Tableaux) -> None:
        numbers = np.array([n for n, _ in nodes])
        weights, empty = tableaux.solve(self._meter)
        gains, sizes, money = self._gains[numbers], self._sizes[numbers], self._money[numbers]
        named = tableaux.by_name()
        point, lower, upper = named[:, VALUE:, : sizes.shape[1]].transpose(1, 0, 2)
        reduced = gains * ~empty[:, None] - (weights[:, None] @ self._matrix[numbers])[:, 0]
        rows = self._limits[numbers], self._reach[numbers]
        bounds, margins = proved(weights, *rows, reduced, lower, upper)
        bounds = np.where(empty, np.where(bounds < 0, -np.inf, np.inf), bounds * money)
        weights *= np.where(empty, 1, money)[:, None] / self._row_sizes[numbers]
        inside = np.abs(
            np.clip(named[:, VALUE], named[:, LOWER], named[:, UPPER]) - named[:, VALUE]
        )
        point = np.clip(point, lower, upper) * sizes
        apart = np.abs(point - np.rint(point)) * self._whole[numbers]
        scores = np.where(apart > WHOLE, apart * self._urgency[numbers], 0)
        point = np.where(self._whole[numbers], np.rint(point), point)
        facts = zip(
            bounds.tolist(),
            (margins * money).tolist(),
            (inside.max(axis=1) < WHOLE).tolist(),
            np.where(scores.any(axis=1), scores.argmax(axis=1), -1).tolist(),
            ((gains * point / sizes).sum(axis=1) * money).tolist(),
            strict=True,
        )
        for k, (bound, margin, solved, column, value) in enumerate(facts):
            number, node = nodes[k]
            tree = self._trees[number]
            if bound < node.bound:
                node.leaf, node.bound = Leaf(self._rows, weights[k], bound, margin), bound
            if not solved or node.bound <= tree.value:
                continue
            if column >= 0:
                tableau = tableaux.rates[k].copy(), tableaux.variables[k].copy()
                rank = -len(node.path) if self._tolerance == math.inf else -node.bound
                heapq.heappush(tree.open, (rank, -next(self._order), node, column, *tableau))
            elif value > tree.value:
                tree.value, tree.point = value, point[k, : len(self._programs[number].gains)]
        self._meter.work += 3e-4 + 2e-5 * len(nodes)
