"""An auditor and its agent, beside honest hosts and dishonest ones."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal
from threading import Barrier

import pytest

import bidproof
from bidproof.parties import auditor as auditing
from ledger.following.records_folder import RecordsFolder
from ledger.stores.clock import now
from rules.auction import statements as said
from tests.bidproof.parties.test_confidential import refusal, secret_bolts
from tests.bidproof.parties.test_tenders import after_opening
from tests.bidproof.server.test_agents import in_thread
from tests.live import opened
from tests.stories import key_of, offer
from tests.tenders import tender_plan

NAMED = [{"name": "Audit", "key": key_of("audit").public, "required": True}]


def auditor_of(store, name="audit"):
    """Started afresh, with the records that it had."""
    return bidproof.connect(store, records=store.parent / "records").auditor(key_of(name))


def attestations(buyer):
    buyer.status()
    bodies = (entry.statement.body for _, entry in buyer._follower.history)
    return [body for body in bodies if isinstance(body, said.Attested)]


def test_the_agent_attests_to_each_stage_and_to_the_end_which_waits_for_it(tmp_path):
    store = tmp_path / "store.db"
    buyer, acme, brio = after_opening(store, secret_bolts(auditors=NAMED))
    buyer.award()
    auditor_of(store).attest()
    assert refusal(auditor_of(store).attest) == "already-acted"
    acme.pass_round()
    brio.pass_round()
    buyer.close_round()
    assert refusal(buyer.close_round) == "still-open"
    _, ended = in_thread(bidproof.run_buyer_agent, buyer)
    _, finished = in_thread(bidproof.run_auditor_agent, auditor_of(store))
    assert finished.result(20).ending == ended.result(20).ending == "quiet"
    assert [one.size for one in attestations(buyer)] == [8, 12, 14]
    assert bidproof.run_auditor_agent(auditor_of(store)).entries == 15
    assert bidproof.audit(brio.export(tmp_path / "own")).attestations[0].entries == 14


def test_an_auditor_joins_by_a_link_and_a_supplier_follows_it(tmp_path):
    store = tmp_path / "store.db"
    buyer, _, brio = after_opening(store, secret_bolts())
    lost, link = buyer.invite_auditor("Audit"), buyer.invite_auditor("Audit")
    assert [(one.name, one.joined) for one in brio.status().auditors] == [("Audit", False)]
    host = bidproof.connect(store, records=tmp_path / "records")
    assert refusal(host.join, lost, key_of("audit")) == "retired-key"
    size = host.join(link, key_of("audit")).attest().entry - 1
    assert refusal(host.join, link, key_of("thief")) == "link-used"
    assert [(one.joined, one.attested) for one in brio.status().auditors] == [(True, size)]
    [credited] = bidproof.audit(brio.export(tmp_path / "own")).attestations
    assert (credited.key, credited.entries) == (key_of("audit").public, size)


@pytest.mark.parametrize(("winner", "challenges"), [("acme", 0), ("brio", 1)])
def test_an_award_with_a_wider_gap_is_vouched_for_or_challenged(tmp_path, winner, challenges):
    """A bound of 1,000 is made out to be one of 900, so only a search can tell."""
    store, of = tmp_path / "store.db", secret_bolts(auditors=NAMED, mechanism={"gamma": "0.001"})
    buyer, *_ = after_opening(store, of)
    state = buyer._refresh()
    solution = buyer._solve(state, None, tender_plan(winner), closely=False)
    buyer._publish(state, replace(solution, bound=Decimal(-900)), "No time")
    assert refusal(buyer.close_round) == "still-open"
    _, ended = in_thread(bidproof.run_buyer_agent, buyer)
    log, finished = in_thread(bidproof.run_auditor_agent, auditor_of(store))
    assert finished.result(20).cost == ended.result(20).cost == 1000
    assert sum("Challenged" in line for line in log) == challenges
    assert any(one.searched for one in attestations(buyer)) != challenges
    assert bidproof.audit(buyer.export(tmp_path / "out")).valid


def test_a_nominee_attests_only_after_the_end(tmp_path):
    store = tmp_path / "store.db"
    buyer, acme, brio = after_opening(store, secret_bolts())
    brio.nominate("Counsel", key_of("counsel").public)
    assert refusal(buyer.admit_nominee, "acme", "Counsel") == "not-nominated"
    buyer.admit_nominee("brio", "Counsel")
    assert refusal(auditor_of, store, "counsel") == "too-early"
    buyer.cancel("Not needed")
    assert bidproof.run_auditor_agent(auditor_of(store, "counsel")).auditors[0].attested == 10
    acme.nominate("Counsel", key_of("counsel").public)
    buyer.admit_nominee("acme", "Counsel")
    bidproof.run_auditor_agent(auditor_of(store, "counsel"))
    assert bidproof.audit(acme.export(tmp_path / "own")).attestations[0].entries == 13


def two_histories(tmp_path):
    """The host copies its store, and goes on differently in each copy."""
    stores = [tmp_path / "one.db", tmp_path / "other.db"]
    with bidproof.connect(stores[0]) as host:
        host.open(secret_bolts(auditors=NAMED), key_of("buyer"))
    shutil.copy(stores[0], stores[1])
    shutil.copy(f"{stores[0]}.host.key", f"{stores[1]}.host.key")
    buyers = [bidproof.connect(store).buyer(key_of("buyer")) for store in stores]
    return stores, buyers


@pytest.mark.parametrize("lengths", [(1, 1), (1, 3), (3, 1)])
def test_a_restarted_auditor_does_not_sign_a_second_history(tmp_path, monkeypatch, lengths):
    """It was killed just as it sent the first attestation, and has lost all else that it kept."""
    stores, buyers = two_histories(tmp_path)
    for store, buyer, length in zip(stores, buyers, lengths, strict=True):
        for number in range(length):
            buyer.clarify(f"{store.name} {number}")
    first = auditor_of(stores[0])
    monkeypatch.setattr(first, "_send", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        first.attest()
    (first._follower.records_folder.folder / "head.json").unlink()
    with pytest.raises(bidproof.MisbehaviourError) as caught:
        auditor_of(stores[1]).attest()
    assert bidproof.verify(caught.value.proof).kind == "misbehaviour"
    assert attestations(buyers[1]) == []


def test_two_copies_at_once_do_not_sign_two_histories(tmp_path, monkeypatch):
    stores, buyers = two_histories(tmp_path)
    copies, together = [auditor_of(store) for store in stores], Barrier(2, timeout=30)
    for store, buyer in zip(stores, buyers, strict=True):
        buyer.clarify(store.name)
    keep = RecordsFolder.keep_attested
    monkeypatch.setattr(RecordsFolder, "keep_attested", lambda *x: (together.wait(), keep(*x)))
    with ThreadPoolExecutor(2) as pool:
        errors = [one.exception() for one in [pool.submit(copy.attest) for copy in copies]]
    assert any(isinstance(error, bidproof.MisbehaviourError) for error in errors)
    assert sum(len(attestations(buyer)) for buyer in buyers) <= 1


@pytest.mark.parametrize(
    ("off", "fault"), [(600_000, "4 is .* ahead"), (-600_000, "3 is .* too early")]
)
@pytest.mark.parametrize("restarted", [False, True])
def test_an_entry_stamped_far_from_its_clock_is_refused_for_good(
    tmp_path, monkeypatch, off, fault, restarted
):
    """The auction is an hour old, so there is room to date entries back."""
    store, ago = tmp_path / "store.db", [3_600_000]
    with bidproof.connect(store) as host:
        host._transport._store.clock = lambda: now() - ago[0]
        buyer = host.open(secret_bolts(auditors=NAMED), key_of("buyer"))
        auditor = auditor_of(store)
        auditor._transport._store.clock = host._transport._store.clock
        auditor.attest()
        ago[0] = -off
        buyer.clarify("Stamped falsely")
        auditor = auditor_of(store) if restarted else auditor
        with pytest.raises(bidproof.RefusedError, match=f"entry {fault}"):
            bidproof.run_auditor_agent(auditor)
        monkeypatch.setattr(auditing, "now", lambda: now() + max(off, 0))
        with pytest.raises(bidproof.RefusedError, match=r"delete .*refused\.txt"):
            auditor_of(store).attest()
        assert len(attestations(buyer)) == 1


def test_a_host_whose_clock_is_far_behind_gets_no_attestation(tmp_path, monkeypatch):
    after_opening(store := tmp_path / "store.db", secret_bolts(auditors=NAMED))
    monkeypatch.setattr(auditing, "now", lambda: now() + 600_000)
    with pytest.raises(bidproof.RefusedError, match="behind this machine's"):
        auditor_of(store).attest()
    with pytest.raises(bidproof.InputError, match="on disk"):
        bidproof.connect(store).auditor(key_of("audit")).attest()


def test_it_checks_even_a_certificate_that_the_rules_do_not_demand(tmp_path):
    store = tmp_path / "store.db"
    buyer, bidders = opened(store, ["acme"])
    buyer.admit_auditor("Audit", key_of("audit").public)
    bidders["acme"].bid(offer(10))
    buyer.close_round()
    state = buyer._refresh()
    solution = buyer._solve(state, None, closely=True)
    buyer._transport._store._checker = lambda *_: None
    buyer._publish(state, replace(solution, certificate=b"{}"), None)
    assert bidders["acme"].status().round == 1
    with pytest.raises(bidproof.RefusedError, match="certificate"):
        auditor_of(store)
