"""The documented nginx block, run by nginx on loopback; and which certificates a client trusts."""

import ipaddress
import re
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import anyio
import httpx
import pytest
import truststore
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import bidproof
from bidproof.server import gate
from bidproof.transport import tls
from bidproof.transport.http import HttpTransport
from ledger.stores.store import now
from rules.auction import statements as said
from tests.conftest import ROOT, needs
from tests.live import in_round_one, opened, serving, signed_headers, statement_of, until
from tests.stories import key_of, offer


def write_certificate(folder):
    key = ec.generate_private_key(ec.SECP256R1())
    name, today = x509.Name.from_rfc4514_string("CN=loopback"), datetime.now(UTC)
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    valid = today - timedelta(1), today + timedelta(1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *valid)
    certificate = builder.add_extension(address, False).sign(key, hashes.SHA256())
    pem, form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    (folder / "auctions.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "auctions.key").write_bytes(
        key.private_bytes(pem, form, serialization.NoEncryption())
    )


@pytest.fixture
def nginx(tmp_path, monkeypatch):
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    needs(program, "no nginx was found: install Debian's `nginx-light`")
    write_certificate(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "auctions.pem"))

    @contextmanager
    def nginx(server, limit="128m"):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/server.md").read_text(), re.S)[1]
        own = {"443": f"127.0.0.1:{port}", "/etc/ssl": tmp_path, "8440": server.port, "128m": limit}
        block = re.sub("|".join(own), lambda found: str(own[found[0]]), block)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {tmp_path / kind};" for kind in kinds)
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/nginx.pid; events {{}} "
            f"http {{ access_log off; {folders} {block} }}"
        )
        command = [program, "-c", tmp_path / "nginx.conf", "-e", tmp_path / "nginx.log"]
        with subprocess.Popen(command) as process:
            try:
                until((tmp_path / "nginx.pid").exists, 10)
                yield f"https://127.0.0.1:{port}"
            finally:
                process.kill()

    return nginx


def test_the_documented_block_passes_an_auction_and_a_slow_upload(nginx, tmp_path, monkeypatch):
    monkeypatch.setattr(gate, "FRESH_MILLISECONDS", 1500)
    with serving(tmp_path / "store.db") as server, nginx(server) as url:
        buyer, bidders = in_round_one(url)
        body = statement_of(bidders["acme"], said.Passed())
        target = f"/v1/auctions/{buyer.id}/entries"

        def slowly():
            yield body[:10]
            time.sleep(2)
            yield body[10:]

        trusted = ssl.create_default_context(cafile=tmp_path / "auctions.pem")
        headers = signed_headers("acme", "POST", target, body, time=now())
        answer = httpx.post(
            url + target, content=slowly(), headers=headers, verify=trusted, trust_env=False
        )
        assert answer.status_code == 200, answer.text


def test_an_upload_that_a_proxy_holds_back_is_signed_for_its_arrival(tmp_path, monkeypatch):
    def buffering(app):
        async def later(scope, receive, send):
            await anyio.sleep(1.2 * (scope["method"] == "POST"))
            await app(scope, receive, send)

        return later

    with serving(tmp_path / "store.db") as server:
        opened(server.url, ["acme"])
    monkeypatch.setattr(gate, "FRESH_MILLISECONDS", 1000)
    with serving(tmp_path / "store.db", wrap=buffering) as server:
        acme = bidproof.connect(server.url, patience=0).supplier(key_of("acme"))
        assert acme.bid(offer(10)).entry == 3


def test_a_proxys_refusals_get_their_causes(nginx, tmp_path, monkeypatch):
    with serving(tmp_path / "store.db", max_body=2**20) as server, nginx(server, "4m") as url:
        transport = HttpTransport(url, patience=0)
        with pytest.raises(bidproof.InputError, match=r"proxy .* 5,000,000 bytes as too large"):
            transport.request("POST", "/v1/imports", key_of("buyer"), bytes(5_000_000))
        for _ in range(20):  # the server's own refusal races with the rest of the upload
            with pytest.raises(bidproof.InputError, match="at most 1,048,576 bytes"):
                transport.request("POST", "/v1/imports", key_of("buyer"), bytes(4_000_000))
        with pytest.raises(bidproof.InputError, match="may start with https://"):
            HttpTransport(url.replace("https", "http"), patience=0).host_key()
        monkeypatch.delenv("SSL_CERT_FILE")
        monkeypatch.delenv("SSL_CERT_DIR", raising=False)
        with pytest.raises(bidproof.UnavailableError, match="TLS certificate is not trusted"):
            HttpTransport(url, patience=0).host_key()


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("SSL_CERT_FILE", "absent.pem", "No such file"),
        ("SSL_CERT_FILE", ".", "cannot be read|no PEM"),
        ("SSL_CERT_FILE", "junk.pem", "no PEM certificate"),
        ("SSL_CERT_DIR", "absent", "no such folder"),
    ],
)
def test_a_mistyped_authority_is_named(tmp_path, monkeypatch, name, value, cause):
    (tmp_path / "junk.pem").write_text("junk")
    monkeypatch.setenv(name, str(tmp_path / value))
    with pytest.raises(bidproof.InputError, match=f"{name} is .*({cause})"):
        bidproof.connect("https://127.0.0.1")  # which sends nothing yet


def test_the_systems_store_is_the_default(monkeypatch):
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)
    trusted = tls.trusted_authorities()
    assert type(trusted) is truststore.SSLContext
    assert trusted.check_hostname and trusted.verify_mode == ssl.CERT_REQUIRED
