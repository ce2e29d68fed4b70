"""Talking to a real server: by raw requests, and as the stories' parties."""

import socket
import threading
import time
from contextlib import closing, contextmanager

import httpx
import uvicorn

import bidproof
from bidproof.server.app import create_app
from bidproof.server.service import Service
from bidproof.transport.wire import Credential
from ledger.stores.store import now
from tests.stories import PRICES, key_of, offer, plan, terms


@contextmanager
def serving(location, *, port=0, behind=0, max_body=2**27, wrap=lambda app: app):
    """A server in this process, so that a test can set its clock back by some milliseconds."""
    service = Service(str(location), key_of("host"), [key_of("buyer").public], 1e5, max_body)
    service.store.clock = lambda: now() - behind
    service.health.serving_since -= behind
    config = uvicorn.Config(
        wrap(create_app(service)), interface="asgi3", lifespan="off", log_config=None
    )
    server, listener = uvicorn.Server(config), socket.create_server(("127.0.0.1", port))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    service.port = listener.getsockname()[1]
    service.url = f"http://127.0.0.1:{service.port}"
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    with closing(service):
        thread.start()
        try:
            yield service
        finally:
            server.should_exit = True
            thread.join()


def until(condition, seconds=30):
    give_up = time.monotonic() + seconds
    while not (met := condition()):
        assert time.monotonic() < give_up, "it did not happen"
        time.sleep(0.02)
    return met


def signed_headers(who, method, target, body=b"", *, time=None, host="host"):
    credential = Credential.of(
        key_of(who), key_of(host).public, method, target, body, time or now()
    )
    return {"Authorization": credential.header()}


def ask(server, who, method, target, body=b"", headers=None):
    headers = {**(signed_headers(who, method, target, body) if who else {}), **(headers or {})}
    return httpx.request(
        method,
        server.url + target,
        content=body,
        headers=headers,
        trust_env=False,
        verify=False,
        timeout=60,
    )


def code(response):
    return response.status_code, response.json()["error"]["code"]


def opened(url, names=PRICES, *, patience=10, records=None, **changes):
    host = bidproof.connect(url, patience=patience, records=records)
    buyer = host.open(terms(**changes), key_of("buyer"))
    for name in names:
        buyer.admit(name, key_of(name).public)
    return buyer, {name: host.supplier(key_of(name), buyer.id) for name in names}


def in_round_one(url, **changes):
    buyer, bidders = opened(url, **changes)
    for name, bidder in bidders.items():
        bidder.bid(offer(PRICES[name]))
    buyer.close_round()
    buyer.award(plan=plan("acme"))
    return buyer, bidders


def statement_of(party, body):
    """A party's signed statement for the present stage, not yet sent."""
    from ledger.chain.entries import Signed

    return Signed.of(party._statement(party._refresh(), body), party._signer).data
