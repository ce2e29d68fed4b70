"""Attestations, auditors' challenges and searches, and suppliers' nominees."""

import pytest
from pydantic import ValidationError

from rules.auction import statements as said
from rules.auction.disclosure import may_read, reads_all
from rules.auction.trail import Trail
from tests.rules.auction.test_pooled_rounds import proof_of
from tests.stories import auditor, key_of
from tests.tenders import TenderStory, confidential, tender_plan

NOMINATING = said.Nominated(name="counsel", key=key_of("counsel").public)
ADMITTING = said.AuditorAdmitted(name="counsel", key=NOMINATING.key, nominated_by="cato")
FRIEND = said.AuditorAdmitted(name="friend", key=key_of("friend").public)


def started(**changes):
    return confidential(**changes).admit().bid().close().award("acme")


def wide(winner="acme", **changes):
    return confidential(**changes).admit().bid().close().award(winner, 800, reason="Out of time")


def test_an_attestation_is_for_any_earlier_head_of_this_history_and_no_other():
    story = confidential().admit().bid()
    early = story.attestation()
    story.close().award("acme")
    for other in (early.but(size=early.size - 1), early.but(head="0" * 64), early.but(size=99)):
        assert story.refusal("auditor", other).code == "other-history"
    assert story.refusal("auditor", early, round=1, anchor=story.state.anchor).code == "malformed"
    assert story.say("auditor", early).state.attested[key_of("auditor").public].size == early.size


def test_an_auditor_cannot_repeat_itself_or_answer_only_another():
    story = started(auditors=[auditor(), auditor("second")])
    first = story.attestation()
    story.say("auditor", first).attest("second")
    for again in (first, story.attestation(), first.but(time=0)):
        assert story.refusal("auditor", again).code == "already-acted"
    story.attest(searched=True)
    assert story.refusal("auditor", story.attestation(searched=True)).code == "already-acted"


def test_the_trail_knows_each_hash_across_its_blocks():
    trail = Trail(7)
    for index in range(7, 400):
        trail = trail.extended(f"{index:064x}")
        assert (trail.hash_at(index), trail.hash_at(index + 1)) == (f"{index:064x}", None)
    assert [trail.hash_at(n) for n in range(6, 400)] == [
        None,
        *(f"{n:064x}" for n in range(7, 400)),
    ]


@pytest.mark.parametrize("attests", [True, False])
def test_the_end_waits_for_a_required_auditor_until_its_time_is_up(attests):
    story = started(auditors=[auditor(required=True, wait_seconds=60)]).attest().passes().close()
    assert "waits for auditor to attest" in story.wait(59).refusal("buyer", story.ended()).reason
    assert proof_of(story.attest() if attests else story.wait(1)).reason == "quiet"


def test_only_auditors_challenge_and_a_suppliers_refusal_says_nothing_of_the_plan():
    story = wide("brio")
    plans = [said.Challenged(plan=tender_plan(name)) for name in ("acme", "cato", "nobody")]
    assert len({story.refusal("cato", body).reason for body in plans}) == 1
    story.say("auditor", plans[0]).passes().close()
    assert story.refusal("buyer", story.claiming(tender_plan("brio"))).code == "poor-award"
    assert proof_of(story.award("acme").passes().close()).value == -1000


def test_in_an_open_auction_suppliers_challenge_and_auditors_do_not():
    story = wide("brio", disclosure="open")
    assert story.refusal("auditor", said.Challenged(plan=tender_plan("acme"))).code == "wrong-role"


def test_a_wider_gap_holds_the_round_and_the_end_until_a_named_auditor_has_searched():
    story = wide(schedule={"round_seconds": 10}).passes().say("buyer", FRIEND)
    story.attest().attest("friend", searched=True)
    for who in ("buyer", "host"):
        assert story.refusal(who, said.Closed()).code == "still-open"
    story.wait(10).close().wait(10**6)
    assert "its own search" in story.refusal("buyer", story.ended()).reason
    assert story.refusal("acme", said.Waived()).code == "wrong-stage"
    assert story.chain.notice("acme").position.unattested
    assert proof_of(story.attest(searched=True)).vouched == "search"


