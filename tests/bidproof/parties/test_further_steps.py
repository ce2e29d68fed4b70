"""What version 2 of the rules asks of parties, in calls that version 1 programs make too."""

import pytest

import bidproof
from bidproof.parties.awarding import due_award
from tests.bidproof.server.test_agents import QUOTE, in_thread, said
from tests.live import in_round_one, opened, serving, until
from tests.stories import PRICES, key_of, offer, plan


def later(server, seconds):
    clock = server.store.clock
    server.store.clock = lambda: clock() + 1000 * seconds


def last_award_due(location, **mechanism):
    """γ₀ is below β, so no round follows the opening."""
    buyer, bidders = opened(location, mechanism={"gamma": "0.001", **mechanism})
    for name, bidder in bidders.items():
        bidder.bid(offer(PRICES[name]))
    buyer.close_round()
    return buyer, bidders


@pytest.mark.parametrize("how", [{"plan": plan("acme")}, {"solving": bidproof.Solving(gap=0.5)}])
def test_a_last_award_is_proved_unasked(tmp_path, how):
    buyer, _ = last_award_due(tmp_path / "store.db")
    buyer.award(**how)
    assert (buyer.status().ending, buyer.status().profit) == ("converged", 1000)


def test_so_is_bonmins_to_the_amount_that_the_terms_demand(tmp_path):
    buyer, _ = last_award_due(tmp_path / "store.db", max_gap_amount="0.01")
    buyer.award(bidproof.Solving(solver="bonmin", gap=0.5))
    assert buyer.status().ending == "converged"
    assert bidproof.audit(buyer.export(tmp_path)).awards[0].gap <= 0.01 / 1000


def test_a_poor_last_award_waits_for_passes_but_not_for_one_meant_for_the_round(tmp_path):
    buyer, bidders = last_award_due(tmp_path / "store.db")
    buyer.award(plan=plan("brio"))
    with pytest.raises(bidproof.RefusedError, match="open to challenge until"):
        buyer.close_round()
    with pytest.raises(bidproof.RefusedError, match="a move in a round is not allowed"):
        bidders["acme"].pass_round(0)
    assert {bidder.pass_round().kind for bidder in bidders.values()} == {"waive"}
    assert buyer.close_round().kind == "end"


def test_agents_challenge_a_poor_last_award_and_waive_a_sound_one(tmp_path):
    for winner, done in (("brio", "Challenged"), ("acme", "Waived")):
        buyer, bidders = last_award_due(tmp_path / f"{winner}.db")
        state = buyer._refresh()
        unproved = due_award(state, bidproof.Solving(), plan(winner), closely=False)
        buyer._publish(state, unproved, None)
        agents = [in_thread(bidproof.run_supplier_agent, one, QUOTE) for one in bidders.values()]
        assert in_thread(bidproof.run_buyer_agent, buyer)[1].result(30).profit == 1000
        assert all(finished.result(30).ending for _, finished in agents)
        assert any(said(log, done) for log, _ in agents)


@pytest.mark.parametrize("reason", [None, "The others have declined"])
def test_an_early_close_has_a_reason(tmp_path, reason):
    buyer, _ = opened(tmp_path / "store.db", [], schedule={"opening_seconds": 600})
    data = buyer.close_round(reason).data
    assert (b'"automatic":true' if reason is None else reason.encode()) in data


@pytest.mark.parametrize("sealed", [False, True])
def test_a_reopened_opening_takes_the_same_bid_again_and_stays_veiled(tmp_path, sealed):
    with serving(tmp_path / "store.db") as server:
        buyer, bidders = opened(server.url, schedule={"opening_seconds": 20}, sealed=sealed)
        acme, brio, cato = bidders.values()
        first = acme.bid(offer(10))
        brio.withdraw()
        later(server, 21)
        buyer.reopen("The portal was unreachable")
        assert cato.status().withheld == 2
        assert acme.bid(offer(10)) == acme.bid(offer(10)) != first
        log, finished = in_thread(bidproof.run_supplier_agent, brio, QUOTE)
        until(lambda: said(log, "Stood by"))
        cato.bid(offer(13))
        buyer.close_round()
        standings = [one.standing for one in cato.status().suppliers]
        assert standings == ["bidding", "admitted" if sealed else "out", "bidding"]
        buyer.cancel("The test is over")
        finished.result(30)


def test_an_update_stands_in_a_reopened_round(tmp_path):
    with serving(tmp_path / "store.db") as server:
        buyer, bidders = in_round_one(server.url, schedule={"round_seconds": 20})
        acme, brio, cato = bidders.values()
        brio.update(brio.propose(offer(8)))
        later(server, 21)
        buyer.reopen("The portal was unreachable")
        assert acme.status().withheld == 1
        with pytest.raises(bidproof.RefusedError, match="prices never rise"):
            brio.propose(offer(9))
        for bidder in (acme, brio, cato):
            bidder.pass_round()
        buyer.close_round()
        buyer.award()
        assert acme.status().profit == 1200


def test_a_lapse_is_seen_by_all_and_recorded_by_the_buyer(tmp_path):
    with serving(tmp_path / "store.db") as server:
        buyer, bidders = in_round_one(server.url, schedule={"valid_seconds": 20})
        assert not buyer.status().lapsed
        with pytest.raises(bidproof.RefusedError, match="still valid"):
            buyer.lapse()
        later(server, 21)
        status = bidproof.run_supplier_agent(bidders["acme"], QUOTE)
        assert status.lapsed and status.ending is None
        status = bidproof.run_buyer_agent(buyer)
        assert (status.ending, status.award) == ("lapsed", None)
        assert bidproof.connect(server.url).auction(key_of("brio")).status().lapsed
