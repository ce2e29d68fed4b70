"""acme wins at 10, so the cost is 1,000, and a round must save 5."""

import json
from decimal import Decimal

import pytest

from ledger.auditing.proofs import records_of, verify_termination
from rules.auction import statements as said
from rules.markets.tender.amendments import Amendment
from tests.tenders import TenderStory, tender_offer, tender_plan


def started(**changes):
    return TenderStory(**changes).admit().bid().close().award("acme")


def proof_of(story, who="buyer"):
    proof = verify_termination(records_of(json.loads(story.say(who, story.ended()).proof())))
    assert (proof.rounds, proof.cuts) == (story.state.round, story.state.cuts)
    return proof


def test_a_round_in_which_nobody_moves_ends_the_auction():
    proof = proof_of(started().passes().close())
    assert (proof.reason, proof.rounds, proof.value) == ("quiet", 1, -1000)


def test_any_reduction_is_an_update_and_it_takes_no_witness():
    story = started().lower("cato", "12.99")
    for price, witness, code in (
        (12, None, "no-price-fell"),
        (13, None, "price-raised"),
        (5, tender_plan("brio"), "wrong-witness"),
    ):
        body = said.Updated(prices=tender_offer(price).prices(), witness=witness)
        assert story.refusal("brio", body).code == code


def test_rounds_go_on_while_each_saves_gamma_and_then_one_final_round_follows():
    story = started().lower("brio", "9.95").passes().close().award("brio")
    assert (story.state.stage, story.state.is_final_round) == ("round", False)
    story.lower("acme", "9.9003").passes().close().award("acme")  # 4.97 of the 4.975 asked
    assert story.cut().state.is_final_round
    proof = proof_of(story.lower("cato", 5).passes().close().award("cato"))
    assert (proof.reason, proof.rounds, proof.value) == ("converged", 3, -500)


def test_the_round_limit_comes_before_the_final_round():
    story = started(mechanism={"max_rounds": 1})
    assert story.state.is_final_round
    story.lower("cato", 12).passes().close().award("acme").cut()
    assert proof_of(story).reason == "round-limit"


def test_an_award_is_proved_to_a_tenth_of_beta_and_to_the_amount_if_one_is_set():
    story, plan = TenderStory().admit().bid().close(), tender_plan("acme")
    assert story.refusal("buyer", story.awarded(plan)).code == "unproved-award"
    assert story.refusal("buyer", story.claiming(plan, "999.49")).code == "gap-too-wide"
    assert story.refusal("buyer", story.claiming(plan, "1000.01")).code == "false-bound"
    story.award("acme", "999.5")
    capped = TenderStory(mechanism={"max_gap_amount": "0.1"}).admit().bid().close()
    assert "demand 0.1" in capped.refusal("buyer", capped.claiming(plan, "999.5")).reason


def test_no_figure_of_the_buyers_swells_the_base():
    items = [{"id": "bolt", "volume": 100}, {"id": "moon", "volume": 1, "reserve_price": 10**9}]
    suppliers = [{"id": n, "fixed_cost": 10**8, "factor": 50} for n in ("acme", "brio", "cato")]
    state = started(items=items, suppliers=suppliers).state
    assert state.required_value - state.award.value == 5


def test_a_challenge_to_a_wide_award_has_its_round_judged_again():
    story = started().lower("brio", 9).passes().close()
    story.award("acme", 900, reason="The search ran out of time").cut()
    assert story.state.is_final_round
    story.say("brio", said.Challenged(plan=tender_plan("brio"))).passes().close().award("brio")
    assert story.refusal("buyer", said.GammaCut(gamma="0.00125")).code == "wrong-gamma"
    assert (story.cut().state.gamma, story.state.is_final_round) == (Decimal("0.005"), False)
    proof = proof_of(story.passes().close())
    assert (proof.reason, proof.rounds, proof.cuts, proof.value) == ("quiet", 3, 0, -900)


def test_a_wide_last_award_stands_open_until_its_window_ends_or_all_waive():
    def at_the_end():
        story = started(mechanism={"max_rounds": 1}).lower("brio", 9).passes().close()
        return story.award("brio", 800, reason="The search ran out of time")

    story = at_the_end().say("acme", said.Waived()).say("brio", said.Waived())
    assert story.refusal("buyer", story.ended()).code == "still-open"
    assert proof_of(story.say("cato", said.Waived())).value == -900
    story = at_the_end().wait(86_399)
    assert story.refusal("buyer", story.ended()).code == "still-open"
    assert proof_of(story.wait(1)).value == -900


def amending(amount, quantity, eased=(None, "bolt", None, "at_least"), against=()):
    plan = tender_plan("acme", "brio", "cato", quantity=quantity)
    amendment = Amendment(eased=eased, amount=amount, against=against, plan=plan)
    return said.Amended(amendment=amendment, certificate="c" * 64, reason="Bolts are short")


def test_after_an_amendment_the_same_bids_go_on_and_a_round_follows():
    story = TenderStory(mechanism={"gamma": "0.001"}).admit().bid(capacity={"bolt": 30}).close()
    story.say("buyer", amending(90, 30))
    story.say("buyer", story.claiming(tender_plan("acme", "brio", "cato", quantity=30)))
    assert story.refusal("buyer", story.ended()).code == "wrong-stage"
    assert proof_of(story.passes().close()).value == -30 * (10 + 12 + 13)


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (amending(91, 30), "infeasible-plan"),
        (amending(100, 30), "wrong-amendment"),
        (amending(90, 30, against=[(1, None, None, "at_most")]), "wrong-amendment"),
    ],
)
def test_an_amendment_eases_a_limit_that_exists_to_what_its_plan_meets(body, code):
    story = TenderStory().admit().bid(capacity={"bolt": 30}).close()
    assert story.refusal("buyer", body).code == code


def test_terms_that_a_known_plan_meets_cannot_be_amended():
    story = started().lower("brio", 9).passes().close()
    assert story.refusal("buyer", amending(90, 30)).code == "wrong-amendment"
