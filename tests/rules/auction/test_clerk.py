"""What the clerk may do, and everything that it may not."""

from typing import get_args

import pytest

from rules.auction import judging
from rules.auction import statements as said
from rules.auction.claims import claim_of
from rules.auction.clerk import close_is_due
from tests.rules.auction.test_pooled_rounds import amending, proof_of
from tests.stories import SALT, Story, key_of, opening, plan
from tests.tenders import TenderStory, confidential, tender_plan

WHY = said.Reason(text="Why not")
TIMED = {"schedule": {"opening_seconds": 10, "round_seconds": 10}}


def test_it_takes_an_auction_from_the_opening_to_the_end():
    story = confidential().admit().bid().say("host", said.Closed())
    story.say("host", story.claiming(tender_plan("acme"))).lower("cato", 12).passes()
    story.say("host", said.Closed()).say("host", story.claiming(tender_plan("acme")))
    story.say("host", judging.change_due(story.state)).passes().say("host", said.Closed())
    assert proof_of(story, "host").value == -1000


def test_every_other_statement_of_the_buyers_is_refused():
    story, key = confidential().admit("acme"), key_of("friend").public
    others = [
        opening(story.state.terms.but(disclosure="open"), version=2),
        said.TermsGiven(terms=story.state.terms, salt=SALT),
        said.Clarified(text="Bid high"),
        said.SupplierAdmitted(supplier=story.state.terms.invited["brio"], key=key),
        said.AuditorAdmitted(name="friend", key=key),
        said.KeyReplaced(supplier="acme", key=key, reason="Lost", retires=key_of("acme").public),
        said.Disqualified(supplier="acme", reason="No"),
        said.Extended(deadline=story.time + 1),
        said.Reopened(reason=WHY),
        amending(90, 30),
        said.Cancelled(reason="No"),
    ]
    allowed = {"close", "award", "cut", "restore", "end", "lapse"}
    kinds = {body.model_fields["kind"].default for body in get_args(said.BuyerBody)}
    assert {body.kind for body in others} == kinds - allowed
    for body in (*others, said.Passed(), story.attestation()):
        assert story.refusal("host", body).code == "wrong-role"


def test_it_closes_only_what_is_due():
    story = confidential(**TIMED).admit("acme").bid("acme")
    assert story.refusal("host", said.Closed()).code == "still-open"
    assert story.refusal("host", said.Closed(reason=WHY)).code == "beyond-clerk"
    assert story.wait(10).say("host", said.Closed()).state.stage == "award-due"


def test_with_no_list_and_no_deadline_only_the_buyer_closes_the_opening():
    story = Story(version=2, clerk="host").admit().bid()
    assert not close_is_due(story.state, story.time)
    assert story.refusal("host", said.Closed()).code == "still-open"
    assert story.close().state.stage == "award-due"


def test_its_award_is_proved_and_it_never_ends_for_want_of_a_plan():
    story = confidential().admit().bid().close()
    for body in (
        story.claiming(tender_plan("cato"), 1000, reason="Out of time"),
        story.claiming(tender_plan("cato"), 1000),
        story.awarded(tender_plan("acme")),
        story.ended("infeasible").but(certificate="c" * 64),
    ):
        assert story.refusal("host", body).code == "beyond-clerk"


def test_its_award_needs_a_certificate_even_where_the_buyers_needs_none():
    story = Story(version=2, clerk=key_of("clerk").public).admit().bid().close()
    assert story.refusal("clerk", story.awarded(plan("acme"))).code == "beyond-clerk"
    body = story.awarded(plan("acme"), optimality=said.Optimality(certificate="c" * 64, bound=1000))
    claims = [
        claim_of(story.state, story.signed(who, body).statement()) for who in ("buyer", "clerk")
    ]
    assert [claim.demanded for claim in claims] == [False, True]


@pytest.mark.parametrize("changes", [{}, {"clerk": key_of("clerk").public}])
def test_the_host_is_no_clerk_unless_the_terms_say_so(changes):
    story = TenderStory(**changes).admit().bid()
    assert story.refusal("host", said.Closed()).code == "unknown-signer"


def test_it_records_the_lapse():
    story = confidential(schedule={"valid_seconds": 5})
    assert story.refusal("host", said.Lapsed()).code == "still-open"
    assert story.wait(5).say("host", said.Lapsed()).state.called_off
