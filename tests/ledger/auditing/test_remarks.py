"""What a valid audit warns of, and what it lists as the buyer's choice."""

from functools import partial

import pytest

from ledger.auditing.audit import audit
from ledger.auditing.export import certificate_beside, read_lines
from rules.auction import statements as said
from tests.cases import CASES
from tests.rules.auction.test_versions import TIMED, WHY, admitting, out
from tests.stories import START, Story, finished, in_round_one, key_of, offer, plan, update


def audited(folder):
    return audit(read_lines(folder), partial(certificate_beside, folder))


def codes(remarks):
    return [remark.code for remark in remarks]


def told(story, code):
    findings = story.audit()
    assert findings.fault is None
    every = findings.remarks.choices + findings.remarks.warnings
    return " ".join(remark.message for remark in every if remark.code == code)


HOLES = {
    "disqualified-after-convergence": [
        (20, "no-round-after-removal"),
        (21, "costly-removal"),
        (22, "untested-award"),
    ],
    "disqualified-ends-last-round": [(11, "round-cut-short"), (13, "untested-award")],
    "disqualified-forgets-witness": [
        (15, "round-cut-short"),
        (15, "no-round-after-removal"),
        (16, "costly-removal"),
        (16, "witness-forgotten"),
        (17, "untested-award"),
    ],
    "disqualified-no-round-at-all": [(12, "round-cut-short"), (14, "round-cut-short")],
    "inflated-budget": [(7, "swollen-base"), (7, "gap-over-spend")],
    "keys-reordered": [(5, "keys-unordered")],
    "listed-never-admitted": [(4, "shut-out"), (5, "shrunken-base")],
    "twin-name": [(3, "twin-name"), (6, "shut-out")],
    "zero-rounds": [(8, "untested-award")],
}


@pytest.mark.parametrize("name", HOLES)
def test_each_hole_of_version_1_stays_valid_and_draws_its_warnings(name):
    findings = audited(CASES.parent / "faults/ledgers" / name)
    assert findings.fault is None
    assert [warning[:2] for warning in findings.remarks.warnings] == HOLES[name]


@pytest.mark.parametrize(
    "name", ["cancelled", "converged", "infeasible", "limited", "no-bids", "open"]
)
def test_the_golden_ledgers_draw_no_warning(name):
    assert audited(CASES.parent / "golden" / name).remarks.warnings == []


@pytest.mark.parametrize("version", [1, 2])
def test_an_ordinary_auction_draws_no_remark(version):
    story = in_round_one(version=version, **TIMED).say("brio", update("brio", 9))
    remarks = story.passes().close().award("brio").finish().audit().remarks
    assert remarks.warnings == remarks.choices == finished().audit().remarks.warnings == []


def test_a_gap_is_given_in_money():
    findings = audited(CASES.parent / "faults/ledgers/inflated-budget")
    assert findings.awards[0].gap_amount == 10_000
    assert "within 10,000.00 USD" in findings.remarks.warnings[1].message
    assert "spend of 20,000.00 USD" in findings.remarks.warnings[1].message


def test_a_late_friend_with_better_costs():
    def story(cost):
        early = Story().say("buyer", admitting("acme", admin_cost=50)).bid("acme")
        return early.say("buyer", admitting("friend", admin_cost=cost))

    assert "friend" in told(story(49), "late-favour")
    assert "friend" in told(story(50), "admitted-late") and not told(story(50), "late-favour")


def test_bids_that_were_held_past_the_usual_validity():
    def story(days):
        return Story().admit().bid().close().wait(days * 86_400).award("acme").finish()

    assert codes(story(90).audit().remarks.warnings) == ["stale-bids"]
    assert not story(89).audit().remarks.warnings


def test_sealed_bids_that_were_never_revealed():
    story = Story(sealed=True, **TIMED).admit()
    for name in ("acme", "brio", "cato"):
        story.say(name, said.Committed(revision=1, commitment="c" * 64))
    story.close().wait(10).close()
    assert "acme, brio, cato" in told(story, "sealed-bids-void")
    assert told(story, "no-bid").count("did not reveal") == 3


