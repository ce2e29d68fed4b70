"""From a search tree to a certificate, whose bound the rules' own checker works out."""

from decimal import Decimal

import numpy as np

from rules.optimality.certificate import Certificate, proved_bound
from rules.values.encoding import canonical
from solvers.search.guide import Found
from solvers.search.nodes import Node
from solvers.search.tree import Tree


def certificate_of(tree: Tree[Found], market_hash: str) -> tuple[Decimal | None, bytes]:
    """The bound, or None if no plan exists, and the file that proves it.

    A node whose own bound is good enough becomes a leaf, whatever was searched below it.
    """
    evaluator, enough = tree.evaluator, tree.bound
    nodes: list[Node] = []
    pending = [tree.root]
    while pending:
        nodes.append(node := pending.pop())
        if node.children and node.bound > enough:
            pending += reversed(node.children)
        else:
            node.split = None

    first_cut = evaluator.lp.first_cut
    used = np.unique(np.concatenate([node.multipliers.rows for node in nodes if not node.split]))
    used = used[used >= first_cut]
    number = np.arange(first_cut + len(evaluator.cuts))
    number[used] = first_cut + np.arange(len(used))

    def written(node: Node) -> str:
        if node.split:
            return f"split {node.split[0]} {node.split[1]:f}"
        rows, kind = number[node.multipliers.rows].tolist(), node.multipliers.empty
        pairs = (
            f"{row} {weight}" for row, weight in zip(rows, node.multipliers.written(), strict=True)
        )
        return " ".join(["empty" if kind else "bound", *pairs])

    certificate = Certificate.model_construct(
        market=market_hash,
        bound=None,
        cuts=tuple(evaluator.cuts[row - first_cut] for row in used.tolist()),
        tree=tuple(map(written, nodes)),
    )
    bound = proved_bound(evaluator.program, certificate)
    return bound, canonical(certificate.model_copy(update={"bound": bound}))
