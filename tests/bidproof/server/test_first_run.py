"""From an empty server to its first buyer, and how browsers reach it."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from types import SimpleNamespace

import httpx
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

import bidproof
from bidproof.server import reach
from bidproof.transport.wire import Credential
from ledger.chain.keys import Key, fingerprint
from ledger.stores.store import now
from tests.bidproof.server.test_proxies import write_certificate
from tests.live import ask, code, opened, serving
from tests.stories import key_of, terms

LINK = "/v1/buyers/link"


@pytest.fixture
def started(tmp_path, python):
    """`bidproof serve` in an empty folder. `log` is its standard error."""

    @contextmanager
    def started(*options):
        command = [sys.executable, "-m", "bidproof", "serve", "--port", "0", "--json", *options]
        with (log := tmp_path / "log").open("wb") as errors:
            process = python.start(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=errors)
        try:
            with process.stdout as output:
                told = {"buyer_link": None} | json.loads(output.readline())
            yield SimpleNamespace(**told, log=log.read_text)
        finally:
            process.kill()
            process.wait()
        assert "Traceback" not in log.read_text()

    return started


def use(server, link, who):
    key = Key(Ed25519PrivateKey.from_private_bytes(bytes.fromhex(link[-64:])))
    body = json.dumps({"key": key_of(who).public}).encode()
    header = Credential.of(key, server.host, "POST", LINK, body, now()).header()
    return ask(server, None, "POST", LINK, body, {"Authorization": header})


def opens(server, who):
    try:
        return bool(bidproof.connect(server.url).open(terms(), key_of(who)))
    except bidproof.RefusedError as refusal:
        assert refusal.code == "unlisted-buyer"
        return False


def test_the_printed_link_makes_one_buyer_who_is_in_the_backup(started, tmp_path):
    with started() as first:
        assert first.buyer_link.startswith(f"{first.url}/#buyer.")
        assert "Only this machine" in first.log()
    with started() as server:
        assert not opens(server, "dana")
        assert use(server, server.buyer_link, "dana").status_code == 200
        assert code(use(server, server.buyer_link, "eve")) == (409, "link-used")
        assert code(use(server, first.buyer_link, "eve")) == (403, "retired-key")
        assert code(use(server, "1" * 64, "eve")) == (403, "unknown-signer")
        with (
            closing(sqlite3.connect(tmp_path / "auctions.db")) as store,
            closing(sqlite3.connect(tmp_path / "backup.db")) as backup,
        ):
            store.backup(backup)
    kept, secret = b"".join(x.read_bytes() for x in tmp_path.iterdir()), server.buyer_link[-64:]
    assert secret.encode() not in kept and bytes.fromhex(secret) not in kept
    with started("--store", "backup.db") as server:
        assert server.buyer_link is None and "--new-buyer" in server.log()
        assert opens(server, "dana") and not opens(server, "eve")


@pytest.mark.soak
def test_the_operator_adds_and_removes_buyers_for_all_servers(started, location, tmp_path):
    key_of("host").save(tmp_path / "host.key")
    store = ("--store", location, "--key", "host.key")
    with started(*store) as twin:
        with started(*store, "--buyer", key_of("buyer").public) as server:
            assert server.buyer_link is None
            assert code(use(server, twin.buyer_link, "eve")) == (403, "retired-key")
        use(twin, twin.buyer_link, "dana")
        gone = ("--remove-buyer", fingerprint(key_of("dana").public)[:9], "--remove-buyer", "Zed")
        assert opens(twin, "dana")
        with started(*store, *gone, "--new-buyer", "--url", "https://bids.example/") as server:
            assert server.buyer_link.startswith("https://bids.example/#buyer.")
            assert "'Zed' names none" in server.log() and "Only this" not in server.log()
            assert ask(server, None, "GET", "/v1/host").json()["url"] == "https://bids.example"
            use(server, server.buyer_link, "eve")
        assert opens(twin, "eve") and not opens(twin, "dana")


def test_a_listed_buyer_brings_nobody_in_and_guesses_are_rationed(tmp_path):
    with serving(tmp_path / "store.db") as server:
        body = json.dumps({"key": key_of("link").public, "name": "Eve"}).encode()
        assert code(ask(server, "buyer", "POST", "/v1/buyers", body)) == (403, "unlisted-buyer")
        server.gate._rate = 0.01
        assert code(ask(server, "guess", "GET", LINK)) == (429, "rate-limited")


def test_it_serves_https_itself(started, tmp_path, monkeypatch):
    write_certificate(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "auctions.pem"))
    tls = ("--tls-certificate", "auctions.pem", "--tls-key", "auctions.key")
    with started(*tls, "--buyer", key_of("buyer").public, "--new-buyer") as server:
        assert server.buyer_link.startswith("https://127.0.0.1:") and opens(server, "buyer")
        with pytest.raises(httpx.TransportError):
            httpx.get(server.url.replace("https", "http"), trust_env=False)


def test_a_certificate_that_cannot_be_served_is_refused_with_its_cause(tmp_path):
    for folder in (tmp_path, tmp_path / "other"):
        folder.mkdir(exist_ok=True)
        write_certificate(folder)
    pem, key = tmp_path / "auctions.pem", tmp_path / "auctions.key"
    (tmp_path / "locked").write_bytes(
        serialization.load_pem_private_key(key.read_bytes(), None).private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.PKCS8,
            serialization.BestAvailableEncryption(b"word"),
        )
    )
    key_of("host").save(tmp_path / "host.key")
    for files, cause in [
        ((pem, None), "give both"),
        ((key, pem), "auctions.key: is not a certificate"),
        ((pem, pem), "auctions.pem: is not a private key"),
        ((pem, tmp_path / "absent"), "absent"),
        ((pem, tmp_path / "locked"), "has a passphrase"),
        ((pem, tmp_path / "other" / "auctions.key"), "not that certificate's key"),
        ((pem, tmp_path / "host.key"), "not that certificate's key"),
    ]:
        with pytest.raises(bidproof.InputError, match=cause):
            reach.checked_tls(*files)


@pytest.mark.parametrize("url", ["bids.example", "https://", "https://a/#b", "https://a:b", ""])
def test_an_address_that_would_spoil_links_is_refused(url):
    with pytest.raises(bidproof.InputError, match="--url"):
        reach.checked_url(url)


def test_the_operator_is_told_who_cannot_reach_the_server():
    for listening, url, told in [
        ("http://[::1]:1", None, "Only this machine"),
        ("http://0.0.0.0:1", None, "plain HTTP"),
        ("http://127.0.0.1:1", "http://bids.example", "plain HTTP"),
    ]:
        assert told in reach.who_is_left_out(listening, url)
    assert reach.who_is_left_out("https://0.0.0.0:1", None) is None
    assert reach.address_for_links("http://[::]:1", None) == "http://[::1]:1"
    named = reach.Tls(None, None, "bids.example")
    assert reach.address_for_links("https://0.0.0.0:1", named) == "https://bids.example:1"


def test_at_home_a_replaced_key_is_one_of_the_public(tmp_path):
    with serving(tmp_path / "store.db") as server:
        buyer, _ = opened(server.url, ["acme"], public=True)
        buyer.replace_key("acme", key_of("new").public, "Stolen")
        homes = (ask(server, who, "GET", "/v1/home").json() for who in ("acme", "new"))
        assert [home["auctions"][0]["role"] for home in homes] == ["public", "supplier"]
