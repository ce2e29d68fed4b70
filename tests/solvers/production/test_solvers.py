"""What every solver must do, against closed forms and the reference profits."""

import math
from decimal import Decimal
from fractions import Fraction

import pytest

from bidproof.solving.awards import Solving, solver_for
from rules.auction.bidding import check_update
from rules.markets.costing import Costing
from rules.markets.production.profit import profit
from solvers.interface import Problem
from solvers.production.model.problem import ProductionProblem, Seller
from tests.cases import costings_of, load, market_of, tender
from tests.stories import plan

SOLVERS = ["certified", "bonmin"]
pytestmark = pytest.mark.parametrize("name", SOLVERS)


def solve(name, market, starts=(), **settings):
    solver, effort = solver_for(market, Solving(solver=name, **settings))
    solution = solver.best_plan(Problem(market), effort, starts)
    assert solution.plan is None or profit(market, solution.plan) == solution.value
    return solution


def test_the_economic_order_quantity(name):
    scenario = tender({"a": [(10, 0)]}, volume=1200, holding_cost=6, order_cost=100)
    solution = solve(name, market_of(scenario))
    cost = 1200 * 10 + math.sqrt(2 * 1200 * 100 * 6)
    assert float(solution.value) == pytest.approx(1200 * 20 - cost, rel=1e-4)
    assert float(solution.plan.orders[0].bids[0].quantities["bolt"]) == pytest.approx(200, rel=0.05)


@pytest.mark.parametrize("breakpoint", [150, 400, 3000])
def test_all_units_discounts(name, breakpoint):
    tiers = [(10, 0), ("9.5", breakpoint)]
    solution = solve(name, market_of(tender({"a": tiers}, 1200, holding_cost=6, order_cost=100)))
    cost = min(
        1200 * float(price) + 100 * 1200 / max(200, least) + 6 * max(200, least) / 2
        for price, least in tiers
    )
    assert float(solution.value) == pytest.approx(1200 * 20 - cost, rel=1e-4)


def test_a_monopolist_with_linear_demand(name):
    scenario = tender({"a": [(10, 0)]})
    scenario["products"][0]["demand"] = {"kind": "linear", "market_size": 100, "slope": 2}
    assert float(solve(name, market_of(scenario)).value) == pytest.approx(80**2 / 8, rel=1e-4)


@pytest.mark.parametrize("case", ["paper", *(f"small-{n}" for n in range(1, 6))])
def test_the_reference_profits(name, case):
    reference, solution = load("reference")[case], solve(name, market_of(load(case)))
    share = Decimal("0.99" if name == "bonmin" else "0.9999")
    assert share * reference["feasible_profit"] <= solution.value <= reference["upper_bound"]


def test_capacities_that_exactly_meet_the_need(name):
    offers = {"a": [(10, 0)], "b": [(11, 0)], "c": [(12, 0)]}
    scenario = tender(offers, volume=700, holding_cost=3, order_cost=17)
    for supplier, capacity in zip(scenario["suppliers"], (100, 230, 370), strict=True):
        supplier["capacity"]["bolt"] = capacity
    cost = sum(p * x + math.sqrt(2 * x * 17 * 3) for p, x in ((10, 100), (11, 230), (12, 370)))
    assert float(solve(name, market_of(scenario)).value) == pytest.approx(14_000 - cost, rel=1e-4)


def test_an_award_never_falls_below_a_start_and_the_time_limit_returns_one(name):
    market = market_of(load("large-1"))
    first = solve(name, market, time_limit=1.5)
    assert solve(name, market, [first.plan], time_limit=0.01).value >= first.value >= 0


def best_update(name, floor, required, **more):
    market = market_of(tender({"acme": [(10, 0)], "brio": [(12, 0)]}, capacity=100))
    costing = Costing(costs={"all": [{"bolt": 7}]}, floor=floor, **more)
    solver, effort = solver_for(market, Solving(solver=name))
    seller = Seller("brio", costing, Fraction(required), Fraction(0))
    best = solver.best_update(ProductionProblem(market, seller=seller), effort)
    assert best is None or check_update(market, "brio", best.update, Fraction(required))
    return best


@pytest.mark.parametrize(
    ("floor", "more"),
    [("line", {"markup": "0.2"}), ("sale", {"markup": "0.2"}), ("profit", {"min_profit": 140})],
)
def test_a_supplier_cuts_just_enough_and_never_below_its_floor(name, floor, more):
    # Each floor is a price of 8.4, at which the buyer earns 1160.
    best = best_update(name, floor, 1100, **more)
    assert float(best.supplier_profit) == pytest.approx(200, abs=0.05)
    assert best.update.witness.winners.keys() == plan("brio").winners.keys()
    assert best_update(name, floor, "1159.9", **more).supplier_profit >= 140
    assert best_update(name, floor, "1160.1", **more) is None


def test_the_cut_is_spread_over_lines_that_each_keep_their_markup(name):
    scenario = load("paper")
    market, costing = market_of(scenario), costings_of(scenario)["supplier-1"]
    solver, effort = solver_for(market, Solving(solver=name))
    seller = Seller("supplier-1", costing, Fraction(18_000), Fraction(0))
    best = solver.best_update(ProductionProblem(market, seller=seller), effort)
    assert 18_000 <= check_update(market, "supplier-1", best.update, Fraction(18_000)) < 18_001
    for tier, costs in zip(best.update.prices["bid-1"], costing.costs["bid-1"], strict=True):
        assert all(tier[item] >= Decimal("1.3") * costs[item] for item in tier)


def test_rounding_never_misses_a_minimum_order(name):
    scenario = tender({"a": [(10, 0), (8, 50_000)]}, 123_457, holding_cost="1.7", order_cost=31)
    bought = solve(name, market_of(scenario)).plan.orders[0].bids[0]
    assert bought.tier == 2 and 50_000 <= bought.quantities["bolt"] < 50_050
