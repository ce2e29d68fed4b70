"""Awards in whole units and whole days, against brute force and cases worked by hand."""

import itertools
import math
import random
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import pytest

import bidproof
from bidproof.markets.kinds import presentation_of
from rules.auction.bidding import check_update
from rules.markets.production.plans import Plan
from rules.markets.production.profit import profit
from rules.optimality.certificate import check_certificate
from rules.values.errors import RefusedError
from solvers.interface import Effort, Problem
from solvers.production import search
from solvers.production.certified import CertifiedSolver
from solvers.production.interface import production_solver
from solvers.production.model.problem import ProductionProblem, Seller
from tests import awkward
from tests.cases import costings_of, load, market_of, tender

BOTH = pytest.mark.parametrize("name", ["certified", "bonmin"])


def whole(scenario, step=1, **limits):
    items = [{**item, "step": step} for item in scenario["items"]]
    return {**scenario, "items": items, "limits": {**scenario.get("limits", {}), **limits}}


def solved(market, name="certified", **effort):
    solver = CertifiedSolver(settle=False) if name == "certified" else production_solver(name)
    solution = solver.best_plan(Problem(market), Effort(**effort))
    assert solution.plan is None or profit(market, solution.plan) == solution.value
    if name == "certified":
        assert check_certificate(market, solution.certificate) == solution.bound
    return solution


def plan_of(cycle, **orders):
    """Each order is its count in the cycle, its tier and its quantity."""
    orders = [
        {
            "supplier": name,
            "orders_per_cycle": count,
            "bids": [{"bid": "all", "tier": tier, "quantities": {"bolt": quantity}}],
        }
        for name, (count, tier, quantity) in orders.items()
    ]
    return Plan(cycle_time=cycle, selling_prices={"box": 20}, orders=orders)


def bought(solution):
    return {order.supplier: order.bids[0].quantities["bolt"] for order in solution.plan.orders}


def test_the_rules_keep_each_step_exactly():
    scenario = tender({"a": [(10, 0)]}, 70, capacity=700)
    market = market_of(whole(scenario, 5, interval_steps=7, must_win=["a"], must_win_volume=84))
    assert profit(market, plan_of(3, a=(7, 1, 45))) == 70 * 20 - 105 * 10
    for plan, fault in [
        (plan_of(3, a=(7, 1, 46)), "no multiple of its step 5"),
        (plan_of("0.428571428571", a=(1, 1, 45)), "not a whole number of steps apart"),
        (plan_of(1, a=(14, 1, 10)), "not a whole number of steps apart"),
        (plan_of(3, a=(7, 1, 35)), "must win 84 units"),
    ]:
        with pytest.raises(RefusedError, match=fault):
            profit(market, plan)


@pytest.mark.parametrize(
    ("limits", "fault"),
    [
        ({"interval_steps": 365, "min_order_rate": 12, "max_order_rate": 12}, "no whole number"),
        ({"must_win_volume": 3}, "names no supplier"),
    ],
)
def test_limits_that_cannot_be_meant_are_refused(limits, fault):
    with pytest.raises(ValueError, match=fault):
        bidproof.Scenario(**tender({"a": [(10, 0)]}, limits=limits))


def tiny(seed):
    """Two suppliers, with orders 1 to 4 half periods apart."""
    chance = random.Random(seed)
    offers = {
        name: [(chance.randint(8, 12), chance.choice([0, 0, 1, 3])), (7, chance.randint(4, 9))]
        for name in "ab"
    }
    costs = {"holding_cost": chance.choice([0, 1, 6]), "order_cost": chance.choice([0, 2, 9])}
    scenario = tender(offers, chance.choice([1, "2.5", 4, 5]), capacity=1, **costs)
    scenario["items"][0]["weight"], scenario["truck_capacity"] = 1, 4
    for supplier in scenario["suppliers"]:
        supplier["capacity"]["bolt"] = chance.choice([2, "3.5", 5, 7])
        supplier |= {"truck_rate": chance.choice([0, 5]), "ltl_rate": 2}
    limits = chance.choice([{}, {"must_win": ["b"]}, {"must_win": ["a"], "must_win_volume": "1.7"}])
    limits |= chance.choice([{}, {}, {"max_share": "0.5"}, {"max_share": "0.7"}])
    return whole(scenario, chance.choice([2, 3]), interval_steps=2, min_order_rate="0.5", **limits)


