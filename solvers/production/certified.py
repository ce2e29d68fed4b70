"""The default solver: the search picks winners and tiers, and Bonmin settles the rest."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction

from rules.markets.plans import BasePlan
from rules.values.numbers import EXACT
from solvers.interface import BestUpdate, Effort, Problem, Solution
from solvers.production.exact.ties import earliest
from solvers.production.model.objectives import Aim, sellers_profit
from solvers.production.model.problem import Draft, ProductionProblem, draft_of
from solvers.production.postsolve import (
    SEARCH_PART,
    best_of,
    better,
    idle_plan,
    plan_from,
    rounding_allowance,
    update_from,
)
from solvers.production.pyomo_solver import pyomo_workers
from solvers.production.search import Search
from solvers.production.settling import can_gain, is_linear, settled
from solvers.search.tree import Tree
from solvers.watch import Watch
from solvers.workers import Workers

_LEMMA_SECONDS = 5e-5
"""Measured, for each multiplier: a lemma is checked alone, and then in the certificate."""
_STALLED = "the search stopped narrowing the gap that the steps leave; with a time limit it goes on"


class CertifiedSolver:
    """With `settle` false, Bonmin is left out."""

    def __init__(self, *, settle: bool = True) -> None:
        self._settle = settle

    def best_plan(
        self, problem: Problem, effort: Effort, starts: Sequence[BasePlan] = ()
    ) -> Solution:
        """See `Solver`. An award comes with a certificate; a witness or forecast needs none."""
        problem = ProductionProblem.of(problem)
        is_award, watch = problem.must_use is None and not effort.forecast, Watch(effort)
        settle = is_award and self._settle and not problem.market.terms.has_steps
        best = best_of(problem, [*starts, idle_plan(problem.market)])
        start = draft_of(problem.market, best[0], float(best[1])) if best else None
        warmed = False

        def stop(tree: Tree[Draft]) -> bool:
            """A search that has to split seldom leaves Bonmin nothing, so it starts meanwhile."""
            nonlocal warmed
            if settle and not warmed and tree.leaves > 1 and (held := tree.evaluator.best):
                warmed = can_gain(problem, held, tree.bound) and not is_linear(problem.market, held)
                if warmed:
                    pyomo_workers.warm()
            return watch.says_stop(tree) or _lemmas_are_due(search, tree, watch)

        with watch.catching_interrupts():
            with localcontext(EXACT):
                most = SEARCH_PART * float(effort.amount or math.inf)
                search = Search(problem, Aim.BUYER, effort.search_gap, -math.inf, watch.end, most)
                tree = search.run(start, stop, lemmas=effort.certificate_version > 1)
            if (draft := search.evaluator.best) and draft is not start:
                tolerance = rounding_allowance(problem, effort, draft)
                found = plan_from(problem, draft, max(tolerance, search.evaluator.noise), watch.end)
                best = better(best, found)
            bound, certificate = search.certificate(tree) if is_award else (None, None)
            if best and draft and bound is not None and settle and not watch.interrupted:
                exact = draft is not start and is_linear(problem.market, draft)
                ceiling = draft.objective if exact else float(bound)
                best = better(best, settled(problem, best, ceiling, watch.end - time.monotonic()))
        plan, reached = earliest(problem, *best) if best else (None, None)
        missed = (
            reached is not None and bound is not None and _misses(problem, effort, reached, bound)
        )
        warning = _STALLED if search.stalled else watch.warning(gap_missed=missed)
        return Solution(plan, reached, bound, certificate, warning)

    def best_update(self, problem: ProductionProblem, effort: Effort) -> BestUpdate | None:
        """See `ProductionSolver`. The buyer's best at the seller's floor decides if any exists."""
        seller, watch = problem.seller, Watch(effort)
        assert seller is not None
        with localcontext(EXACT):
            at_floor = Search(problem, Aim.FLOOR, 1e-6, problem.target, watch.end)
            at_floor.run(None, lambda tree: bool(tree.evaluator.best) or watch.says_stop(tree))
            if (possible := at_floor.evaluator.best) is None:
                watch.require_in_time()
                return None
            start = replace(possible, objective=sellers_profit(problem, possible))
            search = Search(
                problem, Aim.SELLER, effort.search_gap, float(seller.to_beat), watch.end
            )
            search.run(start, watch.says_stop)
        for draft in filter(None, (search.evaluator.best, start)):
            if found := update_from(problem, draft, effort.rounding_gap):
                return found
        watch.require_in_time()
        return None


class CertifiedApart(CertifiedSolver):
    """Finds updates in worker processes."""

    _workers = Workers(__name__)

    def best_update(self, problem: ProductionProblem, effort: Effort) -> BestUpdate | None:
        """See `ProductionSolver`."""
        quiet = replace(effort, progress=None)
        return self._workers.call(CertifiedSolver().best_update, problem, quiet)


def _lemmas_are_due(search: Search, tree: Tree[Draft], watch: Watch) -> bool:
    """Whether it is time to write them, if the bound is theirs."""
    if search.lemmas is None or tree.ceiling > tree.bound:
        return False
    size = search.lemmas.multipliers
    return watch.stops_at(search.evaluator.value, tree.bound, size, _LEMMA_SECONDS * size)


def _misses(problem: ProductionProblem, effort: Effort, reached: Fraction, bound: Decimal) -> bool:
    allowed = min(effort.gap * problem.scale(float(reached)), float(effort.amount or math.inf))
    return Fraction(bound) - reached > allowed
