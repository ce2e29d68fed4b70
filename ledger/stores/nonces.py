"""Request nonces that have been used, shared by all the server processes of one store.

They matter for minutes only, so they are written without waiting for the disk.
"""

import sqlite3
import threading
from contextlib import ExitStack
from pathlib import Path

from ledger.disk import open_stores
from ledger.stores.events import LOCK_SECONDS, Events

_SWEEP_EVERY = 1000
_TABLE = "CREATE TABLE IF NOT EXISTS bidproof_nonces (nonce text PRIMARY KEY, expires bigint)"


class Nonces:
    """A table in the PostgreSQL database, or a SQLite file beside the store's."""

    def __init__(self, events: Events) -> None:
        self._events, self._lock, self._uses = events, threading.Lock(), 0
        self._file: sqlite3.Connection | None = None
        self._holding = ExitStack()
        with events.errors(), ExitStack() as holding:
            if not events.in_postgres:
                path = Path(f"{Path(events.shown).resolve()}{open_stores.NONCES}")
                holding.callback(open_stores.hold(path))
                self._file = sqlite3.connect(
                    path, LOCK_SECONDS, isolation_level=None, check_same_thread=False
                )
                holding.callback(self._file.close)
                self._file.executescript(
                    f"PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL; {_TABLE}"
                )
                self._holding = holding.pop_all()
                return
            with events.datastore().transaction(commit=True) as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(hashtext('bidproof_nonces'))")
                cursor.execute(_TABLE)

    def use(self, nonce: str, now: int, expires: int) -> bool:
        """Whether this is the nonce's first use."""
        self._uses += 1
        if self._uses % _SWEEP_EVERY == 1:
            self._execute("DELETE FROM bidproof_nonces WHERE expires < ?", now)
        source = "SELECT ?, ? WHERE true"
        if self._file is None:
            source = "SELECT ?, ? FROM set_config('synchronous_commit', 'off', true)"
        insert = f"INSERT INTO bidproof_nonces {source} ON CONFLICT DO NOTHING"
        return self._execute(insert, nonce, expires) == 1

    def close(self) -> None:
        """Release the file, if there is one."""
        self._holding.close()

    def _execute(self, statement: str, *values: str | int) -> int:
        with self._events.errors():
            if self._file:
                with self._lock:
                    return self._file.execute(statement, values).rowcount
            with self._events.datastore().cursor() as cursor:
                return int(cursor.execute(statement.replace("?", "%s"), values).rowcount)
