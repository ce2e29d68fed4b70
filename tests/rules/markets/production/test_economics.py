import math
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rules.auction.shares import raised_by
from rules.markets.production.costing import supplier_profit
from rules.markets.production.demand import LinearDemand, LogitDemand
from rules.markets.production.feasibility import needs
from rules.markets.production.market import Market
from rules.markets.production.plans import Plan
from rules.markets.production.profit import Costs, costs, freight, profit
from rules.markets.production.terms import Supplier
from rules.markets.terms import Mechanism
from rules.values.errors import RefusedError
from tests import stories
from tests.cases import costings_of, load, market_of

PAPER = market_of(load("paper"))
PUBLISHED = Plan(**load("paper-published-plan"))


def test_the_published_plan_covers_each_need_with_little_to_spare():
    bought = dict.fromkeys(PAPER.terms.item, 0)
    for order in PUBLISHED.orders:
        for item, quantity in order.bids[0].quantities.items():
            bought[item] += quantity * order.orders_per_cycle / PUBLISHED.cycle_time
    for item, need in needs(PAPER.terms, PUBLISHED).items():
        assert 0 <= bought[item] - need < Decimal("0.2")


@pytest.mark.parametrize(("name", "printed"), [("supplier-1", 5107.58), ("supplier-2", 5667.26)])
def test_the_published_plan_gives_suppliers_the_papers_profits(name, printed):
    earned = supplier_profit(PAPER, name, costings_of(load("paper"))[name], PUBLISHED)
    assert float(earned) == pytest.approx(printed, abs=0.5)


def test_the_papers_table_9_obeys_the_constraint_except_for_its_rounding_in_round_4():
    printed = [Fraction(x) for x in ("15700.39", "18889.30", "20778.23", "22914.91", "25206.40")]
    over = [printed[n + 1] - raised_by(Decimal("0.1"), printed[n], printed[n]) for n in range(4)]
    assert over[0] > 0 and over[1] == 0 and over[2] > 0 and over[3] == Fraction("-0.001")
    ladder = PAPER.terms.mechanism.ladder()
    assert len(ladder) == 6
    # Rounds 5 and 6 are quiet, so round 7 has the third γ; 8 to 11 use up the rest.
    assert Fraction("26034.81") >= raised_by(ladder[2], printed[4], printed[4])
    assert Fraction("26034.81") < raised_by(ladder[1], printed[4], printed[4])
    assert len(ladder[2:]) == len(range(8, 12))


@pytest.mark.parametrize(("gamma", "points"), [("0.1", "0.003"), ("0.18", "0.406")])
def test_the_papers_gap_of_lost_improvement(gamma, points):
    mechanism = Mechanism(gamma=gamma, alpha="0.55", beta="0.005")
    assert round(100 * (mechanism.ladder()[-1] - mechanism.beta), 3) == Decimal(points)


def test_the_gap_vanishes_when_gamma_is_beta_over_a_power_of_alpha():
    assert Mechanism(gamma="0.08", alpha="0.5", beta="0.005").ladder()[-1] == Decimal("0.005")


def test_the_revenue_ceiling_of_the_papers_example():
    assert round(PAPER.terms.ceiling(), 2) == Decimal("46571.36")


@pytest.mark.parametrize("market_price", [0, 4, 120, 20_000])
@pytest.mark.parametrize("cost", [0, 30, 500])
def test_the_logit_ceiling_is_the_peak_found_by_search(market_price, cost):
    def margin(price):
        return (price - cost) * 250 / (1 + math.exp(min(0.05 * (price - market_price), 700)))

    low, high = cost, max(cost, market_price) + 200
    for _ in range(200):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (left, high) if margin(left) < margin(right) else (low, right)
    demand = LogitDemand(market_size=250, sensitivity="0.05", market_price=market_price)
    assert margin(low) <= demand.margin_ceiling(Decimal(cost)) <= margin(low) * (1 + 1e-9)


def test_linear_demand():
    demand = LinearDemand(market_size=100, slope=2)
    assert [demand.at(Decimal(price)) for price in (0, 10, 50, 70)] == [100, 80, 0, 0]
    assert demand.margin_ceiling(Decimal(0)) == 1250


