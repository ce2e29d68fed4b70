"""What the pages keep between entries is what would be worked out afresh."""

import pytest

from bidproof.server.pages import watchlist
from bidproof.server.pages.watchlist import Watched
from ledger.auditing.export import read_lines
from ledger.chain.chain import Chain
from ledger.chain.entries import Record
from ledger.following.share import share_of
from tests import live
from tests.golden import GOLDEN


@pytest.mark.parametrize("name", ["amended", "cancelled", "equipment", "restored", "searched"])
def test_a_kept_share_is_the_one_of_its_moment(name):
    records = list(map(Record.read, read_lines(GOLDEN / "auctions" / name)))
    watched, chain, entries, opened = Watched(records[0].auction), Chain(), [], None
    compared = 0
    for record in records:
        chain, entry = chain.extended(record)
        opened = opened or chain.state
        entries.append(entry)
        watched.take(record, entry, chain)
        for key, party in chain.state.parties.items():
            if party.role == "supplier":
                assert watched.sight(key).state == share_of(opened, chain, entries, party.name)
                compared += 1
    assert compared


def test_after_a_restart_each_entry_is_verified_once(tmp_path, monkeypatch):
    with live.serving(tmp_path / "store.db") as server:
        buyer, _ = live.in_round_one(server.url)
    verified, extended = [], Chain.extended
    monkeypatch.setattr(Chain, "extended", lambda *x: verified.append(x[1].index) or extended(*x))
    with live.serving(tmp_path / "store.db") as server:
        frame = live.ask(server, "buyer", "GET", f"/v1/auctions/{buyer.id}/view/frame").json()
    assert [index for index in verified if index > 1] == list(range(2, frame["entries"] + 1))


def test_an_entry_that_comes_while_a_page_is_served_is_taken_in_later(tmp_path):
    with live.serving(tmp_path / "store.db") as server:
        buyer, _ = live.in_round_one(server.url)
        with server.watchlist.get(buyer.id).lock:
            buyer.disqualify("cato", "No licence")
        buyer.disqualify("acme", "No insurance")
        part = live.ask(server, "buyer", "GET", f"/v1/auctions/{buyer.id}/view/suppliers").json()
    out = {one["name"] for one in part["suppliers"] if one["progress"] == "disqualified"}
    assert out == {"acme", "cato"}


def test_a_long_history_is_kept_only_if_a_page_asks_for_it(tmp_path, monkeypatch):
    monkeypatch.setattr(watchlist, "_ENTRIES_UNASKED", 5)
    with live.serving(tmp_path / "store.db") as server:
        buyer, _ = live.in_round_one(server.url)
        assert server.watchlist.get(buyer.id).history == []
        frame = live.ask(server, "buyer", "GET", f"/v1/auctions/{buyer.id}/view/frame").json()
        buyer.disqualify("cato", "No licence")
        assert len(server.watchlist.get(buyer.id).history) == frame["entries"] + 1 == 10
