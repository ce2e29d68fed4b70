"""From a search tree to a certificate, whose bound the rules' own checker works out."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from rules.optimality.certificate import Certificate, proved_bound
from rules.optimality.linear import Cut, Program
from rules.values.encoding import canonical
from rules.values.numbers import ZERO
from solvers.search.nodes import Node
from solvers.search.tree import Tree


class Numbering(NamedTuple):
    """The numbers, in a whole program, of what a tree's own program has."""

    dimensions: Sequence[int]
    rows: Sequence[int]
    """The program's own, and then its dimensions'."""
    cuts: Mapping[str, int]
    """By kind, what is added to a cut's index."""


class Lemma(NamedTuple):
    """Gains on some columns of a program, and a tree that bounds their sum in a part of it."""

    gains: Mapping[int, Decimal]
    tree: Tree[Any]
    numbering: Numbering


def certificate_of(tree: Tree[Any], market_hash: str) -> tuple[Decimal | None, bytes]:
    """The bound, or None if no plan exists, and the file that proves it."""
    return _stated(tree.evaluator.program, _unstated(tree, market_hash))


def certificate_of_lemmas(
    program: Program,
    lemmas: Sequence[Lemma],
    weights: Mapping[int, Decimal],
    cuts: Sequence[Cut],
    market_hash: str,
) -> tuple[Decimal | None, bytes]:
    """The same in version 2, with one leaf: it weighs some rows, and adds the cuts and lemmas.

    Each lemma's limit is what the checker makes of its tree, so rounding cannot spoil a proof.
    """
    first_cut = len(program.rows) + sum(dimension.size for dimension in program.dimensions())
    all_cuts, nodes = list(cuts), list[str]()
    for gains, tree, numbering in lemmas:
        limit = proved_bound(tree.evaluator.program, _unstated(tree, market_hash)) or ZERO
        own_cuts, proof = _written(tree, numbering, first_cut + len(all_cuts))
        terms = (f"{column} {gain:g}" for column, gain in gains.items())
        nodes += [" ".join([f"lemma {limit:f}", *terms]), *proof]
        all_cuts += own_cuts
    first_lemma = first_cut + len(all_cuts)
    added = [
        *range(first_cut, first_cut + len(cuts)),
        *range(first_lemma, first_lemma + len(lemmas)),
    ]
    pairs = [f"{row} {weight:g}" for row, weight in weights.items()] + [f"{n} 1" for n in added]
    nodes.append(" ".join(["bound", *pairs]))
    certificate = Certificate.model_construct(
        version=2, market=market_hash, bound=None, cuts=tuple(all_cuts), tree=tuple(nodes)
    )
    return _stated(program, certificate)


def _stated(program: Program, certificate: Certificate) -> tuple[Decimal | None, bytes]:
    bound = proved_bound(program, certificate)
    return bound, canonical(certificate.model_copy(update={"bound": bound}))


def _unstated(tree: Tree[Any], market_hash: str) -> Certificate:
    evaluator, first_cut = tree.evaluator, tree.evaluator.lp.first_cut
    own = Numbering(range(len(evaluator.dimensions)), range(first_cut), {})
    cuts, nodes = _written(tree, own, first_cut)
    return Certificate.model_construct(market=market_hash, bound=None, cuts=cuts, tree=nodes)


def _written(
    tree: Tree[Any], numbering: Numbering, cuts_from: int
) -> tuple[tuple[Cut, ...], tuple[str, ...]]:
    """The cuts that a tree's leaves use, and its nodes in preorder.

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
    number = np.zeros(first_cut + len(evaluator.cuts), dtype=np.intp)
    number[:first_cut], number[used] = numbering.rows, cuts_from + np.arange(len(used))

    def written(node: Node) -> str:
        if node.split:
            return f"split {numbering.dimensions[node.split[0]]} {node.split[1]:f}"
        rows, kind = number[node.multipliers.rows].tolist(), node.multipliers.empty
        pairs = (
            f"{row} {weight}" for row, weight in zip(rows, node.multipliers.written(), strict=True)
        )
        return " ".join(["empty" if kind else "bound", *pairs])

    cuts = (evaluator.cuts[row - first_cut] for row in used.tolist())
    moved = tuple((kind, index + numbering.cuts.get(kind, 0), at) for kind, index, at in cuts)
    return moved, tuple(map(written, nodes))
