"""The certified search: the tree for the bound, with dives and neighbourhoods for good plans.

Where suppliers have many bids each, `decomposition` gives the first plans and `lemmas` a bound.
Work is shared out by counting LP solves, never by the clock, so without a time limit the same
problem always takes the same path. Callers provide the exact decimal context.
"""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal, localcontext

from rules.values.numbers import EXACT
from solvers.production.by_supplier.annealing import annealed
from solvers.production.by_supplier.decomposition import Decomposition, Valuation
from solvers.production.by_supplier.lemmas import SupplierLemmas
from solvers.production.model.objectives import Aim
from solvers.production.model.problem import Draft, ProductionProblem
from solvers.production.model.submarkets import Narrowed
from solvers.production.tree.guide import ProductionGuide
from solvers.production.tree.neighbourhoods import Neighbourhoods, Tiers
from solvers.search.certificates import certificate_of
from solvers.search.nodes import Evaluator
from solvers.search.tree import Tree

_PATIENCE = 300
"""LP solves that the tree has to itself. Most problems need no more."""
_WIDE = 100
"""With more tiers than this, a dive rules out every good one in turn, since the LP always has
another. The LPs are also slow enough to be worth solving side by side."""
_RUNNERS = 4
"""LPs differ so much in length that it takes this many to keep two cores busy."""
_NEIGHBOURHOOD_SOLVES = 500
_NEIGHBOURHOOD_GAP = 1e-3
_MANY_BIDS = 5
"""For each supplier. With fewer, the relaxation is nearly as tight as lemmas would make it."""
_SKETCH_GAP = 2e-5
_HEAT = 3
"""The loss that annealing first accepts, in winners' shares of what may be left to gain."""
_SHARPENINGS = 2
"""Further decompositions, each with more bids kept whole, for values that prove more."""
_LEMMA_SLACK = 0.05
"""The share of the gap by which all lemmas together may be looser than they could be."""
_STALL = 5000
"""LP solves for which a gap that steps leave open may stand still, or else twice all before."""


