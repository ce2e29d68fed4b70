"""Small tables that all the server processes of one store share, and that need no backup.

Their rows matter for minutes only, so they are written without waiting for the disk.
"""

import sqlite3
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ledger.disk import open_stores
from ledger.stores.events import LOCK_SECONDS, Events


class SideTable:
    """A table in the PostgreSQL database, or in a SQLite file beside the store's."""

    def __init__(self, events: Events, name: str, columns: str) -> None:
        self._events, self._lock = events, threading.Lock()
        self._file: sqlite3.Connection | None = None
        self._holding = ExitStack()
        table = f"CREATE TABLE IF NOT EXISTS {name} ({columns})"
        self.unsynced = "FROM set_config('synchronous_commit', 'off', true)"
        """Follows the SELECT of an INSERT, so that it does not wait for the disk."""
        with events.errors(), ExitStack() as holding:
            if not events.in_postgres:
                path = Path(f"{Path(events.shown).resolve()}{open_stores.NONCES}")
                holding.callback(open_stores.hold(path))
                self._file = sqlite3.connect(
                    path, LOCK_SECONDS, isolation_level=None, check_same_thread=False
                )
                holding.callback(self._file.close)
                self._file.executescript(
                    f"PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL; {table}"
                )
                self._holding, self.unsynced = holding.pop_all(), "WHERE true"
                return
            with events.datastore().transaction(commit=True) as cursor:
                cursor.execute(f"SELECT pg_advisory_xact_lock(hashtext('{name}'))")
                cursor.execute(table)

    def change(self, statement: str, *values: str | int) -> int:
        """How many rows a statement changes."""
        with self._events.errors():
            if self._file:
                with self._lock:
                    return self._file.execute(statement, values).rowcount
            with self._events.datastore().cursor() as cursor:
                return int(cursor.execute(statement.replace("?", "%s"), values).rowcount)

    def row(self, query: str, *values: str | int) -> tuple[Any, ...] | None:
        """The first row that a query finds."""
        with self._events.errors():
            if self._file:
                with self._lock:
                    return next(iter(self._file.execute(query, values).fetchall()), None)
            with self._events.datastore().cursor() as cursor:
                found = cursor.execute(query.replace("?", "%s"), values).fetchone()
                return tuple(found.values()) if found else None

    def close(self) -> None:
        """Release the file, if there is one."""
        self._holding.close()