def test_everyone_without_a_bid_is_named_with_the_cause():
    story = Story(version=2, **TIMED).admit("acme").bid("acme").wait(99).admit("brio")
    story.wait(1).close()
    assert told(story, "no-bid") == (
        "brio has no bid: it was admitted, but did not bid in time. "
        "cato has no bid: it was invited, but never admitted."
    )
    assert told(story, "short-stage").startswith("brio had less than a minute")


def test_an_early_close_gives_its_reason_and_warns_unless_a_person_gave_it():
    def story(reason):
        early = Story(version=2, **TIMED).admit("cato").bid("cato")
        return early.say("buyer", said.Closed(reason=reason))

    assert told(story(WHY), "closed-early") == (
        "The buyer closed the opening 100 seconds before its deadline without admitting acme, "
        'brio, whom the terms invite. Its reason: "The server was down"'
    )
    assert not told(story(WHY), "shut-out")
    assert "(automatic)" in told(story(WHY.but(automatic=True)), "shut-out")


def test_an_opening_with_no_deadline_warns_once_there_is_an_award():
    story = Story(suppliers=TIMED["suppliers"]).admit("cato").bid("cato").close()
    assert not told(story, "shut-out") and "acme, brio" in told(story.award("cato"), "shut-out")


def test_extensions_and_reopenings_say_who_had_not_acted():
    story = in_round_one(version=2, **TIMED).passes("acme", "brio")
    story.say("buyer", said.Extended(deadline=START + 310_000)).wait(310)
    story.say("buyer", said.Reopened(reason=WHY))
    assert "round 1 by 5 minutes" in told(story, "extended")
    assert all("Yet to act: cato." in told(story, code) for code in ("extended", "reopened"))
    assert not told(story, "second-turn")
    assert told(story.passes().wait(10).say("buyer", said.Reopened(reason=WHY)), "second-turn")


def test_a_removal_says_whom_it_hit_and_what_it_changed():
    story = in_round_one(version=2).say("buyer", out("acme")).award("brio")
    assert "acme, a winner" in told(story, "disqualified")
    assert told(story, "costly-removal") == (
        "Without acme, the award goes to brio, at a profit of 800.00 USD. "
        "It was to acme, at a profit of 1,000.00 USD. That is 200.00 USD worse."
    )
    loser = in_round_one(version=2).say("buyer", out("cato")).award("acme")
    assert "not winning" in told(loser, "disqualified") and not loser.audit().remarks.warnings


def test_the_removal_of_one_that_was_about_to_win():
    opening = Story(version=2).admit().bid().say("buyer", out("acme"))
    assert "lowest price for bolt" in told(opening, "contender-removed")
    story = in_round_one(version=2).say("cato", update("cato", 5)).say("buyer", out("cato"))
    assert "had to match bought from it" in told(story, "contender-removed")


def test_what_a_key_from_the_buyer_did_in_a_suppliers_name():
    new = said.KeyReplaced(supplier="acme", key=key_of("puppet").public, reason="Lost")
    story = Story().admit().bid().say("buyer", new)
    story.say("puppet", said.Offered(revision=2, offer=offer(19)))
    assert "undid what its earlier key had signed" in told(story, "new-key-gave-way")
    story = in_round_one().say("buyer", new).say("puppet", said.Passed())
    assert "acme passed with the key" in told(story, "new-key-used")
    assert not story.audit().remarks.warnings


def test_terms_under_which_no_challenge_could_succeed():
    story = Story(version=2, mechanism={"gamma": "0.001", "challenge_tolerance": 5})
    story.admit().bid().close().award("cato")
    assert story.refusal("acme", said.Challenged(plan=plan("acme"))).code == "short-challenge"
    assert "6,500.00 USD" in told(story.wait(86_400).end(), "hard-to-challenge")


def test_a_window_of_a_second():
    story = Story(version=2, mechanism={"gamma": "0.001"}, schedule={"challenge_seconds": 1})
    story.admit().bid().close().award("cato").wait(1).end()
    assert "only 1 second." in told(story, "short-window")


def test_a_lapse_or_a_cancellation_says_whose_award_it_voids():
    story = in_round_one(version=2).passes().close().wait(90 * 86_400)
    assert "The award to acme" in told(story.say("buyer", said.Lapsed()), "lapsed")
    story = in_round_one().say("buyer", said.Cancelled(reason="No money"))
    assert 'is void. Its reason: "No money"' in told(story, "cancelled")