def brute_force(market):
    step, choices = int(market.terms.items[0].step), []
    for name, offer in market.offers.items():
        own = [
            {name: (12 // halves, tier, quantity)}
            for halves in (1, 2, 3, 4)
            for quantity in range(step, int(offer.capacity["bolt"] * halves / 2) + 1, step)
            for tier, lines in enumerate(offer.bids[0].tiers, 1)
            if quantity >= lines["bolt"].min_quantity
        ]
        choices.append([{}, *own])
    found = []
    for first, second in itertools.product(*choices):
        with suppress(RefusedError):
            found.append(profit(market, plan_of(6, **first, **second)))
    return max(found, default=None)


@pytest.mark.parametrize("seed", range(80))
def test_brute_force_agrees_on_the_best_plan_and_on_there_being_none(seed):
    market = market_of(tiny(seed))
    best, solution = brute_force(market), solved(market)
    if best is None:
        assert solution.infeasible
    else:
        assert solution.value <= best <= solution.bound < solution.value + Fraction(1, 100)


@pytest.mark.parametrize("seed", range(12))
def test_whole_packs_at_a_free_rate_match_the_best_order_quantity(seed):
    chance = random.Random(seed)
    need, step, held = chance.randint(5, 900), chance.choice([1, 12, 50]), chance.randint(1, 9)
    scenario = tender({"a": [(10, 0)]}, need, capacity=need, holding_cost=held, order_cost=30)
    cost = min(30 * need / q + held * q / 2 for q in range(step, 50 * need, step))
    solution = solved(market_of(whole(scenario, step)))
    assert solution.value <= 10 * need - cost + 1e-9 <= solution.bound + Decimal("1e-6")
    assert float(solution.value) == pytest.approx(10 * need - cost, rel=1e-4)


@BOTH
def test_the_papers_case_in_whole_units_and_days(name):
    market = market_of(whole(load("paper"), interval_steps=7))
    solution, free = solved(market, name), load("reference")["paper"]
    assert Decimal("0.99") * free["feasible_profit"] < solution.value < free["upper_bound"]
    if name == "certified":
        assert Fraction(solution.bound) - solution.value <= solution.value / 10_000
    shown = presentation_of(market.terms)
    table = shown.order_tables(market, solution.plan)[0]
    for row, line in zip(table.rows, shown.order_lines(market, solution.plan), strict=True):
        days = 7 / line.rate
        assert row[5] == int(row[5]) and days.denominator == 1
        assert row[8] == ("every day" if days == 1 else f"every {days} days")


@BOTH
@pytest.mark.parametrize(
    ("step", "limits", "expected"),
    [
        (1, {"must_win": ["b"]}, {"a": 6, "b": 1}),
        (1, {"must_win": ["b"], "must_win_volume": "2.5"}, {"a": 4, "b": 3}),
        (None, {"must_win": ["b"], "must_win_volume": "2.5"}, {"a": 4.5, "b": 2.5}),
        (1, {"max_share": "0.6"}, {"a": 4, "b": 3}),
        (1, {"max_share": "0.5"}, {"a": 4, "b": 4}),
    ],
)
def test_seven_laptops_are_shared_out_as_the_limits_say(name, step, limits, expected):
    scenario = tender({"a": [(10, 0)], "b": [(12, 0)]}, 7, capacity=10**6)
    market = market_of(whole(scenario, step, min_order_rate=1, max_order_rate=1, **limits))
    found = {name: float(x) for name, x in bought(solved(market, name)).items()}
    assert found == pytest.approx(expected, abs=1e-5)


@BOTH
@pytest.mark.parametrize("step", [1, None])
def test_capacities_that_exactly_meet_the_need_are_ordered_by_whole_weeks(name, step):
    scenario = tender(
        {"a": [(10, 0)], "b": [(11, 0)]}, 998, capacity=499, holding_cost=3, order_cost=5
    )
    solution = solved(market_of(whole(scenario, step, interval_steps=7)), name)
    assert bought(solution) == {"a": 499, "b": 499}


def test_many_winners_with_different_intervals_share_one_cycle():
    scenario = tender(
        {f"s{n}": [(10, 0)] for n in range(14)}, 13_990, capacity=1000, holding_cost=1
    )
    for n, supplier in enumerate(scenario["suppliers"]):
        supplier["order_cost"] = 20 + 23 * n
    solution = solved(market_of(whole(scenario, interval_steps=365)), gap=1e-3)
    ideal = 139_900 - sum(math.sqrt(2000 * (20 + 23 * n)) for n in range(14))
    assert solution.value > 0.998 * ideal


@BOTH
def test_an_update_has_a_witness_in_whole_steps(name):
    scenario = whole(load("paper"), interval_steps=7)
    market, required = market_of(scenario), Fraction(18_000)
    seller = Seller("supplier-1", costings_of(scenario)["supplier-1"], required, Fraction(0))
    best = production_solver(name).best_update(
        ProductionProblem(market, seller=seller), Effort(1e-3)
    )
    assert 18_000 <= check_update(market, "supplier-1", best.update, required) < 18_001


def test_a_gap_that_stands_still_ends_the_search_with_a_true_bound(monkeypatch):
    scenario = awkward.scenario(37)  # whole quantities in exact halves
    monkeypatch.setattr(search, "_STALL", 50)
    solution = solved(market_of(whole(scenario, interval_steps=7)))
    assert "steps" in solution.warning
    assert solution.value < solution.bound < solved(market_of(scenario)).value


def with_budget(budget, **prices):
    scenario = tender({name: [(price, 0)] for name, price in prices.items()}, 1000)
    scenario["products"][0]["demand"]["price"] = budget // 1000
    return market_of({**scenario, "limits": {"min_order_rate": 1, "max_order_rate": 1}})


@pytest.mark.parametrize("budget", [2 * 10**8, 2 * 10**11])
def test_a_vast_budget_hides_no_dearer_bid(budget):
    market, dear = with_budget(budget, a=20, b=10), plan_of(1, a=(1, 1, 1000))
    dear = dear.but(selling_prices={"box": Decimal(budget // 1000)})
    solution = CertifiedSolver(settle=False).best_plan(Problem(market), Effort(), [dear])
    assert bought(solution) == {"b": 1000} and solution.warning is None
    assert check_certificate(market, solution.certificate) <= budget - 10_000 + 1


def test_a_gap_in_money_is_kept_where_the_share_would_allow_more():
    solution = solved(market_of(load("paper")), gap=0.05, amount=1)
    assert Fraction(solution.bound) - solution.value <= 1


@BOTH
@pytest.mark.parametrize("order", ["abc", "bca", "cab"])
def test_the_earlier_bid_wins_a_tie(name, order):
    assert list(bought(solved(with_budget(50_000, **dict.fromkeys(order, 10)), name))) == [order[0]]


@pytest.mark.parametrize("seed", range(10, 26))
def test_steps_never_beat_the_bound_without_them_and_coarse_ones_never_that_of_fine_ones(seed):
    scenario = awkward.scenario(seed, suppliers=2, items=2)
    scenario["limits"] = {**scenario["limits"], "min_order_rate": "0.25", "max_order_rate": 4}
    markets = scenario, whole(scenario, interval_steps=4), whole(scenario, 6, interval_steps=2)
    solutions = [solved(market_of(one), gap=1e-3, time_limit=0.5) for one in markets]
    for wider, narrower in itertools.combinations(solutions, 2):
        assert narrower.plan is None or narrower.value <= wider.bound
