"""A loser audits its own export, and an auditor holds that to the whole ledger.

Certificates are real. The host signs whatever it is told to.
"""

import copy
import json
import shutil
from decimal import Decimal

import pytest
from typer.testing import CliRunner

import bidproof
from bidproof.cli import app
from ledger.auditing.misbehaviour import prove_misbehaviour
from ledger.chain.entries import Record
from ledger.chain.notices import SignedNotice
from rules.auction import statements as said
from tests.bidproof.checking.test_audits import ProvedStory, printed
from tests.rules.auction.test_auditors import ADMITTING, FRIEND, NOMINATING
from tests.stories import SALT, auditor, key_of
from tests.tenders import confidential, tender_plan


def branch(story):
    """The same history so far, which can go on another way."""
    other = copy.copy(story)
    other.records, other.entries = [*story.records], [*story.entries]
    other.chains = [*story.chains]
    return other


@pytest.fixture(scope="module")
def round_one():
    story = confidential(ProvedStory, auditors=[auditor(required=True)]).admit().bid()
    story.say("buyer", said.Clarified(text="Any finish will do")).say("host", said.Closed())
    return story.say("host", story.claiming(tender_plan("acme"))).attest()


@pytest.fixture(scope="module")
def ended(round_one):
    story = branch(round_one).lower("cato", 11).lower("brio", 9).passes().close().award("brio")
    return story.passes().close().attest().end().attest()


@pytest.fixture
def save(tmp_path_factory):
    """Write the whole ledger, or with a name that supplier's export. Forced entries are shown."""

    def save(story, name=None, *, lines=None, notices=None):
        folder, valid = tmp_path_factory.mktemp("export"), branch(story)
        valid.records = story.records[: len(story.entries)]
        if name is None:
            valid.export(folder)
            lines = lines or story.lines
        else:
            lines = lines or valid.share(name) + story.lines[len(story.entries) :]
            told = notices or story.notices(name)
            (folder / "notices.jsonl").write_bytes(b"".join(n.line + b"\n" for n in told))
        (folder / "ledger.jsonl").write_bytes(b"".join(line + b"\n" for line in lines))
        return folder

    return save


@pytest.fixture
def caught(tmp_path_factory):
    """The fault's code, and what the proof that the audit writes establishes, if it writes one."""

    def caught(ledger, **more):
        audit = bidproof.audit(ledger, proof=tmp_path_factory.mktemp("proof") / "p.json", **more)
        assert not audit.valid
        return audit.fault.code, audit.proof and bidproof.verify(audit.proof).establishes[0]

    return caught


def told(story, name, **changes):
    """The last notice, with changes to it or to its position."""
    notice = story.chain.notice(name)
    inner = {key: changes.pop(key) for key in ("ranks", "held", "wider_gap") if key in changes}
    changes = {"position": notice.position.but(**inner)} | changes
    return SignedNotice.of(notice.but(**changes), story.host)


def codes(remarks):
    return [remark.code for remark in remarks]


def test_a_loser_is_told_what_it_checked_what_it_takes_on_trust_and_what_is_unproved(ended, save):
    text = printed("audit", export := save(ended, "cato"))
    assert text.startswith("VALID, as far as cato can see: 24 entries; finished after 2 rounds")
    checked, taken, unproved = (text.split(":\n")[n] for n in (1, 2, 3))
    assert "all 24 entries" in checked and "3 statements of yours" in checked
    assert "whom the invitation names, attests to entries 1 to 23, which include the end" in taken
    assert "holdings and debrief in your notices are true" in unproved
    assert "kept the rules, or" not in unproved and "acme" not in text and "brio" not in text
    zipped = shutil.make_archive(export, "zip", export)
    assert bidproof.audit(zipped) == bidproof.audit(export / "ledger.jsonl")


