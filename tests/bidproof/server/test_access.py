"""Who sees what, and what is refused, on every route of a real server."""

import io
import random
import socket
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import bidproof
from bidproof.transport.wire import SEEN
from ledger.chain.entries import Signed
from ledger.stores.buyers import Buyers
from ledger.stores.events import Events
from ledger.stores.store import now
from rules.auction import statements as said
from tests.live import ask, code, in_round_one, opened, signed_headers, statement_of
from tests.stories import Story, key_of, offer, plan

OPEN_TO_ALL = {"/v1/host", "/v1/health"}


@pytest.fixture
def server(serve, location):
    return serve(location)


def routes(server, auction):
    """Every route that the server declares, so that a new one cannot escape these tests."""
    return [
        (method.upper(), path.format(auction=auction, name="0" * 64, part="frame"))
        for path, methods in ask(server, None, "GET", "/openapi.json").json()["paths"].items()
        for method in methods
        if path not in OPEN_TO_ALL
    ]


def test_every_route_refuses_strangers_and_bad_requests(serve, location):
    server, twin = serve(location), serve(location)
    buyer, _ = in_round_one(server.url)
    with closing(Events(location)) as events:
        buyers = Buyers(events, now)
        for link in ("used link", "link"):
            buyers.add_link(key_of(link).public, "")
        buyers.join(key_of("used link").public, key_of("buyer").public)
    for method, target in routes(server, buyer.id):
        if (method, target) == ("GET", "/v1/auctions"):
            assert ask(server, "stranger", method, target).content == b""
        elif target == "/v1/home":
            assert ask(server, "stranger", method, target).json()["auctions"] == []
        else:
            assert code(ask(server, None, method, target)) == (401, "unsigned-request")
            assert ask(server, "stranger", method, target).status_code == 403
        for wrong, why in [
            (signed_headers("buyer", method, target, time=now() - 61_000), "stale-request"),
            (signed_headers("buyer", method, target, time=now() + 70_000), "stale-request"),
            (signed_headers("buyer", method, target, host="another"), "bad-request-signature"),
            (signed_headers("buyer", method, target + "?x"), "bad-request-signature"),
            (signed_headers("buyer", "PUT", target), "bad-request-signature"),
        ]:
            assert code(ask(server, None, method, target, headers=wrong)) == (401, why)
        once = signed_headers("link" if target.endswith("/link") else "buyer", method, target)
        assert ask(server, None, method, target, headers=once).status_code != 401
        for again in (server, twin):
            assert code(ask(again, None, method, target, headers=once)) == (401, "replayed-request")
    assert buyer.status().entries == 9


def test_wrong_roles_and_statements_from_elsewhere(server):
    (buyer, bidders), (other, rivals) = in_round_one(server.url), in_round_one(server.url)
    buyer.admit_auditor("Audit office", key_of("auditor").public)
    entries, passed = (
        f"/v1/auctions/{buyer.id}/entries",
        statement_of(bidders["acme"], said.Passed()),
    )
    for who, target, body, expected in [
        ("acme", "/v1/auctions", Story().records[0].signed, (403, "unlisted-buyer")),
        ("acme", entries, statement_of(bidders["acme"], said.Closed()), (403, "wrong-role")),
        ("buyer", entries, statement_of(buyer, said.Passed()), (403, "wrong-role")),
        ("brio", entries, passed, (403, "wrong-role")),
        ("buyer", f"/v1/auctions/{buyer.id}/trials", b"{}", (403, "wrong-role")),
        ("auditor", entries, passed, (403, "wrong-role")),
        ("acme", entries, statement_of(rivals["acme"], said.Passed()), (409, "wrong-auction")),
        ("buyer", entries, Story().records[0].signed, (409, "wrong-auction")),
        ("buyer", "/v1/auctions", statement_of(other, said.Closed()), (409, "wrong-auction")),
    ]:
        assert code(ask(server, who, "POST", target, body)) == expected
    swapped = signed_headers("acme", "POST", entries, b"another body")
    assert ask(server, None, "POST", entries, passed, swapped).status_code == 401
    buyer.replace_key("acme", key_of("new").public, "Leaked")
    for method in ("GET", "POST"):
        assert code(ask(server, "acme", method, entries, passed)) == (403, "retired-key")


def unpacked(body):
    return (
        zipfile.ZipFile(io.BytesIO(body)).read("ledger.jsonl") if body.startswith(b"PK") else body
    )


def test_a_suppliers_page_is_the_same_whether_a_rival_updated_or_passed(server):
    views = []
    for update in (True, False):
        buyer, bidders = in_round_one(server.url)
        brio = bidders["brio"]
        brio.update(brio.propose(offer(5))) if update else bidders["cato"].pass_round()
        view = ask(server, "acme", "GET", f"/v1/auctions/{buyer.id}/view").json()
        opened_at = buyer._follower.history[0][0].time
        view["valid_until"] -= opened_at
        views.append({**view, "auction": 0, "anchor": 0, "own": {**view["own"], "receipts": 0}})
    assert views[0] == views[1]


