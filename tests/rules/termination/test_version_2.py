"""A buyer and host in league sign what version 2 refuses, and the checker refuses it too."""

from dataclasses import replace
from decimal import Decimal

import pytest

from rules.auction import statements as said
from rules.auction.outline import outline_of
from rules.termination.checker import check_termination
from rules.values.errors import RefusedError
from tests.rules.auction.test_pooled_rounds import amending, started
from tests.rules.auction.test_versions import TIMED, WHY, admitting, out
from tests.rules.termination.test_checker import at, forged, reoutlined, saying
from tests.stories import Story, in_round_one, key_of
from tests.tenders import TenderStory, tender_plan

WIDE = {"reason": "The search ran out of time"}


def buyer(*bodies):
    return [("buyer", body) for body in bodies]


def cut_to_the_final_round():
    return started().lower("cato", 12).passes().close().award("acme").cut()


def wide_at_the_end(**more):
    story = started(mechanism={"max_rounds": 1}, **more).lower("brio", 9).passes().close()
    return story.award("brio", 800, **WIDE)


def test_the_final_round_cannot_be_skipped():
    story = started().lower("cato", 12).passes().close().award("acme")
    cut = said.GammaCut(gamma="0.0025")
    assert "bear out" in forged(story, *buyer(cut))


def test_the_final_rounds_updates_cannot_go_without_an_award():
    story = cut_to_the_final_round().lower("brio", 5).passes().close()
    assert "no award for the last updates" in forged(story)


def test_a_round_with_an_update_is_not_quiet():
    story = started().lower("brio", 9).passes().close()
    award = story.claiming(tender_plan("brio"))
    assert "bear out" in forged(story, *buyer(award), reason="quiet")


def test_a_round_that_gained_is_not_cut():
    story = started(mechanism={"max_rounds": 1}).lower("brio", 9).passes().close().award("brio")
    cut = said.GammaCut(gamma="0.0025")
    assert "which gained it" in forged(story, *buyer(cut), reason="round-limit")


def test_a_cut_is_not_taken_back_without_a_challenge():
    story = cut_to_the_final_round().passes().close()
    assert "nobody challenged" in forged(story, *buyer(said.GammaRestored(gamma="0.005")))


def test_a_wide_award_needs_its_reason_and_its_window_or_every_waiver():
    assert "open to challenge" in forged(wide_at_the_end(), reason="round-limit")
    story = wide_at_the_end().say("acme", said.Waived()).say("brio", said.Waived())
    assert "open to challenge" in forged(story, reason="round-limit")
    story = started(mechanism={"max_rounds": 1}).lower("brio", 9).passes().close()
    award = story.claiming(tender_plan("brio"), 800)
    assert "wider than" in forged(story, *buyer(award), reason="round-limit")


def test_no_auction_ends_after_its_bids_have_lapsed():
    story = started(schedule={"valid_seconds": 60}).passes().close().wait(60)
    assert "lapsed" in forged(story, reason="quiet")


def test_the_round_that_a_winners_removal_owes_cannot_be_skipped():
    story = started().passes().close().say("buyer", out("acme"))
    assert "bear out" in forged(story, *buyer(story.claiming(tender_plan("brio"))), reason="quiet")


def test_the_round_that_an_amendment_owes_cannot_be_skipped():
    story = TenderStory(mechanism={"gamma": "0.001"}).admit().bid(capacity={"bolt": 30}).close()
    story.say("buyer", amending(90, 30))
    award = story.claiming(tender_plan("acme", "brio", "cato", quantity=30))
    assert "bear out" in forged(story, *buyer(award))


def test_terms_that_a_plan_meets_are_not_amended():
    assert "that a plan meets" in forged(started().passes().close(), *buyer(amending(90, 30)))


def test_a_stage_is_not_reopened_before_it_has_run_out():
    story = in_round_one(version=2, **TIMED)
    assert "reopens" in forged(story, *buyer(said.Reopened(reason=WHY)))


def test_the_opening_does_not_shut_anyone_out_without_a_reason():
    story = Story(version=2, **TIMED).admit("cato").bid("cato")
    assert "closed early" in forged(story, *buyer(said.Closed()))


def test_twins_late_favours_and_keys_out_of_order():
    assert "same name" in forged(Story(version=2).admit(), *buyer(admitting("ACME"), said.Closed()))
    story = Story(version=2).say("buyer", admitting("acme", admin_cost=50)).bid("acme")
    assert "other costs" in forged(story, *buyer(admitting("friend")))
    new = said.KeyReplaced(
        supplier="acme", key=key_of("new").public, reason="Lost", retires=key_of("brio").public
    )
    assert "out of order" in forged(Story(version=2).admit(), *buyer(new))


def test_version_1_takes_no_later_statement():
    story = in_round_one(**TIMED).wait(10)
    assert "version 2" in forged(story, *buyer(said.Reopened(reason=WHY)))


@pytest.mark.parametrize(
    ("number", "changes", "cause"),
    [
        (0, {"base": Decimal(1)}, "base is too small"),
        (1, {"base": Decimal(901)}, "base is wrong"),
        (1, {"base": None}, "lacks its base"),
        (1, {"cost": Decimal(899)}, "cost is wrong"),
        (1, {"cost": None, "profit": Decimal(-900)}, "wrong figure"),
        (1, {"optimality": None}, "lacks the proof"),
        (1, {"optimality": said.Optimality(certificate="c" * 64, bound=901)}, "its own bound"),
    ],
)
def test_an_awards_figures(number, changes, cause):
    story = started().lower("brio", 9).passes().close().award("brio").passes().close().end()
    entries = outline_of(story.entries)
    assert check_termination(reoutlined(entries)).vouched == "proof"
    index = at(entries, "award", number)
    entries[index] = saying(entries[index], **changes)
    with pytest.raises(RefusedError, match=cause):
        check_termination(reoutlined(entries))


def test_a_round_that_is_run_again_is_given_the_time_that_it_had():
    story = in_round_one(version=2, mechanism={"max_rounds": 1}, **TIMED)
    story.say("buyer", said.Extended(deadline=story.time + 500_000)).say("buyer", out("cato"))
    entries = outline_of(story.award("acme").wait(500).close().cut().end().entries)
    assert check_termination(entries).silent == ("acme", "brio")
    index = at(entries, "close", -1)
    entries[index] = replace(entries[index], time=entries[index].time - 1)
    with pytest.raises(RefusedError, match="neither passed"):
        check_termination(entries)
