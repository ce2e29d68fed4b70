"""A buyer and host in league go past the clerk or an auditor, and the checker refuses it."""

from dataclasses import replace

import pytest

from rules.auction import statements as said
from rules.auction.outline import outline_of
from rules.termination.checker import check_termination
from rules.values.errors import RefusedError
from tests.rules.auction.test_auditors import FRIEND, started, wide
from tests.rules.termination.test_checker import at, reoutlined, saying
from tests.stories import auditor, key_of
from tests.tenders import confidential, tender_plan


def whole():
    story = confidential(auditors=[auditor(required=True)]).admit("acme", "brio").invite("cato")
    story.say("cato", story.joining("cato")).bid().close().say("buyer", FRIEND)
    story.award("acme", 800, reason="Out of time").attest(searched=True).passes()
    return outline_of(story.say("host", said.Closed()).attest().end().entries)


def by(entry, who):
    return replace(entry, statement=entry.statement.but(signer=key_of(who).public))


@pytest.mark.parametrize(
    ("kind", "number", "change", "cause"),
    [
        ("terms", 0, lambda e: saying(e, salt="0" * 64), "not the terms"),
        ("terms", 0, None, "terms must be given"),
        ("join", 0, None, "no place"),
        ("join", 0, lambda e: by(e, "thief"), "without a link"),
        ("admit-auditor", 0, lambda e: by(e, "host"), "beyond the clerk"),
        ("award", 0, lambda e: by(e, "host"), "beyond the clerk"),
        ("close", 1, lambda e: saying(e, reason=said.Reason(text="Why")), "beyond the clerk"),
        ("close", 1, lambda e: by(e, "auditor"), "not the buyer's"),
        ("attest", 0, lambda e: saying(e, searched=False), "no auditor searched"),
        ("attest", 0, lambda e: by(e, "friend"), "no auditor searched"),
        ("attest", 0, lambda e: by(e, "acme"), "not an auditor's"),
        ("attest", 1, lambda e: saying(e, head="0" * 64), "another history"),
        ("attest", 1, None, "did not wait for auditor"),
    ],
)
def test_each_step_fails_even_if_everything_is_signed(kind, number, change, cause):
    entries = whole()
    assert check_termination(reoutlined(entries)).vouched == "search"
    index = at(entries, kind, number)
    entries[index : index + 1] = [change(entries[index])] if change else []
    with pytest.raises(RefusedError, match=cause):
        check_termination(reoutlined(entries))


def test_a_suppliers_challenge_has_no_place_in_a_confidential_auction():
    story = wide("brio").say("auditor", said.Challenged(plan=tender_plan("acme")))
    entries = outline_of(story.passes().close().award("acme").passes().close().end().entries)
    index = at(entries, "challenge", 0)
    entries[index] = by(entries[index], "acme")
    with pytest.raises(RefusedError, match="no place"):
        check_termination(reoutlined(entries))


def test_what_follows_the_end_is_no_part_of_the_proof():
    story = started().passes().close().end().attest()
    by_round = sorted(story.entries, key=lambda entry: entry.statement.round)
    assert check_termination(outline_of(by_round)).last_entry == story.chain.size - 1
