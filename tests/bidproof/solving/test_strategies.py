"""A supplier's update from its costs: what it really earns, and what it gives away.

In the one-item markets demand is 1000 - 5 * (selling price). At an item price p the buyer then
buys (1000 - 5p) / 2, sells at (200 + p) / 2, and earns (1000 - 5p)² / 20.
"""

import math
from contextlib import ExitStack
from decimal import Decimal
from itertools import count

import pytest
from typer.testing import CliRunner

import bidproof
from bidproof.cli import app
from bidproof.studies.runs import name_of
from tests.cases import load, tender
from tests.stories import plan


def seller(name, price, cost, **floor):
    bids = [{"id": "b", "tiers": [{"x": {"price": price, "cost": cost}}]}]
    return {"id": name, "capacity": {"x": 10**6}, "bids": bids, **floor}


def one_item(*suppliers):
    demand = {"kind": "linear", "market_size": 1000, "slope": 5}
    products = [{"id": "p", "demand": demand, "uses": {"x": 1}}]
    return bidproof.Scenario(items=[{"id": "x"}], products=products, suppliers=suppliers)


def against_a_rival(cost, **floor):
    return one_item(seller("us", 110, cost, **floor), seller("rival", 50, 50))


NO_RIVAL = one_item(seller("only", 110, 20, floor="profit", min_profit=19_000))
PRICE_TO_BEAT = (1000 - math.sqrt(1.1) * (1000 - 5 * 50)) / 5


@pytest.fixture
def first_round(tmp_path):
    """Opens a scenario's first round, and gives the buyer and the suppliers."""
    with ExitStack() as stack:
        numbers = count()

        def opened(scenario, award=None):
            folder = tmp_path / str(next(numbers))
            folder.mkdir()
            host = stack.enter_context(bidproof.connect(folder / "store.db"))
            buyer, bidders = host.open(scenario, bidproof.Key.generate()), []
            for quote in scenario.suppliers:
                key = bidproof.Key.generate()
                key.save(folder / f"{quote.id}.key")
                buyer.admit(quote.id, key.public)
                bidders.append(host.supplier(key))
                bidders[-1].bid(quote)
            buyer.close_round()
            buyer.award(plan=award)
            return buyer, *bidders

        yield opened


def best_update(first_round, scenario):
    return first_round(scenario)[1].best_update(scenario.suppliers[0])


def price_in(proposal):
    return float(proposal.prices["b"][0]["x"])


def test_a_supplier_with_no_rival_does_not_undercut_itself(first_round):
    assert best_update(first_round, NO_RIVAL) is None


def test_the_profit_stated_is_at_the_volume_that_the_buyer_would_choose(first_round):
    proposal = best_update(first_round, against_a_rival(20))
    price = price_in(proposal)
    assert PRICE_TO_BEAT - 0.03 < price <= PRICE_TO_BEAT
    assert float(proposal.own_profit) == pytest.approx((price - 20) * (1000 - 5 * price) / 2, 1e-3)


@pytest.mark.parametrize(
    ("floor", "kept", "broken"),
    [
        ("line", {"markup": "1.13"}, {"markup": "1.14"}),
        ("sale", {"markup": "1.13"}, {"markup": "1.14"}),
        # The price to beat earns 8,920. A witness of the supplier's choosing would promise 9,562.
        ("profit", {"min_profit": 8_900}, {"min_profit": 8_950}),
    ],
)
def test_it_bids_down_to_its_floor_and_no_further(first_round, floor, kept, broken):
    assert best_update(first_round, against_a_rival(20, floor=floor, **kept))
    assert best_update(first_round, against_a_rival(20, floor=floor, **broken)) is None


def test_it_cuts_deeper_than_it_must_when_the_volume_pays(first_round):
    proposal = best_update(first_round, one_item(seller("only", 190, 20)))
    assert price_in(proposal) == 114  # the nearest tenth off to the monopolist's price of 110
    assert float(proposal.own_profit) == pytest.approx(94 * 215, 1e-3)


def test_it_does_not_cut_for_what_a_challenge_gets_free(first_round):
    scenario = bidproof.Scenario(**tender({"acme": [(10, 0)], "brio": [(12, 0)]}, capacity=100))
    _, acme, _ = first_round(scenario, award=plan("brio"))
    assert acme.best_update(scenario.suppliers[0]) is None
    assert acme.find_challenge().winners.keys() == {"acme"}


def test_suppliers_of_different_costs_publish_the_same_update(first_round):
    updates = [best_update(first_round, against_a_rival(cost)) for cost in (5, 20, 35)]
    for update in updates:
        assert (update.prices, update.witness) == (updates[0].prices, updates[0].witness)
        # Were the witness the supplier's own optimum, this would be its cost.
        recovered = 2 * float(update.witness.selling_prices["p"]) - 200
        assert recovered == pytest.approx(price_in(update), abs=1.6)


@pytest.mark.parametrize(
    "floor", [{"floor": "line"}, {"floor": "sale"}, {"floor": "profit", "min_profit": 300}]
)
def test_on_the_papers_case_the_witness_is_public_and_the_forecast_comes_true(first_round, floor):
    document = load("paper")
    document["suppliers"][0] |= floor
    scenario = bidproof.Scenario(**document)
    buyer, us, second, third = first_round(scenario)
    proposal = us.best_update(scenario.suppliers[0])
    assert proposal.witness == us.propose(proposal.prices).witness

    us.update(proposal)
    second.pass_round()
    third.pass_round()
    buyer.close_round()
    buyer.award()
    award = buyer._refresh().award.plan
    order, costs = award.winners[us.name], scenario.suppliers[0].costing().costs
    earned = sum(
        quantity * (proposal.prices[one.bid][one.tier - 1][i] - costs[one.bid][one.tier - 1][i])
        for one in order.bids
        for i, quantity in one.quantities.items()
    )
    earned *= order.orders_per_cycle / award.cycle_time
    assert abs(proposal.own_profit - earned) < Decimal("0.01")
    assert earned >= floor.get("min_profit", 0)


def test_the_command_does_not_pass_when_its_search_ran_out_of_time(first_round, tmp_path):
    scenario = against_a_rival(20)
    _, us, _ = first_round(scenario)
    bidproof.write_scenario(scenario, tmp_path / "costs.json")
    words = ["update", "--costs", tmp_path / "costs.json", "--or-pass", "--yes"]
    words += ["--store", tmp_path / "0/store.db", "--key", tmp_path / "0/us.key"]
    result = CliRunner().invoke(app, [*map(str, words), "--time-limit", "1e-9"])
    assert result.exit_code == 1
    assert "ran out of time" in f"{result.output} {result.exception}"
    assert "us" in us.status().waiting_for


def test_a_simulation_follows_the_paper_unless_told_otherwise(tmp_path):
    by_default = bidproof.simulate(NO_RIVAL, tmp_path / "paper", workers=1)
    assert by_default.supplier_profits["only"] < 19_000
    outcome = bidproof.simulate(NO_RIVAL, tmp_path / "forecast", workers=1, strategy="forecast")
    assert float(outcome.supplier_profits["only"]) == pytest.approx(20_250, 1e-3)
    with pytest.raises(bidproof.InputError, match="paper or forecast"):
        bidproof.simulate(NO_RIVAL, tmp_path / "other", strategy="bold")


def test_a_study_never_takes_one_strategys_runs_for_the_others(tmp_path):
    run = bidproof.Run(NO_RIVAL, {})
    (result,) = bidproof.study([run], tmp_path, workers=1, strategy="forecast")
    assert result.final_profit == result.opening_profit
    assert result.run != name_of(run, bidproof.Solving(), "paper")
