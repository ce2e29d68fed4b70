"""Deadlines, sealed bids, and what goes wrong in real tenders."""

import json

from ledger.auditing.proofs import records_of, verify_termination
from rules.auction import statements as said
from tests.stories import PRICES, START, Story, in_round_one, key_of, offer, plan, update

TIMED = {"schedule": {"opening_seconds": 100, "round_seconds": 10}}
SALT = "5" * 64


def proof_of(story):
    return verify_termination(records_of(json.loads(story.proof())))


def out(name):
    return said.Disqualified(supplier=name, reason="Its licence has lapsed")


def test_a_deadline_is_judged_to_the_millisecond_and_shown_with_its_offset():
    story = in_round_one(**TIMED).wait(9.999).passes("acme")
    assert story.refusal("buyer", said.Closed()).code == "still-open"
    late = story.wait(0.001).refusal("brio", said.Passed())
    assert late.code == "deadline-passed" and "2027-01-15 08:00:10.000+00:00" in late.reason
    assert story.close().state.stage == "cut-due"


def test_a_deadline_moves_only_later_and_only_before_it_passes():
    story = in_round_one(**TIMED)
    assert story.refusal("buyer", said.Extended(deadline=START + 9000)).code == "deadline-shortened"
    story.say("buyer", said.Extended(deadline=START + 20_000)).wait(15).passes("acme").wait(5)
    assert story.refusal("buyer", said.Extended(deadline=START + 99_000)).code == "deadline-passed"
    assert in_round_one().refusal("buyer", said.Extended(deadline=START + 1)).code == "no-deadline"


def test_the_termination_proof_covers_rounds_that_ran_out():
    story = in_round_one(**TIMED).wait(10).close().cut().passes("brio")
    story.say("buyer", said.Extended(deadline=story.time + 30_000)).wait(30).close().cut().end()
    assert proof_of(story).silent == ("acme", "cato")


def test_an_opening_bid_is_replaced_or_withdrawn_but_never_replayed():
    story = Story(**TIMED).admit().bid("acme", "brio")
    story.say("acme", said.Offered(revision=2, offer=offer(11))).say(
        "brio", said.Withdrawn(revision=2)
    )
    assert story.refusal("acme", said.Offered(revision=1, offer=offer(10))).code == "wrong-revision"
    story.wait(100).close().award("acme")
    assert (story.state.award.value, story.state.waiting_for()) == (900, ["acme"])
    assert story.refusal("brio", said.Passed()).code == "no-standing-bid"
    assert proof_of(story.finish()).value == 900


def test_sealed_bids():
    story = Story(sealed=True, **TIMED).admit()
    assert story.refusal("acme", said.Offered(revision=1, offer=offer(10))).code == "sealed"
    for name, maker in (("acme", "acme"), ("brio", "brio"), ("cato", "brio")):
        sealed = said.commitment(story.state.auction, maker, offer(PRICES[maker]), SALT)
        story.say(name, said.Committed(revision=1, commitment=sealed))
    brios = said.Revealed(offer=offer(12), salt=SALT)
    assert story.refusal("brio", brios).code == "wrong-stage"
    story.close()
    assert story.refusal("acme", said.Revealed(offer=offer(9), salt=SALT)).code == "wrong-reveal"
    assert story.refusal("cato", brios).code == "wrong-reveal"
    story.say("brio", brios).wait(10).close()
    assert list(story.state.market.suppliers) == ["brio"]
    assert proof_of(story.award("brio").finish()).value == 800


def test_disqualification_restarts_the_required_profit_from_a_new_award():
    story = in_round_one().say("buyer", out("acme"))
    assert story.refusal("acme", said.Passed()).code == "disqualified"
    assert story.award("brio").state.required_value == 880
    story.say("cato", update("cato", 11)).passes().close().award("cato").finish()
    assert proof_of(story).value == 900
    assert [entry.statement.body.kind for entry in story.audit().interventions] == ["disqualify"]


def test_others_updates_survive_a_disqualification_in_their_round():
    story = in_round_one().say("acme", update("acme", 1)).say("cato", update("cato", 9))
    story.say("buyer", out("acme"))
    assert story.refusal("buyer", story.awarded(plan("brio"))).code == "poor-award"
    assert proof_of(story.award("cato").finish()).value == 1100


def test_disqualifying_everyone_ends_with_no_bids():
    story = in_round_one()
    for name in PRICES:
        story.say("buyer", out(name))
    assert proof_of(story.end()).reason == "no-bids"


def test_a_replaced_key_speaks_no_more_and_gives_no_second_turn():
    story = in_round_one().passes("acme")
    story.say("buyer", said.KeyReplaced(supplier="acme", key=key_of("new").public, reason="Leaked"))
    assert story.refusal("new", update("acme", 1)).code == "already-acted"
    back = said.KeyReplaced(supplier="acme", key=key_of("acme").public, reason="Found")
    assert story.refusal("buyer", back).code == "key-in-use"
    story.passes().close().cut()
    assert story.refusal("acme", said.Passed()).code == "retired-key"
    story.passes("new", "brio", "cato").close().cut().end()
    assert proof_of(story).rounds == 2 and len(story.audit().interventions) == 1
