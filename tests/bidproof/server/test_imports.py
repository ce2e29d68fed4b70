"""Restoring a ledger that is larger than any one request."""

import pytest

import bidproof
from bidproof.transport import wire
from bidproof.transport.http import HttpTransport
from ledger.chain.entries import Record
from ledger.stores import postgres_recorder
from tests.live import ask, code, opened, serving
from tests.stories import PRICES, key_of, offer


@pytest.fixture
def lost(tmp_path, monkeypatch):
    """The export of an auction with a certificate, and its lines. Pieces are 1,000 bytes."""
    monkeypatch.setattr(wire, "PIECE_BYTES", 1000, raising=False)
    with serving(tmp_path / "lost.db") as server:
        buyer, bidders = opened(server.url, records=tmp_path / "records")
        for name, bidder in bidders.items():
            bidder.bid(offer(PRICES[name]))
        buyer.close_round()
        buyer.award()
        ledger = buyer.export(tmp_path / "export")
    return ledger, ledger.read_bytes().splitlines()


def test_a_ledger_larger_than_a_request_is_restored(lost, location, tmp_path, monkeypatch):
    ledger, lines = lost
    monkeypatch.setattr(postgres_recorder, "_STATEMENT_BYTES", 2000)
    with serving(location, max_body=1000) as server, bidproof.connect(server.url) as host:
        for _ in range(2):
            host.import_ledger(ledger, key_of("buyer"))
        again = host.buyer(key_of("buyer")).export(tmp_path / "again")
        assert host.supplier(key_of("acme")).pass_round().entry == len(lines) + 1
    assert again.read_bytes() == ledger.read_bytes()
    assert [award.proof for award in bidproof.audit(again).awards] == ["proved"]


@pytest.mark.parametrize("backup", [0, 5])
def test_a_restore_that_is_cut_short_signs_no_truncation_and_no_fork(
    lost, location, tmp_path, monkeypatch, backup
):
    ledger, lines = lost
    auction, send = Record.read(lines[0]).auction, HttpTransport.request

    def cut_short(self, method, target, *rest, **more):
        if target.endswith("offset=3000"):
            raise KeyboardInterrupt
        return send(self, method, target, *rest, **more)

    with serving(location) as server:
        if backup:  # as one request, which is how the first release sends every import
            archive = wire.archive_bytes(lines[:backup], {})
            assert ask(server, "buyer", "POST", "/v1/imports", archive).json()["auction"] == auction
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(HttpTransport, "request", cut_short)
            bidproof.connect(server.url).import_ledger(ledger, key_of("buyer"))
    with serving(location) as server:
        host = bidproof.connect(server.url, patience=0, records=tmp_path / "records")
        with pytest.raises(bidproof.UnavailableError, match="being restored"):
            host.supplier(key_of("cato"), auction)
        target = f"/v1/auctions/{auction}/entries" if backup else "/v1/auctions"
        statement = Record.read(lines[7 if backup else 0]).signed
        assert code(ask(server, "buyer", "POST", target, statement)) == (503, "unavailable")
        assert server.store.chain(auction).size == backup
        opened(server.url, ["acme"])  # other auctions go on
        host.import_ledger(ledger, key_of("buyer"))
        assert host.supplier(key_of("cato"), auction).pass_round().entry == len(lines) + 1
    assert not list(tmp_path.glob("records/*/*/proofs/*"))


def test_pieces_are_checked_and_only_listed_buyers_send_them(lost, tmp_path):
    _, lines = lost
    archive = wire.archive_bytes([lines[0], *lines[2:]], {})
    target, last = f"/v1/imports/{wire.body_hash(archive)}", Record.read(lines[-1])
    with serving(tmp_path / "store.db", max_body=1000) as server:

        def post(step, body=b"", who="buyer"):
            return ask(server, who, "POST", f"{target}/{step}", body)

        for step in ("start?size=1", "pieces?offset=0", "finish"):
            assert code(post(step, who="acme")) == (403, "unlisted-buyer")
        assert code(post("pieces?offset=0", b"x")) == (409, "unknown-import")
        assert code(post("start?size=32001", last.withheld())) == (413, "too-large")
        assert post(f"start?size={len(archive)}", last.withheld()).status_code == 200
        assert code(post("pieces?offset=5", b"x")) == (409, "unknown-import")
        assert code(post("finish")) == (409, "unknown-import")
        with pytest.raises(bidproof.RefusedError, match="breaks at entry 2"):
            records = [Record.read(line) for line in (lines[0], *lines[2:])]
            HttpTransport(server.url, 0).adopt(records, {}, key_of("buyer"))
        assert server.store.chain(last.auction).size == 0
