"""An auditor joins by a link, as the rules, a termination proof and a supplier each see it."""

import pytest
from pydantic import ValidationError

from ledger.auditing.supplier_audit import audit_share
from rules.auction import statements as said
from rules.auction.disclosure import NOBODY, may_read, reads_all, veiled_for
from rules.auction.outline import outline_of
from rules.termination.checker import check_termination
from rules.values.errors import RefusedError
from tests.rules.auction.test_auditors import started, wide
from tests.rules.auction.test_pooled_rounds import proof_of
from tests.rules.termination.test_checker import at, reoutlined, saying
from tests.rules.termination.test_officers import by
from tests.stories import Story, key_of
from tests.tenders import confidential

LINK, OWN = key_of("firm's link").public, key_of("firm").public


def joined(story):
    return story.invite_auditor("firm").say("firm", story.joining("firm"))


def test_the_link_is_good_for_joining_once_and_for_nothing_else():
    story = started().invite_auditor("firm")
    assert may_read(story.state, LINK) and veiled_for(story.state, LINK) == NOBODY
    assert all(story.chain.hides(record, NOBODY) for record in story.records[1:])
    assert story.refusal("firm's link", story.attestation()).code == "wrong-role"
    assert story.refusal("acme", story.joining("acme", "firm's link")).code == "key-in-use"
    story.say("firm", story.joining("firm")).attest("firm")
    assert reads_all(story.state, OWN) and not may_read(story.state, LINK)
    assert story.refusal("thief", story.joining("thief", "firm's link")).code == "link-used"


def test_an_auditor_with_a_suppliers_name_takes_nothing_from_that_supplier():
    story = started().say("buyer", said.Disqualified(supplier="cato", reason="No licence"))
    story.invite_auditor("cato", "firm's link").say("firm", story.joining("firm"))
    assert story.state.bidders["cato"].key == key_of("cato").public
    assert story.invite_auditor("cato", "third").state.parties[OWN].role == "auditor"


def test_a_fresh_link_withdraws_a_lost_one_of_the_same_name():
    story = confidential().invite_auditor("firm", "lost").invite_auditor("other")
    joined(story).say("other", story.joining("other"))
    assert story.refusal("thief", story.joining("thief", "lost")).code == "retired-key"
    assert not may_read(story.state, key_of("lost").public)
    choices = story.audit().remarks.choices
    assert ["withdrew an earlier link" in one.message for one in choices] == [False, False, True]


def test_only_an_auditor_joins_after_the_end_or_a_lapse():
    for over in (lambda s: s.say("buyer", said.Cancelled(reason="No")), lambda s: s.wait(10**8)):
        story = over(confidential().invite("cato"))
        assert story.refusal("cato", story.joining("cato")).code in ("ended", "lapsed")
        assert OWN in joined(story).attest("firm").state.attested


def test_neither_a_nominee_nor_version_1_has_a_link():
    with pytest.raises(ValidationError, match="key that its supplier named"):
        said.AuditorAdmitted(name="firm", key=LINK, one_time=True, nominated_by="cato")
    with pytest.raises(RefusedError, match="version 2"):
        Story().invite_auditor("firm")


@pytest.mark.parametrize("fault", ["no join", "another key", "withdrawn"])
def test_a_termination_proof_follows_the_auditor_to_its_own_key(fault):
    story = wide(auditors=[]).invite_auditor("firm").invite_auditor("other")
    story.say("firm", story.joining("firm")).attest("firm", searched=True).passes().close()
    assert proof_of(story).vouched == "search"
    entries = outline_of(story.entries)
    join, other = at(entries, "join", 0), at(entries, "admit-auditor", 1)
    if fault == "withdrawn":
        entries[other] = saying(entries[other], name="firm")
    else:
        entries[join : join + 1] = [by(entries[join], "thief")] * (fault == "another key")
    with pytest.raises(RefusedError, match=r"without a link|not an auditor's"):
        check_termination(reoutlined(entries))


def test_a_supplier_sees_the_join_and_its_audit_credits_the_new_key():
    story = confidential(auditors=[]).admit("acme", "brio").invite("cato")
    joined(story.say("cato", story.joining("cato"))).attest("firm")
    for name in ("acme", "cato"):
        found = audit_share(story.share(name), story.notices(name))
        assert found.fault is None and found.own == (name == "cato")
        assert list(found.attestors.values()) == [("firm", OWN, "buyer", False, (8, 8, 0))]
    assert key_of("cato").public.encode() not in b"".join(story.share("acme"))


@pytest.mark.parametrize("link", ["forged", "used", "withdrawn"])
def test_a_host_cannot_show_a_supplier_an_auditor_of_its_own(link):
    story = started().invite_auditor("firm")
    join = story.joining("firm") if link == "forged" else story.joining("thief", "firm's link")
    if link == "used":
        story.say("firm", story.joining("firm"))
    elif link == "withdrawn":
        story.invite_auditor("firm", "fresh")
    lines = [*story.share("cato"), story.force("thief", join).lines[-1]]
    fault = audit_share(lines, story.notices("cato")).fault
    assert (fault.entry, fault.code) == (len(lines), "unknown-signer")
