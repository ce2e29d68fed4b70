"""Whether the store takes writes, since when, and the log of its failures."""

import logging
import math
import secrets
import sqlite3
import threading
import time
import uuid
from contextlib import suppress

import anyio.to_thread
from eventsourcing.persistence import PersistenceError

from ledger.stores.nonces import Nonces
from ledger.stores.store import Store
from rules.values.errors import BidproofError, UnavailableError

LOG = logging.getLogger("bidproof.server")
_QUIET_SECONDS = 60
_PROBE_SECONDS = 1
_THREADS = 4


class Health:
    """An outage costs the log two lines, and failed requests at most one line a minute."""

    def __init__(self, store: Store, nonces: Nonces) -> None:
        self.serving_since = store.clock()
        """When the server started, or the store last came back."""
        self._store, self._nonces = store, nonces
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._watcher: threading.Thread | None = None
        self._threads: anyio.CapacityLimiter | None = None
        self._down_since: float | None = None
        self._failures, self._logged_at = 0, -math.inf

    def check(self) -> None:
        """Raise UnavailableError unless an entry and a request's nonce could both be stored."""
        try:
            self._probe()
        except BidproofError as error:
            with self._lock:
                self.serving_since = self._store.clock()
                if self._down_since is None:
                    self._down_since = time.monotonic()
                    LOG.error("The store is out of service: %s", one_line(error))
            raise UnavailableError(str(error)) from None
        with self._lock:
            if self._down_since is not None:
                LOG.info("The store works again, after %.0f s", time.monotonic() - self._down_since)
                self._down_since, self.serving_since = None, self._store.clock()

    async def answer(self) -> None:
        """`check`, on threads of its own: those of other requests may all be waiting."""
        self._threads = self._threads or anyio.CapacityLimiter(_THREADS)
        await anyio.to_thread.run_sync(self.check, limiter=self._threads)

    def request_failed(self, error: UnavailableError) -> None:
        """Note a 503, and watch the store until it works. This does not wait for the store."""
        with self._lock:
            self._failures += 1
            if isinstance(error.__context__, PersistenceError | sqlite3.Error):
                self.serving_since = self._store.clock()  # a full disk can pass the probe
            if time.monotonic() - self._logged_at >= _QUIET_SECONDS:
                LOG.warning("Requests failed: %d. The last: %s", self._failures, one_line(error))
                self._failures, self._logged_at = 0, time.monotonic()
        self.watch()

    def watch(self) -> None:
        """Probe the store until it works, so that `serving_since` tells of any outage."""
        with self._lock:
            if not (self._closed.is_set() or (self._watcher and self._watcher.is_alive())):
                self._watcher = threading.Thread(target=self._watch, daemon=True)
                self._watcher.start()

    def close(self) -> None:
        """Stop watching, before the store is closed."""
        self._closed.set()
        if self._watcher:
            self._watcher.join(10)

    def _watch(self) -> None:
        while True:
            with suppress(UnavailableError):
                self.check()
            if self._closed.wait(_PROBE_SECONDS) or self._down_since is None:
                return

    def _probe(self) -> None:
        """The row is rolled back: nothing but the ledger is ever kept in its table."""
        events, now = self._store.events, self._store.clock()
        table = events.recorder.events_table_name  # type: ignore[attr-defined]
        table = f"public.{table}" if events.in_postgres else table
        with events.errors(), events.datastore().transaction(commit=False) as cursor:
            cursor.execute(
                f"INSERT INTO {table} (originator_id, originator_version, topic, state) "
                f"VALUES ('{uuid.uuid4().hex}', 1, '', '')"
            )
        self._nonces.use(secrets.token_hex(16), now, now)


def one_line(error: Exception) -> str:
    """A database's later lines can quote the row that it refused."""
    first = str(error).partition("\n")[0][:300]
    return "".join(letter if letter.isprintable() else "?" for letter in first)
