"""The search, and above all the soundness of its bounds."""

import json
import os
import random
import signal
from decimal import Decimal
from fractions import Fraction
from importlib.util import find_spec

import pytest

from benchmarks.itemised import itemised
from benchmarks.scip import scip_solution
from bidproof.markets import scenario as scenarios
from rules.auction.bidding import check_update
from rules.auction.shares import gap, raised_by
from rules.markets.costing import floor_prices
from rules.markets.production.profit import profit
from rules.optimality.certificate import check_certificate
from solvers.interface import Effort, Problem
from solvers.production.certified import CertifiedSolver
from solvers.production.model.problem import ProductionProblem, Seller
from tests import awkward
from tests.cases import costings_of, load, market_of, tender
from tests.conftest import needs

SEARCH = CertifiedSolver(settle=False)


def checked(market, **effort):
    solution = SEARCH.best_plan(Problem(market), Effort(**effort))
    assert check_certificate(market, solution.certificate) == solution.bound
    assert solution.plan is None or profit(market, solution.plan) == solution.value
    return solution


@pytest.mark.parametrize("case", [f"medium-{n}" for n in range(1, 6)])
def test_the_medium_cases_close_around_the_reference(case):
    reference, solution = load("reference")[case], checked(market_of(load(case)))
    assert solution.value <= reference["upper_bound"]
    assert solution.bound >= reference["feasible_profit"]
    assert (
        gap(solution.value, solution.bound, solution.value) <= 1e-4
        and len(solution.certificate) < 5e6
    )


@pytest.mark.parametrize("seed", range(120))
def test_awkward_markets_close_and_no_nearby_plan_beats_the_bound(seed):
    market = market_of(awkward.scenario(seed))
    solution = checked(market)
    if not solution.infeasible:
        revenue = sum(p.demand.margin_ceiling(Decimal(0)) for p in market.terms.products)
        closed = gap(solution.value, solution.bound, solution.value) <= 1e-4
        assert closed or Fraction(solution.bound) - solution.value <= 1e-8 * float(revenue)
        nearby = awkward.plans_near(solution.plan, random.Random(seed), 30)
        assert all(found <= solution.bound for found in awkward.feasible_profits(market, nearby))


@pytest.mark.parametrize("seed", range(1000, 1030))
def test_no_plan_on_a_grid_beats_the_bound_of_a_tiny_market(seed):
    market = market_of(awkward.scenario(seed, suppliers=2, items=1 + seed % 2))
    solution = checked(market)
    best = max(awkward.feasible_profits(market, awkward.grid_plans(market)), default=None)
    assert best is None if solution.infeasible else best is None or best <= solution.bound


@pytest.mark.parametrize("case", ["paper", "small-3", *range(2000, 2016)])
def test_scips_optimum_lies_between_our_profit_and_our_bound(case):
    scenario = (
        load(case) if isinstance(case, str) else awkward.scenario(case, 2, 2, plain_units=True)
    )
    agrees_with_scip(market_of(scenario))


@pytest.mark.parametrize("seed", range(3))
def test_supply_cuts_keep_scips_optimum_of_a_plain_tender(seed):
    ours = agrees_with_scip(scenarios.market_of(itemised(3, 2, seed)))
    assert "supply" in {kind for kind, *_ in json.loads(ours.certificate)["cuts"]}


def agrees_with_scip(market):
    needs(find_spec("pyscipopt"), "SCIP comes with the `benchmark` extra")
    ours, scip = checked(market), scip_solution(ProductionProblem(market), gap=1e-5, seconds=20)
    if ours.infeasible:
        assert scip.profit is None
    else:
        slack = 2e-5 * max(abs(scip.profit), 100)  # SCIP's tolerances; ours are none
        assert ours.value <= scip.bound + slack and scip.profit <= float(ours.bound) + slack
    return ours


def test_a_minimum_may_bring_more_than_is_needed():
    """150 at 5, with 50 to spare, cost less than the 100 needed at 9."""
    limits = {"min_order_rate": 1, "max_order_rate": 4}
    offers = {"a": [(10, 0), (5, 150)], "b": [(9, 60)]}
    solution = checked(market_of(tender(offers, limits=limits)))
    assert solution.value == 2000 - 150 * 5 == pytest.approx(float(solution.bound), rel=1e-4)