@pytest.mark.parametrize("public", [False, True])
def test_no_route_shows_a_rivals_statement_while_its_stage_is_open(server, public, tmp_path):
    buyer, bidders = opened(server.url, ["acme", "brio"], public=public)
    buyer.admit_auditor("Audit office", key_of("auditor").public)

    def shown(secret):
        return {
            who
            for who in (None, "stranger", "acme", "brio", "auditor", "buyer")
            for method, target in routes(server, buyer.id)
            if secret in unpacked(ask(server, who, method, target).content)
        }

    everyone = {"acme", "brio", "auditor", "buyer", *([None, "stranger"] if public else [])}
    bidders["acme"].bid(offer("10.731"))
    bidders["brio"].bid(offer(12))
    assert shown(b"10.731") == {"acme", "auditor", "buyer"}
    assert b"10.731" not in bidders["brio"].export(tmp_path).read_bytes()
    assert bidders["brio"].status().withheld == 1
    buyer.close_round()
    buyer.award()
    assert shown(b"10.731") == everyone
    bidders["acme"].update(bidders["acme"].propose(offer("8.642")))
    assert shown(b"8.642") == {"acme", "auditor", "buyer"}
    bidders["brio"].pass_round()
    buyer.close_round()
    assert shown(b"8.642") == everyone


def test_a_sealed_bid_is_hidden_from_the_host_and_survives_the_clients_restart(server, tmp_path):
    buyer, bidders = opened(server.url, ["acme"], sealed=True, records=tmp_path / "kept")
    assert bidders["acme"].bid(offer("10.731")) == bidders["acme"].bid(offer("10.731"))
    with pytest.raises(bidproof.RefusedError, match="not allowed"):
        bidders["acme"].reveal()
    assert b"10.731" not in buyer.export(tmp_path).read_bytes()
    buyer.replace_key("acme", key_of("new").public, "Lost")
    buyer.close_round()
    bidproof.connect(server.url, records=tmp_path / "kept").supplier(key_of("new")).reveal()
    buyer.close_round()
    buyer.award()
    assert float(buyer.status().profit) == pytest.approx(926.9)


def test_a_statement_racing_the_deadline_is_in_its_round_or_refused(server, tmp_path):
    names = [f"racer-{number}" for number in range(16)]
    buyer, bidders = opened(server.url, names, schedule={"round_seconds": 3})
    for bidder in bidders.values():
        bidder.bid(offer(10))
    buyer.close_round()
    buyer.award(plan=plan(names[0]))
    deadline = buyer.status().deadline

    def race(number):
        time.sleep(max(0, deadline.timestamp() - time.time() + (number - 10) * 0.02))
        try:
            return bidders[names[number]].pass_round()
        except bidproof.RefusedError as refusal:
            assert refusal.code == "deadline-passed"

    with ThreadPoolExecutor(16) as pool:
        receipts = list(pool.map(race, range(16)))
    buyer.close_round()
    acts = bidproof.replay(buyer.export(tmp_path)).rounds[1].acts
    assert [acts[name] == "pass" for name in names] == [bool(receipt) for receipt in receipts]
    assert all(receipt.time < deadline for receipt in receipts if receipt) and not receipts[-1]


def mutated(data, chance):
    at = chance.randrange(len(data))
    junk = [
        b"",
        b"\xff",
        b"\x00",
        b"[" * 5000,
        b"1e999999",
        b'"\\ud800"',
        b"null",
        b"\n",
        b"9" * 5000,
    ]
    return data[:at] + chance.choice(junk) + data[at + chance.choice([0, 1, 8]) :]


def test_no_malformed_request_gives_a_500(server):
    from ledger.chain.keys import sign

    (buyer, bidders), chance = in_round_one(server.url), random.Random(0)
    update = Signed.read(statement_of(bidders["brio"], said.Offered(revision=2, offer=offer(1))))
    for method, target in routes(server, buyer.id):
        for who, valid in (("brio", update), ("buyer", Story().records[0].holds())):
            for _ in range(12):
                payload = mutated(valid.payload, chance)
                signature = sign(key_of(who), "statement", payload).encode()
                resigned = b'{"signature":"%b","statement":%b}' % (signature, payload)
                body = chance.choice(
                    [resigned, resigned, mutated(valid.data, chance), b"", b"\n\n="]
                )
                query = chance.choice(
                    ["", "", "?after=-1", "?after=x", "?after=" + "9" * 30, "?%00=%ff"]
                )
                headers = chance.choice([{}, {}, {SEEN: b"\xff{"}, {"Authorization": "Bidproof ."}])
                assert ask(server, who, method, target + query, body, headers).status_code < 500
    for target in ("/v1/auctions/%00/entries", "/%ff", "/static/%00", "/static/..%2f..%2fhost.key"):
        assert 400 <= ask(server, None, "GET", target).status_code < 500
    with socket.create_connection(("127.0.0.1", int(server.url.rpartition(":")[2]))) as raw:
        raw.sendall(b"POST /v1/auctions HTTP/1.1\r\nHost: x\r\nContent-Length: -x\r\n\r\n")
        assert raw.recv(100).startswith(b"HTTP/1.1 400")


def test_limits_on_size_and_rate(serve):
    server = serve(None, "--rate", "4", "--max-body", "1")
    assert code(ask(server, "buyer", "POST", "/v1/auctions", b" " * (2**20 + 1))) == (
        413,
        "too-large",
    )
    statuses = [ask(server, f"stranger-{n}", "GET", "/v1/auctions").status_code for n in range(60)]
    assert statuses[0] == 200 and 429 in statuses
    assert (
        ask(server, "buyer", "POST", "/v1/auctions", Story().records[0].signed).status_code == 200
    )


def test_health_docs_and_a_clean_shutdown(server):
    assert ask(server, None, "GET", "/v1/health").json() == {"status": "ok"}
    assert "POST /v1/auctions" in ask(server, None, "GET", "/docs").text
    assert server.stop() == 0
