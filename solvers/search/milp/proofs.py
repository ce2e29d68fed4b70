"""From a search to a certificate, whose bound the rules' own checker works out."""

import math
from collections.abc import Iterator
from copy import copy
from decimal import Decimal

import numpy as np

from rules.optimality.certificate import Certificate, proved_bound
from rules.optimality.linear import Program, Row
from rules.values.encoding import canonical
from solvers.search.milp.arrays import Indexes
from solvers.search.milp.by_block.lemmas import Lemma
from solvers.search.milp.relaxing.lp import DIGITS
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

    The lemmas that some leaf uses come first, each above the next, and then the tree. Those that
    the checker has passed for an earlier award lead, and it is now given them as plain rows.
    """
    tree, first, checked = search.tree, len(program.rows), search.lemmas.checked
    used = [row for row in rows_used(search).tolist() if row >= first]
    old = [row for row in used if row in checked]
    new = {row: _lemma(search.lemmas.proved[row - first]) for row in used if row not in checked}
    numbers = np.arange(len(tree.lp.rows))
    numbers[[*old, *new]] = first + np.arange(len(used))
    nodes = [node for _, written in new.values() for node in written]
    nodes += _written(tree.root, tree.bound, np.arange(len(program.bounds)), numbers)
    certificate = Certificate.model_construct(
        version=2, market=market_hash, bound=None, cuts=(), tree=tuple(nodes)
    )
    program = copy(program)
    program.rows = program.rows + [checked[row][0] for row in old]
    bound = proved_bound(program, certificate)
    checked |= new
    whole = (*(node for row in old for node in checked[row][1]), *nodes)
    return bound, canonical(certificate.but(bound=bound, tree=whole))


def _lemma(lemma: Lemma) -> tuple[Row, list[str]]:
    block, gains, limit, proof = lemma
    terms = {c: repr(g) for c, g in zip(block.columns.tolist(), gains.tolist(), strict=True) if g}
    stated = " ".join([f"lemma {limit!r}", *(f"{c} {g}" for c, g in terms.items())])
    row = Row({c: Decimal(g) for c, g in terms.items()}, Decimal(repr(limit)))
    return row, [stated, *_written(proof, limit, block.columns, block.rows)]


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
