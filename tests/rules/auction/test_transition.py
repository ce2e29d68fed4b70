from decimal import Decimal

import pytest

from rules.auction import statements as said
from rules.markets.production.terms import Supplier
from tests.stories import Story, finished, in_round_one, key_of, offer, plan, update

LIMITED = {"gamma": "0.1", "alpha": "0.5", "beta": "0.04", "max_rounds": 1}


def test_a_whole_auction():
    state = finished().state
    assert (state.round, state.cuts, state.gamma) == (4, 2, Decimal("0.025"))
    assert (state.award.value, state.ending.reason) == (1155, "converged")


def test_an_update_must_reach_the_required_profit_exactly():
    story = in_round_one()
    refusal = story.refusal("brio", update("brio", "9.000000000001"))
    assert refusal.code == "short-witness"
    assert "1,099.99" in refusal.reason and "1,100.00" in refusal.reason
    assert story.say("brio", update("brio", 9)).state.acted == {"brio"}


def test_all_act_against_the_state_in_which_the_round_opened():
    story = in_round_one().say("brio", update("brio", 5))
    mixed = plan("brio", "cato", quantity=50)
    assert story.refusal("cato", update("cato", 9, mixed)).code == "short-witness"
    story.say("cato", update("cato", 9)).passes().close()
    assert story.refusal("buyer", story.awarded(plan("cato"))).code == "poor-award"
    assert story.award("brio").state.award.value == 1500


def test_the_previous_award_is_repriced_too():
    story = in_round_one()
    story.say("acme", update("acme", 2, plan("acme", "brio", quantity=50))).passes().close()
    assert story.refusal("buyer", story.awarded(plan("acme", "brio", quantity=50))).code == (
        "poor-award"
    )


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (update("brio", 12), "no-price-fell"),
        (update("brio", 13), "price-raised"),
        (update("brio", 1, plan("acme")), "witness-ignores-update"),
        (update("brio", 1, plan("brio", quantity=99)), "infeasible-plan"),
        (said.Updated(prices={"all": []}, witness=plan("brio")), "bundles-changed"),
        (said.Updated(prices={"all": [{"nut": 1}]}, witness=plan("brio")), "bundles-changed"),
        (said.Offered(revision=2, offer=offer(1)), "wrong-stage"),
        (said.Closed(), "wrong-role"),
    ],
)
def test_what_a_supplier_may_not_say_in_a_round(body, code):
    assert in_round_one().refusal("brio", body).code == code


def test_a_supplier_acts_once_and_a_round_waits_for_all():
    story = in_round_one().passes("acme")
    assert story.refusal("acme", update("acme", 1)).code == "already-acted"
    assert "brio, cato" in story.refusal("buyer", said.Closed()).reason


def test_a_statement_fits_one_stage_of_one_auction():
    story = in_round_one()
    old = {"round": 1, "anchor": story.state.anchor}
    story.passes().close().cut()
    assert story.refusal("acme", said.Passed(), **old).code == "stale"
    assert story.refusal("acme", said.Passed(), anchor=old["anchor"]).code == "stale"
    assert story.refusal("nobody", said.Passed()).code == "unknown-signer"
    other = Story(nonce="1").state.auction
    assert story.refusal("acme", said.Passed(), auction=other).code == "wrong-auction"
    assert story.wait(-1).refusal("acme", said.Passed()).code == "time-reversed"


def test_the_round_limit_ends_the_auction_after_the_rounds_award():
    story = in_round_one(mechanism=LIMITED).say("brio", update("brio", 9)).passes().close()
    assert story.refusal("buyer", story.ended("round-limit")).code == "wrong-stage"
    story.award("brio")
    assert story.refusal("buyer", story.ended("converged")).code == "wrong-ending"
    assert story.end().state.ending.reason == "round-limit"


def test_with_gamma_below_beta_the_opening_award_is_final():
    assert in_round_one(mechanism={"gamma": "0.001"}).end().state.round == 0


def test_no_bids():
    story = Story().admit("acme").say("acme", said.Withdrawn(revision=1)).close().end()
    assert story.state.ending.reason == "no-bids"


def test_infeasibility_needs_a_proof_and_no_known_plan():
    story = Story().admit().bid().close()
    assert story.refusal("buyer", story.ended("infeasible")).code == "unproved-ending"
    story.award("acme").say("brio", update("brio", 9)).passes().close()
    assert story.refusal("buyer", story.ended("infeasible")).code == "wrong-ending"


def test_cancellation_awards_nothing_and_is_final():
    story = in_round_one().say("buyer", said.Cancelled(reason="The plant has closed"))
    assert story.state.award is None
    assert story.refusal("acme", said.Passed()).code == "ended"


@pytest.mark.parametrize(
    ("name", "key", "code"),
    [
        ("brio", key_of("acme").public, "key-in-use"),
        ("brio", key_of("buyer").public, "key-in-use"),
        ("brio", key_of("host").public, "key-in-use"),
        ("brio", "01" + "00" * 31, "weak-key"),
        ("acme", key_of("other").public, "already-admitted"),
        ("listed", key_of("other").public, "costs-differ"),
    ],
)
def test_admission(name, key, code):
    story = Story(suppliers=[{"id": "listed", "admin_cost": 5}]).admit("acme")
    body = said.SupplierAdmitted(supplier=Supplier(id=name), key=key)
    assert story.refusal("buyer", body).code == code
