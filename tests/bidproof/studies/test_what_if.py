"""What-if, and why did I lose."""

from decimal import Decimal

import pytest

import bidproof
from bidproof.solving.price_to_beat import _reduced
from tests.cases import CASES, tender
from tests.stories import finished


def test_what_if_against_figures_worked_by_hand():
    scenario = bidproof.Scenario(
        **tender({"a": [(10, 0)], "b": [(12, 0)], "c": [(15, 0)]}, capacity=80)
    )
    asked = [
        {"without": ["a"]},
        {"max_winners": 1},
        {"max_share": "0.4"},
        {"demand": "0.5"},
        {"demand": "-0.2", "max_winners": 1},
    ]
    found = bidproof.what_if(scenario, [bidproof.Variation(**one) for one in asked])
    profits = [960, 740, None, 820, 3000 - 800 - 840, 800]
    assert [one.profit and round(one.profit, 1) for one in found] == profits
    assert [one.infeasible for one in found] == [profit is None for profit in profits]
    assert round(found[1].loss, 1) == 220 and all(one.gap <= 1e-4 for one in found if one.plan)


def test_what_if_takes_a_ledgers_standing_prices(run, tmp_path):
    (tmp_path / "ledger.jsonl").write_bytes(b"\n".join(finished().lines))
    asked = "what-if", "ledger.jsonl", "--without", "acme", "--demand", "-10%"
    assert [round(float(x["loss"]), 1) for x in run(*asked, "--json").json["alternatives"]] == [
        0,
        55,
        115.5,
    ]
    assert "without acme, demand down 10%" in run(*asked, "--together").stdout
    assert "did you mean 'acme'" in run(*asked, "--without", "Acme Ltd", status=2).stderr
    assert "did you mean 10%" in run(*asked, "--demand", "10", status=2).stderr


@pytest.mark.parametrize("case", ["paper", "small-2"])
def test_the_least_cut_is_accepted_as_typed_and_a_smaller_one_is_not(case, tmp_path):
    scenario = bidproof.read_scenario(CASES / f"{case}.json")
    with bidproof.connect(tmp_path / "store.db") as host:
        buyer, bidders = host.open(scenario, bidproof.Key.generate()), []
        for quote in scenario.suppliers:
            buyer.admit(quote.id, (key := bidproof.Key.generate()).public)
            bidders.append(host.supplier(key))
            bidders[-1].bid(quote)
        buyer.close_round()
        buyer.award()
        for bidder in bidders:
            standing = bidder.standing_offer().prices()
            for least in bidder.least_cuts():
                assert bidder.propose(
                    least.prices
                ).buyer_profit >= buyer.status().required_profit - Decimal("0.01")
                with pytest.raises(bidproof.RefusedError, match="short"):
                    bidder.propose(_reduced(standing, [least.bid], least.cut - Decimal("0.002")))
