"""Buyers that came by a link, as two servers on one store see them."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from ledger.stores.buyers import MOST_OPEN_LINKS, Buyers
from ledger.stores.events import BuyersChanged, Events, sequence_id
from rules.values.errors import RefusedError, UnavailableError

WEEK = 7 * 86_400_000


@pytest.fixture
def events(tmp_path):
    with closing(Events(str(tmp_path / "store.db"))) as events:
        yield events


def outcome(act, *arguments, **more):
    try:
        return act(*arguments, **more)
    except RefusedError as refusal:
        return refusal.code


def test_of_those_who_race_at_two_servers_one_wins(location):
    with closing(Events(location)) as one, closing(Events(location)) as two:
        servers = [Buyers(events, lambda: 0) for events in (one, two)]
        servers[0].add_link("link", "Dana")
        with ThreadPoolExecutor(8) as pool:
            told = list(pool.map(lambda n: outcome(servers[n % 2].join, "link", str(n)), range(8)))
        assert told.count("link-used") == 7
        for server in servers:
            assert server.roll().names == {str(told.index(None)): "Dana"}
            assert outcome(server.join, "link", str(told.index(None))) is None


def test_the_first_buyer_voids_the_links_of_earlier_starts(events):
    buyers = Buyers(events, lambda: 0)
    for link in ("first start", "second start"):
        buyers.add_link(link, "", first=True)
    buyers.add_link("asked for", "")
    buyers.join("first start", "dana")
    assert outcome(buyers.add_link, "third start", "", first=True) == "already-admitted"
    buyers.remove("dana")
    assert outcome(buyers.join, "second start", "eve") == "retired-key"
    assert outcome(buyers.join, "first start", "dana") == "link-used"
    assert outcome(buyers.join, "asked for", "finn") is None


def test_links_run_out_are_rationed_and_go_with_their_maker(events):
    time = [0]
    buyers = Buyers(events, lambda: time[0])
    buyers.add_link("link", "")
    buyers.join("link", "dana")
    assert outcome(buyers.add_link, "link", "Again", by="dana") == "key-in-use"
    for n in range(MOST_OPEN_LINKS):
        buyers.add_link(str(n), "Eve", by="dana")
    assert outcome(buyers.add_link, "late", "Finn", by="dana") == "too-many"
    time[0] = WEEK
    assert outcome(buyers.join, "0", "eve") == "retired-key"
    buyers.add_link("late", "Finn", by="dana")
    buyers.remove("dana")
    assert outcome(buyers.join, "late", "finn") == "retired-key"
    assert outcome(buyers.add_link, "later", "Finn", by="dana") == "unlisted-buyer"


def test_a_removed_buyer_removes_nobody_and_a_link_renames_nobody(events):
    buyers = Buyers(events, lambda: 0)
    for name in ("dana", "eve"):
        buyers.add_link(f"{name}'s link", name)
        buyers.join(f"{name}'s link", name)
    buyers.add_link("spare", "Gone since May", by="eve")
    assert outcome(buyers.join, "spare", "dana") == "already-admitted"
    buyers.remove("eve", by="dana")
    assert outcome(buyers.remove, "dana", by="eve") == "unlisted-buyer"
    assert buyers.roll().names == {"dana": "dana"}


def test_a_damaged_list_lets_nobody_in(events):
    events.record([BuyersChanged(sequence_id("buyers"), 1, b"{")])
    with pytest.raises(UnavailableError, match="damaged"):
        Buyers(events, lambda: 0).roll()
