"""A supplier that sees only its share, against a host that can be told to misbehave."""

import json
from decimal import Decimal

import pytest

from ledger.auditing.misbehaviour import MisbehaviourError, check_misbehaviour, prove_misbehaviour
from ledger.chain.entries import Record
from ledger.chain.notices import SignedNotice
from ledger.following.follower import Follower, Source
from ledger.following.records_folder import RecordsFolder
from rules.auction import statements as said
from rules.values.errors import RefusedError
from tests.ledger.following.test_follower import Host, accusation
from tests.stories import key_of
from tests.tenders import TenderStory, tender_offer


def in_round_one():
    auditors = [{"name": "Audit Office", "key": key_of("auditor").public}]
    story = TenderStory(disclosure="confidential", auditors=auditors)
    return story.admit().bid().close().award("acme")


class Notifying(Host):
    """`tell` turns cato's true notice into the line that is sent."""

    def __init__(self, story, tell=None):
        super().__init__(story)
        self.tell = tell or signed

    def fetch(self, after, seen):
        page = super().fetch(after, seen)
        return page._replace(
            notice=page.notice and self.tell(SignedNotice.read(page.notice).notice)
        )


def signed(notice, by="host", **changes):
    return SignedNotice.of(notice.but(**changes), key_of(by)).line


@pytest.fixture
def follow(tmp_path):
    auction = in_round_one().state.auction
    return lambda host, reader="cato": Follower(
        auction,
        Source(host.fetch, host.certificates.get, key_of("host").public, key_of(reader).public),
        RecordsFolder(tmp_path, auction, reader),
    )


def refusal(follower):
    with pytest.raises(RefusedError) as raised:
        follower.refresh()
    assert not isinstance(raised.value, MisbehaviourError)
    return raised.value.code


def overseers(state):
    return {key: party for key, party in state.parties.items() if "auditor" in party.role}


def test_an_honest_host_entry_by_entry_and_all_at_once(follow):
    whole = in_round_one().attest().lower("cato", 9).passes().close().award("cato")
    whole.invite_auditor("firm", "lost").invite_auditor("firm")
    whole.say("firm", whole.joining("firm")).attest("firm")
    whole.lower("cato", 8).passes().close().award("cato").lower("cato", 7).attest()
    whole.say("buyer", said.Cancelled(reason="Not for cato's eyes"))
    story = TenderStory(disclosure="confidential", auditors=whole.state.terms.auditors).admit()
    follower = follow(Notifying(story))
    for record in whole.records[5:]:
        true, state = story.append(record.holds()).state, follower.refresh()
        assert (state.stage, state.anchor, state.gamma) == (true.stage, true.anchor, true.gamma)
        assert state.market.prices.get("cato") == true.market.prices.get("cato")
        assert state.attested.keys() == true.attested.keys() and list(state.bidders) == ["cato"]
        assert overseers(state) == overseers(true)
    assert follow(Notifying(story)).refresh() == state and state.called_off


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(
    ("other", "what"),
    [
        (in_round_one, "only 10 entries"),
        (lambda: in_round_one().passes("acme"), "numbered 11|another in its place"),
        (lambda: in_round_one().passes().close(), "numbered 11|after another"),
    ],
)
def test_a_truncation_or_a_fork_among_headers_gives_a_proof(follow, other, what, restart):
    host = Notifying(in_round_one().lower("brio", 9))
    follower = follow(host)
    follower.refresh()
    host.story = other()
    found = accusation(follow(host) if restart else follower)
    assert any(part in found for part in what.split("|"))


def test_an_entry_with_a_receipt_can_be_neither_dropped_nor_withheld(follow):
    host, promised = Notifying(in_round_one()), in_round_one().lower("cato", 9)
    follower = follow(host)
    follower.refresh()
    follower.accept_receipt(promised.lines[-1], promised.records[-1].holds())
    assert "only 10 entries" in accusation(follow(host))
    host.story = promised
    host.edit = lambda lines: [
        r.withheld() if r.index == 11 else r.line for r in map(Record.read, lines)
    ]
    assert refusal(follow(host)) == "withheld"


