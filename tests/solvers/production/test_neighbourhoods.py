"""Finding plans in small markets, which a wide market does in place of a dive."""

import math
from decimal import Decimal, localcontext

import pytest

import bidproof
from bidproof.markets import scenario as scenarios
from rules.auction.shares import raised_by
from rules.values.numbers import EXACT
from solvers.interface import Effort, Problem
from solvers.production import search
from solvers.production.certified import CertifiedSolver
from solvers.production.model.objectives import Aim
from solvers.production.model.problem import ProductionProblem, Seller
from solvers.production.postsolve import plan_from
from tests import awkward
from tests.cases import costings_of, market_of


def test_a_wide_market_has_a_good_plan_before_the_tree_grows():
    """A dive through this market ends with no profit."""
    scenario = bidproof.generate(suppliers=40, items=25, bids=3, tiers=3, seed=5)
    problem = ProductionProblem(scenarios.market_of(scenario))
    with localcontext(EXACT):
        running = search.Search(problem, Aim.BUYER, 0.05, 0, math.inf)
        tree = running.run(None, lambda tree: tree.evaluator.value > tree.bound / 2)
    assert tree.leaves == 1
    assert plan_from(problem, running.evaluator.best, 1)[1] > tree.bound / 2 - 1


@pytest.mark.parametrize("seed", range(3000, 3040))
def test_either_start_ends_at_the_same_award_and_update(seed, monkeypatch):
    scenario, solver = awkward.scenario(seed, plain_units=True), CertifiedSolver(settle=False)
    market, costing = market_of(scenario), costings_of(scenario)["supplier-0"]

    def profits():
        award = solver.best_plan(Problem(market), Effort())
        if award.plan is None:
            return [float(award.infeasible)]
        value = round(award.value, -1) + 10
        required = raised_by(Decimal("0.02"), value, value)
        seller = Seller("supplier-0", costing, required, 0)
        best = solver.best_update(ProductionProblem(market, seller=seller), Effort())
        return [float(award.value), *([float(best.supplier_profit)] if best else [])]

    dived = profits()
    monkeypatch.setattr(search, "_WIDE", 0)
    assert profits() == pytest.approx(dived, rel=2e-4, abs=1e-3)


@pytest.mark.parametrize("seed", [5416, 5601, 6288])
def test_neighbourhoods_with_no_tiers_leave_the_tree_its_turn(seed, monkeypatch):
    monkeypatch.setattr(search, "_WIDE", 0)
    problem = Problem(market_of(awkward.scenario(seed)))
    assert CertifiedSolver(settle=False).best_plan(problem, Effort(time_limit=60)).warning is None
