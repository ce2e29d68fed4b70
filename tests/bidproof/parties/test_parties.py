"""The Python API, as separate parties use it."""

from decimal import Decimal

import pytest

import bidproof
from tests.cases import tender
from tests.stories import offer, plan

SCENARIO = bidproof.Scenario(**tender({"acme": [(10, 0)], "brio": [(12, 0)]}, capacity=100))


@pytest.fixture
def parties(host):
    buyer = host.open(SCENARIO, host.buyers_key)
    bidders = []
    for supplier in SCENARIO.suppliers:
        key = bidproof.Key.generate()
        buyer.admit(supplier.id, key.public)
        bidders.append(host.supplier(key))
        bidders[-1].bid(supplier)
    buyer.close_round()
    buyer.award(plan=plan("acme"))
    return buyer, *bidders


def test_new_prices_get_a_witness_or_their_shortfall(parties):
    _, _, brio = parties
    with pytest.raises(bidproof.RefusedError, match=r"1,050.00.*needs 1,100.00: 50.00 short"):
        brio.propose(offer("9.5"))
    with pytest.raises(bidproof.RefusedError, match="capacity for 'bolt' differs"):
        brio.propose(offer(9, capacity=500))
    proposal = brio.propose({"all": [{"bolt": "9"}]})
    assert proposal.buyer_profit == proposal.required_profit == 1100
    assert not any(supplier.acted for supplier in brio.status().suppliers)
    receipt = brio.update(proposal)
    assert brio.update(proposal) == brio.update(brio.propose(offer(9))) == receipt


def test_a_proposal_dies_with_its_round(parties):
    buyer, acme, brio = parties
    proposal = brio.propose(offer(9))
    assert acme.pass_round() == acme.pass_round()
    brio.pass_round()
    buyer.close_round()
    with pytest.raises(bidproof.RefusedError) as raised:
        brio.update(proposal)
    assert raised.value.code == "stale" and buyer.status().gamma == Decimal("0.055")


def test_a_best_update_must_beat_what_the_supplier_has(parties):
    _, acme, brio = parties
    assert acme.best_update(SCENARIO.suppliers[0]) is None
    assert brio.best_update(SCENARIO.suppliers[1]).own_profit == pytest.approx(200, abs=0.05)


def test_a_search_out_of_time_is_not_taken_for_a_reason_to_pass(parties):
    _, _, brio = parties
    quote, hurried = SCENARIO.suppliers[1], bidproof.Solving(time_limit=1e-9)
    with pytest.raises(bidproof.RefusedError) as raised:
        brio._best_update(quote, hurried)
    assert raised.value.code == "search-timed-out"
    assert brio.best_update(quote, hurried) is None


def test_a_key_acts_only_in_its_role(host, parties):
    with pytest.raises(bidproof.RefusedError, match="this is the buyer's key"):
        host.supplier(host.buyers_key)
    with pytest.raises(bidproof.RefusedError, match="not admitted"):
        host.buyer(bidproof.Key.generate(), parties[0].id)


def test_export_audit_and_import(host, parties, tmp_path):
    buyer, acme, _ = parties
    acme.pass_round().save(tmp_path / "receipt.json")
    buyer.cancel("The plant has closed")
    ledger = buyer.export(tmp_path / "out")
    audit = bidproof.audit(ledger, auction=buyer.id, receipts=[tmp_path / "receipt.json"])
    assert (audit.valid, audit.finished, audit.ending) == (True, True, "cancelled")
    assert b'"cost"' not in ledger.read_bytes() and b"markup" not in ledger.read_bytes()
    assert host.import_ledger(ledger, host.buyers_key) == buyer.id
    with bidproof.connect(tmp_path / "archive.db") as archive:
        assert archive.import_ledger(ledger) == buyer.id
        assert archive.auction().export(tmp_path / "again").read_bytes() == ledger.read_bytes()
    ledger.write_bytes(ledger.read_bytes().replace(b'"price":"12"', b'"price":"11"'))
    with bidproof.connect(tmp_path / "other.db") as other:
        with pytest.raises(bidproof.RefusedError, match="entry 5"):
            other.import_ledger(ledger)
        assert other.auctions() == {}


def test_an_auction_is_named_by_the_start_of_its_id(host):
    first, second = (host.open(SCENARIO, host.buyers_key).id for _ in range(2))
    assert host.buyer(host.buyers_key, second[:12]).id == second
    with pytest.raises(bidproof.InputError, match=first[:16]):
        host.buyer(host.buyers_key)


def test_a_poor_award_is_challenged_and_mended_with_a_certificate(host, tmp_path):
    buyer, key = host.open(SCENARIO, host.buyers_key), bidproof.Key.generate()
    keys = {"acme": key, "brio": bidproof.Key.generate()}
    for quote in SCENARIO.suppliers:
        buyer.admit(quote.id, keys[quote.id].public)
        host.supplier(keys[quote.id]).bid(quote)
    buyer.close_round()
    buyer.award(bidproof.Solving(certify=True), plan=plan("brio"))
    acme = host.supplier(key)
    acme.challenge(acme.find_challenge())
    for own in keys.values():
        host.supplier(own).pass_round()
    buyer.close_round()
    buyer.award()
    assert acme.find_challenge() is None and acme.status().gamma == Decimal("0.055")
    gaps = [float(award.gap) for award in bidproof.audit(acme.export(tmp_path)).awards]
    assert gaps == pytest.approx([200 / 1200, 0], abs=2e-4)  # shares of what is spent
