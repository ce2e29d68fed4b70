"""No caller holds more than a few of a server's threads, and none waits for another's turn."""

from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

from rules.values.errors import RefusedError
from tests import live
from tests.stories import key_of


@pytest.fixture(scope="module")
def auction(tmp_path_factory):
    with live.serving(tmp_path_factory.mktemp("turns") / "store.db") as server:
        yield server, live.in_round_one(server.url, public=True)[0]


@pytest.mark.parametrize(
    ("who", "route", "body", "work", "waiting"),
    [
        ("acme", "bid-sheet", b"", "page", 7),
        ("acme", "export", b"", "page", 7),
        ("stranger", "view/overview", b"", "page", 7),
        ("stranger", "view/invitation", b"", "page", 7),
        ("buyer", "downloads", b'{"name":"none such"}', "download", 2),
    ],
)
def test_one_too_many_is_refused_at_once_and_the_rest_wait(
    auction, who, route, body, work, waiting
):
    server, buyer = auction
    root, method = f"/v1/auctions/{buyer.id}", "POST" if body else "GET"
    rationed_as = "127.0.0.1" if who == "stranger" else key_of(who).public
    with ThreadPoolExecutor(waiting + 1) as pool:
        with server.turns.of(rationed_as, work):
            asking = live.ask, server, who, method, f"{root}/{route}", body
            answers = as_completed([pool.submit(*asking) for _ in range(waiting + 1)])
            assert live.code(next(answers).result()) == (429, "rate-limited")
            assert live.ask(server, "brio", "GET", f"{root}/view").status_code == 200
        assert [one.result().status_code for one in answers] == [400 if body else 200] * waiting


def test_a_key_that_is_replaced_after_it_was_let_in_is_refused(auction):
    server, _ = auction
    buyer, _ = live.opened(server.url, ["acme"])
    buyer.replace_key("acme", key_of("new").public, "Stolen")
    watched = server.watchlist.get(buyer.id)
    watched.catch_up(server.store, buyer.status().entries)
    with pytest.raises(RefusedError, match="replaced"):
        watched.sight(key_of("acme").public)
