"""Joining by a link, and questions and clarifications, in both kinds of auction."""

import pytest

from rules.auction import statements as said
from rules.auction.clarifications import MAX_QUESTIONS, unanswered
from rules.auction.disclosure import NOBODY, may_read, veiled_for
from tests.rules.auction.test_pooled_rounds import proof_of
from tests.stories import key_of
from tests.tenders import TenderStory

LINK = key_of("cato's link").public


@pytest.fixture(params=["open", "confidential"])
def story(request):
    return TenderStory(disclosure=request.param).admit("acme", "brio").invite("cato")


def asking(text):
    return said.Asked(text=text, nonce="1" * 64)


def test_a_link_is_good_for_joining_once_and_for_nothing_else(story):
    assert story.refusal("cato's link", said.Withdrawn(revision=1)).code == "wrong-role"
    assert veiled_for(story.state, LINK) == NOBODY
    assert "cato" in story.bid("acme", "brio").refusal("buyer", said.Closed()).reason
    story.say("cato", story.joining("cato"))
    assert story.refusal("thief", story.joining("thief", "cato's link")).code == "link-used"
    assert story.refusal("cato's link", said.Withdrawn(revision=1)).code == "link-used"
    assert not may_read(story.state, LINK)
    assert proof_of(story.bid("cato").close().award("acme").passes().close()).value == -1000


def test_a_countersignature_is_for_one_key_and_a_stranger_learns_nothing(story):
    stolen = story.joining("cato")
    reasons = {story.refusal("thief", stolen).reason}
    story.say("cato", stolen)
    for probe in (stolen, stolen.but(link=key_of("acme").public), story.joining("thief")):
        reasons.add(story.refusal("thief", probe).reason)
    assert reasons == {"this link is not an invitation to this auction"}


def test_a_supplier_cannot_pass_its_place_on_as_if_its_key_were_a_link(story):
    assert story.refusal("heir", story.joining("heir", "acme")).code == "unknown-signer"


def test_a_thief_is_shut_out_by_a_fresh_link(story):
    story.say("thief", story.joining("thief", "cato's link"))
    given = {"key": key_of("fresh").public, "retires": key_of("thief").public, "one_time": True}
    story.say("buyer", said.KeyReplaced(supplier="cato", reason="Stolen", **given))
    assert story.refusal("thief", said.Withdrawn(revision=1)).code == "retired-key"
    story.say("cato", story.joining("cato", "fresh")).bid()
    assert proof_of(story.close().award("acme").passes().close()).value == -1000


def test_an_answer_names_its_question_only_to_those_who_can_read_that(story):
    story.say("acme", asking("Zinc?")).say("brio", asking("Zinc?"))
    first, second = story.state.questions
    answer = said.Clarified(text="Any finish will do", answers=first.id)
    assert unanswered(story.say("buyer", answer).state) == [second]
    assert b"\n".join(story.share("brio")).count(first.id.encode()) == 1
    assert story.refusal("buyer", answer).code == "already-acted"


def test_questions_are_limited_for_each_supplier_and_cannot_hold_up_the_end(story):
    story.say("cato", story.joining("cato")).bid().close().award("acme").passes().close()
    ending = story.ended()
    for number in range(MAX_QUESTIONS):
        story.say("cato", asking(f"Why {number}?"))
    assert story.refusal("cato", asking("Why 0?")).code == "already-acted"
    assert story.refusal("cato", asking("And?")).code == "too-many"
    assert story.say("brio", asking("And?")).ended() == ending
    proof_of(story)
    assert story.refusal("brio", asking("Now?")).code == "ended"