@pytest.mark.parametrize("name", ["supplier-1", "supplier-2", "supplier-3"])
@pytest.mark.parametrize("floor", [{"floor": "line"}, {"floor": "sale"}, {"floor": "profit"}])
def test_a_suppliers_best_update_matches_bonmins_or_beats_it(name, floor):
    from solvers.production.pyomo_solver import PyomoSolver

    scenario = load("paper")
    costing = costings_of(scenario)[name].model_copy(update={**floor, "min_profit": Decimal(900)})
    problem = ProductionProblem(
        market_of(scenario), seller=Seller(name, costing, Fraction(18_080), Fraction(0))
    )
    ours, local = (s.best_update(problem, Effort()) for s in (SEARCH, PyomoSolver("bonmin")))
    assert local is None or ours.supplier_profit >= float(local.supplier_profit) * (1 - 2e-4)


@pytest.mark.parametrize("seed", range(60))
def test_an_update_is_found_if_the_floor_allows_one(seed):
    scenario = awkward.scenario(seed)
    market, costing = market_of(scenario), costings_of(scenario)["supplier-0"]
    costing = costing.model_copy(update={"floor": "line"})
    at_floor = checked(market.repriced({"supplier-0": floor_prices(market, "supplier-0", costing)}))
    if not at_floor.infeasible:
        value = checked(market).value
        required = raised_by(Decimal("0.02"), value, value)
        seller = Seller("supplier-0", costing, required, Fraction(-(10**30)))
        best = SEARCH.best_update(ProductionProblem(market, seller=seller), Effort())
        if best:
            assert check_update(market, "supplier-0", best.update, required) <= at_floor.bound
        else:
            assert at_floor.value < raised_by(Decimal("0.0001"), required, required)


@pytest.mark.parametrize(
    ("limits", "cost"),
    [
        ({}, 60 * 10 + 40 * 11),
        ({"max_winners": 1}, 100 * 13),
        ({"max_share": "0.4"}, 40 * 10 + 40 * 11 + 20 * 13),
        ({"max_share": "0.5", "max_winners": 2}, 50 * 10 + 50 * 11),
        ({"must_win": ["c"]}, 60 * 10 + 30 * 11 + 10 * 13),
    ],
)
@pytest.mark.parametrize("solver", ["certified", "bonmin"])
def test_the_buyers_limits(limits, cost, solver):
    from tests.solvers.production.test_solvers import solve

    once = {"min_order_rate": 1, "max_order_rate": 1}
    scenario = tender({"a": [(10, 0)], "b": [(11, 0)], "c": [(13, 10)]}, limits={**limits, **once})
    for supplier, capacity in zip(scenario["suppliers"], (60, 60, 100), strict=True):
        supplier["capacity"]["bolt"] = capacity
    assert float(solve(solver, market_of(scenario)).value) == pytest.approx(2000 - cost, rel=1e-5)


@pytest.mark.parametrize(
    "scenario",
    [
        tender({"a": [(10, 0)]}, capacity=99),
        tender({}),
        tender({"a": [(10, 0)], "b": [(9, 0)]}, capacity=60, limits={"max_winners": 1}),
        tender({"a": [(10, 0)]}, limits={"max_share": "0.9"}),
        tender({"a": [(10, 1_000_000)]}),
        tender({"a": [(10, 0)]}, volume=0, limits={"must_win": ["a"]}),
    ],
)
def test_demand_that_cannot_be_met_is_proved_so(scenario):
    solution = checked(market_of(scenario))
    assert solution.infeasible and solution.plan is None


def test_the_search_is_deterministic_and_bonmin_only_improves_on_it():
    market = market_of(load("medium-4"))
    first, second = (CertifiedSolver().best_plan(Problem(market), Effort()) for _ in range(2))
    assert first == second and first.value >= checked(market).value


@pytest.mark.parametrize("seconds", [0.001, 1.0])
def test_a_search_cut_short_still_proves_a_bound(seconds):
    solution = checked(market_of(load("large-1")), time_limit=seconds, gap=0)
    assert "time limit" in solution.warning and solution.value <= 15_029.2 <= solution.bound + 2


def test_ctrl_c_returns_the_best_plan_and_a_true_bound():
    pressed = []

    def press(best, _):
        if best and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    solution = checked(market_of(load("large-1")), progress=press, interruptible=True)
    assert "interrupted" in solution.warning and 0 < solution.value < 15_029 < solution.bound
