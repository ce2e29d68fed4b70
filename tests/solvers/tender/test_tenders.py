"""The tender's solvers, against brute force and against costs that can be worked out by eye."""

import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from rules.markets.tender.program import TenderProgram
from rules.optimality.certificate import check_certificate
from rules.values.errors import InputError
from solvers.interface import Effort, Problem
from solvers.kinds import least_amendments, solver_named
from tests.tiny_tenders import bid, least_cost, market_of, tiny


def solved(market, starts=(), must_use=None, solver="certified", **effort):
    problem = Problem(market, must_use)
    return solver_named(solver, market).best_plan(problem, Effort(**effort), starts)


def batches(quick, count):
    return [n if n < quick else pytest.param(n, marks=pytest.mark.soak) for n in range(count)]


def bolts(*prices, item=None, line=None, **each):
    suppliers = [{"id": n, "bids": [bid("b", "bolt", p, **line or {})], **each} for n, p in prices]
    items = [{"id": "bolt", "volume": 100, **(item or {})}]
    return market_of({"items": items, "suppliers": suppliers})


@pytest.mark.parametrize("batch", batches(4, 60))
def test_brute_force_agrees(batch):
    outcomes = set()
    for seed in range(50 * batch, 50 * batch + 50):
        market, least = market_of(case := tiny(seed)), least_cost(case)
        solution = solved(market, gap=0)
        assert check_certificate(market, solution.certificate) == solution.bound
        assert solution.infeasible == (least is None) == bool(solution.conflicts), seed
        if least is not None:
            assert market.value(solution.plan) == solution.value == -least, seed
            assert -least <= solution.bound <= -least + Fraction(1, 10**5), seed
        outcomes.add(solution.infeasible)
    assert outcomes == {True, False}


@pytest.mark.parametrize("batch", batches(2, 20))
def test_divisible_items_get_exact_plans_that_cost_no_more(batch):
    for seed in range(30 * batch, 30 * batch + 30):
        case = tiny(seed)
        if any(r["measure"] == "winners" and r.get("at_least") for r in case["rules"]):
            continue
        market = market_of(case | {"items": [item | {"step": 0} for item in case["items"]]})
        solution = solved(market)
        if not solution.infeasible:
            assert market.value(solution.plan) == solution.value, seed
            gap = Fraction(solution.bound) - solution.value
            assert 0 <= gap <= max(market.base(solution.plan), 1) / 10_000, seed


@pytest.mark.parametrize("batch", batches(1, 10))
def test_proved_amendments_lead_to_a_plan(batch):
    for seed in range(40 * batch, 40 * batch + 40):
        market = market_of(case := tiny(seed))
        amendments = 0
        for found in least_amendments(market, Effort()):
            conflict = market.conflict(found[0])
            afresh = replace(conflict)
            assert check_certificate(afresh, found[1]) is None, seed
            assert (conflict.program(), conflict.hash()) == (afresh.program(), afresh.hash()), seed
            market, amendments = market.amended(found[0]), amendments + 1
        assert bool(amendments) == (least_cost(case) is None), seed
        assert solved(market).plan is not None, seed


def test_a_lower_price_never_makes_a_plan_infeasible_or_dearer():
    chance, cheaper = random.Random(1), 0
    for seed in range(80):
        market = market_of(tiny(seed))
        if (plan := solved(market, forecast=True).plan) is None:
            continue
        for name, prices in list(market.prices.items()) * 2:
            before, prices = market.value(plan), market.prices[name]
            cuts = [Decimal(0), Decimal("0.5"), Decimal(1)]
            lower = {
                b: tuple({i: p * chance.choice(cuts) for i, p in t.items()} for t in tiers)
                for b, tiers in prices.items()
            }
            market = market.repriced({name: lower})
            assert market.value(plan) >= before
            cheaper += market.value(plan) > before
        assert solved(market, gap=0).bound >= market.value(plan)
    assert cheaper > 20


@pytest.mark.parametrize("order", ["abc", "bca", "cab"])
@pytest.mark.parametrize("fixed_cost", [0, 7])
def test_a_tie_goes_to_the_standing_plan_and_then_to_the_earlier_bid(order, fixed_cost):
    market = bolts(*((name, 5) for name in order), fixed_cost=fixed_cost)
    assert list(solved(market).plan.winners) == [order[0]]
    standing = solved(market.without(order[0])).plan
    assert solved(market, [standing]).plan == standing


