"""What the routes share: the store, the gate, and workers for what takes long."""

import threading
from collections.abc import Callable, Collection
from typing import Any, TypeVar

import anyio
from fastapi import Request
from starlette.requests import ClientDisconnect

from bidproof.server.clerk import Clerk
from bidproof.server.directory import Directory
from bidproof.server.gate import Caller, Gate
from bidproof.server.health import Health
from bidproof.server.imports import Imports
from bidproof.server.pages.jobs import Jobs
from bidproof.server.pages.watchlist import Watchlist
from bidproof.server.reloading import Reloading
from bidproof.server.turns import Turns
from bidproof.transport.wire import body_hash
from ledger.chain.keys import Key
from ledger.stores.store import Store
from rules.auction.claims import Claim, check_claim
from rules.values.errors import RefusedError, UnavailableError, require
from solvers.kinds import PRELOAD
from solvers.workers import WorkerError, Workers

T = TypeVar("T")
# An upload has this long, and a second more for each 10 kB that arrives.
_UPLOAD_SECONDS, _SLOWEST_UPLOAD = 300, 10_000
_BODIES_PER_IMPORT = 32
# A certificate this small is checked faster than it could be handed to a worker.
_SMALL_CERTIFICATE = 20_000


class Queue:
    """Worker processes of low priority, with a limit on how many calls run and how many wait."""

    def __init__(self, preload: str, *, running: int, waiting: int, seconds: float) -> None:
        self._workers, self._seconds = Workers(preload, niceness=10), seconds
        self._running = threading.Semaphore(running)
        self._places = threading.Semaphore(running + waiting)

    def call(self, function: Callable[..., T], *arguments: Any, turns: int = 1) -> T:
        """Run a function in its turn, or say at once that the queue is full."""
        if not self._places.acquire(blocking=False):
            raise UnavailableError("the server is busy with such work; try again in a moment")
        try:
            with self._running:
                return self._workers.call(function, *arguments, seconds=turns * self._seconds)
        except WorkerError as error:
            raise RefusedError("too-hard", f"the server could not finish this: {error}") from None
        finally:
            self._places.release()

    def close(self) -> None:
        """End the workers."""
        self._workers.close()


class Service:
    """One server process's state."""

    def __init__(
        self,
        location: str,
        key: Key,
        buyers: Collection[str],
        rate: float,
        max_body: int,
        solvers: int = 3,
        public_url: str | None = None,
    ) -> None:
        self.max_body, self.public_url = max_body, public_url
        self.checks = Queue("rules.auction.claims", running=2, waiting=6, seconds=280)
        self.trials = Queue(PRELOAD, running=1, waiting=8, seconds=45)
        self.solves = Queue(PRELOAD, running=2, waiting=16, seconds=280)
        """For what a buyer asks from its page, so that no supplier's trials hold that up."""
        self.audits = Queue("bidproof.checking.audits", running=1, waiting=8, seconds=900)
        """For auditors' pages. One may take long, and must hold up no award."""
        self.jobs, self.turns = Jobs(), Turns()
        self.watchlist = Watchlist()
        self.store = Store(location, key, checker=self._check_claim, observer=self.watchlist.tell)
        self.reloading = Reloading(self.store)
        self.directory = Directory(self.store)
        self.gate = Gate(self.store, buyers, rate)
        self.health = Health(self.store, self.gate.nonces)
        self.imports = Imports(self.store, self.checks.call, _BODIES_PER_IMPORT * max_body)
        self.clerk = Clerk(self.store, self.health, self.imports.require_restored, solvers)

    def close(self) -> None:
        """Release everything."""
        self.clerk.close()
        self.health.close()
        self.imports.close()
        self.checks.close()
        self.trials.close()
        self.solves.close()
        self.audits.close()
        self.gate.nonces.close()
        self.store.close()

    def caller(self, request: Request) -> Caller:
        """Who is asking. That is checked once, so a request does not go stale while in hand."""
        if not hasattr(request.state, "caller"):
            request.state.caller = self._caller(request)
        caller: Caller = request.state.caller
        return caller

    def _caller(self, request: Request) -> Caller:
        query = request.scope["query_string"].decode("latin-1")
        target = request.scope["path"] + (f"?{query}" if query else "")
        address = request.client.host if request.client else ""
        return self.gate.caller(
            address, request.headers.get("authorization"), request.method, target
        )

    async def body(self, request: Request, caller: Caller, limit: int | None = None) -> bytes:
        """The body that an admitted caller signed for, read no further than the limit."""
        limit, data = min(limit or self.max_body, self.max_body), bytearray()
        too_large = f"this request may have at most {limit:,} bytes"
        require(int(request.headers.get("content-length", 0)) <= limit, "too-large", too_large)
        try:
            with anyio.fail_after(_UPLOAD_SECONDS) as upload:
                async for chunk in request.stream():
                    data += chunk
                    upload.deadline += len(chunk) / _SLOWEST_UPLOAD
                    require(len(data) <= limit, "too-large", too_large)
        except (TimeoutError, ClientDisconnect):
            raise RefusedError("too-slow", "the request's body did not arrive") from None
        body = bytes(data)
        require(
            caller.credential and caller.credential.body == body_hash(body),
            "bad-request-signature",
            "the body is not the one that was signed for",
        )
        return body

    def _check_claim(self, claim: Claim, certificate: bytes) -> None:
        # Amendments come in runs, and here their checks share one program of the bids.
        in_a_run = claim.bound is None and claim.market.amendable
        if len(certificate) < _SMALL_CERTIFICATE and (in_a_run or len(claim.market.suppliers) < 20):
            check_claim(claim, certificate)
        else:
            self.checks.call(check_claim, claim, certificate)
