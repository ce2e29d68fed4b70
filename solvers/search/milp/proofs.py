"""From a search to a certificate, whose bound the rules' own checker works out."""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from rules.optimality.certificate import Certificate, proved_bound
from rules.optimality.linear import Program
from rules.values.encoding import canonical
from solvers.search.milp.arrays import Indexes
from solvers.search.milp.lp import DIGITS
from solvers.search.milp.search import Search
from solvers.search.milp.tree import Node


def rows_used(search: Search) -> Indexes:
    """The rows and lemmas that the tree's leaves name, in order."""
    nodes = search.tree.root.walk(search.tree.bound)
    return np.unique(np.concatenate([node.leaf.rows for node, is_leaf in nodes if is_leaf]))


def certificate_of(
    search: Search, program: Program, market_hash: str
) -> tuple[Decimal | None, bytes]:
    """The bound, or None if no plan exists, and the file that proves it.

    The lemmas that some leaf uses come first, each above the next, and then the tree.
    """
    tree, first = search.tree, len(program.rows)
    used = rows_used(search)
    used = used[used >= first]
    nodes: list[str] = []
    for row in used.tolist():
        block, gains, limit, proof = search.lemmas.proved[row - first]
        terms = zip(block.columns.tolist(), gains.tolist(), strict=True)
        nodes.append(" ".join([f"lemma {limit!r}", *(f"{c} {g!r}" for c, g in terms if g)]))
        nodes += _written(proof, limit, block.columns, block.rows)
    numbers = np.arange(len(tree.lp.rows))
    numbers[used] = first + np.arange(len(used))
    nodes += _written(tree.root, tree.bound, np.arange(len(program.bounds)), numbers)
    certificate = Certificate.model_construct(
        version=2, market=market_hash, bound=None, cuts=(), tree=tuple(nodes)
    )
    bound = proved_bound(program, certificate)
    return bound, canonical(certificate.model_copy(update={"bound": bound}))


def _written(root: Node, enough: float, columns: Indexes, rows: Indexes) -> Iterator[str]:
    pair = f" %d %.{DIGITS}g"
    for node, is_leaf in root.walk(enough):
        if is_leaf:
            used = node.leaf.weights > 0
            numbers, weights = rows[node.leaf.rows[used]], node.leaf.weights[used]
            pairs = zip(numbers.tolist(), weights.tolist(), strict=True)
            kind = "empty" if node.leaf.bound == -math.inf else "bound"
            yield kind + "".join(map(pair.__mod__, pairs))
        else:
            column, at, _ = node.children[0].path[-1]
            yield f"split {columns[column]} {at}"