def test_an_attestation_of_the_history_that_the_auditor_was_shown_gives_a_proof(follow):
    shown_to_auditor, story = in_round_one().lower("brio", 9), in_round_one().passes("brio")
    story.force("auditor", shown_to_auditor.attestation())
    assert "an attestation for a history" in accusation(follow(Notifying(story)))


def test_a_notice_for_another_history_gives_a_proof(follow):
    host = Notifying(in_round_one(), lambda notice: signed(notice, head="1" * 64))
    assert "a notice that names another" in accusation(follow(host))


@pytest.mark.parametrize(
    ("tell", "code"),
    [
        (lambda _: None, "withheld"),
        (lambda _: b'{"notice":1}', "malformed"),
        (lambda notice: signed(notice, by="buyer"), "bad-signature"),
        (lambda notice: signed(notice, auction="1" * 64), "wrong-auction"),
        (lambda notice: signed(notice, key=key_of("brio").public), "bad-notice"),
        (lambda notice: signed(notice, entry=99), "bad-notice"),
        (lambda notice: signed(notice, prices=tender_offer(12).prices()), "false-notice"),
        (lambda notice: signed(notice, prices=None, standing="out"), "false-notice"),
        (lambda notice: signed(notice, standing="disqualified"), "false-notice"),
        (lambda notice: signed(notice, revision=2), "false-notice"),
        (lambda notice: signed(notice, clarifications=1), "false-notice"),
        (lambda notice: signed(notice, valid_until=1), "false-notice"),
        (lambda notice: signed(notice, position=None), "false-notice"),
        (lambda notice: signed(notice, anchor="1" * 64), "false-notice"),
    ],
)
def test_a_notice_that_the_supplier_can_fault_stops_it(follow, tell, code):
    assert refusal(follow(Notifying(in_round_one(), tell))) == code


def test_a_notice_that_holds_what_was_never_offered_stops_it(follow):
    story = in_round_one()
    held = story.chain.notice("acme").position.held[0]
    for wrong in (
        held.but(bid="other"),
        held.but(tier=2),
        held.but(quantities={"nut": Decimal(1)}),
    ):
        told = story.chain.notice("cato").position.but(held=(wrong,))
        host = Notifying(story, lambda notice, told=told: signed(notice, position=told))
        assert refusal(follow(host)) == "false-notice"


def test_a_notice_that_an_attestation_contradicts_stops_it(follow):
    story = in_round_one()
    story.force("auditor", story.attestation(wider_gaps=(story.state.award_entry,)))
    assert refusal(follow(Notifying(story))) == "false-notice"


def test_a_false_rank_is_kept_and_the_whole_ledger_proves_it(follow):
    def lie(notice):
        return signed(notice, position=notice.position.but(ranks={"bolt": 2}))

    story = in_round_one()
    assert follow(Notifying(story, lie)).refresh().notice.position.ranks == {"bolt": 2}
    later = follow(Notifying(in_round_one().passes("acme")))
    later.refresh()
    proof = prove_misbehaviour(story.lines, notice=later.notices([])[0])
    assert "false in its ranks" in check_misbehaviour(json.loads(proof)).what


@pytest.mark.parametrize(
    ("who", "body"),
    [("brio", lambda _: said.Clarified(text="Bid high")), ("brio", TenderStory.attestation)],
)
def test_a_clarification_or_an_attestation_by_the_wrong_party(follow, who, body):
    story = in_round_one()
    host = Notifying(story.force(who, body(story)))
    host.edit = lambda lines: [story.lines[-1] if b'"index":11,' in x else x for x in lines]
    assert refusal(follow(host)) == "wrong-role"


def test_a_join_that_the_auditors_link_did_not_sign(follow):
    story = in_round_one().invite_auditor("firm")
    host = Notifying(story.force("thief", story.joining("firm")))
    host.edit = lambda lines: [story.lines[-1] if b'"index":12,' in x else x for x in lines]
    assert refusal(follow(host)) == "unknown-signer"


@pytest.mark.parametrize("reader", ["buyer", "auditor"])
def test_those_who_read_all_take_no_share(follow, reader):
    assert refusal(follow(Notifying(in_round_one()), reader)) == "withheld"
