"""Bonmin settles a plan wherever it can still gain, and is not started where it cannot."""

import pytest

from solvers.interface import Effort, Problem
from solvers.production.certified import CertifiedSolver
from solvers.production.pyomo_solver import pyomo_workers
from tests import awkward
from tests.cases import load, market_of, tender

RATES = {"min_order_rate": 1, "max_order_rate": 4}


@pytest.fixture
def asked(monkeypatch):
    """The uses of Bonmin's worker, each of which would start it."""
    uses, workers = [], pyomo_workers._workers
    borrowed = workers._borrowed
    monkeypatch.setattr(workers, "_borrowed", lambda: uses.append(1) or borrowed())
    return uses


def solved(scenario, *starts, settle=True, **effort):
    problem = Problem(market_of(scenario))
    return CertifiedSolver(settle=settle).best_plan(problem, Effort(**effort), starts)


@pytest.mark.parametrize("case", ["paper", "small-4", 1, 2])
def test_it_gains_where_there_is_room(case, asked):
    scenario = load(case) if isinstance(case, str) else awkward.scenario(case)
    assert solved(scenario).value > solved(scenario, settle=False).value and asked


@pytest.mark.parametrize("seed", [7, 21])
def test_it_is_not_started_where_the_bound_is_reached(seed, asked):
    solution = solved(awkward.scenario(seed))
    assert float(solution.value) == pytest.approx(float(solution.bound), rel=1e-7) and not asked


def test_it_is_not_started_for_linear_tiers_however_wide_the_gap(asked):
    scenario = tender({"a": [(10, 0)], "b": [(9, 0)], "c": [(8, 0)]}, capacity=70, limits=RATES)
    for supplier in scenario["suppliers"]:
        supplier["admin_cost"] = 100
    solution = solved(scenario, gap=0.5)
    assert solution.bound > solution.value + 1 and not asked


def test_a_given_plan_is_settled_even_if_its_tiers_are_linear(asked):
    scenario = tender({"a": [(10, 0)]}, limits=RATES)
    plan = solved(scenario).plan
    (order,) = plan.orders
    more = order.bids[0].but(quantities={"bolt": order.bids[0].quantities["bolt"] + 1})
    wasteful = plan.but(orders=(order.but(bids=(more,)),))
    assert float(solved(scenario, wasteful, gap=0.5).value) == pytest.approx(2000 - 100 * 10)


@pytest.mark.parametrize("scenario", [tender({"a": [(10, 0)]}, capacity=99), awkward.scenario(10)])
def test_it_is_not_started_when_nothing_is_bought(scenario, asked):
    plan = solved(scenario).plan
    assert not (plan and plan.orders) and not asked