def test_an_attestation_of_the_chain_is_credited_with_no_more(round_one, save, tmp_path):
    story = branch(round_one).passes().close().attest_chain().end().attest_chain()
    for export in (save(story), save(story, "cato")):
        audit = bidproof.audit(export)
        assert codes(audit.warnings) == ["auditor-chain-only"]
        assert [(a.entries, a.chain_only) for a in audit.attestations] == [(11, 18)]
    full, _, _, less, meaning = audit.assurance.from_auditors
    assert "attests to entries 1 to 11" in full and "only to the chain of entries 1 to 18" in less
    assert "did not check the rules or any proof" in meaning
    assert audit.assurance.unproved[0].startswith("That entries 12 to 18 kept the rules. No full")
    extent = (
        "ntries 1 to 11, and beyond those to only the chain, signatures and times up to entry 18"
    )
    assert extent in printed("audit", save(story))
    for public in (False, True):
        bidproof.write_report(save(story), report := tmp_path / f"{public}.html", public=public)
        assert extent in report.read_text()
    story.attest()
    assert not bidproof.audit(save(story)).warnings + bidproof.audit(save(story, "cato")).warnings


def test_no_warning_if_the_demand_was_met_in_full_or_there_is_none(round_one, save):
    met = branch(round_one).passes().close().attest().end().attest_chain()
    extra = branch(round_one).say("buyer", FRIEND).attest_chain("friend")
    for story in (met, extra):
        assert not any(bidproof.audit(save(story, name)).warnings for name in (None, "cato"))


def test_every_honest_export_agrees_with_the_whole_ledger(ended, save):
    exports = [save(ended, name) for name in ("acme", "brio", "cato")]
    audit = bidproof.audit(save(ended), supplier_exports=exports)
    assert (audit.valid, audit.warnings, audit.choices) == (True, (), ())
    assert (audit.notices, audit.clerk_entries) == (22 + 21 + 20, 2)
    assert [(a.chosen_by, a.entries) for a in audit.attestations] == [("terms", 23)]
    text = printed("audit", save(ended), "--supplier-export", exports[0])
    assert "True notices: 22" in text and "The clerk signed 2" in text
    assert bidproof.verify(save(ended)).cost == 900


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("cato", {"ranks": {"bolt": 2}}),
        ("brio", {"held": ()}),
        ("cato", {"gamma": Decimal("0.5")}),
        ("cato", {"debrief": None}),
    ],
)
def test_a_false_notice_is_proved_by_anyone_with_the_whole_ledger(
    ended, save, caught, name, changes
):
    export = save(ended, name, notices=[told(ended, name, **changes)])
    assert bidproof.audit(export).valid
    code, proved = caught(save(ended), supplier_exports=[export])
    assert code == "false-notice" and proved.endswith(f"false in its {next(iter(changes))}.")


@pytest.mark.parametrize(
    "changes",
    [
        {"prices": {"all": ({"bolt": Decimal(13)},)}},
        {"standing": "disqualified"},
        {"clarifications": 2},
        {"key": key_of("thief").public},
        {"anchor": "0" * 64},
        {"revision": 2},
        {"valid_until": 1},
        {"held": (tender_plan("cato").orders[0].bids[0].but(tier=2),)},
        {"ending": "cancelled", "prices": {"all": ({"bolt": Decimal(1)},)}},
    ],
)
def test_a_supplier_catches_a_notice_that_its_own_entries_belie(ended, save, caught, changes):
    export = save(ended, "cato", notices=[told(ended, "cato", **changes)])
    assert caught(export) == ("false-notice", None)


def test_a_true_or_forged_notice_accuses_nobody(ended, save, tmp_path):
    forged = SignedNotice.of(told(ended, "cato", ranks={"bolt": 1}).notice, key_of("cato"))
    for lines, notice in (
        (ended.lines, told(ended, "cato")),
        (ended.lines, forged),
        (ended.lines[:-1], told(ended, "cato")),
        (ended.share("cato"), told(ended, "cato")),
    ):
        (tmp_path / "p.json").write_bytes(prove_misbehaviour(lines, notice=notice))
        with pytest.raises(bidproof.RefusedError, match="nothing that an honest host avoids"):
            bidproof.verify(tmp_path / "p.json")
    export = save(ended, "cato", notices=[forged])
    for arguments in ({"ledger": export}, {"ledger": save(ended), "supplier_exports": [export]}):
        with pytest.raises(bidproof.InputError, match="did not sign the notice for entry 24"):
            bidproof.audit(**arguments)


