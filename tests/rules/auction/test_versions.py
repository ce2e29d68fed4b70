"""Each history here is valid in version 1, and refused in version 2."""

import json

import pytest

from ledger.auditing.proofs import records_of, verify_termination
from rules.auction import statements as said
from rules.auction.claims import check_claim, claim_of
from rules.markets.production.terms import Supplier
from rules.values.encoding import digest
from rules.values.errors import RefusedError
from solvers.interface import Effort, Problem
from solvers.kinds import solver_named
from tests.stories import PRICES, START, Story, in_round_one, key_of, plan, update
from tests.tenders import tender_offer, tender_terms

LISTED = [{"id": name} for name in PRICES]
TIMED = {"schedule": {"opening_seconds": 100, "round_seconds": 10}, "suppliers": LISTED}
ONE_ROUND = {"mechanism": {"max_rounds": 1}}
WHY = said.Reason(text="The server was down")


def refused(story, who, body):
    """The code in version 2, of what version 1 accepts."""
    old, new = story(1), story(2)
    old.say(who, body(old))
    return new.refusal(who, body(new)).code


def out(name):
    return said.Disqualified(supplier=name, reason="Its licence has lapsed")


def admitting(name, **costs):
    return said.SupplierAdmitted(supplier=Supplier(id=name, **costs), key=key_of(name).public)


def proof_of(story):
    return verify_termination(records_of(json.loads(story.proof())))


def test_a_budget_does_not_swell_gamma():
    demand = {"kind": "fixed", "volume": 100, "price": 2_000_000}
    products = [{"id": "box", "demand": demand, "uses": {"bolt": 1}}]
    asked = []
    for version in (1, 2):
        story = Story(version=version, products=products).admit().bid().close()
        story.say("buyer", story.awarded(plan("acme").but(selling_prices={"box": 2_000_000})))
        asked.append(story.state.required_value - story.state.award.value)
    assert asked == [19_999_900, 100]


def test_no_auction_ends_at_once_on_an_award_that_nothing_vouches_for():
    def story(version):
        return (
            Story(version=version, mechanism={"gamma": "0.001"}).admit().bid().close().award("cato")
        )

    assert refused(story, "buyer", Story.ended) == "still-open"


def test_an_award_that_stood_through_a_round_needs_no_window():
    assert proof_of(in_round_one(version=2).finish()).value == 1000


@pytest.mark.parametrize("name", ["acme", "cato"])
def test_a_removal_in_the_last_round_costs_nobody_its_turn_or_its_time(name):
    def story(version):
        story = in_round_one(version=version, **ONE_ROUND, **TIMED)
        story.say("buyer", said.Extended(deadline=START + 500_000)).say("buyer", out(name))
        return story.award("brio" if name == "acme" else "acme")

    assert refused(story, "buyer", Story.ended) == "wrong-stage"
    assert story(2).state.deadline == START + 500_000
    assert proof_of(story(2).passes().close().cut().end()).rounds == 2


def test_removing_a_winner_after_convergence_gives_the_rest_a_round():
    def story(version):
        story = in_round_one(version=version).passes().close().cut().passes().close().cut()
        return story.say("buyer", out("acme")).award("cato")

    assert refused(story, "buyer", Story.ended) == "wrong-stage"
    assert proof_of(story(2).passes().close().end()).rounds == 3


def test_a_removal_does_not_forget_the_others_witnesses():
    def story(version):
        story = in_round_one(version=version).say("brio", update("brio", 9))
        story.say("acme", update("acme", 8)).passes().close().award("acme")
        return story.say("buyer", out("acme"))

    assert refused(story, "buyer", lambda story: story.awarded(plan("cato"))) == "poor-award"


def test_the_opening_waits_for_all_who_are_invited():
    def story(version):
        return Story(version=version, **TIMED).admit("cato").bid("cato")

    assert refused(story, "buyer", lambda _: said.Closed()) == "reason-needed"
    story(2).say("buyer", said.Closed(reason=WHY))
    story(2).wait(100).close()