def test_a_plan_uses_what_it_must():
    solution = solved(bolts(("a", 5), ("b", 8)), must_use=("b", frozenset({("b", 1)})))
    assert (solution.value, solution.certificate) == (-503, None)


def test_a_third_is_rounded_to_the_feasible_side():
    item = {"step": 0, "load": 3}
    market = bolts(("a", 5), ("b", 6), item=item, pools=[{"capacity": 200}])
    solution = solved(market)
    assert 0 < -solution.value - Fraction(1600, 3) < Fraction(1, 200)
    assert len(str(solution.plan.winners["a"].bids[0].quantities["bolt"])) <= 7


def test_bonmin_solves_the_same_program():
    market = bolts(("a", 5), ("b", 6), line={"pack": 30, "max_quantity": 90})
    solution = solved(market, solver="bonmin")
    assert (solution.value, solution.bound, solution.warning) == (-630, None, None)


def lanes(rules=()):
    items = [{"id": f"lane-{n:02}", "volume": 100} for n in range(40)]
    short = dict.fromkeys(["lane-03", "lane-17", "lane-31"], 20)
    suppliers = [
        {"id": name, "capacity": short, "bids": [bid(i["id"], i["id"], price) for i in items]}
        for name, price in zip("abcd", (5, 6, 7, 8), strict=True)
    ]
    return market_of({"items": items, "suppliers": suppliers, "rules": rules})


def test_three_short_lanes_of_forty_are_named_and_amended():
    market = lanes()
    conflicts = solved(market).conflicts
    assert [one.items for one in conflicts] == [("lane-03",), ("lane-17",), ("lane-31",)]
    assert conflicts[0].limits[0].endswith("the bids can supply 80, which is 20 short")
    assert next(least_amendments(market, Effort(), "lane-17"))[0].eased.item == "lane-17"
    for _ in range(3):
        amendment, _ = next(least_amendments(market, Effort()))
        assert amendment.amount == 80
        market = market.amended(amendment)
    assert not list(least_amendments(market, Effort()))
    assert solved(market).value == -(37 * 500 + 3 * 20 * 26)


def test_a_run_of_amendments_does_not_build_the_bids_program_for_each(monkeypatch):
    items = [{"id": f"lane-{n:02}", "volume": 100} for n in range(21)]
    market = market_of(
        {"items": items, "suppliers": [{"id": "a", "bids": [bid("b", "lane-20", 5)]}]}
    )
    built, build = [], TenderProgram.__init__
    monkeypatch.setattr(
        TenderProgram, "__init__", lambda *x: built.extend(x[1].offers["a"].bids) or build(*x)
    )
    found = list(least_amendments(market, Effort()))
    assert [(x.eased.item, x.amount) for x, _ in found] == [(i["id"], 0) for i in items[:20]]
    market = replace(market)
    for amendment, certificate in found:
        assert check_certificate(market.conflict(amendment), certificate) is None
        market = market.amended(amendment)
    assert len(built) == 4  # the first and the last search, the proofs, and their checks


def test_a_rule_gives_way_before_a_volume_unless_the_buyer_says_otherwise():
    suppliers = [{"id": n, "bids": [bid("b", "bolt", 5, max_quantity=40)]} for n in "abcd"]
    rules = [{"name": "few", "measure": "winners", "at_most": 1}]
    items = [{"id": "bolt", "volume": 100}]
    market = market_of({"items": items, "suppliers": suppliers, "rules": rules})
    eased = [next(least_amendments(market, Effort(), ease))[0] for ease in (None, "bolt")]
    assert [(one.eased.rule, one.amount) for one in eased] == [(1, 3), (None, 40)]
    with pytest.raises(InputError, match="did you mean 'few'"):
        next(least_amendments(market, Effort(), "fews"))


def test_with_no_time_the_standing_plan_stands_under_a_true_bound():
    offers = {"a": bid("b", "bolt", 5, pack=30), "b": bid("b", "bolt", 6)}
    suppliers = [{"id": name, "bids": [one]} for name, one in offers.items()]
    market = market_of({"items": [{"id": "bolt", "volume": 100}], "suppliers": suppliers})
    standing = solved(market.without("a")).plan
    solution = solved(market, [standing], time_limit=1e-9)
    assert solution.value >= -600 and "time limit" in solution.warning
    assert check_certificate(market, solution.certificate) >= -510