@given(st.decimals(0, 3000, places=6))
def test_logit_demand_is_rounded_down_whatever_the_callers_context(price):
    demand = LogitDemand(market_size=250, sensitivity="0.05", market_price=120)
    with localcontext(prec=100):
        true = 250 / (1 + (Decimal("0.05") * (price - 120)).exp())
    with localcontext(prec=3):
        sold = demand.at(price)
    assert 0 <= true - sold <= Decimal("1e-12")


@given(st.integers(0, 5000), st.integers(0, 300), st.decimals(0, 3, places=2))
def test_freight_is_the_least_over_all_numbers_of_trucks(weight, truck, ltl):
    least = min(trucks * truck + ltl * max(0, weight - trucks * 1000) for trucks in range(8))
    supplier = Supplier(id="s", truck_rate=truck, ltl_rate=ltl)
    assert freight(supplier, Decimal(1000), Decimal(weight)) == least


def test_all_five_costs_worked_by_hand():
    terms = stories.terms(items=[{"id": "bolt", "weight": 7, "holding_cost": "0.3"}])
    supplier = Supplier(id="acme", order_cost=25, admin_cost=40, truck_rate=90, ltl_rate="0.5")
    market = Market.of(terms, [(supplier, stories.offer(10, capacity=200))])
    bought = [{"bid": "all", "tier": 1, "quantities": {"bolt": 151}}]
    order = {"supplier": "acme", "orders_per_cycle": 2, "bids": bought}
    plan = Plan(cycle_time=3, selling_prices={"box": 20}, orders=[order])
    rate = Fraction(2, 3)  # each order weighs 1057: one truck, and 57 loose
    expected = [rate * 1510, rate * 25, 40, rate * Fraction("118.5"), Fraction("22.65")]
    assert costs(market, plan) == {"acme": Costs(*expected)}
    assert profit(market, plan) == 2000 - sum(expected)


def changed(edit):
    data = load("paper-published-plan")
    edit(data, data["orders"][1]["bids"][0])
    return Plan(**data)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda p, b: b["quantities"].update({"item-2": "54.999999999"}), "minimum is 55"),
        (lambda p, b: b["quantities"].update({"item-3": 347}), "capacity"),
        (lambda p, b: b["quantities"].update({"item-3": 225}), "and needs"),
        (lambda p, b: b["quantities"].pop("item-2"), "not for the items"),
        (lambda p, b: b.update(tier=3), "no tier 3"),
        (lambda p, b: b.update(bid="bid-2"), "unknown bid"),
        (lambda p, b: p["orders"][0].update(supplier="nobody"), "no standing bid"),
        (lambda p, b: p["orders"][0].update(bids=[]), "is empty"),
        (lambda p, b: p.update(cycle_time=251), "orders per time unit"),
        (lambda p, b: p["selling_prices"].pop("product-1"), "selling prices"),
    ],
)
def test_an_infeasible_plan_is_refused_with_its_cause(edit, cause):
    with pytest.raises(RefusedError, match=cause):
        profit(PAPER, changed(edit))


@pytest.mark.parametrize(
    ("limits", "allowed", "refused"),
    [
        ({"max_winners": 1}, stories.plan("acme"), stories.plan("acme", "brio", quantity=50)),
        ({"max_share": "0.5"}, stories.plan("acme", "brio", quantity=50), stories.plan("acme")),
        ({"must_win": ["brio"]}, stories.plan("brio"), stories.plan("acme")),
    ],
)
def test_the_buyers_limits(limits, allowed, refused):
    suppliers = [Supplier(id="acme"), Supplier(id="brio")]
    terms = stories.terms(limits=limits, suppliers=suppliers)
    market = Market.of(terms, [(supplier, stories.offer(10)) for supplier in suppliers])
    assert profit(market, allowed) == 1000
    with pytest.raises(RefusedError):
        profit(market, refused)


def test_a_product_may_be_left_unmade_unless_its_demand_is_fixed():
    unmade = dict.fromkeys(["product-1", "product-2"])
    assert profit(PAPER, Plan(cycle_time=1, selling_prices=unmade, orders=[])) == 0
    with pytest.raises(RefusedError, match="must be sold"):
        profit(
            Market.of(stories.terms(), []),
            Plan(cycle_time=1, selling_prices={"box": None}, orders=[]),
        )


@pytest.mark.parametrize(("base", "required"), [(200, 220), (0, Fraction(1, 10)), (-200, -180)])
def test_the_required_profit_rises_from_any_base(base, required):
    assert raised_by(Decimal("0.1"), Fraction(base), Fraction(base)) == required