class Search:
    """Runs until the gap is closed, or until it is told to stop."""

    def __init__(
        self,
        problem: ProductionProblem,
        aim: Aim,
        gap: float,
        to_beat: float,
        deadline: float,
        amount: float = math.inf,
    ) -> None:
        self._settings = problem, aim, deadline
        guide = ProductionGuide(problem, aim)
        self._guide, self._tiers = guide, len(guide.layout.tiers)
        self.evaluator = Evaluator(guide.program, guide, gap, to_beat, deadline, amount)
        self._neighbourhoods = Neighbourhoods(self.evaluator, guide)
        self._due = _PATIENCE
        self._misses = 0
        self._scale = guide.scale
        self._may_stall = problem.market.terms.has_steps and deadline == math.inf
        self._narrowest = math.inf, 0
        """The gap when it last narrowed by a fifth, and the LP solves until then."""
        self.stalled = False
        self.lemmas: SupplierLemmas | None = None

    def run(
        self, start: Draft | None, told: Callable[[Tree[Draft]], bool], *, lemmas: bool = True
    ) -> Tree[Draft]:
        """Search from a known plan, if there is one. `lemmas` is whether the bound may use any."""

        def stop(tree: Tree[Draft]) -> bool:
            return told(tree) or self._stalls(tree)

        evaluator = self.evaluator
        if start:
            evaluator.offer(start)
        tree = Tree(evaluator)
        wide = self._tiers > _WIDE
        if wide:
            self._due = 0
            if self._decomposes() and not tree.finished:
                valuation = self._decompose(tree, lambda: stop(tree))
                if valuation and lemmas:
                    self._prove(tree, valuation, lambda: stop(tree))
        elif evaluator.best is None or not evaluator.best.orders:
            tree.dive(tree.root)
        while not tree.finished and not stop(tree):
            if evaluator.solves >= self._due and (evaluator.best or wide):
                self._improve(tree, lambda: stop(tree))
            elif wide:
                tree.steps(_RUNNERS, lambda: evaluator.solves >= self._due or stop(tree))
            else:
                tree.step()
        return tree

    def certificate(self, tree: Tree[Draft]) -> tuple[Decimal | None, bytes]:
        """The bound, or None if no plan exists, and the file that proves it."""
        market_hash = self._settings[0].market.hash()
        if self.lemmas and tree.ceiling <= tree.bound < math.inf:
            with localcontext(EXACT):
                return self.lemmas.certificate(market_hash)
        return certificate_of(tree, market_hash)

    def _stalls(self, tree: Tree[Draft]) -> bool:
        """Steps can take a vast tree to close the last of a gap, so with no time limit it ends."""
        if self._may_stall:
            solves, gap = self.evaluator.solves, tree.bound - self.evaluator.value
            if gap < 0.8 * self._narrowest[0]:
                self._narrowest = gap, solves
            patience = _STALL if self.evaluator.best else 4 * _STALL
            self.stalled = solves > self._narrowest[1] + max(patience, 2 * self._narrowest[1])
        return self.stalled

    def _decomposes(self) -> bool:
        """Whether suppliers have many bids each, and only the needs tie them to each other."""
        (problem, aim, _), splitter = self._settings, self._guide.splitter
        terms = problem.market.terms
        if aim is not Aim.BUYER or problem.must_use or any(map(terms.max_share, terms.item)):
            return False
        return len(splitter.bids) >= _MANY_BIDS * len(splitter.wins)

    def _decompose(self, tree: Tree[Draft], stop: Callable[[], bool]) -> Valuation | None:
        """Value the items, and look for plans where that points."""
        evaluator, guide, root = self.evaluator, self._guide, tree.root.multipliers
        if evaluator.best is None and not stop():  # any plan, in case time runs out
            self._search_within(self._neighbourhoods.next(tree), 1, stop, {})
        weights = dict(zip(root.rows.tolist(), root.weights.tolist(), strict=True))
        values = {item: weights.get(row, 0.0) for item, row in guide.program.need_rows.items()}
        decomposition = self._decomposition(Valuation(tree.bound, values, 0), stop)
        if (valuation := decomposition.solve()) is None:
            return None

        def follow(tiers: list[int], rates: dict[int, float]) -> None:
            named = {guide.program.suppliers[n].name: rate for n, rate in rates.items()}
            if tiers and not stop():
                self._search_within(self._neighbourhoods.of(tiers), _SKETCH_GAP, stop, named)

        if dived := decomposition.dive():
            follow(*dived)
        if (best := evaluator.best) and best.orders and valuation.profit > evaluator.cutoff:
            heat = _HEAT * (valuation.profit - best.objective) / len(best.orders)
            follow(*annealed(guide.layout, best, heat, stop))
        return valuation

    def _decomposition(self, guess: Valuation, stop: Callable[[], bool]) -> Decomposition:
        least, deadline = 1e-6 * self._scale(guess.profit), self._settings[2]
        return Decomposition(self._guide.layout, guess, least, deadline, stop)

    def _prove(self, tree: Tree[Draft], valuation: Valuation, stop: Callable[[], bool]) -> None:
        """Bound the profit by lemmas, if they promise to close half of the gap."""
        (problem, _, deadline), evaluator = self._settings, self.evaluator
        left = valuation.profit - evaluator.value
        if tree.finished or left >= (tree.bound - evaluator.value) / 2:
            return
        for _ in range(_SHARPENINGS):
            if left < 0.8 * evaluator.tolerance or not any(valuation.contested.values()):
                break
            valuation = self._decomposition(valuation, stop).solve() or valuation
            left = valuation.profit - evaluator.value
        self.lemmas = lemmas = SupplierLemmas(problem, self._guide, valuation)

        def enough() -> bool:
            tree.ceiling = lemmas.bound
            return tree.finished or stop()

        lemmas.prove(_LEMMA_SLACK * max(evaluator.tolerance, left), deadline, enough)
        tree.ceiling = lemmas.bound

    def _search_within(
        self, kept: Tiers, gap: float, stop: Callable[[], bool], rates: Mapping[str, float]
    ) -> float:
        """Search a small market, at given rates if any. Returns the cost, in the whole's solves."""
        problem, aim, deadline = self._settings
        narrowed = Narrowed(problem, kept)
        guide = ProductionGuide(narrowed.problem, aim)
        local = Evaluator(guide.program, guide, gap, self.evaluator.value, deadline)
        box = [dimension.span for dimension in local.dimensions]
        small = Tree(local, guide.splitter.at_rates(box, rates))
        small.dive(small.root)
        while not small.finished and local.solves < _NEIGHBOURHOOD_SOLVES and not stop():
            small.step()
        if local.best:
            self.evaluator.offer(narrowed.widened(local.best))
        return (local.solves + 50) * (max(len(guide.layout.tiers), 1) / max(self._tiers, 1))

    def _improve(self, tree: Tree[Draft], stop: Callable[[], bool]) -> None:
        """Search a small market made of the best plan's tiers and some others."""
        before = self.evaluator.value
        cost = self._search_within(self._neighbourhoods.next(tree), _NEIGHBOURHOOD_GAP, stop, {})
        # Closing a fair part of the gap earns another try at once. Each failure makes the tree's
        # turn longer, and the more so the less there is left to gain.
        value = self.evaluator.value
        paid = value > before and value - before >= (tree.bound - value) / 100
        self._misses = 0 if paid else self._misses + 1
        gap = (tree.bound - value) / self._scale(value) if self.evaluator.best else 1
        at_stake = min(max(gap, 1e-3), 0.1)
        self._due = self.evaluator.solves + int(cost * self._misses**2 / (300 * at_stake))