def test_changed_hidden_terms_are_caught_by_the_whole_ledgers_audit(round_one, save, caught):
    story, terms = branch(round_one), round_one.state.terms
    story.records, story.entries, story.chain = (
        story.records[:1],
        story.entries[:1],
        story.chains[0],
    )
    favoured = (*terms.suppliers[:2], terms.suppliers[2].but(factor=Decimal("0.5")))
    story.force("buyer", said.TermsGiven(terms=terms.but(suppliers=favoured), salt=SALT))
    code, proved = caught(save(story))
    assert code == "wrong-terms" and "not the terms that the invitation was made from" in proved


def test_an_attestation_for_another_history_is_caught_by_the_supplier_alone(
    round_one, save, caught
):
    for_auditor = branch(round_one).passes("acme").attestation()
    story = branch(round_one).lower("acme", 5).force("auditor", for_auditor)
    for ledger in (save(story, "cato"), save(story)):
        code, proved = caught(ledger)
        assert code == "other-history"
        assert "an attestation for a history that does not hold its own entry" in proved


def test_a_host_with_two_histories_can_show_the_supplier_no_attestation_of_its_own(
    round_one, ended, save, caught
):
    story = branch(round_one).lower("cato", 11).passes().close().award("acme").cut().passes()
    export = save(story.close().wait(86_400).end(), "cato")
    alone = bidproof.audit(export)
    assert codes(alone.warnings) == ["auditor-silent"]
    assert "1 to 11, which stop before the last award" in alone.assurance.from_auditors[0]
    assert alone.assurance.unproved[0].startswith("That entries 12 to 23 kept the rules, or that")
    code, proved = caught(save(ended), supplier_exports=[export])
    assert (code, proved) == ("fork", "The host signed two different entries numbered 14.")


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (said.Disqualified(supplier="acme", reason="No"), "wrong-role"),
        (said.Closed(reason=said.Reason(text="In a hurry")), "beyond-clerk"),
        (said.Closed(), "still-open"),
    ],
)
def test_a_clerk_that_does_more_than_it_may_is_proved_against_the_host(
    round_one, save, caught, body, code
):
    found, proved = caught(save(branch(round_one).force("host", body)))
    assert found == code and "signed entry 13, which is not valid" in proved


def test_a_clerks_award_that_its_certificate_does_not_prove(round_one, save, caught):
    story = branch(round_one).lower("brio", 9).passes().close()
    story.say("host", story.claiming(tender_plan("acme"), Decimal(1000)))
    code, proved = caught(save(story))
    assert code == "bad-certificate" and "proves less" in proved


def test_a_changed_dropped_or_swapped_line_of_an_export_is_named(ended, save):
    lines, last = ended.share("cato"), [told(ended, "cato")]
    for at in range(2, len(lines)):
        flipped = lines[at][:-30] + bytes([lines[at][-30] ^ 1]) + lines[at][-29:]
        for rest in ([flipped, *lines[at + 1 :]], lines[at + 1 :], lines[at - 1 :]):
            audit = bidproof.audit(save(ended, "cato", lines=lines[:at] + rest, notices=last))
            assert audit.fault.entry == at + 1 and not audit.assurance.checked


def test_what_a_host_keeps_from_a_supplier_shows(ended, save, caught):
    def without(kind):
        lines = ended.share("cato")
        at = next(n for n, entry in enumerate(ended.entries) if entry.statement.body.kind == kind)
        lines[at] = Record.read(lines[at]).withheld()
        return save(ended, "cato", lines=lines)

    assert caught(without("clarify"))[0] == "false-notice"
    audit = bidproof.audit(save(ended), supplier_exports=[without("attest")])
    assert codes(audit.warnings) == ["kept-from-supplier"]


