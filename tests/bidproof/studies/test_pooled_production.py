import pytest

import bidproof
from tests.cases import load


@pytest.mark.soak
def test_the_papers_market_in_pooled_rounds_whole_units_and_whole_days(tmp_path):
    given = load("paper")
    given["mechanism"] = {"judging": "pooled", "gamma": "0.02", "beta": "0.02"}
    given["limits"] = {"interval_steps": 7}
    given["items"] = [item | {"step": 1} for item in given["items"]]
    outcome = bidproof.simulate(bidproof.Scenario.model_validate(given), tmp_path)
    assert outcome.opening_profit < outcome.final_profit <= outcome.best_possible_profit
    ledger = tmp_path / "ledger.jsonl"
    assert {award.proof for award in bidproof.audit(ledger).awards} == {"proved"}
    assert bidproof.verify(tmp_path / "termination.json", ledger=ledger).rounds == outcome.rounds
    plan = bidproof.replay(ledger).rounds[-1].award
    for order in plan.orders:
        assert 7 * plan.cycle_time % order.orders_per_cycle == 0
        assert all(q % 1 == 0 for bought in order.bids for q in bought.quantities.values())
