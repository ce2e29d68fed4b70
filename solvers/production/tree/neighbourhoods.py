"""Choosing the tiers of a small market in which a better plan is likely."""

import random
from collections.abc import Collection, Sequence
from decimal import Decimal

import numpy as np

from solvers.interface import TierId
from solvers.production.model.problem import Draft
from solvers.production.tree.guide import ProductionGuide
from solvers.search.guide import Floats
from solvers.search.nodes import Evaluator
from solvers.search.tree import Tree

Tiers = dict[str, Collection[TierId] | None]
"""For each supplier kept, the tiers kept, or None for all."""


class Neighbourhoods:
    """Each holds the best plan's tiers. They are drawn at random, the same in every run."""

    def __init__(self, evaluator: Evaluator[Draft], guide: ProductionGuide) -> None:
        self._evaluator, self._guide = evaluator, guide
        self._chance = random.Random(0)
        self._tiers = [
            (supplier.name, (tier.bid, tier.number))
            for supplier in guide.program.suppliers
            for tier in supplier.tiers
        ]

    def next(self, tree: Tree[Draft]) -> Tiers:
        """Another, for a tree that is not finished."""
        best, point = self._evaluator.best, tree.promising().point
        assert point is not None
        if best is None or not best.orders:
            return self._liked(dict.fromkeys(self._guide.program.market.must_win), point)
        kept: Tiers = {name: order.flows.keys() for name, order in best.orders.items()}
        kind = self._chance.choice(["liked", "mended", "whole suppliers"])
        if kind == "whole suppliers":
            return self._whole_suppliers(kept, point)
        mended = self._mended(kept, tree) if kind == "mended" else None
        return self._liked(kept, point if mended is None else mended)

    def of(self, tiers: Sequence[int]) -> Tiers:
        """Only these tiers, and all of any other supplier that must win."""
        layout = self._guide.layout
        point = np.zeros(len(layout.most))
        point[layout.chosen[list(tiers)]] = 1
        return {**dict.fromkeys(self._guide.program.market.must_win), **self._liked({}, point)}

    def _liked(self, kept: Tiers, point: Floats) -> Tiers:
        """Add every tier of which the LP uses some."""
        for index in np.flatnonzero(point[self._guide.layout.chosen] > 0.02).tolist():
            name, tier = self._tiers[index]
            if (tiers := kept.get(name, ())) is not None:
                kept[name] = {*tiers, tier}
        return kept

    def _mended(self, kept: Tiers, tree: Tree[Draft]) -> Floats | None:
        """The LP's point with about half of the tiers fixed, and the rest open to change."""
        evaluator, chance = self._evaluator, self._chance
        own = [n for n, (name, tier) in enumerate(self._tiers) if tier in (kept.get(name) or ())]
        chance.shuffle(own)
        box = list(tree.root.box)
        for index in own[max(2, round(len(own) * chance.uniform(0.25, 0.6))) :]:
            number = Decimal(self._guide.layout.tiers[index].number)
            box[int(self._guide.splitter.bid_of_tier[index])] = number, number
        # The promising node only lends its basis. If the LP fails, there is no point.
        node = evaluator.solved(box, tree.promising())
        evaluator.refine(node, rounds=2)
        return node.point

    def _whole_suppliers(self, kept: Tiers, point: Floats) -> Tiers:
        """Free two winners, and add three outsiders, mostly of those that the LP likes."""
        chance, layout = self._chance, self._guide.layout
        freed = chance.sample(list(kept), min(2, len(kept)))
        liking = np.maximum(point[layout.wins], 0) + 1 / len(layout.wins)
        names = [supplier.name for supplier in layout.relaxation.suppliers]
        draws = sorted(zip(map(chance.expovariate, liking), names, strict=True))
        outsiders = [name for _, name in draws if name not in kept]
        return {**kept, **dict.fromkeys(freed + outsiders[:3])}