def test_neither_kind_of_export_passes_for_the_other(ended, save):
    assert bidproof.audit(save(ended, lines=ended.share("cato"))).fault.code == "withheld"
    blanked = [ended.lines[0], ended.records[1].withheld(), *ended.lines[2:]]
    assert bidproof.audit(save(ended, "cato", lines=blanked)).fault.code == "misplaced"
    with pytest.raises(bidproof.InputError, match="needs the whole ledger"):
        bidproof.replay(save(ended, "cato"))
    with pytest.raises(bidproof.InputError, match="not a supplier's export"):
        bidproof.audit(save(ended), supplier_exports=[save(ended)])
    (export := save(ended, "cato")).joinpath("notices.jsonl").write_text("\n{}\n")
    done = CliRunner().invoke(app, ["audit", str(export)])
    assert "line 2 of notices.jsonl" in str(done.exception) + done.output


def test_silent_auditors_refused_nominees_and_wrong_clocks_are_listed(round_one, save):
    story = branch(round_one).say("cato", NOMINATING).say("brio", NOMINATING)
    story.say("brio", said.Asked(text="Zinc?", nonce="1" * 64)).attest(time=story.time - 600_000)
    story.passes().close().wait(86_400).end().say("buyer", ADMITTING).attest("counsel")
    whole = bidproof.audit(save(story))
    assert codes(whole.warnings) == ["clocks-differ", "auditor-silent"]
    assert codes(whole.choices) == ["nominee-refused", "unanswered", "nominee-admitted"]
    brio, cato = (bidproof.audit(save(story, name)) for name in ("brio", "cato"))
    assert (codes(brio.choices), codes(cato.choices)) == (["nominee-refused"], [])
    assert "counsel, whom you nominated" in cato.assurance.from_auditors[1]
    assert "counsel" not in json.dumps(brio.assurance.model_dump())


def test_wider_gaps_that_no_named_auditor_searched_draw_warnings(save):
    story = confidential(ProvedStory, auditors=[], schedule={"round_seconds": 60})
    story.admit().bid().close().award("acme", 900, reason="Hard").lower("brio", 9).wait(60).close()
    story.award("brio", 895, reason="Hard").say("buyer", FRIEND).attest("friend", searched=True)
    story.passes().close().end()
    warned = codes(bidproof.audit(save(story)).warnings)
    assert warned == ["gap-over-spend", "unsearched-award", "auditor-chosen-late"]
    taken = " ".join(bidproof.audit(save(story, "cato")).assurance.from_auditors)
    assert "except for a wider gap at entry 10, 13" in taken and "friend searched" in taken
    hidden = save(story, "cato", notices=[told(story, "cato", wider_gap=False)])
    assert "entry 13 has a wider gap, and a notice" in bidproof.audit(hidden).fault.reason


@pytest.mark.parametrize("changes", [{}, {"debrief": None}])
def test_an_attestation_from_before_the_last_round_is_not_the_one_that_the_end_demands(
    round_one, save, changes
):
    story = branch(round_one).passes().close().wait(86_400).end()
    export = save(story, "cato", notices=[told(story, "cato", **changes)])
    for ledger in (save(story), export):
        assert codes(bidproof.audit(ledger).warnings) == ["auditor-silent"]


def test_a_shared_nominee_shows_a_supplier_nothing_from_before_its_own_admission(ended, save):
    story = branch(ended).say("brio", NOMINATING).say("cato", NOMINATING)
    story.say("buyer", ADMITTING.but(nominated_by="brio")).attest("counsel")
    for_brio = story.chain.size
    story.say("buyer", ADMITTING).attest("counsel")
    assert Record.read(story.share("cato")[for_brio - 1]).signed is None
    exports = [save(story, name) for name in ("brio", "cato")]
    for export in exports:
        assert bidproof.audit(export).attestations[-1].entries == story.chain.size - 1
    assert not bidproof.audit(save(story), supplier_exports=exports).warnings