@pytest.mark.parametrize("twin", ["br\u200bio", "BRIO", "ｂrio", "brio\u00ad", "brio\u00a0"])
def test_names_that_look_alike_are_one(twin):
    def story(version):
        return Story(version=version, suppliers=[{"id": "brio", "admin_cost": 500}])

    assert refused(story, "buyer", lambda _: admitting(twin)) == "twin-name"
    with pytest.raises(RefusedError, match="same name"):
        Story(version=2, suppliers=[{"id": "brio"}, {"id": twin}])


def test_a_friend_who_comes_late_gets_no_better_costs():
    def story(version):
        return Story(version=version).say("buyer", admitting("acme", admin_cost=50)).bid("acme")

    assert refused(story, "buyer", lambda _: admitting("friend", admin_cost=49)) == "costs-differ"
    story(2).say("buyer", admitting("friend", admin_cost=50))


def test_a_replacement_names_the_key_that_it_retires():
    body = said.KeyReplaced(supplier="acme", key=key_of("third").public, reason="Lost")
    assert refused(lambda v: Story(version=v).admit(), "buyer", lambda _: body) == "wrong-key"
    story = Story(version=2).admit()
    assert story.refusal("buyer", body.but(retires=key_of("second").public)).code == "wrong-key"
    story.say("buyer", body.but(retires=key_of("acme").public))


def test_bids_lapse_and_nothing_extends_them():
    def story(version):
        return Story(version=version).admit().bid().close().wait(90 * 86_400)

    assert refused(story, "buyer", lambda story: story.awarded(plan("acme"))) == "lapsed"
    assert story(2).say("buyer", said.Lapsed()).state.stage == "ended"
    early = in_round_one(version=2, schedule={"valid_seconds": 60}).wait(59.999)
    assert early.refusal("buyer", said.Lapsed()).code == "still-open"
    assert early.wait(0.001).refusal("acme", said.Passed()).code == "lapsed"


def test_a_stage_that_ran_out_can_be_reopened_and_stays_veiled():
    story = in_round_one(version=2, **TIMED).say("brio", update("brio", 8)).passes("acme")
    assert story.refusal("buyer", said.Reopened(reason=WHY)).code == "still-open"
    veil = story.chain.veil
    story.wait(10).say("buyer", said.Reopened(reason=WHY))
    assert story.chain.veil == veil and story.state.waiting_for() == list(PRICES)
    assert story.refusal("brio", update("brio", 9)).code == "price-raised"
    story.say("acme", update("acme", 7)).passes().close().award("acme").finish()
    assert proof_of(story).value == 1300


def test_version_1_takes_nothing_that_came_later():
    story = in_round_one(**TIMED).wait(10)
    assert story.refusal("buyer", said.Reopened(reason=WHY)).code == "malformed"
    assert story.refusal("buyer", said.Closed(reason=WHY)).code == "malformed"
    bid = said.Offered(revision=1, offer=tender_offer(10))
    assert Story().admit().refusal("acme", bid).code == "wrong-market"
    for later in ({"of": tender_terms()}, {"mechanism": {"judging": "pooled"}}):
        with pytest.raises(RefusedError, match="version 2"):
            Story(**later)


def test_version_1_takes_no_later_certificate():
    def check(version):
        story = Story(version=version).admit().bid().close()
        before, market = story.state, story.state.market
        found = solver_named("certified", market).best_plan(Problem(market), Effort())
        assert b'"version":1' in found.certificate
        later = found.certificate.replace(b'"version":1', b'"version":2')
        proof = said.Optimality(certificate=digest("certificate", later), bound=found.bound)
        story.say("buyer", story.awarded(plan("acme"), optimality=proof))
        check_claim(claim_of(before, story.entries[-1].statement), later)

    check(2)
    with pytest.raises(RefusedError, match="version 2"):
        check(1)
