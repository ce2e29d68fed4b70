"""Rounding never loses a plan: wherever one exists, one is found."""

from decimal import Decimal
from fractions import Fraction

import pytest

import bidproof
from bidproof.markets.production.warnings import why_no_plan
from rules.markets.production.profit import profit
from solvers.interface import Effort, Problem
from solvers.production.pyomo_solver import PyomoSolver
from tests import awkward
from tests.cases import CASES, market_of, tender
from tests.solvers.production.test_certified import checked

FAULTS = CASES.parent / "faults"


def bonmin(market):
    return PyomoSolver("bonmin").best_plan(Problem(market), Effort())


either = pytest.mark.parametrize("solve", [checked, bonmin])


@pytest.mark.parametrize("solver", ["certified", "bonmin"])
def test_at_least_monthly_is_twelve_orders_in_a_cycle_of_one(solver):
    scenario = bidproof.read_scenario(FAULTS / "at-least-monthly.json")
    solved = bidproof.solve(scenario, bidproof.Solving(solver=solver))
    assert solved.profit == 20_000 - 1200 * 10 - 12 * 25
    assert (solved.plan.cycle_time, solved.plan.orders[0].orders_per_cycle) == (1, 12)


@pytest.mark.parametrize(
    ("solve", "rate"), [*((checked, rate) for rate in awkward.RATES), (bonmin, 7), (bonmin, "0.3")]
)
@pytest.mark.parametrize("pinned", [False, True])
@pytest.mark.parametrize("linear", [False, True])
def test_a_least_rate_whose_interval_is_no_decimal(solve, rate, pinned, linear):
    limits = {"min_order_rate": rate, "max_order_rate": rate if pinned else 1000}
    scenario = tender({"a": [(10, 0)]}, volume=1000, order_cost=2, limits=limits)
    if linear:  # 1,000 are sold at 20 here too
        scenario["products"][0]["demand"] = {"kind": "linear", "market_size": 3000, "slope": 100}
    best = 1000 * (20 - 10) - 2 * float(rate)
    assert float(solve(market_of(scenario)).value) == pytest.approx(best, rel=1e-5)


@either
@pytest.mark.parametrize("rate", [12, "0.3"])
@pytest.mark.parametrize("pinned", [False, True])
def test_a_capacity_that_the_rate_does_not_divide(solve, rate, pinned):
    """At a pinned rate `a` falls short by a hair, which `b` must make up."""
    limits = {"min_order_rate": rate, "max_order_rate": rate if pinned else 1000}
    offers = {"a": [(10, 0)], "b": [(15, 0)]}
    solution = solve(market_of(tender(offers, capacity=100, order_cost=2, limits=limits)))
    best = 1000 - 2 * float(rate) * (1 + pinned)
    assert float(solution.value) == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize(
    ("capacity", "limits"),
    [("99.9999999999", {}), (100, {"max_share": "0.333333333333"})],
)
def test_a_limit_missed_by_a_hair_takes_one_more_winner(capacity, limits):
    offers = {name: [(10, 0)] for name in "abcd"}
    once = {"min_order_rate": 1, "max_order_rate": 1, **limits}
    solution = checked(market_of(tender(offers, capacity=capacity, order_cost=5, limits=once)))
    assert float(solution.value) == pytest.approx(1000 - 5 * (4 if limits else 2), rel=1e-5)


@pytest.mark.parametrize("solver", ["certified", "bonmin"])
def test_must_win_under_a_share_takes_a_little_from_each(solver):
    scenario = bidproof.read_scenario(FAULTS / "must-win-under-a-share.json")
    solved = bidproof.solve(scenario, bidproof.Solving(solver=solver))
    assert set(solved.plan.winners) == {"a", "b"} and abs(solved.profit) < Decimal("0.0001")


@pytest.mark.parametrize("seed", [*range(100), 313])
def test_a_market_built_around_a_plan_yields_one_as_good(seed):
    scenario, plan = awkward.around_a_plan(seed)
    market = market_of(scenario)
    known = profit(market, plan)
    assert checked(market).value >= known - Fraction(max(abs(known), 1), 10_000)


@pytest.mark.parametrize("seed", [*range(60), 383, 598])
def test_awkward_limits_yield_a_plan_or_the_reason_for_none(seed):
    market = market_of(awkward.with_awkward_limits(seed))
    solution, reasons = checked(market), why_no_plan(market, proved=False)
    assert not reasons if solution.plan else solution.infeasible or reasons