def test_an_attestation_cannot_pass_over_a_wider_gap():
    story = wide()
    assert story.attestation().wider_gaps == (story.chain.size,)
    assert story.refusal("auditor", story.attestation(wider_gaps=())).code == "wrong-gaps"


def test_an_attestation_of_the_chain_ends_the_wait_but_is_no_search():
    story = wide(auditors=[auditor(required=True)], schedule={"round_seconds": 10})
    story.wait(10).close().attest_chain()
    assert not story.state.awaited_auditors()
    assert "its own search" in story.refusal("buyer", story.ended()).reason
    for more in ({"searched": True, "wider_gaps": ()}, {}):
        with pytest.raises(ValidationError, match="says nothing of any award"):
            story.attestation(chain_only=True, **more)
    proved = started(auditors=[auditor(required=True)]).passes().close()
    assert proof_of(proved.attest_chain()).reason == "quiet"


def test_a_full_attestation_may_follow_one_of_the_chain_but_not_the_reverse():
    story = started()
    earlier = story.attestation()
    story.passes().attest_chain().say("auditor", earlier)
    assert story.state.attested[auditor()["key"]] == (earlier.size + 3, earlier.size, 0)
    assert story.attest().state.attested[auditor()["key"]].chain_only == 0
    for again in (story.attestation(), story.attestation(chain_only=True)):
        assert story.refusal("auditor", again).code == "already-acted"


def test_a_search_is_for_one_award():
    story = wide().attest(searched=True).lower("brio", 9).passes().close()
    stale = story.attestation(searched=True)
    assert story.award("brio", 800, reason="Again").say("auditor", stale).state.needs_search


def test_where_the_terms_name_no_auditor_any_may_search():
    story = wide(auditors=[]).say("buyer", FRIEND).attest("friend", searched=True)
    assert proof_of(story.passes().close()).vouched == "search"


def test_a_nominee_needs_the_buyers_admission_and_reads_only_after_the_end():
    story = started()
    assert story.refusal("buyer", ADMITTING).code == "not-nominated"
    story.say("cato", NOMINATING).say("buyer", ADMITTING)
    assert story.refusal("buyer", ADMITTING).code == "already-admitted"
    assert not may_read(story.state, NOMINATING.key)
    assert story.refusal("counsel", story.attestation()).code == "wrong-stage"
    assert story.refusal("counsel", said.Challenged(plan=tender_plan("acme"))).code == "wrong-role"
    proof_of(story.passes().close())
    assert reads_all(story.attest("counsel").state, NOMINATING.key)
    assert story.refusal("counsel", story.attestation()).code == "already-acted"


def test_a_nomination_probes_no_key_and_there_are_at_most_three():
    story = started().say("buyer", said.Disqualified(supplier="cato", reason="No licence"))
    story.say("buyer", said.Cancelled(reason="Changed our minds"))
    for name in ("acme", "stranger", "counsel"):
        story.say("cato", NOMINATING.but(key=key_of(name).public))
    assert story.refusal("cato", NOMINATING).code == "already-acted"
    assert story.refusal("cato", NOMINATING.but(key=FRIEND.key)).code == "too-many"
    assert story.refusal("buyer", ADMITTING.but(key=key_of("acme").public)).code == "key-in-use"


def test_an_auditor_that_is_admitted_later_attests_from_there():
    story = TenderStory().admit().bid().say("buyer", FRIEND)
    assert story.attest("friend").state.attested[FRIEND.key].size == story.chain.size - 1


def test_an_auditor_cannot_challenge_where_no_award_stands():
    story = started()
    for name in ("acme", "brio", "cato"):
        story.say("buyer", said.Disqualified(supplier=name, reason="no licence"))
    assert story.state.stage == "end-due"
    assert story.refusal("auditor", said.Challenged(plan=tender_plan("acme"))).code == "wrong-stage"
